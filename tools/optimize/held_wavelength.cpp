#include "held_wavelength.hpp"

#include "artifacts/blocks_file.hpp"
#include "artifacts/operator_file.hpp"
#include "atoms/assemble.hpp"
#include "atoms/model_parts.hpp"
#include "geometry/variation.hpp"
#include "input/objective.hpp"
#include "media/bloch.hpp"
#include "observables/objective.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

/// A new preconditioner takes about as long as so many iterations, on lenses of pillars.
constexpr double iterations_per_factor = 25;
/// The steps need the objective's changes to a few digits, which an ordinary run's residual exceeds.
constexpr double looser_residual = 3;

}  // namespace

HeldWavelength::HeldWavelength(const Communicator& world, Case problem, const Array& start, double wavelength,
                               const CommandLine& command)
    : world_(world),
      problem_(std::move(problem)),
      output_(command.output),
      model_(assemble(world, problem_, start, wavelength, command.library)),
      start_(model_.array),
      blocks_(world, output_, [this](h5::OutputFile& file) { write_families(world_, file, model_); }),
      options_(compress_options(problem_, model_)),
      responses_(nullptr),
      motions_(world, responses_) {
  take_anchor_blocks(model_, blocks_.file());
  allow_for_motion();
  responses_ = responses_for(world, model_, options_, command.library);
  // A cell's tolerance may be tightened beside a Wood anomaly.
  if (!fits_single_precision(model_, options_) || problem_.lattice() != nullptr ||
      solver_options(problem_, model_).krylov.tolerance < single_precision_limit)
    operator_.emplace<Operator<double>>();
  std::vector<Incidence> waves = problem_.incidences;
  std::erase_if(waves, [&](const Incidence& wave) {
    return std::ranges::none_of(problem_.objective->targets,
                                [&](const Target& target) { return counts_in(target, wavelength, wave); });
  });
  const bool is_periodic = problem_.lattice() != nullptr;
  for (const Indices& some :
       is_periodic ? by_bloch_vector(*model_.green, waves) : std::vector<Indices>{indices_of({0, std::ssize(waves)})}) {
    lightings_.push_back({problem_, is_periodic ? bloch_vector(*model_.green, waves[some.front()]) : Vec2::Zero()});
    lightings_.back().problem.incidences = picked(waves, some);
  }
}

// Where envelopes move, every atom of a family takes all of its modes, which are made for the gap that is left.
void HeldWavelength::allow_for_motion() {
  constexpr double least_share_of_gap = 0.3;
  const Design& design = *problem_.design;
  const Matrix values = values_of(design, start_);
  double sway = 0;
  for (const Matrix* end : {&design.room->low, &design.room->high}) {
    const Model moved = rearranged(model_, varied(start_, model_.green->faces(), design, *end));
    for (Index atom = 0; atom < values.cols(); ++atom) {
      const Atom &before = model_.envelopes.atoms[atom], &after = moved.envelopes.atoms[atom];
      const double length = (after.position - before.position).norm() +
                            lateral_radius(model_.envelope_of(atom)) * std::abs(after.angle - before.angle);
      if (length > 1e-9 * model_.envelope_of(atom).radius) sway = std::max(sway, length);
    }
  }
  moves_envelopes_ = sway > 0;
  if (!moves_envelopes_) return;
  std::vector<double>& gaps = model_.envelopes.gaps;
  ByFamily<double> least(model_.families.count(), std::numeric_limits<double>::infinity());
  for (Index atom = 0; atom < values.cols(); ++atom) {
    double& own = least[model_.family_of_atom[atom]];
    own = std::min(own, std::max(gaps[atom] - 2 * sway, least_share_of_gap * gaps[atom]));
  }
  for (Index atom = 0; atom < values.cols(); ++atom) gaps[atom] = least[model_.family_of_atom[atom]];
}

bool HeldWavelength::has_factor() const {
  return std::visit([](const auto& stored) { return stored.factor.has_value(); }, operator_);
}

void HeldWavelength::update_operator() {
  const std::string key = coupling_key(model_, responses_, options_);
  const bool has_moved = std::exchange(coupling_key_, key) != key;
  is_factor_new_ = has_moved || (has_factor() && wasted_iterations_ >= iterations_per_factor);
  if (!is_factor_new_) return;
  iterations_per_digit_ = wasted_iterations_ = 0;
  const auto renew = [&]<class Real>(Operator<Real>& stored) {
    stored.factor.reset();
    std::optional<Operator<Real>> known = std::exchange(stored, {});
    if (has_moved) known.reset();
    stored = compress<Real>(world_, model_, responses_, options_, std::move(known));
    // Compression leaves each rank a share of a tree's couplings, and a product needs them all.
    if (has_moved && world_.size() > 1 && !stored.coupling.levels.empty())
      stored = read_operator<Real>(
          world_, ScratchFile(world_, output_.parent_path() / "operator.h5", [&](h5::OutputFile& file) {
                    write_operator(world_, file, stored);
                  }).file());
  };
  std::visit(renew, operator_);
}

