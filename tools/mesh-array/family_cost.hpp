#pragma once

#include "geometry/families.hpp"

namespace metavie {

/// What one stage spends on a family. The time is that of one usual core, as in the cost model.
struct FamilyWork {
  double seconds = 0;
  double working_bytes = 0;  ///< On each rank that takes part, beside the self blocks.
};

struct FamilyCost {
  double unknowns = 0;  ///< Of one atom, as are the next two.
  double modes = 0;
  double factor_modes = 0;  ///< What the recursive factor's size follows, whatever the accuracy.
  double anchors = 1;
  double block_bytes = 0;  ///< Of the anchors' self blocks.
  double strength = 0;     ///< The phase that a wave gains across an atom, over the background's.
  bool is_lossy = false;
  FamilyWork assemble;
  FamilyWork compress;
  FamilyWork solve;
  FamilyWork postproc;
  FamilyWork near_samples;  ///< What postproc adds if samples lie in or beside atoms.
};

/// What compress will hold the atoms' skeletons to.
[[nodiscard]] double skeleton_tolerance(const Case& problem);

/// At the shortest wavelength. `surroundings` are those of the member with the narrowest gap.
[[nodiscard]] FamilyCost family_cost(const Case& problem, const Array& array, const Family& family,
                                     const Surroundings& surroundings);

}  // namespace metavie
