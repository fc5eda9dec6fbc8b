#include "observables/observe.hpp"

#include <algorithm>

#include "atoms/right_sides.hpp"
#include "media/dipole.hpp"
#include "observables/far_figures.hpp"
#include "observables/leaving_light.hpp"

namespace metavie {
namespace {

double longest_step(const std::vector<double>& starts) {
  double longest = 1 - starts.back();
  for (size_t i = 1; i < starts.size(); ++i) longest = std::max(longest, starts[i] - starts[i - 1]);
  return longest;
}

/// How far the finest ripple that an atom's surface can hold has died at `distance`, as an exponent. Cells hold as many
/// ripples as they have stars; the factor was fitted to dipoles beside spheres, against Mie's series.
double ripple_decay(const Family& family, const Shape& shape, double distance) {
  const auto on_cells = [&](double functions_per_area) {
    return 1.1 * shape.radius * std::sqrt(4 * pi * functions_per_area) * std::log1p(distance / shape.radius);
  };
  if (!family.harmonics) return on_cells(static_cast<double>(family.basis->stars) / shape.area);
  const auto& [outward, upward] = family.harmonics->recipe;
  const double radius = shape.high.x();
  const double step = std::holds_alternative<Ball>(shape.solid)
                          ? pi * radius * longest_step(upward)
                          : std::max(radius * longest_step(outward), shape.high.z() * longest_step(upward));
  return std::min(on_cells(std::pow(static_cast<double>(family.order) / step, 2)),
                  static_cast<double>(family.harmonics->highest + 1) * std::log1p(distance / radius));
}

/// The mesh was chosen without a look at the sources. This is the share of a dipole's image in the nearest atom that
/// lies in finer ripples than its surface can hold, as it would be on a sphere: (17) of docs/method.md.
double dipole_error(const Model& model, const Vec3& position) {
  double worst = 0;
  for (Index number = 0; number < model.atom_count(); ++number) {
    const Atom& atom = model.array.atoms[number];
    const Shape& shape = model.array.shape_of(atom);
    const double u = 2 * ripple_decay(model.family_of(number), shape, distance_to(shape, atom, position));
    worst = std::max(worst, std::exp(-u) * (1 + u + u * u / 2));
  }
  return worst;
}

/// The errors of mesh, compression and residual add. An imbalance of energy is an error for certain.
double estimate_error(const Model& model, const Solution& solution, const Incidence& source, Index wave,
                      const CrossSections& found) {
  double mesh = std::ranges::max_element(model.families, {}, &Family::mesh_error)->mesh_error;
  if (source.source == Source::dipole) mesh = std::max(mesh, dipole_error(model, source.position));
  const double sum = mesh + solution.compression_error +
                     ErrorBudget::error_per_residual * solution.convergence[wave].preconditioned_residual;
  // A power that is not a number must not pass for accurate. One of 0 has no balance, and nothing to be wrong in.
  const double powers = found.extinction + found.absorption + found.scattering;
  return std::isfinite(powers) ? std::max(sum, std::abs(found.energy_balance()))
                               : std::numeric_limits<double>::infinity();
}

class Observer {
 public:
  Observer(const Communicator& world, const Case& problem, const Model& model, const Responses& responses,
           const Solution& solution, const std::vector<Observation>* beside)
      : world_(world),
        problem_(problem),
        model_(model),
        responses_(responses),
        green_(*model.green),
        solution_(solution),
        beside_(beside),
        incident_(field_on_atoms(model, problem.incidences)),
        currents_(model, responses, solution, incident_),
        solved_(solved_atoms(model, responses, solution, incident_, currents_)),
        tolerance_(model.budget.outputs()),
        seen_(incident_.count()) {}

