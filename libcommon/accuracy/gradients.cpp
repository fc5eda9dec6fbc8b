#include "accuracy/gradients.hpp"

#include <utility>
#include "accuracy/judgement.hpp"
#include "accuracy/shadow.hpp"
#include "observables/objective.hpp"

namespace metavie {

Gradients::Gradients(const Case& problem, const System& system, const System& reversed, const Solution& solution,
                     const SolveOptions& options)
    : problem_(problem),
      system_(system),
      reversed_(reversed),
      solution_(solution),
      motions_(system.world, system.responses),
      scores_(score_targets(system.world, problem, system.model, system.responses, solution, true)),
      shares_(scores_.size()),
      values_(Matrix::Zero(problem.design->count() * system.model.atom_count(), std::ssize(problem.incidences))) {
  if (scores_.empty()) return;
  Indices columns;
  for (const Score& score : scores_) columns.push_back(score.incidence);
  const SourcePairs sources = sources_of(indices_of({0, shares_.size()}));
  adjoints_ = solve(reversed, sources.adjoint, adjoint_options(options, system.model)).solution;
  const PairedFields fields{solution.coupled(Eigen::all, columns), adjoints_.coupled};
  slopes_ = std::move(sensitivities(own_atoms(), *problem.design, motions_, sources, {&fields, 1}).front());
  for (Index w = 0; w < values_.cols(); ++w) {
    const Range own = scores_of(scores_, w);
    if (own.size() == 0) continue;
    shares_.segment(own.begin, own.size()) =
        shares_of(std::span(scores_).subspan(own.begin, own.size()), problem.objective->takes_worst);
    values_.col(w) = slopes_.middleCols(own.begin, own.size()).real() * shares_.segment(own.begin, own.size());
  }
}

SourcePairs Gradients::sources_of(const Indices& scores) const {
  SourcePairs sources;
  for (const Index i : scores) {
    sources.forward.push_back(problem_.incidences[scores_[i].incidence]);
    sources.adjoint.push_back(scores_[i].source);
  }
  return sources;
}

// Both fields move to their shadows; the adjoint's source follows the forward field; and S' has its own defects.
ComplexMatrix Gradients::changes_of(const Indices& scores, const Solution& shadow, const Indices& waves,
                                    std::span<const Cause> causes) {
  const Model& model = system_.model;
  Case narrowed = problem_;
  narrowed.incidences = picked(problem_.incidences, waves);
  const std::vector<Score> of_shadow = score_targets(system_.world, narrowed, model, system_.responses, shadow, false);
  Indices columns;
  for (const Score& score : of_shadow) columns.push_back(score.incidence);
  const SourcePairs sources = sources_of(scores);
  const Solution adjoints = only_incidences(adjoints_, scores);
  const ComplexMatrix forward = solution_.coupled(Eigen::all, picked(waves, columns));
  std::vector<PairedFields> fields{
      {shadow.coupled(Eigen::all, columns), shadow_for(reversed_, adjoints, sources.adjoint, causes).coupled}};
  if (std::ranges::count(causes, Cause::mesh) > 0)
    fields.push_back({forward, adjoints.coupled, Fineness::coarser_mesh});
  if (std::ranges::count(causes, Cause::interpolation) > 0)
    fields.push_back({forward, adjoints.coupled, Fineness::fewer_nodes});
  const std::vector<ComplexMatrix> others = sensitivities(own_atoms(), *problem_.design, motions_, sources, fields);
  const ComplexMatrix own = slopes_(Eigen::all, scores);
  ComplexMatrix changes = -own;
  for (Index i = 0; i < own.cols(); ++i)
    changes.col(i) += scale_between(scores_[scores[i]], of_shadow[i]) * others.front().col(i);
  for (size_t i = 1; i < fields.size(); ++i) {
    for (Index row = 0; row < own.rows(); ++row) {
      const Family& family = model.family_of(row / problem_.design->count());
      const bool is_mesh = fields[i].fineness == Fineness::coarser_mesh;
      changes.row(row) +=
          (is_mesh ? family.error_per_change : left_after_top_degree) * (own.row(row) - others[i].row(row)) +
          (is_mesh ? family.hidden_error : 0) * own.row(row);
    }
  }
  return changes;
}

double Gradients::size_of_change(Index incidence, const Vector& change) const {
  const Design& design = *problem_.design;
  double objective = 0, worst = 0;
  for (const Index i : indices_of(scores_of(scores_, incidence))) objective += std::abs(shares_[i] * scores_[i].value);
  for (Index row = 0; row < design.count(); ++row) {
    const auto own = Eigen::seqN(row, system_.model.atom_count(), design.count());
    const double period = design.variables[row].quantity == Quantity::angle ? 360 : system_.model.wavelength();
    const double size = change(own).norm();
    if (size != 0) worst = std::max(size / (3 * std::max(values_(own, incidence).norm(), objective / period)), worst);
  }
  return worst;
}

void Gradients::add_errors(std::vector<Finding>& findings, const Solution& shadow, const Indices& waves,
                           std::span<const Cause> causes) {
  Indices scores;
  for (const Index w : waves) std::ranges::copy(indices_of(scores_of(scores_, w)), std::back_inserter(scores));
  if (scores.empty()) return;
  const Matrix changes = changes_of(scores, shadow, waves, causes).real();
  for (Index i = 0, first = 0; i < std::ssize(waves); ++i) {
    const Range own = scores_of(scores_, waves[i]);
    const Vector change = changes.middleCols(std::exchange(first, first + own.size()), own.size()) *
                          shares_.segment(own.begin, own.size());
    findings[i].of_gradient = system_.world.max(error_for(size_of_change(waves[i], change), system_.model.budget));
  }
}

}  // namespace metavie
