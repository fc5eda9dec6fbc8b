#include "geometry/overlap.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "geometry/neighbours.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

std::string how_to_part_atoms(LayoutKind layout) {
  if (layout == LayoutKind::vogel) return "use a larger layout.spacing";
  if (layout == LayoutKind::lattice) return "use a larger layout.pitch";
  if (layout == LayoutKind::table)
    return "check the table's units and look for repeated rows; use positions farther apart";
  if (layout == LayoutKind::gds)
    return "merge figures that touch into one polygon, leave gaps between layers, use positions farther apart";
  return "use positions farther apart";
}

/// Only for two solid spheres does one number say by how much.
std::string describe_contact(const Case& problem, Index first, Index second) {
  const Atom &a = problem.atoms[first], &b = problem.atoms[second];
  const auto* ball_a = std::get_if<Ball>(&problem.shapes[problem.kinds[a.kind].shape].solid);
  const auto* ball_b = std::get_if<Ball>(&problem.shapes[problem.kinds[b.kind].shape].solid);
  if (!ball_a || !ball_b || ball_a->inner_radius > 0 || ball_b->inner_radius > 0) {
    return fmt::format("; atoms must lie apart, so {}, or smaller atoms", how_to_part_atoms(problem.layout));
  }
  return fmt::format(": their centres are {:g} {} apart, and their radii add up to {:g}; {}, or a smaller radius",
                     (a.position - b.position).norm(), problem.unit, ball_a->radius + ball_b->radius,
                     how_to_part_atoms(problem.layout));
}

}  // namespace

void refuse_overlap(const Case& problem) {
  const auto contact = first_contact(problem.shapes, problem.kinds, problem.atoms);
  if (!contact) return;
  const auto [first, second] = std::minmax(contact->first, contact->second.atom);
  throw InputError(problem.file, "layout", "",
                   fmt::format("{} and {} touch or overlap{}", describe_atom(problem, first),
                               describe_atom(problem, second), describe_contact(problem, first, second)));
}

}  // namespace metavie
