#include "media/lateral_rule.hpp"

#include <numeric>

#include "geometry/quadrature.hpp"

namespace metavie {
namespace {

constexpr Index nodes_per_panel = 24;

using ContourRule = std::vector<WaveNode<Complex>>;

/// kr = anchor + start + length u^power, for u from 0 to 1. A square makes a root at the anchor smooth.
struct PathLeg {
  double anchor = 0;
  Complex start;
  Complex length;
  bool is_squared = false;
};

class PathBuilder {
 public:
  PathBuilder(const Stack& stack, bool is_contour, const PhaseRates& rates, double phase_per_node)
      : stack_(stack), is_contour_(is_contour), rates_(rates), most_phase_(phase_per_node * nodes_per_panel) {}

  void add_line(Complex from, Complex to) { add({0, from, to - from}, 0, 1); }

  /// Along the real axis, outward from each singularity that is near it.
  void add_axis(double start, double end) {
    std::vector<double> anchors;
    for (const Complex singular : stack_.singular_wavenumbers()) {
      if (start < singular.real() && singular.real() <= end && std::abs(singular.imag()) < singular.real())
        anchors.push_back(singular.real());
    }
    if (start > 0 || anchors.empty()) anchors.push_back(start > 0 ? start : end);
    std::ranges::sort(anchors);
    for (size_t i = 0; i < anchors.size(); ++i) {
      const double low = i == 0 ? start : std::midpoint(anchors[i - 1], anchors[i]);
      const double high = i + 1 == anchors.size() ? end : std::midpoint(anchors[i], anchors[i + 1]);
      for (const double length : {low - anchors[i], high - anchors[i]}) {
        if (length != 0) add({anchors[i], 0, length, true}, 0, 1);
      }
    }
  }

  [[nodiscard]] ContourRule rule() && { return std::move(rule_); }

 private:
  void add(const PathLeg& leg, double from, double to) {
    constexpr double narrowest = 1e-14;
    // A square stretches the far end of a panel.
    const double stretch = leg.is_squared ? 2 * to / (from + to) : 1;
    const LateralWave first = at(leg, from), last = at(leg, to);
    if (const double phase = stretch * phase_between(first, last); phase > most_phase_) {
      const double parts = std::min(8.0, std::ceil(phase / most_phase_)), step = (to - from) / parts;
      for (int i = 0; i < parts; ++i) add(leg, from + i * step, from + (i + 1) * step);
      return;
    }
    const ContourRule nodes = panel(leg, from, to);
    // Beside a film's pole, rounding moves kr by a visible share of the panel.
    const double noise = stack_.has_films() ? 1e-14 * last.kr() / std::abs(last.complex_kr() - first.complex_kr()) : 0;
    if (to - from < narrowest || noise > 1 || is_resolved(nodes, 1e-8 + noise)) {
      rule_.insert(rule_.end(), nodes.begin(), nodes.end());
    } else {
      add(leg, from, (from + to) / 2);
      add(leg, (from + to) / 2, to);
    }
  }

  [[nodiscard]] LateralWave at(const PathLeg& leg, double u) const {
    const Complex offset = leg.start + leg.length * (leg.is_squared ? u * u : u);
    return is_contour_ ? LateralWave::on_contour(stack_, leg.anchor, offset)
                       : LateralWave(stack_, leg.anchor, offset.real());
  }

  [[nodiscard]] double phase_between(const LateralWave& a, const LateralWave& b) const {
    constexpr double opaque = 20;
    double round_trips = 0, in_one_film = 0;
    for (Index film = 1; film < stack_.top(); ++film) {
      const Complex first = a.kz(film), last = b.kz(film);
      const double change = std::abs(first - last), path = 2 * stack_.thicknesses[film];
      if (std::min(first.imag(), last.imag()) * path < opaque) round_trips += change * path;
      in_one_film = std::max(in_one_film, change);
    }
    return std::abs(a.complex_kr() - b.complex_kr()) * rates_.lateral +
           std::abs(a.kz_above() - b.kz_above()) * rates_.above + std::abs(a.kz_below() - b.kz_below()) * rates_.below +
           in_one_film * rates_.in_film + round_trips;
  }

