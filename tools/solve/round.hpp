#pragma once

#include "accuracy/refiner.hpp"
#include "artifacts/remade.hpp"
#include "artifacts/solution_file.hpp"

/// What one round of solve works with, and what all end with.
namespace metavie {

/// The operator as it is stored; or made anew, with the families as the refiner has them.
class RoundInput {
 public:
  /// Collective.
  RoundInput(const StageRun& run, const ByFamily<Refinement>& refinements);

  [[nodiscard]] bool is_remade() const { return remade_ != nullptr; }

 private:
  std::unique_ptr<ScratchFile> remade_;

 public:
  const h5::InputFile& file;
  const Model model;
  const Responses responses;
};

/// Whether to solve again. It tells the user of each step.
[[nodiscard]] bool refine_and_report(const StageRun& run, Refiner& refiner, const Model& model, bool has_converged,
                                     const Estimate& estimate);

/// Collective. Writes this rank's points, and the families too if they are not the operator's.
void finish_solve(StageRun& run, const Model& model, const Responses& responses, std::span<const SolvedPoint> points,
                  const RefinementLog& log, bool has_own_families);

}  // namespace metavie
