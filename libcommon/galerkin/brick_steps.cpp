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

}  // namespace metavie
