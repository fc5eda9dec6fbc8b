#include "observables/observe.hpp"

#include <algorithm>

#include "atoms/right_sides.hpp"
#include "media/beams.hpp"
#include "media/dipole.hpp"
#include "observables/emitted_power.hpp"
#include "observables/powers.hpp"

namespace metavie {
namespace {

class Observer {
 public:
  Observer(const Communicator& world, const Case& problem, const Model& model, const Responses& responses,
           const Solution& solution)
      : world_(world),
        problem_(problem),
        model_(model),
        responses_(responses),
        green_(*model.green),
        solution_(solution),
        incident_(field_on_atoms(model, problem.incidences)),
        currents_(model, responses, solution, incident_),
        solved_(solved_atoms(model, responses, solution, incident_, currents_)),
        tolerance_(model.budget.outputs()),
        seen_(incident_.count()) {}

  std::vector<Observation> run() && {
    observe_from_afar();
    const Outputs& outputs = problem_.outputs;
    if (!outputs.points.empty() || !outputs.grids.empty() || outputs.focus || has_dipoles()) observe_fields();
    return std::move(seen_);
  }

 private:
  [[nodiscard]] bool has_dipoles() const {
    return std::ranges::count(problem_.incidences, Source::dipole, &Incidence::source) > 0;
  }

  /// What a power in the background's units is multiplied by, to be reported.
  [[nodiscard]] double scale_of(Index w) const {
    const Incidence& source = problem_.incidences[w];
    return source.source == Source::plane_wave ? 1 / source_index(green_, source.direction) : green_.background_index();
  }

  void observe_from_afar() {
    CurrentSpectrum spectrum(model_, solved_.radiators, incident_.count(), tolerance_);
    std::unique_ptr<FarField> far = green_.substrate() || !incident_.beams().empty()
                                        ? half_space_far_field(world_, model_, spectrum, tolerance_)
                                        : free_far_field(world_, model_, spectrum, solved_.radiators, tolerance_);
    FarPower power = far->power();
    add_powers(spectrum, power.upward,
               green_.hides_power() ? emitted_power(world_, model_, solution_, solved_, currents_, 5 * tolerance_)
                                    : power.total);
    // A dipole's own field reaches as far as the atoms', so its pattern has both.
    if (has_dipoles()) {
      for (Index w = 0; w < incident_.count(); ++w) {
        const Incidence& source = problem_.incidences[w];
        if (source.source == Source::dipole)
          spectrum.add_dipole(source.position, dipole_current(green_, source), w, world_.is_root());
      }
      far = half_space_far_field(world_, model_, spectrum, tolerance_);
      power = far->power();
    }
    add_patterns(*far, power);
    add_directivities(spectrum, power);
  }

  void add_powers(const CurrentSpectrum& spectrum, const Vector& upward, const Vector& scattered) {
    Matrix extinct = solved_.extinct, absorbed = solved_.absorbed;
    world_.sum_in_place(extinct);
    world_.sum_in_place(absorbed);
    for (Index w = 0; w < incident_.count(); ++w) {
      const double scale = scale_of(w);
      seen_[w].absorption_by_atom = scale * absorbed.col(w);
      seen_[w].cross_sections = {scale * extinct(w), seen_[w].absorption_by_atom.sum(), scale * scattered[w]};
      if (green_.substrate()) seen_[w].cross_sections.scattering_upward = scale * upward[w];
    }
    for (const auto& [w, beam] : incident_.beams()) {
      const CurrentSpectrum own = spectrum.only(w);
      const double mixed = upward_interference(green_, *half_space_far_field(world_, model_, own, tolerance_), beam);
      const double up = (beam.upward_power + upward[w] + mixed) / beam.power;
      const double down = 1 + (scattered[w] - extinct(w)) / beam.power - up;
      const bool rises = problem_.incidences[w].direction.z() >= 0;
      seen_[w].beam = {scale_of(w) * beam.power, rises ? up : down, rises ? down : up};
    }
  }

  void add_patterns(const FarField& far, FarPower& power) {
    const PatternAngles angles = pattern_angles(problem_.outputs.far_field);
    const Points grid = direction_grid(angles.polar * pi / 180, angles.azimuth * pi / 180),
                 asked = as_points(problem_.outputs.far_field.directions);
    const ComplexMatrix pattern = far.amplitudes(grid), amplitudes = far.amplitudes(asked);
    power.see(grid, radiant_intensities(green_, grid, pattern));
    const Matrix intensities = radiant_intensities(green_, asked, amplitudes);
    for (Index w = 0; w < incident_.count(); ++w) {
      seen_[w].pattern = pattern.middleCols<3>(3 * w);
      seen_[w].amplitudes = amplitudes.middleCols<3>(3 * w);
      seen_[w].differential_cross_sections = scale_of(w) * intensities.col(w);
    }
  }

