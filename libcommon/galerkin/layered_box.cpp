#include "galerkin/layered_box.hpp"

#include <algorithm>
#include <cmath>

namespace metavie {
namespace {

/// (B6), fitted to the scattering of a gold rod on glass, on the flank of its resonance.
constexpr double remainder_at_whole_width = 0.14, remainder_power = 0.75;
/// Of the box's width: the thickest layer, and the thinnest that two and that three layers may reach.
constexpr double thickest_layer = 0.15, thinnest_of_two = 0.015, thinnest_of_three = 0.0015;

Indices lags_along(const std::vector<double>& steps, Index layers) {
  Indices lags(steps.size());
  for (Index i = 0; i < layers; ++i) lags[i] = lags.rbegin()[i] = std::min<Index>(2, layers - i);
  return lags;
}

/// `cuts` are the layers' depths as shares of the side, from the thickest on.
std::vector<double> steps_between(const std::vector<double>& cuts, double middle_steps) {
  std::vector<double> steps{0};
  steps.insert(steps.end(), cuts.rbegin(), cuts.rend());
  for (int i = 1; i < middle_steps; ++i) steps.push_back(cuts.front() + (1 - 2 * cuts.front()) * i / middle_steps);
  for (const double cut : cuts) steps.push_back(1 - cut);
  return steps;
}

BoxSteps layered_steps(const Vec3& size, const LayerDemands& demands, Index layers, double thinnest) {
  constexpr double widths_in_a_cell = 4, radians_in_a_cell = 3.5, most_middle_steps = 4;
  const double width = std::min(size.minCoeff(), 6 / demands.inner_wavenumber);
  const double ratio = std::pow(thinnest / thickest_layer, 1 / static_cast<double>(layers - 1));
  BoxSteps steps;
  for (Index axis = 0; axis < 3; ++axis) {
    std::vector<double> cuts{thickest_layer * width / size[axis]};
    while (std::ssize(cuts) < layers) cuts.push_back(ratio * cuts.back());
    const double per_length =
        std::max(1 / (widths_in_a_cell * width), axis < 2 ? demands.plasmon_wavenumber / radians_in_a_cell : 0);
    steps[axis] =
        steps_between(cuts, std::min(most_middle_steps, std::ceil((1 - 2 * cuts.front()) * size[axis] * per_length)));
  }
  return steps;
}

}  // namespace

std::optional<LayeredBox> layered_box(const Vec3& size, const LayerDemands& demands) {
  const double wanted = std::min(0.03, std::pow(demands.accuracy / 4 / remainder_at_whole_width, 1 / remainder_power));
  for (Index layers = wanted < thinnest_of_two ? 3 : 2; layers >= 2; --layers) {
    BoxSteps steps =
        layered_steps(size, demands, layers, std::max(wanted, layers == 3 ? thinnest_of_three : thinnest_of_two));
    if (lagging_basis_size(steps, layers, first_lagging_order) <= most_layered_unknowns)
      return LayeredBox{std::move(steps), layers};
  }
  return {};
}

OrderLags layered_lags(const BoxSteps& steps, Index layers) {
  OrderLags lags;
  if (layers == 0) return lags;
  for (const Index y : lags_along(steps[1], layers)) {
    for (const Index x : lags_along(steps[0], layers)) {
      for (const Index z : lags_along(steps[2], layers)) lags.push_back({x, y, z});
    }
  }
  return lags;
}

Index lagging_basis_size(const BoxSteps& steps, Index layers, Index order) {
  std::array<Index, 3> n{};
  for (size_t axis = 0; axis < 3; ++axis) {
    for (const Index lag : lags_along(steps[axis], layers)) n[axis] += std::max<Index>(1, order - lag);
  }
  return 2 * n[0] * n[1] * n[2] + n[0] * n[1] + n[1] * n[2] + n[2] * n[0];
}

// A power is off by twice as much.
double edge_remainder(const BoxSteps& steps, const Vec3& size) {
  return remainder_at_whole_width / 2 * std::pow(steps[0][1] * size.x() / size.minCoeff(), remainder_power);
}

}  // namespace metavie
