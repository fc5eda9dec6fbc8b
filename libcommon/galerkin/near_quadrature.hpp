#pragma once

#include <optional>

#include "galerkin/source_map.hpp"
#include "media/green.hpp"

/// Integration over a panel from a point that is on it or near it. The rule is a tensor product that gathers its
/// nodes at the panel's nearest point by a sinh map (Johnston and Elliott, 2005). It needs no knowledge of which
/// cells touch, and lets geometry and basis be evaluated by sum factorisation.
namespace metavie {

/// A cell on a face, with its own faces' charges, lies in the layer of its middle.
[[nodiscard]] inline Index layer_of(const Green& green, const Cell& cell) {
  return green.faces().layer_at(cell.nodes().col(2).mean());
}

/// Without the panels of the cells outside a layer.
[[nodiscard]] inline SourceMap within(SourceMap sources, HeightRange layer) {
  std::erase_if(sources.panels,
                [&](const Panel& panel) { return !layer.holds(sources.mesh[panel.cell].nodes().col(2).mean()); });
  return sources;
}

/// The rows of `targets` at which the panel's own nodes may not integrate 1 / r to about `tolerance`.
[[nodiscard]] Indices targets_near(const Panel& panel, const Points& targets, double tolerance);

/// A rule that integrates the panel's functions times 1 / r to about `tolerance`; none if its own nodes do.
[[nodiscard]] std::optional<TensorRule> rule_toward(const Vec3& target, const Cell& cell, const Panel& panel,
                                                    double tolerance);

/// A face's potential goes as x log x at its edges. Gathering the nodes there turns Gauss's n^-4 into n^-8.
[[nodiscard]] TensorRule edge_gathered_rule(const Panel& face);

/// Whether two panels may need more than their own nodes, when `a` is moved to `centre`.
[[nodiscard]] bool are_near(const Panel& a, const Vec3& centre, const Panel& b, double tolerance);

/// Each row of `functionals` holds a function's values at the rule's nodes. The matching column of the result
/// integrates that function against the polynomial density that the strengths at the panel's own nodes stand for.
[[nodiscard]] Matrix pull_back(const Panel& panel, const TensorRule& rule, const Matrix& functionals);

/// `potentials` holds the real part of g from the panel's nodes (columns) to the targets (rows). Puts true integrals
/// in the rows whose targets are near, and returns whether there were any.
bool correct_near_rows(Matrix& potentials, const Points& targets, const Cell& cell, const Panel& panel,
                       Complex wavenumber, double tolerance);

/// The same sources on enough nodes for every target that is `distance` or more from the atom. One rule then serves
/// them all, so the potential is smooth to the last digit, as a tight skeleton needs.
[[nodiscard]] SourceMap resolved_from(SourceMap sources, double distance, double tolerance);

}  // namespace metavie
