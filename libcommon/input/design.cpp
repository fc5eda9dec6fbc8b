#include "input/design.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/units.hpp"

namespace metavie {
namespace {

constexpr std::array variable_quantities{Quantity::x,
                                         Quantity::y,
                                         Quantity::angle,
                                         Quantity::radius,
                                         Quantity::diameter,
                                         Quantity::inner_radius,
                                         Quantity::inner_diameter,
                                         Quantity::height,
                                         Quantity::size_x,
                                         Quantity::size_y,
                                         Quantity::side,
                                         Quantity::corner_radius,
                                         Quantity::arm_width};

Variable read_variable(Quantity quantity, const Entry& entry) {
  entry.allow_keys({"range", "within"});
  Variable variable{quantity};
  if (const auto within = entry.find("within")) variable.within = within->positive_length();
  const auto range = entry.find("range");
  if (!range) return variable;
  const std::vector<Entry> ends = range->items(2, 2);
  const auto read = [&](const Entry& end) { return is_shape_size(quantity) ? end.positive_length() : end.number(); };
  variable.range = {read(ends[0]), read(ends[1])};
  if ((*variable.range)[0] >= (*variable.range)[1]) range->refuse("give the lower end first, and two that differ");
  return variable;
}

void check_size_variable(const Entry& entry, Quantity size, const Case& problem) {
  bool is_used = false;
  for (Index atom = 0; atom < std::ssize(problem.atoms); ++atom) {
    const Shape& shape = problem.shapes[problem.kinds[problem.atoms[atom].kind].shape];
    if (!has_size(shape.solid, size)) continue;
    is_used = true;
    const auto refuse = [&](const char* mend) {
      entry.refuse(fmt::format("{} {}", describe_atom(problem, atom), mend));
    };
    if (!is_built_in(shape.solid)) refuse("is a polygon, of which only x, y and angle can vary");
    if (!shape.build.cuts.empty()) refuse("is cut by a face, and so only its x, y and angle can vary");
    if (size == Quantity::height && std::ranges::any_of(shape.build.caps, &Cap::is_cut))
      refuse("is cut by a face, and so its height cannot vary");
    if (size == Quantity::side && size_of(shape.solid, Quantity::size_x) != size_of(shape.solid, Quantity::size_y))
      refuse(R"(is not square; vary "size_x" and "size_y")");
  }
  if (!is_used) entry.refuse("no atom has this size; name one that they have");
}

void check_variables_together(const Entry& vary, const Design& design) {
  using enum Quantity;
  if (design.variables.empty()) vary.refuse(R"(it varies nothing; give a key such as "radius": {"range": [40, 120]})");
  for (const auto& [one, other] :
       {std::pair{radius, diameter}, {inner_radius, inner_diameter}, {side, size_x}, {side, size_y}}) {
    if (design.varies(one) && design.varies(other))
      vary.find(key_of(other))->refuse(fmt::format(R"("{}" varies the same size; keep one)", key_of(one)));
  }
}

/// The adjoint is the same system as the forward one, on the atoms' modes.
void check_adjoint(const Entry& design, const Case& problem) {
  if (problem.mesh.paper || problem.compression.scheme != Scheme::nested ||
      problem.compression.preconditioner == Preconditioner::none || problem.metrics.wanted)
    design.refuse(
        R"(gradients need the usual solver; leave out "metrics", mesh.preset, compression.scheme and compression.preconditioner)");
  for (const Material& material : problem.materials) {
    for (const double wavelength : problem.wavelengths) {
      if (const Tensor value = material.permittivity(wavelength); !value.isApprox(value.transpose(), 1e-12))
        design.refuse(fmt::format(
            "gradients need reciprocal materials, and the tensor of {} is not symmetric; leave this key out",
            material.name));
    }
  }
}

}  // namespace

Design read_design(const Entry& root, const Case& problem) {
  const Entry entry = *root.find("design");
  entry.allow_keys({"vary", "min_gap", "grid"});
  const Entry vary = entry.at("vary", R"(what may change, such as {"radius": {"range": [40, 120]}})");
  Words keys;
  for (const Quantity quantity : variable_quantities) keys.emplace_back(key_of(quantity));
  vary.allow_keys(keys);
  Design design;
  for (const Quantity quantity : variable_quantities) {
    const auto given = vary.find(key_of(quantity));
    if (!given) continue;
    design.variables.push_back(read_variable(quantity, *given));
    if (is_shape_size(quantity)) check_size_variable(*given, quantity, problem);
  }
  check_variables_together(vary, design);
  if (const auto gap = entry.find("min_gap")) design.min_gap = gap->positive_length();
  const auto grid = entry.find("grid");
  design.grid = grid ? grid->positive_length() : 1 / std::pow(10.0, 9 + decimal_exponent_of_unit(problem.unit));
  check_adjoint(entry, problem);
  return design;
}

}  // namespace metavie
