#include "observables/far_scores.hpp"

#include "media/dipole.hpp"
#include "media/reciprocal.hpp"
#include "media/waves.hpp"
#include "observables/cone_powers.hpp"

namespace metavie {
namespace {

/// The nodes of some rules over directions, with each one's solid angle times the index there.
struct SkyNodes {
  std::vector<Vec3> directions;
  std::vector<double> measures;

  void add(const Green& green, const ConeRequest& cone, const SkyPatch& patch, const SkyDetail& detail) {
    for_each_ring(cone, patch, detail, [&](const Points& ring, const Vector& solid_angles) {
      for (Index i = 0; i < ring.rows(); ++i) {
        directions.emplace_back(ring.row(i));
        measures.push_back(far_index(green, ring(i, 2)) * solid_angles[i]);
      }
    });
  }
};

/// The conjugates of a mode's plane waves, as a density over their directions.
class ModePattern {
 public:
  ModePattern(const Green& green, const Target& target, const Incidence& wave, double tolerance)
      : target_(target), wavenumber_(green.wavenumber() * far_index(green, target.direction.z())) {
    // Conjugated, a mode is the beam that goes the other way.
    if (target.measure == Measure::gaussian)
      reversed_.emplace(
          green,
          Incidence{"", -target.direction, state_along(state_of(target, wave), target.direction).conjugate(),
                    Source::gaussian, target.point, target.radius},
          tolerance);
  }

  [[nodiscard]] ConeRequest cone() const {
    return {"", target_.direction, reversed_ ? reversed_->widest() * 180 / pi : 90};
  }
  /// About its point, of the sources that would make it.
  [[nodiscard]] double radius() const { return reversed_ ? reversed_->radius() : target_.radius; }

  /// A row for each direction.
  [[nodiscard]] ComplexMatrix at(const Points& directions) const {
    ComplexMatrix pattern(directions.rows(), 3);
    if (reversed_) {
      for (Index i = 0; i < pattern.rows(); ++i) pattern.row(i) = reversed_->at(-directions.row(i));
      return pattern;
    }
    for (const Range some : batches_of(pattern.rows(), 512))
      pattern.middleRows(some.begin, some.size()) = of_samples(directions.middleRows(some.begin, some.size()));
    return pattern;
  }

 private:
  /// The samples have no wave that is shorter than two of their steps.
  [[nodiscard]] ComplexMatrix of_samples(const Points& directions) const {
    const auto& [x, y, parts] = *target_.field;
    const Points wavevectors = wavenumber_ * directions;
    const ComplexMatrix along_x = phasors(wavevectors.col(0) * x.transpose()).joined(),
                        along_y = phasors(wavevectors.col(1) * y.transpose()).joined();
    ComplexMatrix pattern(directions.rows(), 3);
    for (Index axis = 0; axis < 2; ++axis)
      pattern.col(axis) = (along_x * parts[axis].conjugate()).cwiseProduct(along_y).rowwise().sum();
    for (Index i = 0; i < pattern.rows(); ++i) {
      const Vec3 s = directions.row(i), k = wavevectors.row(i);
      const bool is_held = s.z() * target_.direction.z() > 0 && std::abs(k.x()) * (x[1] - x[0]) < pi &&
                           std::abs(k.y()) * (y[1] - y[0]) < pi;
      const ComplexVec3 across(s.z() * pattern(i, 0), s.z() * pattern(i, 1),
                               -s.x() * pattern(i, 0) - s.y() * pattern(i, 1));
      pattern.row(i) = std::polar(is_held ? 1.0 : 0.0, k.dot(target_.point)) * across;
    }
    return pattern;
  }

  const Target& target_;
  double wavenumber_;
  std::optional<BeamSpectrum> reversed_;
};

class FarScorer {
 public:
  FarScorer(const Communicator& world, const Model& model, const std::vector<Radiators>& radiators,
            const Incidence& wave)
      : green_(*model.green),
        wave_(wave),
        tolerance_(model.budget.outputs()),
        scale_(power_scale(green_, wave)),
        spectrum_(world, model, radiators, 1, tolerance_) {
    if (wave.source == Source::dipole)
      spectrum_.add_dipole(wave.position, dipole_current(green_, wave), 0, world.is_root());
    if (wave.is_beam()) beam_.emplace(green_, wave, tolerance_);
    far_ = half_space_far_field(world, model, spectrum_, tolerance_);
    detail_ = detail_of_sources(model, spectrum_.bounds(), tolerance_);
  }

