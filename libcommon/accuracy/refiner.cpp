#include "accuracy/refiner.hpp"

#include <fmt/format.h>
#include "accuracy/finer_family.hpp"
#include "atoms/families/cell_choice.hpp"

namespace metavie {
namespace {

constexpr size_t most_rounds = 5;
/// A cause is refined if it has this share of the accuracy, and then toward that share.
constexpr double share_of_each = 0.4;
/// A family is to blame if it has this share of the most that any has.
constexpr double least_blame = 0.1;

/// One order more would take a dense operator past its limit.
constexpr Index most_dense_unknowns = 10'000;

/// At a critical foot, no mesh within the limits gains more than this.
constexpr double most_gain_at_foot = 20;
constexpr const char* at_critical_foot =
    "the metal's permittivity is about the opposite of the substrate's, so plasmons of every size run into the sharp "
    "edge of its foot; lift the atoms by 1 nm or so, as an oxide would";

const char* name_of(Cause cause) {
  return cause_names[static_cast<size_t>(cause)];
}

}  // namespace

bool Refiner::stop(std::string limit) {
  log_.limit = std::move(limit);
  return false;
}

std::string Refiner::setting_against(Cause cause) const {
  if (problem_.metrics.wanted) return "metrics, which measure the operator as it is stored";
  if (cause == Cause::residual) return problem_.solver.tolerance ? "solver.tolerance" : "";
  if (problem_.mesh.paper) return "mesh.preset";
  if (cause == Cause::mesh || cause == Cause::harmonics) return problem_.mesh.order ? "mesh.order" : "";
  if (problem_.compression.tolerance) return "compression.tolerance";
  return problem_.compression.scheme == Scheme::nested ? "" : "compression.scheme";
}

Refiner::Charge Refiner::charge_for(Cause cause, const Model& model, const Estimate& estimate, bool blames_all) const {
  const Matrix& blame = estimate.blame[static_cast<size_t>(cause)];
  Eigen::ArrayX<bool> is_blamed = Eigen::ArrayX<bool>::Constant(blame.rows(), blames_all);
  Charge charge{cause};
  for (Index w = 0; w < blame.cols(); ++w) {
    if (!wants_refinement(estimate.findings[w], problem_.accuracy)) continue;
    charge.error = std::max(charge.error, estimate.findings[w].by_cause[static_cast<size_t>(cause)]);
    is_blamed = is_blamed || blame.col(w).array() >= least_blame * blame.col(w).maxCoeff();
  }
  for (const FamilyId id : model.families.ids()) {
    if (is_blamed[static_cast<Index>(id)]) charge.families.push_back(id);
  }
  return charge;
}

std::optional<Refinement> Refiner::finer(const Charge& charge, const Model& model, FamilyId id) const {
  if (problem_.compression.scheme == Scheme::none && model.unknowns() > most_dense_unknowns) return {};
  // It may have taken a step against another cause already.
  Family family = model.families[id];
  family.refinement = families_[id];
  family.order = std::max(family.order, family.refinement.order);
  if (family.harmonics) family.harmonics = choose_harmonics(family, *model.green, problem_.accuracy);
  const double excess = charge.error / (share_of_each * problem_.accuracy);
  if (charge.cause == Cause::mesh) return with_finer_mesh(family, *model.green, problem_.accuracy, excess);
  if (charge.cause == Cause::harmonics) return with_more_harmonics(family, *model.green, problem_.accuracy, excess);
  return with_less_compression(family, model.budget.compression, excess);
}

std::string Refiner::answer(const Charge& charge, const Model& model) {
  if (charge.cause == Cause::residual) {
    residual_share_ *= 0.1 * std::min(1.0, share_of_each * problem_.accuracy / charge.error);
    return "the residual";
  }
  Index atoms = 0;
  for (const FamilyId id : charge.families) {
    const std::optional<Refinement> next = finer(charge, model, id);
    if (!next) continue;
    families_[id] = *next;
    atoms += std::ranges::count(model.family_of_atom, id);
  }
  return atoms == 0 ? "" : fmt::format("the {} of {} atom{}", name_of(charge.cause), atoms, atoms == 1 ? "" : "s");
}

bool Refiner::refine(const Model& model, bool has_converged, const Estimate& estimate) {
  const Finding worst = std::ranges::max(estimate.findings, {}, &Finding::worst);
  if (!wants_refinement(worst, problem_.accuracy)) return false;
  errors_.push_back(worst.worst());
  if (!has_converged) return stop("the iteration did not converge");
  if (!std::isfinite(errors_.back())) return stop("a figure is not a number");
  if (families_.count() == 0) families_ = ByFamily<Refinement>(model.families.count());
  const Charge of_mesh = charge_for(Cause::mesh, model, estimate, false);
  const bool is_critical = setting_against(Cause::mesh).empty() && of_mesh.error > problem_.accuracy &&
                           std::ranges::any_of(of_mesh.families, [&](FamilyId id) {
                             return has_critical_foot(model.families[id], *model.green);
                           });
  if (is_critical && of_mesh.error > most_gain_at_foot * problem_.accuracy) return stop(at_critical_foot);
  const auto has_stalled = [&](size_t rounds) {
    return errors_.size() > rounds && errors_.back() > 0.6 * errors_.rbegin()[rounds];
  };
  if (errors_.size() > most_rounds || has_stalled(2))
    return stop(is_critical
                    ? at_critical_foot
                    : "refining gains too little, as it does where surfaces touch or at the edge of a resonant metal");

  std::vector<Charge> charges;
  for (const Cause cause : all_causes) charges.push_back(charge_for(cause, model, estimate, has_stalled(1)));
  std::ranges::stable_sort(charges, std::greater<>(), &Charge::error);
  for (const Charge& charge : charges) {
    const bool is_first = &charge == &charges.front();
    if (!is_first && charge.error < share_of_each * problem_.accuracy) break;
    const std::string setting = setting_against(charge.cause), refined = setting.empty() ? answer(charge, model) : "";
    if (!refined.empty()) {
      log_.steps.push_back(fmt::format("{}, whose error was about {:.2g}", refined, charge.error));
    } else if (is_first) {
      if (is_critical) return stop(at_critical_foot);
      return stop(
          fmt::format("the {} is to blame, and {}", name_of(charge.cause),
                      setting.empty() ? "a finer one is past the limits on an atom" : "the case sets " + setting));
    }
  }
  return true;
}

}  // namespace metavie
