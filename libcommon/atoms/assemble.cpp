#include "atoms/assemble.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include "atoms/families/anchors.hpp"
#include "atoms/library.hpp"
#include "input/materials.hpp"
#include "platform/checksum.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

Record make_family(const Communicator& team, const Case& problem, const FamilyPlan& plan, const Green& green) {
  const Refinement& refinement = plan.family.refinement;
  const ErrorBudget budget(problem.accuracy * refinement.mesh);
  const std::optional<Index> order = refinement.order > 0 ? refinement.order : problem.mesh.order;
  auto [family, blocks] = add_anchors(team, settle_order(team, plan, green, budget, order), green, budget);
  family.key = number_for(fmt::format("{} {} {} {} {}", program_checksum(), plan.key, fmt::join(plan.extent(), " "),
                                      family.order, family.anchors.count()));
  Record record;
  family.transcribe(Transcriber::into(record));
  for (size_t c = 0; c < blocks.size(); ++c) record.fields[fmt::format("self_blocks/{}", c)] = std::move(blocks[c]);
  return record;
}

std::vector<ComplexMatrix> take_blocks(Record& record) {
  std::vector<ComplexMatrix> blocks;
  while (auto field = record.fields.extract(fmt::format("self_blocks/{}", blocks.size())))
    blocks.push_back(std::get<ComplexMatrix>(std::move(field.mapped())));
  return blocks;
}

}  // namespace

Model assemble(const Communicator& world, const Case& problem, Array array, double wavelength,
               const std::filesystem::path& library, const ByFamily<Refinement>& refinements) {
  for (const Material& material : problem.materials)
    report(world, fmt::format("{}: {}", material.name, describe_permittivity(material.permittivity(wavelength))));
  if (problem.substrate)
    report(world, "substrate: " + describe_permittivity(problem.substrate->permittivity(wavelength)));
  for (const Layer& layer : problem.layers)
    report(world,
           fmt::format("layers[{}]: {}", layer.number, describe_permittivity(layer.material.permittivity(wavelength))));
  array = split_by_height(problem, std::move(array));
  ArrayPlan plan = plan_families(problem, array, wavelength, refinements);
  ByFamily<Wanted> wanted;
  for (const FamilyPlan& one : plan.families) {
    wanted.add({one.key, one.extent(), [&one](const auto& extent) { return one.is_served_by(extent); },
                (one.least != one.most).any()});
  }
  const std::unique_ptr<Green> green = make_green(problem, wavelength);
  ByFamily<Record> records =
      Library(library, "family").find_or_make(world, wanted, [&](const Communicator& team, FamilyId id) {
        return make_family(team, problem, plan.families[id], *green);
      });

  ByFamily<Family> families(records.count());
  const auto blocks = std::make_shared<ByFamily<std::vector<ComplexMatrix>>>();
  for (const FamilyId id : records.ids()) {
    blocks->add(take_blocks(records[id]));
    broadcast(world, records[id], owner_of(world, id));
    families[id].transcribe(Transcriber::out_of(records[id]));
    families[id].crowding = plan.families[id].family.crowding;
    families[id].refinement = plan.families[id].family.refinement;
  }
  Model model(problem, wavelength, std::move(array), std::move(families), std::move(plan.family_of_atom));
  model.is_by_kind = needs_cells_by_kind(problem);
  model.anchor_blocks = [blocks](FamilyId id, Index function_class) { return (*blocks)[id].at(function_class); };
  return model;
}

}  // namespace metavie
