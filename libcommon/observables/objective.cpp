#include "observables/objective.hpp"

#include "atoms/right_sides.hpp"
#include "input/objective.hpp"
#include "media/reciprocal.hpp"
#include "observables/cell_fields.hpp"
#include "observables/far_scores.hpp"
#include "observables/field_sampler.hpp"
#include "observables/observe_cell.hpp"
#include "observables/plane_samples.hpp"

namespace metavie {
namespace {

/// What a field's bound gives for a square of it, where the incident light alone has the square `of_incident`.
double bound_of_square(double value, double of_incident) {
  return 4 * std::sqrt(std::abs(value) * std::max(std::abs(value), of_incident));
}

Score intensity_score(const Tensor& projector, const ComplexVec3& field, double of_incident) {
  const ComplexVec3 kept = projector * field;
  return {kept.squaredNorm(), bound_of_square(kept.squaredNorm(), std::max(of_incident, field.squaredNorm())),
          2.0 * kept.conjugate()};
}

/// There is a row of weights for each of the fields, whose bounds are those of the promise.
Score linear_score(const ComplexMatrix& weights, const ComplexMatrix& fields, double of_incident) {
  return {weights.cwiseProduct(fields).sum().real(),
          2 * weights.rowwise().norm().dot(fields.leftCols<3>().rowwise().norm().cwiseMax(of_incident)), weights};
}

/// One incidence on a finite array.
class ArrayScorer {
 public:
  ArrayScorer(const Communicator& world, const Model& model, const Responses& responses, Solution solution,
              const Incidence& wave, bool with_sources)
      : world_(world),
        model_(model),
        wave_(wave),
        with_sources_(with_sources),
        tolerance_(model.budget.outputs()),
        solution_(std::move(solution)),
        incident_(field_on_atoms(model, {wave})),
        currents_(model, responses, solution_, incident_),
        solved_(solved_atoms(model, responses, solution_, incident_, currents_)),
        atoms_(model, responses, solution_, solved_.radiators, currents_, tolerance_) {}

  [[nodiscard]] Score of(const Target& target) {
    if (target.measure == Measure::intensity) return of_point(target);
    if (target.measure == Measure::disc) return of_disc(target);
    if (target.measure == Measure::linear) return of_form(*target.form);
    return score_far_target(world_, model_, solved_.radiators, wave_, target, with_sources_);
  }

 private:
  [[nodiscard]] double incident_square() const { return wave_.source == Source::dipole ? 0 : 1; }

