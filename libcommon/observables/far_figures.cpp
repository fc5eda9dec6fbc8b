#include "observables/far_figures.hpp"

#include <algorithm>
#include <utility>

#include "media/dipole.hpp"
#include "observables/cone_powers.hpp"
#include "observables/emitted_power.hpp"
#include "observables/lobes.hpp"
#include "observables/powers.hpp"

namespace metavie {
namespace {

/// Where a wave or a beam goes on to, by itself or from a level mirror. All atoms of a flat array add up there.
Points specular_directions(const Green& green, const Incidence& source) {
  std::vector<Vec3> directions;
  for (const double z : {1.0, -1.0}) {
    const double index = far_index(green, z);
    if (source.source == Source::dipole || index == 0) continue;
    const Vec2 lateral = source.direction.head<2>() * source_index(green, source.direction) / index;
    if (lateral.squaredNorm() <= 1)
      directions.emplace_back(lateral.x(), lateral.y(), z * std::sqrt(1 - lateral.squaredNorm()));
  }
  return as_points(directions);
}

/// One incidence's far field in some directions. What it does not have, or was not asked for, is empty.
struct FarSamples {
  ComplexMatrix own;
  ComplexMatrix with_beam{};
  ComplexMatrix parts{};

  [[nodiscard]] const ComplexMatrix& total() const { return with_beam.size() > 0 ? with_beam : own; }
};

class FarObserver {
 public:
  FarObserver(std::vector<Observation>& seen, const SolvedScene& scene)
      : seen_(seen),
        scene_(scene),
        sources_(scene.problem.incidences),
        request_(scene.problem.outputs.far_field),
        green_(*scene.model.green),
        tolerance_(scene.tolerance),
        spectrum_(scene.world, scene.model, scene.solved.radiators, count(), tolerance_) {
    for (const auto& [w, beam] : scene.incident.beams())
      beams_.emplace(w, BeamFarField(green_, sources_[w], tolerance_));
  }

  void run(bool with_pattern) {
    const bool has_dipoles = std::ranges::count(sources_, Source::dipole, &Incidence::source) > 0;
    StrongestLobes lobes = no_lobes_yet();
    SkyWatcher watcher;
    if (with_pattern) watcher = [&](const Points& directions, const Matrix& values) { lobes.see(directions, values); };
    std::unique_ptr<FarField> far =
        green_.is_layered() || !beams_.empty()
            ? half_space_far_field(scene_.world, scene_.model, spectrum_, tolerance_, &scene_.solved.radiators)
            : free_far_field(scene_.world, scene_.model, spectrum_, scene_.solved.radiators, tolerance_);
    FarPower power = far->power(has_dipoles ? SkyWatcher() : watcher);
    add_powers(power);
    // A dipole's own field reaches as far as the atoms', so its pattern has both.
    if (has_dipoles && (with_pattern || !request_.directions.empty() || !request_.cones.empty())) {
      add_dipoles();
      lobes = no_lobes_yet();
      far = far_field_of(spectrum_);
      power = far->power(watcher);
    }
    add_far_powers(power);
    add_directions(*far, watcher);
    add_cones(*far);
    if (!with_pattern) return;
    add_patterns(*far, watcher);
    add_directivities(lobes, power);
  }

 private:
  [[nodiscard]] Index count() const { return std::ssize(sources_); }
  [[nodiscard]] std::unique_ptr<FarField> far_field_of(const CurrentSpectrum& spectrum) const {
    return half_space_far_field(scene_.world, scene_.model, spectrum, tolerance_);
  }

  [[nodiscard]] double scale_of(Index w) const { return power_scale(green_, sources_[w]); }

  /// Where the pattern has several samples on each lobe, the best of them are near the tops already.
  [[nodiscard]] StrongestLobes no_lobes_yet() const {
    const double width = std::min(0.5, 3 / (green_.wavenumber() * spectrum_.bounds().diagonal().norm()));
    const double step =
        pi / static_cast<double>(std::min(request_.polar_samples - 1, (request_.azimuth_samples + 1) / 2));
    return {count(), width, !green_.is_layered() && step < width / 3 ? 0.9 : 0.2};
  }