System HeldWavelength::system_at(const Vec2& bloch) const {
  return std::visit([&](const auto& stored) { return nested_system(world_, model_, responses_, stored, bloch); },
                    operator_);
}

void HeldWavelength::count_waste(const Solution& solution) {
  const Convergence& slowest = *std::ranges::max_element(solution.convergence, {}, &Convergence::iterations);
  if (slowest.iterations() == 0) return;
  const double digits = std::max(0.1, std::log10(slowest.history.front() / slowest.history.back())),
               iterations = static_cast<double>(slowest.iterations());
  if (iterations_per_digit_ == 0) iterations_per_digit_ = iterations / digits;
  // One rank's figure decides, so that rounding cannot part the ranks.
  wasted_iterations_ += world_.max(std::max(0.0, iterations - digits * iterations_per_digit_));
}

void HeldWavelength::solve_again(const Vec2& bloch, const std::vector<Incidence>& waves, SolveOptions options,
                                 Solution& last, Evaluation& all) {
  const Index most = options.krylov.max_iterations;
  for (bool may_renew = has_factor() && !is_factor_new_;; may_renew = false) {
    options.krylov.max_iterations = may_renew ? std::min<Index>(most, std::lround(2 * iterations_per_factor)) : most;
    {
      const System system = system_at(bloch);
      const bool has_guess = world_.min(last.atoms == system.atoms && last.amplitudes.cols() > 0 ? 1 : 0) > 0;
      last = solve(system, waves, options, has_guess ? std::optional(last.amplitudes) : std::nullopt).solution;
    }
    all.iterations += std::ranges::max(last.convergence, {}, &Convergence::iterations).iterations();
    count_waste(last);
    if (std::ranges::all_of(last.convergence, &Convergence::converged)) return;
    if (!may_renew) break;
    wasted_iterations_ = iterations_per_factor;
    update_operator();
  }
  all.has_converged = false;
}

void HeldWavelength::evaluate(const Matrix& values, Evaluation& all) {
  const Quiet quiet;
  const Design& design = *problem_.design;
  model_ = rearranged(model_, varied(start_, model_.green->faces(), design, values));
  update_operator();
  SolveOptions options = solver_options(problem_, model_);
  if (!problem_.solver.tolerance) options.krylov.tolerance *= looser_residual;
  for (Lighting& light : lightings_) {
    solve_again(light.bloch, light.problem.incidences, options, light.forward, all);
    const std::vector<Score> before =
        std::exchange(light.scores, score_targets(world_, light.problem, model_, responses_, light.forward, true));
    for (Index i = 0; const Score& score : light.scores) {
      if (!before.empty()) light.adjoint.amplitudes.col(i) *= scale_between(before[i], score);
      all.values.push_back(score.value);
      all.weights.push_back(score.weight);
      ++i;
    }
    const SourcePairs sources = light.sources();
    solve_again(-light.bloch, sources.adjoint, adjoint_options(options, model_), light.adjoint, all);
    const PairedFields fields{light.forward_by_score(), light.adjoint.coupled};
    all.gradients.conservativeResize(values.size(), std::ssize(all.values));
    all.gradients.rightCols(std::ssize(light.scores)) =
        sensitivities(own_atoms(light), design, motions_, sources, {&fields, 1}).front().real();
  }
}

void HeldWavelength::keep_adjoints() {
  for (Lighting& light : lightings_)
    std::tie(light.kept_sources, light.kept_adjoint) = std::pair(light.sources(), light.adjoint.coupled);
}

void HeldWavelength::add_gains(std::span<const Matrix> trials, std::span<const double>& shares, Matrix& gains) const {
  for (const Lighting& light : lightings_) {
    const Vector own = Vector::Map(shares.data(), std::ssize(light.scores));
    shares = shares.subspan(light.scores.size());
    for (Index trial = 0;
         const ComplexMatrix& by_score : reaction_gains(own_atoms(light), *problem_.design, light.kept_sources,
                                                        {light.forward_by_score(), light.kept_adjoint}, trials))
      gains.col(trial++) += by_score.real() * own;
  }
}

SourcePairs HeldWavelength::Lighting::sources() const {
  SourcePairs pairs;
  for (const Score& score : scores) {
    pairs.forward.push_back(problem.incidences[score.incidence]);
    pairs.adjoint.push_back(score.source);
  }
  return pairs;
}

ComplexMatrix HeldWavelength::Lighting::forward_by_score() const {
  Indices columns;
  for (const Score& score : scores) columns.push_back(score.incidence);
  return forward.coupled(Eigen::all, columns);
}

}  // namespace metavie
