#include "reach_skeletons.hpp"

#include "platform/balance.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

/// The skeleton of one reach of one clan, which one rank makes.
struct FitJob {
  Index clan;
  Reach* reach;
  Matrix potentials{};
};

/// A mode lies in one class, on all the anchors.
Indices parities_of(const Matrix& currents, const Basis& basis) {
  Indices parities;
  for (Index mode = 0, largest = 0; !basis.mirrors.empty() && mode < currents.cols(); ++mode) {
    currents.col(mode).cwiseAbs().maxCoeff(&largest);
    parities.push_back(basis.parities[largest % basis.size()]);
  }
  return parities;
}

/// The ranks of `team` take the clan's anchors in turn, and all are left with the sums.
void add_potentials(const Communicator& team, const Model& model, const SharedModes& shared, double tolerance,
                    const std::vector<FitJob*>& jobs) {
  const Clan& clan = shared.clans.all[jobs.front()->clan];
  const Matrix& currents = shared.modes[jobs.front()->clan].currents;
  const Indices parities = parities_of(currents, model.of(clan.anchors.front()).basis);
  for (Index a = team.rank(); a < std::ssize(clan.anchors); a += team.size()) {
    const SourceMap functions = model.sources_of({clan.anchors[a]});
    for (FitJob* job : jobs) {
      const Matrix modes = currents.block(a * functions.unknowns, 0, functions.unknowns, job->reach->modes);
      const Matrix own =
          clan_fit(model, clan, job->reach->gap, tolerance).potentials(combine(functions, modes), parities);
      job->potentials = a == team.rank() ? own : job->potentials + own;
    }
  }
  for (FitJob* job : jobs) {
    const auto rows = static_cast<Index>(team.max(static_cast<double>(job->potentials.rows())));
    if (job->potentials.size() == 0) job->potentials.setZero(rows, source_components * job->reach->modes);
    team.sum_in_place(job->potentials);
  }
}

}  // namespace

void fit_reaches(const Communicator& world, const Model& model, SharedModes& shared, double tolerance) {
  // Galerkin blocks with a clan take every pair of anchors, so once there is one, skeletons are worth more points.
  const bool has_clans = shared.clans.all.size() < model.kinds.size();
  std::vector<FitJob> jobs;
  Indices costs;
  for (Index c = 0; c < std::ssize(shared.modes); ++c) {
    for (Reach& reach : shared.modes[c].reaches) {
      if (!skeleton_can_reach(shared.clans.all[c].envelope, reach.gap, tolerance, has_clans)) continue;
      jobs.push_back({c, &reach});
      costs.push_back(reach.modes * reach.modes);
    }
  }
  const Indices owners = least_loaded_owners(costs, world.size());
  Progress progress(world, "skeletons", std::ssize(jobs));
  for (Index c = 0; c < std::ssize(shared.modes); ++c) {
    const Clan& clan = shared.clans.all[c];
    const bool is_for_all = clan.anchors.size() > 1;
    std::vector<FitJob*> helped;
    for (size_t j = 0; j < jobs.size(); ++j) {
      if (jobs[j].clan == c && (is_for_all || owners[j] == world.rank())) helped.push_back(&jobs[j]);
    }
    if (!helped.empty()) add_potentials(is_for_all ? world : Communicator::self(), model, shared, tolerance, helped);
    for (FitJob* job : helped) {
      const Matrix potentials = std::move(job->potentials);
      if (owners[job - jobs.data()] != world.rank()) continue;
      job->reach->skeleton = clan_fit(model, clan, job->reach->gap, tolerance)
                                 .of(potentials, shared.modes[c].importance.head(job->reach->modes));
      progress.update(job - jobs.data() + 1);
    }
  }
  for (size_t j = 0; j < jobs.size(); ++j) share_skeleton(world, jobs[j].reach->skeleton, static_cast<int>(owners[j]));
}

}  // namespace metavie
