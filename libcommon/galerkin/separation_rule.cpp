#include "galerkin/separation_rule.hpp"

#include <algorithm>
#include <cmath>

namespace metavie {
namespace {

/// A panel ends at four times its start. Seen from it, r = 0 lies on the Bernstein ellipse of 3.
constexpr double separation_ratio = 4, separation_ellipse = 3;
/// Every box gets the rule for at least these, so that its block is a smooth function of its sizes. They cover a side
/// of 16 times the shortest edge, and of 1.3 wavelengths: chosen to hold the fins of docs/boxes.md.
constexpr double usual_shortest_edge = 1.0 / 16, usual_side_phase = 8;

/// Interpolating a wave at n nodes leaves 2 (phase / 4)^n / n!.
Index nodes_to_interpolate(double phase, double tolerance) {
  Index count = 1;
  for (double error = phase / 2; error > tolerance; error *= phase / 4 / static_cast<double>(count)) ++count;
  return count;
}

/// The share of a face's integral with itself that comes from within this separation.
double share_within(double separation, const SeparationDemands& demands) {
  const double edge = std::min(demands.shortest_edge, usual_shortest_edge);
  return std::min(1.0, separation / edge * static_cast<double>(demands.order));
}

/// Well within the shortest interval the correlations are smooth, and the nodes gain twice as fast, as Gauss's do.
Index nodes_for_singularity(double high, const SeparationDemands& demands) {
  const double to_interpolate =
      std::log(share_within(high, demands) / demands.tolerance) / std::log(separation_ellipse);
  const double for_correlation = static_cast<double>(demands.order + 1) * std::sqrt(high / demands.shortest_interval);
  const bool is_smooth = high < 0.9 * demands.shortest_interval;
  const double count = is_smooth ? std::min(to_interpolate, to_interpolate / 2 + for_correlation) : to_interpolate;
  return std::max<Index>(3, std::lround(std::ceil(count - 1e-6)));
}

/// C of (B2), with a row for each of the `shifts` x - x', and columns as SeparationRule::weights() has them.
Matrix support_correlations(const AxisSupport& a, const AxisSupport& b, const Vector& shifts) {
  const bool has_point = a.is_point() || b.is_point();
  const Rule& gauss = gauss_rule(has_point ? 1 : std::max(a.terms, b.terms));
  const Eigen::ArrayXd low = (shifts.array() + std::min(b.from, b.to)).max(std::min(a.from, a.to));
  const Eigen::ArrayXd high = (shifts.array() + std::max(b.from, b.to)).min(std::max(a.from, a.to));
  const auto densities = [](const AxisSupport& support, const Vector& x) -> Matrix {
    if (support.is_point()) return Matrix::Ones(x.size(), 1);
    const double width = support.to - support.from;
    return legendre_values((x.array() - support.from) / width, support.terms) / std::abs(width);
  };
  Matrix sums = Matrix::Zero(shifts.size(), a.terms * b.terms);
  for (Index node = 0; node < gauss.nodes.size(); ++node) {
    const Vector x = low + gauss.nodes[node] * (high - low);
    Matrix of_a = densities(a, x);
    if (!has_point) of_a.array().colwise() *= gauss.weights[node] * (high - low);
    const Matrix of_b = densities(b, x - shifts);
    for (Index n = 0; n < b.terms; ++n) sums.middleCols(n * a.terms, a.terms) += of_b.col(n).asDiagonal() * of_a;
  }
  return sums;
}

}  // namespace

SeparationRule::SeparationRule(const SeparationDemands& demands, bool to_image) {
  const auto add_panel = [&](double low, double high) {
    const double phase = (high - low) * std::max(demands.phase, usual_side_phase);
    const Index count = std::max(nodes_for_singularity(high, demands), nodes_to_interpolate(phase, demands.tolerance));
    const Index first = panels_.empty() ? 0 : size();
    panels_.push_back({low,
                       high,
                       {first, first + count},
                       gauss_rule(count).weights.asDiagonal() * legendre_from_gauss(count).transpose()});
  };
  if (to_image) add_panel(1, 2);
  // The last panel gets its share right to a few per cent. This and the counts of nodes are checked on a fin, a wall
  // and a plate, in the test Bricks.KeepTheirTolerance.
  double high = 1;
  for (; 0.05 * share_within(high, demands) > demands.tolerance; high /= separation_ratio) {
    add_panel(high / separation_ratio, high);
  }
  add_panel(0, high);
}

Vector SeparationRule::nodes() const {
  Vector all(size());
  for (const auto& [low, high, nodes, to_lagrange] : panels_) {
    all.segment(nodes.begin, nodes.size()) = low + (high - low) * gauss_rule(nodes.size()).nodes.array();
  }
  return all;
}

Matrix SeparationRule::Stretch::lagrange_values(const Vector& separations) const {
  return to_lagrange * legendre_values((separations.array() - low) / (high - low), nodes.size()).transpose();
}

const SeparationRule::Stretch& SeparationRule::panel_at(double separation) const {
  return *std::ranges::find_if(panels_, [&](const Stretch& panel) { return panel.low <= separation; });
}

std::vector<double> SeparationRule::breaks(const AxisSupport& a, const AxisSupport& b) const {
  std::vector<double> all{a.from - b.from, a.from - b.to, a.to - b.from, a.to - b.to};
  const auto [least, most] = std::ranges::minmax(all);
  for (const Stretch& panel : panels_) {
    for (const double shift : {-panel.low, panel.low}) {
      if (least < shift && shift < most) all.push_back(shift);
    }
  }
  std::ranges::sort(all);
  all.erase(std::unique(all.begin(), all.end()), all.end());
  return all;
}

Matrix SeparationRule::weights(const AxisSupport& a, const AxisSupport& b, bool is_odd) const {
  const auto sign = [&](double shift) { return !is_odd || shift > 0 ? 1.0 : shift < 0 ? -1 : 0; };
  Matrix result = Matrix::Zero(size(), a.terms * b.terms);
  const std::vector<double> ends = breaks(a, b);
  if (a.is_point() && b.is_point()) {
    const Stretch& panel = panel_at(std::abs(ends[0]));
    result.middleRows(panel.nodes.begin, panel.nodes.size()) =
        sign(ends[0]) * panel.lagrange_values(Vector::Constant(1, std::abs(ends[0])));
  }
  for (size_t i = 1; i < ends.size(); ++i) {
    const Stretch& panel = panel_at(std::abs(ends[i - 1] + ends[i]) / 2);
    const Rule& gauss = gauss_rule((a.terms + b.terms + panel.nodes.size()) / 2);
    const double length = ends[i] - ends[i - 1];
    const Vector shifts = ends[i - 1] + length * gauss.nodes.array();
    const Matrix weighted =
        panel.lagrange_values(shifts.cwiseAbs()) * (sign(ends[i - 1] + ends[i]) * length * gauss.weights).asDiagonal();
    result.middleRows(panel.nodes.begin, panel.nodes.size()) += weighted * support_correlations(a, b, shifts);
  }
  return result;
}

}  // namespace metavie
