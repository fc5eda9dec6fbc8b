#include "geometry/overlap.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "geometry/hosts.hpp"
#include "geometry/neighbours.hpp"
#include "geometry/placement.hpp"
#include "geometry/room.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

std::string how_to_part_atoms(LayoutKind layout) {
  if (layout == LayoutKind::vogel) return "use a larger layout.spacing";
  if (layout == LayoutKind::lattice || layout == LayoutKind::phase) return "use a larger layout.pitch";
  if (layout == LayoutKind::table)
    return "check the table's units and look for repeated rows; use positions farther apart";
  if (layout == LayoutKind::gds)
    return R"(give a layer that caps another the same outlines and a "z" at its top, or use positions farther apart)";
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

void refuse_buried_dipoles(const Case& problem) {
  for (size_t w = 0; w < problem.incidences.size(); ++w) {
    const Vec3& position = problem.incidences[w].position;
    for (Index i = 0; problem.incidences[w].source == Source::dipole && i < std::ssize(problem.atoms); ++i) {
      const Atom& atom = problem.atoms[i];
      const Shape& shape = problem.shapes[problem.kinds[atom.kind].shape];
      if ((position - atom.position).norm() > 2 * shape.radius + shape.centre.norm()) continue;
      if (distance_to(shape, atom, position) > contact_slack * shape.radius) continue;
      throw InputError(
          problem.file, fmt::format("incidences[{}].position", w),
          fmt::format("[{:g}, {:g}, {:g}]", position.x(), position.y(), position.z()),
          fmt::format(
              "the dipole lies in or on {}{}; move it into the background", describe_atom(problem, i),
              shape.build.sidewall_degrees != 0 ? ", which counts as wide at all heights as at its widest" : ""));
    }
  }
}

}  // namespace

void refuse_overlap(const Case& problem) {
  refuse_buried_dipoles(problem);
  refuse_misplaced_atoms(problem);
  const auto contact = first_contact(problem);
  if (!contact) return refuse_wrong_goals(problem);
  if (const auto& [atom, other] = *contact; !other.shift.isZero(0)) {
    throw InputError(
        problem.file, "periodic", "",
        fmt::format("{} touches or overlaps {} in the cell at ({:g}, {:g}); atoms must lie apart, so use a larger cell "
                    "or smaller atoms",
                    describe_atom(problem, atom),
                    other.atom == atom ? "its own image" : "the image of " + describe_atom(problem, other.atom),
                    other.shift.x() + 0.0, other.shift.y() + 0.0));
  }
  const auto [first, second] = std::minmax(contact->first, contact->second.atom);
  throw InputError(problem.file, "layout", "",
                   fmt::format("{} and {} touch or overlap{}", describe_atom(problem, first),
                               describe_atom(problem, second), describe_contact(problem, first, second)));
}

}  // namespace metavie
