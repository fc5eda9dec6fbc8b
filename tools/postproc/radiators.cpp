#include "radiators.hpp"

#include <map>

namespace metavie {

std::vector<SolvedGroup> group_solution(const Model& model, const Solution& solution) {
  const Indices first = model.unknown_offsets(solution.atoms);
  std::vector<SolvedGroup> groups;
  for (const auto& [at_origin, members] : group_alike(model.array, solution.atoms)) {
    const Index count = std::ssize(members), unknowns = model.kinds[at_origin.kind].basis.size();
    SolvedGroup& group = groups.emplace_back(
        SolvedGroup{at_origin, Points(count, 3), ComplexMatrix(unknowns, count * solution.coefficients.rows())});
    for (Index i = 0; i < count; ++i) {
      group.positions.row(i) = model.array.atoms[solution.atoms[members[i]]].position;
      for (Index w = 0; w < group.incidences(); ++w) {
        group.coefficients.col(w * count + i) = solution.coefficients.row(w).segment(first[members[i]], unknowns);
      }
    }
  }
  return groups;
}

std::vector<Radiators> radiators_of(const Model& model, const std::vector<SolvedGroup>& groups, double radii,
                                    double tolerance) {
  std::map<Index, Skeleton> by_kind;
  std::vector<Radiators> result;
  for (const SolvedGroup& group : groups) {
    const Atom upright{group.at_origin.kind};
    const auto [entry, is_new] = by_kind.try_emplace(upright.kind);
    if (is_new) {
      const Shape& shape = model.array.shape_of(upright);
      entry->second = fit_skeleton(model.green_of(upright.kind), shape, model.sources_of(upright),
                                   Vector::Ones(group.coefficients.rows()), radii * shape.radius, tolerance);
    }
    const Skeleton turned = place(entry->second, group.at_origin);
    result.push_back({turned.points, real_times(turned.by_function(), group.coefficients)});
  }
  return result;
}

}  // namespace metavie
