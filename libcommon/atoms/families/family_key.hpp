#pragma once

#include "atoms/families/family_plan.hpp"

/// By what the library knows a family.
namespace metavie {

/// Whether the library may serve the family with one of another extent.
[[nodiscard]] inline bool is_flexible(const Family& family, bool is_revolved) {
  return is_revolved && !family.anchors.is_listed();
}

/// FamilyPlan::key, for a plan that has all else.
[[nodiscard]] std::string family_key(const Case& problem, double wavelength, const Green& green,
                                     const FamilyPlan& plan);

}  // namespace metavie