  void add_dipoles() {
    for (Index w = 0; w < count(); ++w) {
      if (sources_[w].source == Source::dipole)
        spectrum_.add_dipole(sources_[w].position, dipole_current(green_, sources_[w]), w, scene_.world.is_root());
    }
  }

  void add_powers(const FarPower& power) {
    const Vector scattered = green_.hides_power() ? emitted_power(scene_.world, scene_.model, scene_.solution,
                                                                  scene_.solved, scene_.currents, 5 * tolerance_)
                                                  : Vector(power.total + power.guided);
    Matrix extinct = scene_.solved.extinct, absorbed = scene_.solved.absorbed;
    scene_.world.sum_in_place(extinct);
    scene_.world.sum_in_place(absorbed);
    for (Index w = 0; w < count(); ++w) {
      const double scale = scale_of(w);
      seen_[w].absorption_by_atom = scale * absorbed.col(w);
      seen_[w].cross_sections = {scale * extinct(w), seen_[w].absorption_by_atom.sum(), scale * scattered[w]};
      if (green_.is_layered())
        add_parts(seen_[w].cross_sections, scale * power.upward[w], scale * power.total[w], scale * power.guided[w]);
    }
    for (const auto& [w, beam] : scene_.incident.beams()) add_beam_shares(w, beam, power, scattered[w] - extinct(w));
  }

  /// What reaches no far field is lost in the films if any is lossy, and else enters an opaque substrate.
  void add_parts(CrossSections& found, double upward, double far, double guided) const {
    const double in_films = green_.stack().has_lossy_films() ? found.scattering - far : 0;
    found.parts = {{"scattering_upward", upward},
                   {"scattering_downward", found.scattering - upward - guided - in_films}};
    if (!scene_.problem.layers.empty())
      found.parts.insert(found.parts.end(),
                         {{"scattering_guided", guided}, {"scattering_absorbed_in_layers", in_films}});
  }

  /// `gained` is the power that the atoms give off, less what they take.
  void add_beam_shares(Index w, const Beam& beam, const FarPower& power, double gained) {
    const CurrentSpectrum own = spectrum_.only(w);
    const auto crossed = [&](bool upward) { return interference(green_, *far_field_of(own), beam, upward); };
    const double up = (beam.upward_power + power.upward[w] + crossed(true)) / beam.power,
                 guided = power.guided[w] / beam.power;
    const double rest = 1 + gained / beam.power - up - guided;
    const bool is_clear = green_.stack().is_clear(0), has_loss = green_.stack().has_lossy_films();
    const double down = !is_clear ? 0
                        : has_loss
                            ? (beam.downward_power + power.total[w] - power.upward[w] + crossed(false)) / beam.power
                            : rest;
    const bool rises = sources_[w].direction.z() >= 0;
    BeamPowers& shares =
        seen_[w].beam.emplace(BeamPowers{scale_of(w) * beam.power, rises ? up : down, rises ? down : up});
    if (!is_clear || !scene_.problem.layers.empty()) shares.absorbed_in_layers = rest - down;
    if (!scene_.problem.layers.empty()) shares.guided = guided;
  }

  void add_far_powers(const FarPower& power) {
    for (Index w = 0; w < count(); ++w) {
      const std::optional<BeamPowers>& beam = seen_[w].beam;
      seen_[w].far_power = beam ? beam->incident * (beam->transmitted + beam->reflected) : scale_of(w) * power.total[w];
      seen_[w].rms_amplitude = std::sqrt(power.total[w] / (4 * pi));
    }
  }