  [[nodiscard]] ContourRule panel(const PathLeg& leg, double from, double to) const {
    const Rule& gauss = gauss_rule(nodes_per_panel);
    ContourRule nodes;
    nodes.reserve(nodes_per_panel);
    for (Index i = 0; i < nodes_per_panel; ++i) {
      const double u = from + (to - from) * gauss.nodes[i];
      const Complex speed = leg.is_squared ? Complex(2 * std::abs(leg.length) * u) : leg.length;
      nodes.push_back({at(leg, u), speed * (to - from) * gauss.weights[i]});
    }
    return nodes;
  }

  /// Whether the Legendre series of the factors that can be singular have died out.
  [[nodiscard]] bool is_resolved(const ContourRule& nodes, double tolerance) const {
    static const Matrix last_terms = legendre_values(gauss_rule(nodes_per_panel).nodes, nodes_per_panel).rightCols(2);
    ComplexMatrix factors(nodes_per_panel, 3 * (stack_.top() + 1));
    for (Index i = 0; i < nodes_per_panel; ++i) {
      const LayerWaves waves(nodes[i].wave);
      for (Index layer = 0; layer <= stack_.top(); ++layer) {
        // A film's root shows only in the separate echoes of the tables.
        const Complex root = stack_.is_film(layer) && !is_contour_ ? 0 : 1.0 / waves.kz(layer);
        factors.row(i).segment<3>(3 * layer) << root, waves.response(s_wave, layer), waves.response(p_wave, layer);
      }
      factors.row(i) *= nodes[i].weight;
    }
    const Eigen::ArrayXd tails = last_terms.transpose().lazyProduct(factors).cwiseAbs2().colwise().maxCoeff();
    return !(tails > tolerance * tolerance * nodes_per_panel * factors.colwise().squaredNorm().transpose().array())
                .any();
  }

  const Stack& stack_;
  bool is_contour_;
  PhaseRates rates_;
  double most_phase_;
  ContourRule rule_;
};

/// J_0 grows off the axis, and a backward wave has its pole below it.
double depth_of_detour(const Stack& stack, double lateral_rate) {
  double depth = std::min(0.2, 2 / lateral_rate);
  for (const Complex pole : stack.poles) {
    if (pole.imag() < -1e-12) depth = std::min(depth, -pole.imag() / 2);
  }
  return depth;
}

}  // namespace

std::vector<WeightedWave> lateral_rule(const Stack& stack, double end, const PhaseRates& rates, double phase_per_node) {
  PathBuilder path(stack, false, rates, phase_per_node);
  path.add_axis(0, end);
  std::vector<WeightedWave> rule;
  for (const auto& [wave, weight] : std::move(path).rule()) rule.push_back({wave, weight.real()});
  return rule;
}

double end_of_detour(const Stack& stack, double lateral_rate) {
  if (!stack.has_films()) return 0;
  const double depth = depth_of_detour(stack, lateral_rate);
  std::vector<Complex> singular = stack.poles;
  for (Index layer = 0; layer <= stack.top(); ++layer) singular.push_back(stack.index(layer));
  double last = 1;
  for (const Complex one : singular) {
    if (std::abs(one.imag()) < depth) last = std::max(last, one.real());
  }
  return last + 2 * depth;
}

std::vector<WaveNode<Complex>> contour_rule(const Stack& stack, double end, const PhaseRates& rates) {
  PathBuilder path(stack, true, rates, 1.3);
  const double back = end_of_detour(stack, rates.lateral);
  if (back > 0) {
    const double depth = depth_of_detour(stack, rates.lateral);
    const Complex down(std::min(end / 2, 3 * depth), -depth), along(end < back ? end : back - depth, -depth);
    path.add_line(0, down);
    path.add_line(down, along);
    if (end >= back) path.add_line(along, back);
  }
  if (end > back) path.add_axis(back, end);
  return std::move(path).rule();
}

}  // namespace metavie
