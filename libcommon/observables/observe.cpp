#include "observables/observe.hpp"

#include <algorithm>

#include "atoms/right_sides.hpp"
#include "media/dipole.hpp"
#include "observables/far_figures.hpp"
#include "observables/leaving_light.hpp"
#include "observables/objective.hpp"
#include "observables/observe_cell.hpp"
#include "observables/unit_cell_light.hpp"

namespace metavie {
namespace {

struct Detail {
  bool has_pictures = true;  ///< Pattern, directivity and grids.
  double tolerance = 0;
  const std::vector<Observation>* beside = nullptr;
  double radiators_tolerance = 0;
};

class Observer {
 public:
  Observer(const Communicator& world, const Case& problem, const Model& model, const Responses& responses,
           const Solution& solution, const Detail& detail)
      : world_(world),
        problem_(problem),
        model_(model),
        responses_(responses),
        green_(*model.green),
        solution_(solution),
        has_pictures_(detail.has_pictures),
        beside_(detail.beside),
        incident_(field_on_atoms(model, problem.incidences)),
        currents_(model, responses, solution, incident_),
        solved_(solved_atoms(model, responses, solution, incident_, currents_, detail.radiators_tolerance)),
        tolerance_(detail.tolerance),
        seen_(incident_.count()) {}

  std::vector<Observation> run() && {
    const Outputs& outputs = problem_.outputs;
    for (Index w = 0; w < incident_.count(); ++w)
      seen_[w].analyser = analyser_for(problem_.incidences[w], outputs.polarization.value_or(PolarizationRequest{}));
    add_far_figures(seen_, {world_, problem_, model_, solution_, incident_, solved_, currents_, tolerance_},
                    has_pictures_);
    if (!outputs.points.empty() || has_grids() || outputs.focus || !outputs.focal_planes.empty() || has_dipoles() ||
        is_predicted())
      observe_fields();
    return std::move(seen_);
  }

 private:
  [[nodiscard]] bool has_dipoles() const {
    return std::ranges::count(problem_.incidences, Source::dipole, &Incidence::source) > 0;
  }

  [[nodiscard]] bool is_predicted() const { return has_pictures_ && problem_.unit_cells; }
  [[nodiscard]] bool has_grids() const { return has_pictures_ && !problem_.outputs.grids.empty(); }

  void observe_fields() {
    AtomFields atoms(model_, responses_, solution_, solved_.radiators, currents_, tolerance_);
    const Outputs& outputs = problem_.outputs;
    if (!outputs.points.empty()) add_points(atoms);
    if (has_grids()) add_grids(atoms);
    const LeavingLight light{world_, problem_, model_, atoms, tolerance_};
    if (outputs.focus) add_foci(light, *outputs.focus);
    for (size_t plane = 0; plane < outputs.focal_planes.size(); ++plane) add_focal_plane(light, plane);
    if (has_dipoles()) add_purcell_factors(atoms);
    if (is_predicted()) predict_by_unit_cells(seen_, light);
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

  /// The work of a dipole against the field that comes back to it, over that against its own if its layer filled all
  /// space.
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
          1 + 6 * pi * current.dot(back).imag() /
                  (green_.wavenumber() * green_.bulk(green_.faces().layer_at(dipole.position.z())).wavenumber().real() *
                   current.squaredNorm());
    }
  }

  const Communicator& world_;
  const Case& problem_;
  const Model& model_;
  const Responses& responses_;
  const Green& green_;
  const Solution& solution_;
  bool has_pictures_;
  const std::vector<Observation>* beside_;
  IncidentField incident_;
  Currents currents_;
  SolvedAtoms solved_;
  double tolerance_;
  std::vector<Observation> seen_;
};

void add_objective(std::vector<Observation>& seen, std::vector<Score> scores, bool takes_worst) {
  for (Score& score : scores) {
    if (score.is_far_power) score.bound = std::max(score.bound, seen[score.incidence].whole_of_cones());
  }
  for (Index w = 0; w < std::ssize(seen); ++w) {
    if (const Range own = scores_of(scores, w); own.size() > 0)
      seen[w].objective = combined(std::span(scores).subspan(own.begin, own.size()), takes_worst);
  }
}

}  // namespace

PatternAngles pattern_angles(const FarFieldRequest& request) {
  return {Vector::LinSpaced(request.polar_samples, 0, 180),
          Vector::LinSpaced(request.azimuth_samples + 1, 0, 360).head(request.azimuth_samples)};
}

std::vector<Observation> observe(const Communicator& world, const Case& problem, const Model& model,
                                 const Responses& responses, const Solution& solution,
                                 const std::vector<Observation>* beside) {
  std::vector<Observation> seen =
      model.array.lattice() != nullptr
          ? observe_cell(world, problem, model, responses, solution, model.budget.outputs(), beside == nullptr)
          : Observer(world, problem, model, responses, solution, {beside == nullptr, model.budget.outputs(), beside})
                .run();
  if (problem.objective)
    add_objective(seen, score_targets(world, problem, model, responses, solution, false),
                  problem.objective->takes_worst);
  return seen;
}

std::vector<Observation> glance(const Communicator& world, const Case& problem, const Model& model,
                                const Responses& responses, const Solution& solution, double radiators_tolerance) {
  if (model.array.lattice() != nullptr)
    return observe_cell(world, problem, model, responses, solution, model.budget.differences(), false);
  return Observer(world, problem, model, responses, solution,
                  {false, model.budget.differences(), nullptr, radiators_tolerance})
      .run();
}

}  // namespace metavie
