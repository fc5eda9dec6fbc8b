#include <algorithm>

#include "media/waves.hpp"
#include "observables/far_field.hpp"
#include "observables/paired_rings.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

class HalfSpaceFarField final : public FarField {
 public:
  HalfSpaceFarField(Communicator world, const Model& model, const CurrentSpectrum& spectrum, double tolerance,
                    const std::vector<Radiators>* radiators)
      : world_(std::move(world)),
        model_(model),
        spectrum_(spectrum),
        waves_(world_, *model.green, spectrum),
        stack_(model.green->stack()),
        index_(stack_.index(0).real()),
        tolerance_(tolerance),
        radiators_(radiators) {}

  [[nodiscard]] ComplexMatrix amplitudes(const Points& directions) const override {
    const bool is_clear = stack_.is_clear(0);
    std::vector<Ray> rays;
    rays.reserve(directions.rows());
    for (const auto& direction : directions.rowwise()) {
      const auto wave_of = direction.z() < 0 && is_clear ? LateralWave::from_below : LateralWave::from_above;
      rays.push_back({wave_of(stack_, direction.z()), std::atan2(direction.y(), direction.x())});
    }
    auto [f, below] = waves_.along(rays);
    for (Index i = 0; i < f.rows(); ++i) {
      const double z = directions(i, 2), k = model_.green->wavenumber();
      f.row(i) = z >= 0 ? std::polar(1.0, -k * z * waves_.top()) * f.row(i)
                        : std::polar(is_clear ? 1.0 : 0.0, -k * index_ * z * waves_.bottom()) * below.row(i);
    }
    return f;
  }

  /// Rings of directions at the nodes of a rule in kr, which knows the critical angle and serves both sides at once.
  [[nodiscard]] FarPower power(const SkyWatcher& watcher) const override {
    const Green& green = *model_.green;
    const double width = green.wavenumber() * lateral_diameter(model_.envelopes, spectrum_.bounds());
    const auto rule = lateral_rule(stack_, widest(), waves_.rates_across(width), phase_per_node(tolerance_));
    // A ring's directions go as the array's width, however few its atoms. The factor is the ratio of costs.
    const bool is_sparse =
        radiators_ != nullptr && width >= 100 * static_cast<double>(std::max<Index>(10, model_.atom_count()));
    FarPower power = is_sparse ? power_over_pairs(rule) : power_over_directions(rule, width, watcher);
    if (is_sparse)
      power.saw_every_lobe = watcher && show_sky(world_, model_, *this, static_cast<Index>(width / 2), watcher);
    if (!green.hides_power()) power.guided = waves_.guided_power(width, tolerance_);
    return power;
  }

 private:
  [[nodiscard]] FarPower power_over_pairs(std::span<const WeightedWave> rule) const {
    const PairedRings rings(world_, model_, *radiators_, spectrum_.incidences(), widest(), tolerance_);
    FarPower power(spectrum_.incidences());
    power.upward = power.total;
    Progress progress(world_, "far field", std::ssize(rule));
    for (const Range some : batches_of(std::ssize(rule), 1 + 500 / (model_.atom_count() * spectrum_.incidences()))) {
      const std::array<Matrix, 2> integrals = rings.integrals(rule.subspan(some.begin, some.size()));
      for (Index i = 0; i < some.size(); ++i) {
        add_ring(power, rule[some.begin + i], [&](size_t way, double) -> Vector { return integrals[way].row(i); });
      }
      progress.update(some.end);
    }
    return power;
  }

  [[nodiscard]] FarPower power_over_directions(std::span<const WeightedWave> rule, double width,
                                               const SkyWatcher& watcher) const {
    const Green& green = *model_.green;
    FarPower power(spectrum_.incidences());
    power.upward = power.total;
    Progress progress(world_, "far field", std::ssize(rule));
    for (Index ring = 0; ring < std::ssize(rule); ++ring) {
      const LateralWave& wave = rule[ring].wave;
      const Index count = 2 * radiating_degree(wave.kr() * width / 2, tolerance_) + 1;
      const std::array<ComplexMatrix, 2> f = waves_.along(ring_of(wave, count));
      const double step = 2 * pi / static_cast<double>(count);
      add_ring(power, rule[ring], [&](size_t way, double kz) -> Vector {
        const Points directions =
            direction_grid(Vector::Constant(1, std::atan2(wave.kr(), kz)), Vector::LinSpaced(count, 0, 2 * pi - step));
        const Matrix squares = radiant_intensities(green, directions, f[way]);
        if (watcher) watcher(directions, squares);
        return step / (way == 0 ? 1 : index_) * squares.colwise().sum();
      });
      progress.update(ring + 1);
    }
    return power;
  }

  /// `integral_of` gives that of |f|^2 around the ring, upward (0) or downward (1), where its k_z is as told.
  void add_ring(FarPower& power, const WeightedWave& ring,
                const std::function<Vector(size_t way, double kz)>& integral_of) const {
    const auto& [wave, weight] = ring;
    if (const double kz = wave.kz_above().real(); kz > 0) {
      const Vector upward = weight * wave.kr() / kz * integral_of(0, kz);
      power.upward += upward;
      power.total += upward;
    }
    if (const double kz = wave.kz_below().real(); kz > 0 && has_below())
      power.total += weight * wave.kr() / kz * integral_of(1, -kz);
  }

  [[nodiscard]] bool has_below() const { return model_.green->is_open_below(); }
  /// The k_r of the last waves that travel.
  [[nodiscard]] double widest() const { return has_below() ? std::max(1.0, index_) : 1; }

  Communicator world_;
  const Model& model_;
  const CurrentSpectrum& spectrum_;
  OutgoingWaves waves_;
  const Stack& stack_;
  double index_;  ///< The substrate's, over the background's.
  double tolerance_;
  const std::vector<Radiators>* radiators_;
};

}  // namespace

std::unique_ptr<FarField> half_space_far_field(Communicator world, const Model& model, const CurrentSpectrum& spectrum,
                                               double tolerance, const std::vector<Radiators>* radiators) {
  return std::make_unique<HalfSpaceFarField>(std::move(world), model, spectrum, tolerance, radiators);
}

}  // namespace metavie
