#pragma once

#include "accuracy/estimate.hpp"

/// Decides, from each estimate in turn, what solve refines next: docs/accuracy.md.
namespace metavie {

class Refiner {
 public:
  /// Keeps a reference to the case.
  explicit Refiner(const Case& problem) : problem_(problem) {}

  /// Whether to solve again. If not, and the estimate is too large, the log tells why.
  [[nodiscard]] bool refine(const Model& model, bool has_converged, const Estimate& estimate);

  /// For each family; none before the first step.
  [[nodiscard]] const ByFamily<Refinement>& families() const { return families_; }
  /// Of the solver's tolerance.
  [[nodiscard]] double residual_share() const { return residual_share_; }
  [[nodiscard]] const RefinementLog& log() const { return log_; }

 private:
  /// One cause, under the incidences that want refinement.
  struct Charge {
    Cause cause;
    double error = 0;
    std::vector<FamilyId> families{};
  };

  [[nodiscard]] Charge charge_for(Cause cause, const Model& model, const Estimate& estimate, bool blames_all) const;
  /// What in the case forbids any step against a cause; or nothing.
  [[nodiscard]] std::string setting_against(Cause cause) const;
  /// Takes the step, and returns what it refined; or nothing, at a limit.
  [[nodiscard]] std::string answer(const Charge& charge, const Model& model);
  [[nodiscard]] std::optional<Refinement> finer(const Charge& charge, const Model& model, FamilyId id) const;
  bool stop(std::string limit);

  const Case& problem_;
  ByFamily<Refinement> families_;
  double residual_share_ = 1;
  std::vector<double> errors_;  ///< The worst of each estimate so far.
  RefinementLog log_;
};

}  // namespace metavie