  [[nodiscard]] ComplexMatrix fields_at(const Points& points, FieldSampler::Light light) {
    return FieldSampler(world_, model_, atoms_, {wave_}, {points.colwise().minCoeff(), points.colwise().maxCoeff()},
                        std::min<Index>(points.rows(), 10'000), tolerance_, light)
        .at(points);
  }

  [[nodiscard]] Score of_point(const Target& target) {
    const ComplexVec3 field = fields_at(target.point.transpose(), FieldSampler::Light::total).row(0).head<3>();
    Score score = intensity_score(projector_of(target, wave_), field, incident_square());
    score.source = source_of_point(*model_.green, target.point, score.weights);
    return score;
  }

  [[nodiscard]] Score of_form(const LinearForm& form) {
    Score score = linear_score(form.weights, fields_at(form.points, FieldSampler::Light::total), incident_square());
    if (form.is_one_dipole()) {
      score.source = source_of_point(*model_.green, form.points.row(0), form.weights.row(0).head<3>());
    } else if (with_sources_) {
      score.source =
          source_of_points(*model_.green, {form.points, form.weights}, model_.envelopes.bounds(), tolerance_);
    }
    return score;
  }

  /// The flux is the real part of B^H A, with A = (Ex, Ey) and B = (Hy, -Hx) for light that goes up.
  [[nodiscard]] Score of_disc(const Target& target) {
    constexpr double faded = 5;
    const Green& green = *model_.green;
    const Bounds atoms = model_.envelopes.bounds();
    const double way = target.direction.z(),
                 k = green.bulk(green.faces().layer_at(target.point.z())).wavenumber().real();
    const double apart = way > 0 ? target.point.z() - atoms.max().z() : atoms.min().z() - target.point.z();
    const auto [points, areas] = annulus_rule(target.point, 0, target.radius, std::hypot(k, faded / apart));
    const ComplexMatrix fields = fields_at(points, FieldSampler::Light::leaving);
    const Eigen::Matrix2cd projector = projector_of(target, wave_).topLeftCorner<2, 2>(), turn{{0, -way}, {way, 0}};
    const ComplexMatrix a = fields.leftCols<2>(), b = fields.middleCols<2>(3) * turn;
    Score score{0, 0, ComplexMatrix::Zero(points.rows(), field_components)};
    score.weights.leftCols<2>() = areas.asDiagonal() * b.conjugate() * projector;
    score.weights.middleCols<2>(3) = areas.asDiagonal() * a.conjugate() * projector * turn.transpose();
    score.value = score.weights.leftCols<2>().cwiseProduct(a).sum().real();
    score.bound = bound_of_square(score.value, std::max(incident_square() * areas.sum(),
                                                        areas.dot(fields.leftCols<3>().rowwise().squaredNorm())));
    if (with_sources_) score.source = source_of_points(green, {points, score.weights}, atoms, tolerance_);
    return score;
  }

  const Communicator& world_;
  const Model& model_;
  const Incidence& wave_;
  bool with_sources_;
  double tolerance_;
  Solution solution_;
  IncidentField incident_;
  Currents currents_;
  SolvedAtoms solved_;
  AtomFields atoms_;
};

/// One incidence on a periodic cell.
class CellScorer {
 public:
  CellScorer(const Communicator& world, const Model& model, const Responses& responses, Solution solution,
             const Incidence& wave)
      : world_(world),
        model_(model),
        responses_(responses),
        green_(*model.green),
        lattice_(*model.array.lattice()),
        wave_(wave),
        solution_(std::move(solution)) {}

  [[nodiscard]] Score of(const Target& target) {
    if (target.measure == Measure::intensity) return of_point(target);
    if (target.measure == Measure::linear)
      return target.form->orders.empty() ? of_points(*target.form) : of_orders(*target.form);
    const DiffractionOrder& order = order_for({target.order, target.is_transmitted});
    Score score = target.measure == Measure::order ? of_efficiency(target, order) : of_amplitude(target, order);
    score.source = source_of_orders(green_, lattice_.area(), order.direction.transpose(), score.weights.transpose());
    return score;
  }

 private:
  [[nodiscard]] const DiffractionOrder& order_for(const LinearForm::Order& wanted) {
    if (orders_.empty()) orders_ = cell_orders(world_, model_, responses_, solution_, wave_);
    return *std::ranges::find_if(orders_, [&](const DiffractionOrder& one) {
      return one.order == wanted.order && one.is_transmitted == wanted.is_transmitted;
    });
  }

  [[nodiscard]] ComplexMatrix fields_at(const Points& points) const {
    return cell_fields(world_, model_, responses_, solution_, {wave_}, points, model_.budget.outputs());
  }

  [[nodiscard]] Incidence source_of(const WeightedPoints& beyond) const {
    return source_of_points(green_, beyond, model_.envelopes.bounds(), model_.budget.outputs(), lattice_,
                            bloch_vector(green_, wave_));
  }

  [[nodiscard]] Score of_point(const Target& target) const {
    WeightedPoints point{target.point.transpose(), ComplexMatrix::Zero(1, field_components)};
    Score score = intensity_score(projector_of(target, wave_), fields_at(point.points).row(0).head<3>(), 1);
    point.weights.leftCols<3>() = score.weights.transpose();
    score.source = source_of(point);
    return score;
  }

  [[nodiscard]] Score of_points(const LinearForm& form) const {
    Score score = linear_score(form.weights, fields_at(form.points), 1);
    score.source = source_of({form.points, form.weights});
    return score;
  }

  [[nodiscard]] Score of_orders(const LinearForm& form) {
    Points directions(form.orders.size(), 3);
    ComplexMatrix fields(form.orders.size(), 3), weights = form.weights.leftCols<3>();
    for (Index i = 0; i < fields.rows(); ++i) {
      const DiffractionOrder& order = order_for(form.orders[i]);
      const ComplexVec3 along = order.direction.cast<Complex>();
      directions.row(i) = order.direction;
      fields.row(i) = order.field;
      // No order has a field along its direction, and nor may the adjoint's wave.
      weights.row(i) -= (weights.row(i) * along).value() * along.transpose();
    }
    Score score = linear_score(weights, fields, 1);
    score.source = source_of_orders(green_, lattice_.area(), directions, weights);
    return score;
  }

  [[nodiscard]] Score of_efficiency(const Target& target, const DiffractionOrder& order) const {
    const ComplexVec3 kept = projector_along(projector_of(target, wave_), order.direction) * order.field;
    return {order.flux * kept.squaredNorm(), 1, 2 * order.flux * kept.conjugate()};
  }

  [[nodiscard]] Score of_amplitude(const Target& target, const DiffractionOrder& order) const {
    const ComplexVec3 state = std::sqrt(order.flux) * state_along(state_of(target, wave_), order.direction);
    const Complex miss = state.dot(order.field) - target.amplitude;
    return {1 - std::norm(miss), std::max(1.0, 4 * std::abs(miss)), -2.0 * std::conj(miss) * state.conjugate()};
  }

  const Communicator& world_;
  const Model& model_;
  const Responses& responses_;
  const Green& green_;
  const Lattice& lattice_;
  const Incidence& wave_;
  Solution solution_;
  std::vector<DiffractionOrder> orders_;
};

}  // namespace

std::vector<Score> score_targets(const Communicator& world, const Case& problem, const Model& model,
                                 const Responses& responses, const Solution& solution, bool with_sources) {
  std::vector<Score> scores;
  for (Index w = 0; w < std::ssize(problem.incidences); ++w) {
    const Incidence& wave = problem.incidences[w];
    const auto counts = [&](const Target& target) { return counts_in(target, model.wavelength(), wave); };
    const auto add_from = [&](auto&& scorer) {
      for (const Target& target : problem.objective->targets) {
        if (!counts(target)) continue;
        Score& score = scores.emplace_back(scorer.of(target));
        std::tie(score.incidence, score.weight) = std::tie(w, target.weight);
      }
    };
    if (std::ranges::none_of(problem.objective->targets, counts)) continue;
    if (model.array.lattice() != nullptr) {
      add_from(CellScorer(world, model, responses, only_incidences(solution, {w}), wave));
    } else {
      add_from(ArrayScorer(world, model, responses, only_incidences(solution, {w}), wave, with_sources));
    }
  }
  return scores;
}

}  // namespace metavie
