#include "observables/cone_rule.hpp"

#include <algorithm>

#include "geometry/quadrature.hpp"
#include "media/lateral_wave.hpp"
#include "media/waves.hpp"
#include "observables/far_field.hpp"

namespace metavie {
namespace {

/// On [from, to], in equal panels, for an integrand that turns through `phase`.
Rule panels_for_phase(double from, double to, double phase, double tolerance) {
  constexpr Index nodes = 24;
  const Rule& gauss = gauss_rule(nodes);
  const auto panels = static_cast<Index>(phase / (nodes * phase_per_node(tolerance))) + 1;
  const double length = (to - from) / static_cast<double>(panels);
  Rule rule{Vector(panels * nodes), length * gauss.weights.replicate(panels, 1)};
  for (Index panel = 0; panel < panels; ++panel)
    rule.nodes.segment(panel * nodes, nodes) = from + length * (static_cast<double>(panel) + gauss.nodes.array());
  return rule;
}

class ConeRule {
 public:
  ConeRule(const ConeRequest& cone, const SkyPatch& patch, const SkyDetail& detail)
      : patch_(patch),
        detail_(detail),
        polar_(std::atan2(cone.direction.head<2>().norm(), cone.direction.z())),
        azimuth_(std::atan2(cone.direction.y(), cone.direction.x())),
        half_angle_(cone.half_angle_degrees * pi / 180) {}

  /// The polar angles between which the integral over a ring is smooth: the horizon, the critical angle, and where
  /// rings touch the cone's rim.
  [[nodiscard]] std::vector<double> breaks() const {
    const double lowest = std::max(patch_.lowest, polar_ - half_angle_),
                 highest = std::min({patch_.highest, polar_ + half_angle_, detail_.index_below > 0 ? pi : pi / 2});
    const double n = detail_.index_below, critical = n > 1 ? pi - std::asin(1 / n) : std::asin(n);
    std::vector<double> all{lowest, highest, pi / 2, critical, half_angle_ - polar_, 2 * pi - polar_ - half_angle_};
    std::erase_if(all, [&](double angle) { return angle < lowest || angle > highest; });
    std::ranges::sort(all);
    all.erase(std::unique(all.begin(), all.end()), all.end());
    return all;
  }

  /// With polar = from + (to - from) sin^2(t), which makes a square root at either end smooth.
  void visit_band(double from, double to, const RingVisitor& visit) const {
    constexpr double for_kinks = 60;
    const double span = to - from, index = from + to > pi ? detail_.index_below : 1;
    const double along_rim =
        std::min(2 * patch_.half_width, std::abs(half_arc(to - 1e-6 * span) - half_arc(from + 1e-6 * span)));
    const double phase =
        index * (detail_.width * (span + along_rim) + detail_.height * std::max(span, std::sqrt(span)));
    const Rule rule = panels_for_phase(0, pi / 2, pi / 2 * phase + for_kinks, detail_.tolerance);
    for (Index i = 0; i < rule.nodes.size(); ++i) {
      const double t = rule.nodes[i], polar = from + span * std::pow(std::sin(t), 2);
      const double weight = rule.weights[i] * span * std::sin(2 * t) * std::sin(polar);
      for (const Rule& arc : arcs(polar, index * detail_.width * std::sin(polar)))
        visit(direction_grid(Vector::Constant(1, polar), arc.nodes), weight * arc.weights);
    }
  }

 private:
  /// Half the range of azimuths in which a ring lies within the cone: the law of haversines.
  [[nodiscard]] double half_arc(double polar) const {
    const double room = std::pow(std::sin(half_angle_ / 2), 2) - std::pow(std::sin((polar - polar_) / 2), 2),
                 whole = std::sin(polar) * std::sin(polar_);
    return room >= whole ? pi : 2 * std::asin(std::sqrt(std::max(0.0, room) / std::max(whole, 1e-300)));
  }

  /// Rules in the azimuth, for an integrand with so many `harmonics`. Polarisation adds a few.
  [[nodiscard]] std::vector<Rule> arcs(double polar, double harmonics) const {
    const double half = half_arc(polar);
    if (half == pi && patch_.half_width == pi) {
      const Index count = 2 * radiating_degree(harmonics / 2, detail_.tolerance) + 7;
      const double step = 2 * pi / static_cast<double>(count);
      return {{Vector::LinSpaced(count, step, 2 * pi), Vector::Constant(count, step)}};
    }
    const double middle = patch_.half_width == pi ? azimuth_ : patch_.azimuth;
    std::vector<Rule> rules;
    for (const double turn : {-2 * pi, 0.0, 2 * pi}) {
      const double offset = std::remainder(azimuth_ - middle, 2 * pi) + turn;
      const double from = std::max(offset - half, -patch_.half_width), to = std::min(offset + half, patch_.half_width);
      if (from < to)
        rules.push_back(panels_for_phase(middle + from, middle + to, (harmonics + 6) * (to - from), detail_.tolerance));
    }
    return rules;
  }

  SkyPatch patch_;
  SkyDetail detail_;
  double polar_;  ///< Of the cone's axis, as is the azimuth.
  double azimuth_;
  double half_angle_;
};

}  // namespace

void for_each_ring(const ConeRequest& cone, const SkyPatch& patch, const SkyDetail& detail, const RingVisitor& visit) {
  const ConeRule rule(cone, patch, detail);
  const std::vector<double> breaks = rule.breaks();
  for (size_t i = 1; i < breaks.size(); ++i) rule.visit_band(breaks[i - 1], breaks[i], visit);
}

}  // namespace metavie
