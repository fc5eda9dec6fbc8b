#include "atoms/find_responses.hpp"

#include <fmt/format.h>
#include "atoms/library.hpp"
#include "atoms/responses/cell_modes.hpp"
#include "atoms/responses/orbit_modes.hpp"
#include "atoms/responses/response_tables.hpp"
#include "geometry/neighbours.hpp"

namespace metavie {
namespace {

/// Down to a whole power of 2^(1 / steps), times `unit`. A lattice's gaps are often multiples of its narrowest, and the
/// odd factor keeps rounding from deciding their rung.
double rounded_down(double value, double unit, double steps) {
  return value <= 0 ? 0 : unit * std::exp2(std::floor(steps * std::log2(0.9993 * value / unit)) / steps);
}

/// Rounded, so that a layout which has changed a little finds the same entry.
ByFamily<Surroundings> surroundings_of(const Model& model) {
  constexpr double far = std::numeric_limits<double>::infinity();
  const std::vector<double> balls = smallest_balls_near(model.array);
  ByFamily<Surroundings> all(model.families.count(), {far, far});
  for (Index atom = 0; atom < model.atom_count(); ++atom) {
    const double radius = model.envelope_of(atom).radius, gap = model.envelopes.gaps[atom];
    Surroundings& own = all[model.family_of_atom[atom]];
    own.gap = std::min(own.gap, std::isinf(gap) ? far : rounded_down(std::min(gap, 3 * radius), radius, 16));
    own.smallest_radius = std::min(own.smallest_radius, rounded_down(1.001 * balls[atom], radius, 2));
  }
  return all;
}

bool is_among_spheres(const Model& model) {
  return std::isfinite(std::ranges::min(model.array.gaps)) &&
         std::ranges::all_of(model.families, is_solid_ball, &Family::pattern);
}

ResponseInput input_of(const Model& model, FamilyId id, const Surroundings& surroundings, const ErrorBudget& budget) {
  // Dropping real modes conserves energy, so a small extinction tightens only the skeletons.
  return {
      model.families[id],      *model.green, [&model, id](Index c) { return model.anchor_blocks(id, c); }, surroundings,
      is_among_spheres(model), budget,       tightened(budget.skeletons(), model.families[id].loss_ratio)};
}

Response make_response(const Communicator& team, const ResponseInput& input) {
  std::map<Index, LuFactors> factors;
  Response response =
      input.family.carrier == Carrier::unknowns ? cell_modes(team, input, factors) : orbit_modes(team, input);
  response.radiators_rung = rung_of(response.reaches, near_zone * input.family.envelope().radius);
  add_tables(team, input, response, std::move(factors));
  return response;
}

Record record_of(Response response) {
  Record record;
  response.transcribe(Transcriber::into(record));
  return record;
}

Responses shared_with_all(const Communicator& world, ByFamily<Record> records) {
  for (const FamilyId id : records.ids()) broadcast(world, records[id], owner_of(world, id));
  return Responses([held = std::make_shared<ByFamily<Record>>(std::move(records))](FamilyId id) {
    Response response;
    response.transcribe(Transcriber::out_of((*held)[id]));
    return response;
  });
}

}  // namespace

Responses find_responses(const Communicator& world, const Model& model, const ErrorBudget& budget,
                         const std::filesystem::path& library) {
  const ByFamily<Surroundings> surroundings = surroundings_of(model);
  ByFamily<ErrorBudget> budgets(model.families.count(), budget);
  ByFamily<Wanted> wanted;
  for (const FamilyId id : model.families.ids()) {
    budgets[id].compression *= model.families[id].refinement.compression;
    wanted.add({fmt::format("family {} gap {} spheres {} {} tolerance {}", model.families[id].key, surroundings[id].gap,
                            surroundings[id].smallest_radius, is_among_spheres(model), budgets[id].compression),
                {},
                [](const std::vector<double>&) { return true; },
                model.families[id].anchors.count() > 1});
  }
  const auto make = [&](const Communicator& team, FamilyId id) {
    Response response = make_response(team, input_of(model, id, surroundings[id], budgets[id]));
    response.key = number_for(wanted[id].key);
    return record_of(std::move(response));
  };
  return shared_with_all(world, Library(library, "response").find_or_make(world, wanted, make));
}

Response unknowns_as_modes(const Family& family) {
  Response response;
  response.reaches = {{0, 0, family.unknowns()}};
  for (const Indices& functions : family.classes) response.parts.push_back({functions, std::ssize(functions), 0, {}});
  response.key = family.key;
  return response;
}

Responses uncompressed_responses(const Communicator& world, const Model& model) {
  const auto make = [&](const Communicator& team, FamilyId id) {
    Response response = unknowns_as_modes(model.families[id]);
    add_tables(team, input_of(model, id, {}, model.budget), response);
    return record_of(std::move(response));
  };
  return shared_with_all(world,
                         Library({}, "response").find_or_make(world, ByFamily<Wanted>(model.families.count()), make));
}

}  // namespace metavie
