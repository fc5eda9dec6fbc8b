#include "solver/solution.hpp"

namespace metavie {

Solution only_incidences(const Solution& solution, const Indices& waves) {
  Solution some{solution.atoms,
                solution.modes,
                solution.amplitudes(Eigen::all, waves),
                solution.coupled(Eigen::all, waves),
                picked(solution.convergence, waves),
                {}};
  if (!solution.mutual_power.empty()) some.mutual_power = picked(solution.mutual_power, waves);
  if (const auto& own = solution.own_changes)
    some.own_changes = {own->shares(Eigen::all, waves),
                        {own->powers[0](Eigen::all, waves), own->powers[1](Eigen::all, waves)}};
  return some;
}

void set_incidences(Solution& all, Index count, const Solution& some, const Indices& waves) {
  const auto set_columns = [&](auto& to, const auto& from) {
    if (to.cols() != count) to.setZero(from.rows(), count);
    to(Eigen::all, waves) = from;
  };
  const auto set_items = [&](auto& to, const auto& from) {
    if (!from.empty()) to.resize(count);
    for (size_t i = 0; i < from.size(); ++i) to[waves[i]] = from[i];
  };
  std::tie(all.atoms, all.modes) = std::tie(some.atoms, some.modes);
  set_columns(all.amplitudes, some.amplitudes);
  set_columns(all.coupled, some.coupled);
  set_items(all.convergence, some.convergence);
  set_items(all.mutual_power, some.mutual_power);
  if (!some.own_changes) return;
  if (!all.own_changes) all.own_changes.emplace();
  set_columns(all.own_changes->shares, some.own_changes->shares);
  for (size_t form = 0; form < some.own_changes->powers.size(); ++form)
    set_columns(all.own_changes->powers[form], some.own_changes->powers[form]);
}

}  // namespace metavie
