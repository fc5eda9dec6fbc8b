#include <algorithm>

#include "media/waves.hpp"
#include "observables/far_field.hpp"
#include "observables/outgoing_waves.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

class HalfSpaceFarField final : public FarField {
 public:
  HalfSpaceFarField(Communicator world, const Model& model, const CurrentSpectrum& spectrum, double tolerance)
      : world_(std::move(world)),
        model_(model),
        spectrum_(spectrum),
        waves_(world_, *model.green, spectrum),
        index_(std::sqrt(waves_.epsilon()).real()),
        tolerance_(tolerance) {}

  [[nodiscard]] ComplexMatrix amplitudes(const Points& directions) const override {
    const bool is_clear = is_transparent(waves_.epsilon());
    std::vector<Ray> rays;
    rays.reserve(directions.rows());
    for (const auto& direction : directions.rowwise()) {
      const auto wave_of = direction.z() < 0 && is_clear ? LateralWave::from_below : LateralWave::from_above;
      rays.push_back({wave_of(waves_.epsilon(), direction.z()), std::atan2(direction.y(), direction.x())});
    }
    auto [f, below] = waves_.along(rays);
    for (Index i = 0; i < f.rows(); ++i) {
      const double z = directions(i, 2), k = model_.green->wavenumber();
      f.row(i) = z >= 0 ? std::polar(1.0, -k * z * waves_.top()) * f.row(i)
                        : std::polar(is_clear ? 1.0 : 0.0, -k * z * waves_.bottom()) * below.row(i);
    }
    return f;
  }

  /// Rings of directions at the nodes of a rule in kr, which knows the critical angle and serves both sides at once.
  [[nodiscard]] FarPower power(const SkyWatcher& watcher) const override {
    const Green& green = *model_.green;
    const bool has_below = !green.hides_power();
    const double width = green.wavenumber() * lateral_diameter(model_.envelopes, spectrum_.bounds()),
                 height = green.wavenumber() * (waves_.top() - waves_.bottom());
    const auto rule = lateral_rule(waves_.epsilon(), has_below ? std::max(1.0, index_) : 1, {width, 2 * height, 0},
                                   phase_per_node(tolerance_));
    FarPower power(spectrum_.incidences());
    power.upward = power.total;
    Progress progress(world_, "far field", std::ssize(rule));
    for (Index ring = 0; ring < std::ssize(rule); ++ring) {
      const LateralWave& wave = rule[ring].wave;
      const Index count = 2 * radiating_degree(wave.kr * width / 2, tolerance_) + 1;
      const std::array<ComplexMatrix, 2> f = waves_.along(ring_of(wave, count));
      const double step = 2 * pi / static_cast<double>(count);
      const auto through = [&](const ComplexMatrix& amplitudes, double kz, double index) -> Vector {
        const Points directions =
            direction_grid(Vector::Constant(1, std::atan2(wave.kr, kz)), Vector::LinSpaced(count, 0, 2 * pi - step));
        const Matrix squares = radiant_intensities(green, directions, amplitudes);
        if (watcher) watcher(directions, squares);
        return rule[ring].weight * step * wave.kr / (index * std::abs(kz)) * squares.colwise().sum();
      };
      if (wave.kz.real() > 0) power.upward += through(f[0], wave.kz.real(), 1);
      if (has_below && wave.kz2.real() > 0) power.total += through(f[1], -wave.kz2.real(), index_);
      progress.update(ring + 1);
    }
    power.total += power.upward;
    return power;
  }

 private:
  Communicator world_;
  const Model& model_;
  const CurrentSpectrum& spectrum_;
  OutgoingWaves waves_;
  double index_;  ///< The substrate's, over the background's.
  double tolerance_;
};

}  // namespace

std::unique_ptr<FarField> half_space_far_field(Communicator world, const Model& model, const CurrentSpectrum& spectrum,
                                               double tolerance) {
  return std::make_unique<HalfSpaceFarField>(std::move(world), model, spectrum, tolerance);
}

}  // namespace metavie
