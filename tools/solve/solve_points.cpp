#include "solve_points.hpp"

#include "atoms/model_parts.hpp"
#include "coupling/compress.hpp"
#include "media/bloch.hpp"
#include "outcome.hpp"
#include "platform/balance.hpp"
#include "platform/log.hpp"
#include "solver/dense_cell.hpp"
#include "solver/solve.hpp"

namespace metavie {
namespace {

/// A dense C takes about as long to form as this many points take to solve without.
constexpr Index fewest_for_dense = 8;
constexpr Index most_dense_bytes = 300'000'000;

using BlochKey = std::pair<double, double>;

/// Points that have one coupling, by their places in the list that was asked for.
using Alike = Indices;

/// This rank's. A group that is cut between two ranks is coupled on both.
std::vector<Alike> own_groups(const Communicator& world, const Case& bundle, const Model& model,
                              const Responses& responses, const Indices& places) {
  constexpr Index points_per_coupling = 20;
  std::map<std::string, size_t> known;
  std::vector<std::vector<std::pair<Index, Index>>> groups;
  for (Index i = 0; i < std::ssize(places); ++i) {
    const SceneModel scene = scene_model(model, responses, places[i]);
    Index modes = 0;
    for (Index atom = 0; atom < scene.model.atom_count(); ++atom)
      modes += scene.responses[scene.model.family_of_atom[atom]].modes_for(scene.model.envelopes.gaps[atom]);
    const auto [entry, is_new] = known.try_emplace(
        coupling_key(scene.model, scene.responses, compress_options(bundle, scene.model)), groups.size());
    (is_new ? groups.emplace_back() : groups[entry->second])
        .emplace_back(i, (10'000 + modes * modes) * (is_new ? points_per_coupling : 1));
  }
  Indices weights;
  for (const auto& group : groups) {
    for (const auto& [place, weight] : group) weights.push_back(weight);
  }
  const Range mine = balanced_share(world, weights);
  std::vector<Alike> own;
  for (Index next = 0; const auto& group : groups) {
    Alike alike;
    for (const auto& [place, weight] : group) {
      if (mine.contains(next++)) alike.push_back(place);
    }
    if (!alike.empty()) own.push_back(std::move(alike));
  }
  return own;
}

/// For points that have one coupling.
class PointSolver {
 public:
  PointSolver(const Case& bundle, const Green& green, const Indices& places, double residual_share)
      : residual_share_(residual_share) {
    for (const Index place : places) {
      const std::vector<Incidence>& waves = bundle.points[place].incidences;
      for (const Indices& group : by_bloch_vector(green, waves)) {
        const Vec2 bloch = bloch_vector(green, waves[group.front()]);
        ++uses_[{bloch.x(), bloch.y()}];
      }
    }
  }

  Outcome solve_point(const Case& point, const SceneModel& scene) {
    const Quiet quiet;
    // The factor depends on the sizes too.
    if (stored_) stored_->factor.reset();
    stored_ = compress<double>(Communicator::self(), scene.model, scene.responses, compress_options(point, scene.model),
                               std::move(stored_));
    SolveOptions options = solver_options(point, scene.model);
    options.krylov.tolerance *= residual_share_;
    return solve_by_bloch_vectors(point, scene.model, [&](const Case& problem, const Vec2& bloch) {
      const DenseCell* dense = dense_for(scene, bloch);
      const System system = dense != nullptr
                                ? dense->system_for(scene.model, scene.responses)
                                : nested_system(Communicator::self(), scene.model, scene.responses, *stored_, bloch);
      Solution solution = solve(system, problem.incidences, options).solution;
      Estimate estimate = estimate_error(problem, system, solution);
      return Outcome{std::move(solution), std::move(estimate)};
    });
  }

 private:
  const DenseCell* dense_for(const SceneModel& scene, const Vec2& bloch) {
    const BlochKey key{bloch.x(), bloch.y()};
    if (const auto found = dense_.find(key); found != dense_.end()) return &found->second;
    if (scene.model.array.lattice() == nullptr || stored_->factor || uses_[key] < fewest_for_dense ||
        dense_bytes_ > most_dense_bytes ||
        offsets_of(stored_->bases.modes)[scene.model.atom_count()] > DenseCell::most_modes)
      return nullptr;
    const DenseCell& made = dense_.try_emplace(key, scene.model, scene.responses, *stored_, bloch).first->second;
    dense_bytes_ += made.bytes();
    return &made;
  }

  double residual_share_;
  std::map<BlochKey, Index> uses_;
  std::optional<Operator<double>> stored_;
  std::map<BlochKey, DenseCell> dense_;
  Index dense_bytes_ = 0;
};

/// Every rank's findings and blame, as the columns of one matrix that the ranks sum.
class SharedEstimate {
 public:
  SharedEstimate(Index families, Index columns)
      : families_(families), all_(Matrix::Zero(3 + causes * (1 + families), columns)) {}

  void set(Index first, const Estimate& estimate, const ByFamily<FamilyId>& families) {
    for (Index w = 0; w < std::ssize(estimate.findings); ++w) {
      const Finding& finding = estimate.findings[w];
      auto column = all_.col(first + w);
      column.head<3>() << finding.of_powers, finding.of_near_field, finding.of_watched_field;
      for (Index cause = 0; cause < std::ssize(finding.by_cause); ++cause) {
        column[3 + cause] = finding.by_cause[cause];
        for (const FamilyId id : families.ids())
          column[blame_row(cause) + static_cast<Index>(families[id])] =
              estimate.blame[cause](static_cast<Index>(id), w);
      }
    }
  }

  [[nodiscard]] Estimate summed(const Communicator& world) && {
    world.sum_in_place(all_);
    Estimate estimate;
    for (const auto& column : all_.colwise())
      estimate.findings.push_back(
          {column[0], column[1], column[2], 0, {column.begin() + 3, column.begin() + 3 + causes}});
    for (Index cause = 0; cause < causes; ++cause)
      estimate.blame.emplace_back(all_.middleRows(blame_row(cause), families_));
    return estimate;
  }

 private:
  static constexpr Index causes = all_causes.size();

  [[nodiscard]] Index blame_row(Index cause) const { return 3 + causes + cause * families_; }

  Index families_;
  Matrix all_;
};

}  // namespace

SolvedPoints solve_points(const Communicator& world, const Case& bundle, const Model& model, const Responses& responses,
                          const Indices& places, double residual_share) {
  const Index waves = std::ssize(bundle.incidences);
  const std::vector<Alike> groups = own_groups(world, bundle, model, responses, places);
  Index own_count = 0;
  for (const Alike& alike : groups) own_count += std::ssize(alike);
  SolvedPoints solved;
  SharedEstimate shared(model.families.count(), waves * std::ssize(places));
  Progress progress(world, "points of this rank", own_count);
  for (const Alike& alike : groups) {
    PointSolver solver(bundle, *model.green, picked(places, alike), residual_share);
    for (const Index i : alike) {
      const SceneModel scene = scene_model(model, responses, places[i]);
      auto [solution, estimate, no_gradients] = solver.solve_point(bundle.points[places[i]], scene);
      shared.set(i * waves, estimate, scene.families);
      solved.has_converged &= std::ranges::all_of(solution.convergence, &Convergence::converged);
      solved.mine.push_back({places[i], std::move(solution), std::move(estimate.shadow), std::move(estimate.findings)});
      progress.update(std::ssize(solved.mine));
    }
  }
  solved.estimate = std::move(shared).summed(world);
  solved.has_converged = world.min(solved.has_converged ? 1 : 0) > 0;
  return solved;
}

}  // namespace metavie
