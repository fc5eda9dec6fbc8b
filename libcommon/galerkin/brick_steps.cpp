#include "galerkin/brick_steps.hpp"

#include <algorithm>
#include <cmath>

namespace metavie {
namespace {

/// The radians of the inner wave that a cell may span, (B5), where the box's shorter side across is `phase_across`
/// radians long. A thin box guides weakly, so its fields vary along it more slowly than the inner wave does. All four
/// numbers are tuned on the extinction of the 55 titania and silicon boxes of docs/boxes.md.
double longest_cell_phase(double phase_across) {
  constexpr double thin = 2.5, thick = 3.5, if_thin = 12, if_thick = 7.6;
  return std::lerp(if_thin, if_thick, std::clamp((phase_across - thin) / (thick - thin), 0.0, 1.0));
}

}  // namespace

std::array<std::vector<double>, 3> spectral_steps(const Vec3& size, double inner_wavenumber) {
  const Vec3 phases = inner_wavenumber * size;
  std::array<std::vector<double>, 3> steps;
  for (Index axis = 0; axis < 3; ++axis) {
    const double across = std::min(phases[(axis + 1) % 3], phases[(axis + 2) % 3]);
    const double count = std::max(1.0, std::ceil(phases[axis] / longest_cell_phase(across)));
    for (int i = 0; i < count; ++i) steps[axis].push_back(i / count);
  }
  return steps;
}

static double env(const char* n, double d) {
  return getenv(n) ? atof(getenv(n)) : d;
}
Index edge_layers_for(Complex permittivity, Complex substrate, double accuracy) {
  return env("LAYERS", 3);
}

std::array<std::vector<double>, 3> layered_steps(const Vec3& size, Complex inner_wavenumber, Index layers) {
  const double width = std::min(size.minCoeff(), 6 / std::abs(inner_wavenumber));
  std::array<std::vector<double>, 3> steps;
  for (Index axis = 0; axis < 3; ++axis) {
    std::vector<double> cuts{env("FIRST", 0.15) * width / size[axis]};
    while (std::ssize(cuts) < layers) cuts.push_back(env("RATIO", 0.2) * cuts.back());
    const double middle = 1 - 2 * cuts.front(),
                 count = std::min(4.0, std::ceil(middle * size[axis] / (env("MID", 4) * width)));
    steps[axis] = {0};
    steps[axis].insert(steps[axis].end(), cuts.rbegin(), cuts.rend());
    for (int i = 1; i < count; ++i) steps[axis].push_back(cuts.front() + middle * i / count);
    for (const double cut : cuts) steps[axis].push_back(1 - cut);
  }
  return steps;
}

Indices edge_lags(Index steps, Index layers) {
  Indices lags(steps);
  for (Index i = 0; i < layers; ++i)
    lags[i] = lags[steps - 1 - i] = getenv("LAGS") ? getenv("LAGS")[i] - '0' : std::min<Index>(2, layers - i);
  return lags;
}

Index lagging_basis_size(const std::array<std::vector<double>, 3>& steps, Index layers, Index order) {
  std::array<Index, 3> n{};
  for (size_t axis = 0; axis < 3; ++axis) {
    for (const Index lag : edge_lags(std::ssize(steps[axis]), layers)) n[axis] += std::max<Index>(1, order - lag);
  }
  return 2 * n[0] * n[1] * n[2] + n[0] * n[1] + n[1] * n[2] + n[2] * n[0];
}

}  // namespace metavie
