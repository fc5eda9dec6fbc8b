#pragma once

#include "atoms/families/family_plan.hpp"

/// What each stage will spend on one family.
namespace metavie {

/// The time is that of one usual core, as in the cost model.
struct FamilyWork {
  double seconds = 0;
  double working_bytes = 0;  ///< On each rank that takes part, beside the self blocks.
};

struct FamilyCost {
  double unknowns = 0;      ///< Of one atom, as is the next.
  double factor_modes = 0;  ///< What the recursive factor's size follows, whatever the accuracy.
  double block_bytes = 0;   ///< Of the anchors' self blocks.
  double strength = 0;      ///< The phase that a wave gains across an atom, over the background's.
  bool is_lossy = false;
  FamilyWork assemble;
  FamilyWork compress;
  FamilyWork solve;
  FamilyWork postproc;
  FamilyWork near_samples;  ///< What postproc adds if samples lie in or beside atoms.
};

/// `gap` is the narrowest at its envelope. The `order` is 0 if it is not known yet.
[[nodiscard]] FamilyCost family_cost(const Case& problem, const FamilyPlan& plan, double wavelength, double gap,
                                     Index order);

}  // namespace metavie