  /// What a beam adds has a rule of its own, as in beam_cone_power().
  [[nodiscard]] Score of_cone(const Target& target) {
    const ConeRequest cone{"", target.direction, target.half_angle_degrees};
    nodes_.add(green_, cone, {}, detail_);
    const Index of_atoms = std::ssize(nodes_.directions);
    for (const SkyPatch& patch : beam_ ? beam_->patches() : std::vector<SkyPatch>())
      nodes_.add(green_, cone, patch, beam_->detail_with(spectrum_.bounds(), detail_));
    const Points directions = as_points(nodes_.directions);
    const ComplexMatrix f = far_->amplitudes(directions);
    ComplexMatrix against = f;
    if (beam_) against.bottomRows(f.rows() - of_atoms) = beam_->amplitudes(directions.bottomRows(f.rows() - of_atoms));
    const Tensor projector = projector_of(target, wave_);
    Score score{0, 0, ComplexMatrix(f.rows(), 3)};
    for (Index i = 0; i < f.rows(); ++i) {
      score.weights.row(i) =
          2 * scale_ * nodes_.measures[i] * against.row(i).conjugate() * projector_along(projector, directions.row(i));
      score.value +=
          score.weights.row(i).cwiseProduct(against.row(i) / 2 + (i < of_atoms ? 0 : 1) * f.row(i)).sum().real();
    }
    score.bound = std::abs(score.value);
    return score;
  }

  [[nodiscard]] Score of_mode(const Target& target) {
    const ModePattern mode(green_, target, wave_, tolerance_);
    const double k = green_.wavenumber();
    SkyDetail detail = beam_ ? beam_->detail_with(spectrum_.bounds(), detail_) : detail_;
    const double radius = k * mode.radius() / std::max(0.05, std::abs(target.direction.z()));
    detail.width =
        radius + std::max(radius, detail.width + k * (target.point - spectrum_.bounds().center()).head<2>().norm());
    detail.height += k * (std::abs(target.point.z()) + std::abs(spectrum_.bounds().center().z())) +
                     radius * target.direction.head<2>().norm();
    nodes_.add(green_, mode.cone(), {}, detail);
    const Points directions = as_points(nodes_.directions);
    const ComplexMatrix pattern = mode.at(directions),
                        weights = Vector::Map(nodes_.measures.data(), pattern.rows()).asDiagonal() * pattern;
    ComplexMatrix f = far_->amplitudes(directions);
    if (beam_) f += beam_->amplitudes(directions);
    const Complex overlap = weights.cwiseProduct(f).sum() + overlap_of_bare_wave(mode);
    const double per_square = scale_ / weights.cwiseProduct(pattern.conjugate()).sum().real();
    return {per_square * std::norm(overlap), per_square * std::norm(overlap),
            2 * per_square * std::conj(overlap) * weights};
  }

  [[nodiscard]] Incidence source_of(const Score& score) const {
    return source_of_directions(green_, as_points(nodes_.directions), score.weights);
  }

 private:
  /// A whole plane wave has the far field 2 pi E / (i n k) times a delta function of the direction.
  [[nodiscard]] Complex overlap_of_bare_wave(const ModePattern& mode) const {
    Complex sum = 0;
    if (wave_.source != Source::plane_wave) return sum;
    for (const bool upward : {true, false}) {
      const PlaneWave leaving = BareWave(green_, wave_.direction, wave_.polarization).leaving(upward);
      if (leaving.wavevector.z().imag() != 0 || (!upward && far_index(green_, -1) == 0)) continue;
      sum += mode.at(leaving.wavevector.real().normalized().transpose())
                 .row(0)
                 .transpose()
                 .cwiseProduct(leaving.at_origin())
                 .sum();
    }
    return Complex(0, -2 * pi / green_.wavenumber()) * sum;
  }

  const Green& green_;
  const Incidence& wave_;
  double tolerance_;
  double scale_;
  CurrentSpectrum spectrum_;
  std::optional<BeamFarField> beam_;
  std::unique_ptr<FarField> far_;
  SkyDetail detail_;
  SkyNodes nodes_;
};

}  // namespace

Score score_far_target(const Communicator& world, const Model& model, const std::vector<Radiators>& radiators,
                       const Incidence& wave, const Target& target, bool with_source) {
  FarScorer scorer(world, model, radiators, wave);
  Score score = target.measure == Measure::cone ? scorer.of_cone(target) : scorer.of_mode(target);
  score.is_far_power = true;
  if (with_source) score.source = scorer.source_of(score);
  return score;
}

}  // namespace metavie