  std::vector<Observation> run() && {
    const Outputs& outputs = problem_.outputs;
    for (Index w = 0; w < incident_.count(); ++w)
      seen_[w].analyser = analyser_for(problem_.incidences[w], outputs.polarization.value_or(PolarizationRequest{}));
    add_far_figures(seen_, {world_, problem_, model_, solution_, incident_, solved_, currents_}, beside_ == nullptr);
    if (!outputs.points.empty() || has_grids() || outputs.focus || !outputs.focal_planes.empty() || has_dipoles())
      observe_fields();
    for (Index w = 0; w < incident_.count(); ++w)
      seen_[w].error_estimate = estimate_error(model_, solution_, problem_.incidences[w], w, seen_[w].cross_sections);
    return std::move(seen_);
  }

 private:
  [[nodiscard]] bool has_dipoles() const {
    return std::ranges::count(problem_.incidences, Source::dipole, &Incidence::source) > 0;
  }

  [[nodiscard]] bool has_grids() const { return beside_ == nullptr && !problem_.outputs.grids.empty(); }

  void observe_fields() {
    AtomFields atoms(model_, responses_, solution_, solved_.radiators, currents_, tolerance_);
    const Outputs& outputs = problem_.outputs;
    if (!outputs.points.empty()) add_points(atoms);
    if (has_grids()) add_grids(atoms);
    const LeavingLight light{world_, problem_, model_, atoms, tolerance_};
    if (outputs.focus) add_foci(light, *outputs.focus);
    for (size_t plane = 0; plane < outputs.focal_planes.size(); ++plane) add_focal_plane(light, plane);
    if (has_dipoles()) add_purcell_factors(atoms);
  }

  void add_points(AtomFields& atoms) {
    const Points points = as_points(problem_.outputs.points);
    // A point costs as much as a whole line of a grid.
    const FieldSampler sampler(world_, model_, atoms, problem_.incidences,
                               {points.colwise().minCoeff(), points.colwise().maxCoeff()},
                               std::min<Index>(points.rows(), 10'000), tolerance_);
    const ComplexMatrix fields = sampler.at(points);
    const ComplexMatrix of_dipoles = has_dipoles() ? sampler.incident().fields_but_for_beams(points) : ComplexMatrix();
    for (Index w = 0; w < incident_.count(); ++w) {
      seen_[w].electric = fields.middleCols<3>(field_components * w);
      seen_[w].magnetic = fields.middleCols<3>(field_components * w + 3);
      seen_[w].incident_amplitudes = Vector::Ones(points.rows());
      if (problem_.incidences[w].source == Source::dipole)
        seen_[w].incident_amplitudes = intensities_of(of_dipoles, w).cwiseSqrt();
    }
  }

  void add_grids(AtomFields& atoms) {
    for (const Grid& grid : problem_.outputs.grids) {
      const ComplexMatrix fields =
          FieldSampler(world_, model_, atoms, problem_.incidences, grid.bounds(), grid.size(), tolerance_).on(grid);
      for (Index w = 0; w < incident_.count(); ++w)
        seen_[w].grids.emplace_back(fields.middleCols<field_components>(field_components * w));
    }
  }

  void add_foci(const LeavingLight& light, const FocusRequest& request) {
    std::vector<const Focus*> known;
    for (Index w = 0; beside_ != nullptr && w < incident_.count(); ++w) known.push_back(&*(*beside_)[w].focus);
    std::vector<Focus> foci = known.empty() ? find_foci(light, request) : follow_foci(light, request, known);
    for (Index w = 0; w < incident_.count(); ++w) seen_[w].focus = std::move(foci[w]);
  }

  void add_focal_plane(const LeavingLight& light, size_t plane) {
    std::vector<const FocalPlane*> known;
    for (Index w = 0; beside_ != nullptr && w < incident_.count(); ++w)
      known.push_back(&(*beside_)[w].focal_planes[plane]);
    std::vector<FocalPlane> planes = observe_focal_plane(light, problem_.outputs.focal_planes[plane], known);
    for (Index w = 0; w < incident_.count(); ++w) seen_[w].focal_planes.push_back(std::move(planes[w]));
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
  const std::vector<Observation>* beside_;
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
                                 const Responses& responses, const Solution& solution,
                                 const std::vector<Observation>* beside) {
  return Observer(world, problem, model, responses, solution, beside).run();
}

}  // namespace metavie
