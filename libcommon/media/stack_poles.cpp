#include "media/stack_poles.hpp"

#include "media/lateral_rule.hpp"

namespace metavie {
namespace {

Complex integrable(Complex epsilon) {
  if (std::abs(epsilon - 1.0) < 1e-9) return 1;
  return epsilon.real() > 0 ? epsilon : Complex(epsilon.real(), std::max(epsilon.imag(), 1e-6 * (1 - epsilon.real())));
}

/// No guided wave is shorter than the densest dielectric's own, and no plasmon much shorter than the thinnest film.
double shortest_guided(const Stack& stack) {
  double end = 0;
  for (Index layer = 0; layer <= stack.top(); ++layer) {
    const Complex own = stack.permittivities[layer];
    if (own.real() > own.imag()) end = std::max(end, 1.1 * stack.index(layer).real());
  }
  const bool has_metal = std::ranges::any_of(stack.permittivities, [](Complex own) { return own.real() < 0; });
  return std::min(1e4, has_metal ? std::max(30 * end, 10 / std::ranges::min(stack.thicknesses)) : end);
}

/// The rule resolves each peak, so the inverse of the response is a straight line there, and the pole is its zero.
std::optional<Complex> pole_between(const LateralWave& before, const LateralWave& peak, const LateralWave& after,
                                    size_t polarization) {
  const Index layer = LayerWaves(peak).most_responsive(polarization);
  const auto inverse = [&](const LateralWave& wave) { return 1.0 / LayerWaves(wave).response(polarization, layer); };
  const double step = after.kr() - before.kr();
  const Complex pole = peak.kr() - inverse(peak) * step / (inverse(after) - inverse(before));
  const double width = std::abs(pole.imag()) + step;
  // A branch point makes a cusp.
  const double to_branch = std::min(std::abs(peak.kr() - 1), std::abs(peak.kr() - peak.stack().index(0)));
  if (std::abs(pole.real() - peak.kr()) < width && width < pole.real() / 2 && to_branch > std::min(width, 1e-3))
    return pole;
  return {};
}

std::vector<Complex> poles_of_films(const Stack& stack) {
  std::vector<WeightedWave> rule = lateral_rule(stack, shortest_guided(stack), {});
  std::ranges::sort(rule, {}, [](const WeightedWave& node) { return node.wave.kr(); });
  std::vector<std::array<double, 2>> heights;
  for (const WeightedWave& node : rule) {
    const LayerWaves waves(node.wave);
    const auto height = [&](size_t which) { return std::abs(waves.response(which, waves.most_responsive(which))); };
    heights.push_back({height(s_wave), height(p_wave)});
  }
  std::vector<Complex> poles;
  for (const size_t which : {s_wave, p_wave}) {
    const size_t first = poles.size();
    for (size_t i = 1; i + 1 < rule.size(); ++i) {
      if (heights[i][which] <= heights[i - 1][which] || heights[i][which] < heights[i + 1][which]) continue;
      const auto pole = pole_between(rule[i - 1].wave, rule[i].wave, rule[i + 1].wave, which);
      // Rounding may ripple the top of a peak.
      if (pole && (poles.size() == first || pole->real() - poles.back().real() > std::abs(pole->imag()) / 2))
        poles.push_back(*pole);
    }
  }
  return poles;
}

}  // namespace

std::shared_ptr<const Stack> with_poles(Stack stack) {
  for (Complex& epsilon : stack.permittivities) epsilon = integrable(epsilon);
  // A tool asks for one stack several times, and the search takes seconds for the thickest.
  static std::shared_ptr<const Stack> last;
  if (last && last->permittivities == stack.permittivities && last->thicknesses == stack.thicknesses) return last;
  if (const Complex below = stack.permittivities[0]; stack.has_films()) {
    stack.poles = poles_of_films(stack);
  } else if (below.real() < 0) {
    stack.poles = {std::sqrt(below / (below + 1.0))};
  }
  last = std::make_shared<const Stack>(std::move(stack));
  return last;
}

}  // namespace metavie