  /// Each incidence peaks in its own direction, so each is searched alone.
  void add_directivities(const CurrentSpectrum& spectrum, const FarPower& power) {
    const double lobe = std::min(0.5, 3 / (green_.wavenumber() * spectrum.bounds().diagonal().norm()));
    for (Index w = 0; w < incident_.count(); ++w) {
      const CurrentSpectrum own = spectrum.only(w);
      const FarPower best = far_peak_near(green_, *half_space_far_field(world_, model_, own, tolerance_),
                                          power.peak_directions.row(w), lobe);
      seen_[w].directivity = 4 * pi * best.peak[0] / power.total[w];
      seen_[w].strongest_direction = best.peak_directions.row(0);
    }
  }

  void observe_fields() {
    AtomFields atoms(model_, responses_, solution_, solved_.radiators, currents_, tolerance_);
    const auto sampler = [&](const Bounds& region, Index samples) {
      return FieldSampler(world_, model_, atoms, problem_.incidences, region, samples, tolerance_);
    };
    const Outputs& outputs = problem_.outputs;
    if (const Points points = as_points(outputs.points); points.rows() > 0) {
      // A point costs as much as a whole line of a grid.
      const ComplexMatrix fields =
          sampler({points.colwise().minCoeff(), points.colwise().maxCoeff()}, std::min<Index>(points.rows(), 10'000))
              .at(points);
      for (Index w = 0; w < incident_.count(); ++w) {
        seen_[w].electric = fields.middleCols<3>(field_components * w);
        seen_[w].magnetic = fields.middleCols<3>(field_components * w + 3);
      }
    }
    for (const Grid& grid : outputs.grids) {
      const ComplexMatrix fields = sampler(grid.bounds(), grid.size()).on(grid);
      for (Index w = 0; w < incident_.count(); ++w)
        seen_[w].grids.emplace_back(fields.middleCols<field_components>(field_components * w));
    }
    if (outputs.focus) {
      auto [region, samples] = focus_region(model_, *outputs.focus);
      std::vector<Focus> foci = find_foci(model_, *outputs.focus, sampler(region, samples));
      for (Index w = 0; w < incident_.count(); ++w) seen_[w].focus = std::move(foci[w]);
    }
    if (has_dipoles()) add_purcell_factors(atoms);
  }

  /// The work of a dipole against the field that comes back to it, over that against its own in the background.
  void add_purcell_factors(AtomFields& atoms) {
    const Indices only{0};
    for (Index w = 0; w < incident_.count(); ++w) {
      const Incidence& dipole = problem_.incidences[w];
      if (dipole.source != Source::dipole) continue;
      FieldSums sums(1, incident_.count());
      atoms.add(world_, sums, dipole.position.transpose(), [&](Index) -> const Indices& { return only; });
      world_.sum_in_place(sums.scattered);
      const ComplexVec3 back = incident_.reflected_onto(w) +
                               sums.scattered.middleCols<3>(field_components * w).transpose(),
                        current = dipole_current(green_, dipole);
      seen_[w].purcell_factor =
          1 + 6 * pi * current.dot(back).imag() / (std::pow(green_.wavenumber(), 2) * current.squaredNorm());
    }
  }

  const Communicator& world_;
  const Case& problem_;
  const Model& model_;
  const Responses& responses_;
  const Green& green_;
  const Solution& solution_;
  IncidentField incident_;
  Currents currents_;
  SolvedAtoms solved_;
  double tolerance_;
  std::vector<Observation> seen_;
};

}  // namespace

PatternAngles pattern_angles(const FarFieldRequest& request) {
  return {Vector::LinSpaced(request.polar_samples, 0, 180),
          Vector::LinSpaced(request.azimuth_samples + 1, 0, 360).head(request.azimuth_samples)};
}

std::vector<Observation> observe(const Communicator& world, const Case& problem, const Model& model,
                                 const Responses& responses, const Solution& solution) {
  return Observer(world, problem, model, responses, solution).run();
}

}  // namespace metavie
