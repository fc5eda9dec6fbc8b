#include "geometry/overlap.hpp"

#include <fmt/core.h>

#include "geometry/neighbours.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

std::string how_to_part_atoms(LayoutKind layout) {
  if (layout == LayoutKind::vogel) return "use a larger layout.spacing";
  if (layout == LayoutKind::lattice) return "use a larger layout.pitch";
  return "use positions farther apart";
}

}  // namespace

void refuse_overlap(const Case& problem) {
  const auto contact = first_contact(problem.shapes, problem.kinds, problem.atoms);
  if (!contact) return;
  const auto& [atom, neighbour] = *contact;
  const double distance = (problem.atoms[atom].position - problem.atoms[neighbour.atom].position).norm();
  throw InputError(problem.file, "layout", "",
                   fmt::format("{} and {} touch or overlap: their centres are {:g} {} apart, and their radii add up "
                               "to {:g}; {}, or a smaller radius",
                               describe_atom(problem, std::min(atom, neighbour.atom)),
                               describe_atom(problem, std::max(atom, neighbour.atom)), distance, problem.unit,
                               distance - neighbour.gap, how_to_part_atoms(problem.layout)));
}

}  // namespace metavie
