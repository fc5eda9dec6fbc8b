#include "solve_bundle.hpp"

#include <fmt/format.h>
#include <list>

#include "platform/log.hpp"
#include "round.hpp"
#include "solve_points.hpp"

namespace metavie {
namespace {

/// A family, and the round that had it so.
using Version = std::pair<const RoundInput*, FamilyId>;

/// The refined families need only the sizes of the points that are solved again.
ByFamily<Refinement> for_points(const ByFamily<Refinement>& refinements, const Model& model, const Indices& places) {
  ByFamily<Refinement> narrowed = refinements;
  for (const Index place : places) {
    for (const Index atom : indices_of(model.array.scenes[place].atoms)) {
      const FamilyId id = model.family_of_atom[atom];
      if (refinements[id] != Refinement{}) narrowed[id].atoms.push_back(atom);
    }
  }
  return narrowed;
}

/// Each point's atoms in the families of the last round that solved it.
std::pair<Model, Responses> with_final_families(const std::vector<const RoundInput*>& last_round) {
  Model model = last_round.front()->model;
  model.families = ByFamily<Family>();
  ByFamily<Version> versions;
  std::map<std::pair<FamilyId, Index>, FamilyId> known;
  for (size_t place = 0; place < last_round.size(); ++place) {
    const RoundInput& round = *last_round[place];
    for (const Index atom : indices_of(model.array.scenes[place].atoms)) {
      const FamilyId id = round.model.family_of_atom[atom];
      const auto [entry, is_new] = known.try_emplace({id, round.responses[id].key}, FamilyId{versions.count()});
      model.family_of_atom[atom] = entry->second;
      if (!is_new) continue;
      versions.add({&round, id});
      model.families.add(round.model.families[id]);
    }
  }
  model.anchor_blocks = [versions](FamilyId id, Index function_class) {
    return versions[id].first->model.anchor_blocks(versions[id].second, function_class);
  };
  return {std::move(model),
          Responses([versions](FamilyId id) { return versions[id].first->responses[versions[id].second]; })};
}

}  // namespace

void solve_bundle(StageRun& run) {
  const Case& bundle = run.problem;
  const Index waves = std::ssize(bundle.incidences);
  Refiner refiner(bundle);
  std::list<RoundInput> rounds;
  std::vector<const RoundInput*> last_round(bundle.points.size());
  std::vector<SolvedPoint> mine;
  for (Indices open = indices_of({0, std::ssize(bundle.points)}); !open.empty();) {
    const RoundInput& round = rounds.emplace_back(
        run, rounds.empty() ? refiner.families() : for_points(refiner.families(), rounds.front().model, open));
    SolvedPoints solved = solve_points(run.world, bundle, round.model, round.responses, open, refiner.residual_share());
    for (const Index place : open) last_round[place] = &round;
    std::erase_if(mine, [&](const SolvedPoint& point) { return last_round[point.place] == &round; });
    for (SolvedPoint& point : solved.mine)
      mine.emplace_back(std::move(point)).refinements = std::ssize(refiner.log().steps);
    const std::vector<Finding>& findings = solved.estimate.findings;
    report(run.world, fmt::format("{} points are solved; the largest error is about {:.1e}", open.size(),
                                  std::ranges::max(findings, {}, &Finding::worst).worst()));
    if (!solved.has_converged)
      warn(run.world, "some points did not converge; raise solver.max_iterations or solver.tolerance");
    if (!refine_and_report(run, refiner, round.model, solved.has_converged, solved.estimate)) break;
    Indices missing;
    for (Index i = 0; i < std::ssize(open); ++i) {
      if (std::ranges::any_of(std::span(findings).subspan(i * waves, waves),
                              [&](const Finding& one) { return wants_refinement(one, bundle.accuracy); }))
        missing.push_back(open[i]);
    }
    open = std::move(missing);
  }
  if (std::ranges::none_of(rounds, &RoundInput::is_remade))
    return finish_solve(run, rounds.front().model, rounds.front().responses, mine, refiner.log(), false);
  const auto [model, responses] = with_final_families(last_round);
  finish_solve(run, model, responses, mine, refiner.log(), true);
}

}  // namespace metavie