  /// `amplitudes` are those of all incidences.
  [[nodiscard]] FarSamples samples_of(Index w, const Points& directions, const ComplexMatrix& amplitudes) const {
    FarSamples samples{amplitudes.middleCols<3>(3 * w)};
    if (beams_.contains(w)) samples.with_beam = samples.own + beams_.at(w).amplitudes(directions);
    if (scene_.problem.outputs.polarization) samples.parts = analysed(seen_[w].analyser, directions, samples.total());
    return samples;
  }

  void add_directions(const FarField& far, const SkyWatcher& watcher) {
    const Points asked = as_points(request_.directions);
    const ComplexMatrix amplitudes = far.amplitudes(asked);
    const Matrix intensities = radiant_intensities(green_, asked, amplitudes);
    if (watcher) watcher(asked, intensities);
    for (Index w = 0; w < count(); ++w) {
      const FarSamples samples = samples_of(w, asked, amplitudes);
      seen_[w].amplitudes = samples.own;
      seen_[w].differential_cross_sections = scale_of(w) * intensities.col(w);
      seen_[w].total_amplitudes = samples.with_beam;
      seen_[w].amplitude_parts = samples.parts;
      seen_[w].total_intensities = scale_of(w) * radiant_parts(green_, seen_[w].analyser, asked, samples.total());
    }
  }

  void add_cones(const FarField& far) {
    if (request_.cones.empty()) return;
    const SkyDetail detail = detail_of_sources(scene_.model, spectrum_.bounds(), tolerance_);
    std::vector<Analyser> analysers;
    for (const Observation& one : seen_) analysers.push_back(one.analyser);
    for (const ConeRequest& cone : request_.cones) {
      PartRows powers = cone_powers(scene_.world, green_, far, detail, cone, analysers);
      for (const auto& [w, beam] : beams_) {
        const CurrentSpectrum own = spectrum_.only(w);
        powers.row(w) += beam_cone_power(green_, *far_field_of(own), beam, beam.detail_with(spectrum_.bounds(), detail),
                                         cone, analysers[w]);
      }
      for (Index w = 0; w < count(); ++w) seen_[w].cone_powers.emplace_back(scale_of(w) * powers.row(w));
    }
  }

  void add_patterns(const FarField& far, const SkyWatcher& watcher) {
    const PatternAngles angles = pattern_angles(request_);
    const Points grid = direction_grid(angles.polar * pi / 180, angles.azimuth * pi / 180);
    const ComplexMatrix pattern = far.amplitudes(grid);
    watcher(grid, radiant_intensities(green_, grid, pattern));
    for (Index w = 0; w < count(); ++w) {
      FarSamples samples = samples_of(w, grid, pattern);
      seen_[w].pattern = std::move(samples.own);
      seen_[w].total_pattern = std::move(samples.with_beam);
      seen_[w].pattern_parts = std::move(samples.parts);
    }
  }

  /// Each incidence peaks in its own direction, so each is searched alone.
  void add_directivities(const StrongestLobes& lobes, const FarPower& power) {
    for (Index w = 0; w < count(); ++w) {
      const CurrentSpectrum own = spectrum_.only(w);
      const std::unique_ptr<FarField> far = far_field_of(own);
      const Lobe best = lobes.peak(w, green_, *far, specular_directions(green_, sources_[w]));
      seen_[w].directivity = 4 * pi * best.intensity / power.total[w];
      seen_[w].strongest_direction = best.direction;
      seen_[w].saw_every_lobe = power.saw_every_lobe;
    }
  }

  std::vector<Observation>& seen_;
  const SolvedScene& scene_;
  const std::vector<Incidence>& sources_;
  const FarFieldRequest& request_;
  const Green& green_;
  double tolerance_;
  CurrentSpectrum spectrum_;
  std::map<Index, BeamFarField> beams_;
};

}  // namespace

void add_far_figures(std::vector<Observation>& seen, const SolvedScene& scene, bool with_pattern) {
  FarObserver(seen, scene).run(with_pattern);
}

}  // namespace metavie
