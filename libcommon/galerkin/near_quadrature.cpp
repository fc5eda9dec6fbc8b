#include "galerkin/near_quadrature.hpp"

#include <algorithm>
#include <cmath>

#include "media/waves.hpp"

namespace metavie {
namespace {

/// Gauss nodes for a polynomial of `degree` times a function that is singular at foot + i height, from the
/// Bernstein ellipse through that point.
double gauss_nodes_needed(double foot, double height, Index degree, double tolerance) {
  const double semi_axis = std::hypot(foot, height) + std::hypot(1 - foot, height);
  return (static_cast<double>(degree) - std::log(tolerance) / std::acosh(semi_axis)) / 2;
}

/// Nodes at foot + height sinh(u), from the foot over the signed `length`.
Rule sinh_rule(double foot, double height, double length, Index degree, double tolerance) {
  if (std::abs(length) < 1e-12) return {};
  const double span = std::asinh(std::abs(length) / height);
  const double for_kernel = -std::log(tolerance) * (span + 0.5) / 9;
  const double for_polynomial = 0.6 * static_cast<double>(degree + 2) * std::sqrt(std::abs(length));
  const Rule& gauss = gauss_rule(static_cast<Index>(std::ceil(for_kernel + for_polynomial)));
  const Eigen::ArrayXd grow = (span * gauss.nodes.array()).exp();
  return {foot + std::copysign(height / 2, length) * (grow - grow.inverse()),
          height * span / 2 * (grow + grow.inverse()) * gauss.weights.array()};
}

/// The cheaper of plain Gauss and a sinh rule to each side.
Rule axis_rule(double foot, double height, const Panel& panel, double tolerance) {
  const Index degree = panel.nodes_per_edge - 2;
  const double plain = std::ceil(gauss_nodes_needed(foot, height, degree, tolerance));
  if (plain <= static_cast<double>(panel.nodes_per_edge)) return gauss_rule(panel.nodes_per_edge);
  const Rule below = sinh_rule(foot, height, -foot, degree, tolerance);
  const Rule above = sinh_rule(foot, height, 1 - foot, degree, tolerance);
  const Index count = below.nodes.size() + above.nodes.size();
  if (plain <= static_cast<double>(count)) return gauss_rule(static_cast<Index>(plain));
  Rule both{Vector(count), Vector(count)};
  both.nodes << below.nodes, above.nodes;
  both.weights << below.weights, above.weights;
  return both;
}

Vec3 node_parameter(const TensorRule& rule, Index node) {
  Vec3 parameter;
  for (int axis = 0; axis < 3; ++axis) {
    parameter[axis] = rule[axis].nodes[node % rule[axis].nodes.size()];
    node /= rule[axis].nodes.size();
  }
  return parameter;
}

// The inverse of gauss_nodes_needed() above the middle of an edge; the panel reaches half a step past its nodes.
double near_range(const Panel& panel, double tolerance) {
  const auto n = static_cast<double>(panel.nodes_per_edge);
  return std::min(panel.exact_from, panel.edges.maxCoeff() * (std::sinh(-std::log(tolerance) / (n + 2)) + 1 / n) / 2);
}

}  // namespace

Indices targets_near(const Panel& panel, const Points& targets, double tolerance) {
  const double range = near_range(panel, tolerance);
  const Matrix to_centre = distances(targets, panel.centre.transpose());
  Indices near;
  for (Index i = 0; i < targets.rows(); ++i) {
    if (to_centre(i) > range + panel.radius) continue;
    if ((panel.nodes.rowwise() - targets.row(i)).rowwise().squaredNorm().minCoeff() < range * range) near.push_back(i);
  }
  return near;
}

std::optional<TensorRule> rule_toward(const Vec3& target, const Cell& cell, const Panel& panel, double tolerance) {
  const Index n = panel.nodes_per_edge;
  Index nearest = 0;
  distances(panel.nodes, target.transpose()).col(0).minCoeff(&nearest);
  TensorRule rule = gauss_panel(panel.face, n);
  const Cell::Foot foot = cell.foot(target, panel.face, node_parameter(rule, nearest));
  // On the panel the gathering must stop somewhere; what lies within is O(floor) on a face, O(floor^2) in a cell.
  const double floor = panel.face == whole_cell ? std::min(0.1, 10 * std::sqrt(tolerance)) : 2 * tolerance;
  // Along a collapsed edge the speed is zero at the foot, but not across the cell.
  const Vec3 speed = cell.type() == CellType::hexahedron ? foot.speed : foot.speed.cwiseMax(0.2 * panel.edges);
  const double distance = std::max(foot.distance, floor * speed.minCoeff());
  Index count = 1;
  for (int axis = 0; axis < 3; ++axis) {
    if (panel.face != whole_cell && axis == panel.face / 2) continue;
    rule[axis] = axis_rule(foot.parameter[axis], distance / speed[axis], panel, tolerance);
    count *= rule[axis].nodes.size();
  }
  if (count == panel.nodes.rows() && foot.distance == distance) return {};
  return rule;
}

TensorRule edge_gathered_rule(const Panel& face) {
  TensorRule rule = gauss_panel(face.face, 2 * face.nodes_per_edge + 2);
  for (int axis = 0; axis < 3; ++axis) {
    if (axis == face.face / 2) continue;
    const Eigen::ArrayXd u = rule[axis].nodes;
    rule[axis] = {u * u * (3 - 2 * u), 6 * u * (1 - u) * rule[axis].weights.array()};
  }
  return rule;
}

bool are_near(const Panel& a, const Vec3& centre, const Panel& b, double tolerance) {
  return (centre - b.centre).norm() - a.radius - b.radius <=
         std::max(near_range(a, tolerance), near_range(b, tolerance));
}

Matrix pull_back(const Panel& panel, const TensorRule& rule, const Matrix& functionals) {
  std::array<Matrix, 3> factors = strength_transfer(panel, rule);
  for (Matrix& factor : factors) factor.transposeInPlace();
  return apply_along_axes(factors, functionals);
}

bool correct_near_rows(Matrix& potentials, const Points& targets, const Cell& cell, const Panel& panel,
                       Complex wavenumber, double tolerance) {
  bool corrected = false;
  for (const Index i : targets_near(panel, targets, tolerance)) {
    const std::optional<TensorRule> rule = rule_toward(targets.row(i), cell, panel, tolerance);
    if (!rule) continue;
    Matrix values = spherical_waves(wavenumber, distances(cell.map(*rule), targets.row(i))).re;
    values.resize(1, values.size());
    potentials.row(i) = pull_back(panel, *rule, values).transpose();
    corrected = true;
  }
  return corrected;
}

SourceMap resolved_from(SourceMap sources, double distance, double tolerance) {
  for (Panel& panel : sources.panels) {
    const double needed =
        gauss_nodes_needed(0.5, distance / panel.edges.maxCoeff(), panel.nodes_per_edge - 2, tolerance);
    const Index count = std::max(panel.nodes_per_edge, static_cast<Index>(std::ceil(needed)));
    Panel fine = bare_panel(sources.mesh, panel.cell, panel.face, count);
    const std::array<Matrix, 3> transfer = strength_transfer(panel, gauss_panel(panel.face, count));
    fine.strengths.resize(fine.nodes.rows(), panel.strengths.cols());
    // A few functions at a time stay in cache, and the whole is never held twice.
    for (const Range some : batches_of(panel.strengths.cols(), 24)) {
      fine.strengths.middleCols(some.begin, some.size()) =
          apply_along_axes(transfer, panel.strengths.middleCols(some.begin, some.size()).transpose());
    }
    fine.is_charge = panel.is_charge;
    fine.terms = std::move(panel.terms);
    fine.exact_from = 0.9 * distance;
    panel = std::move(fine);
  }
  return sources;
}

}  // namespace metavie
