#pragma once

#include "atoms/families/family.hpp"
#include "geometry/placement.hpp"

/// Chooses the families of an array, and all about each that needs no integral.
namespace metavie {

/// Whether the case needs each kind as a family of its own, on cells: the paper's mesh, schemes and metrics do.
[[nodiscard]] bool needs_cells_by_kind(const Case& problem);

struct FamilyPlan {
  Family family;       ///< With no order yet, and only the first anchor of a range.
  Index material = 0;  ///< Of the leading part.
  Sizes least;         ///< Of the members. A range has room beyond them.
  Sizes most;
  std::optional<MeshRecipe> curved_recipe{};  ///< For the paper's flat cells: those by which they are judged.

  /// All that a family from the library must have in common with this, as text.
  std::string key{};
  /// What may differ a little: the range of sizes, and the distance of a neighbour's sources.
  [[nodiscard]] std::vector<double> extent() const;
  [[nodiscard]] bool is_served_by(const std::vector<double>& other_extent) const;
};

/// A range reaches so far below its least size.
inline constexpr double margin_below = 0.07;

struct ArrayPlan {
  ByFamily<FamilyPlan> families;
  std::vector<FamilyId> family_of_atom;
  std::vector<double> gaps;  ///< Between the envelopes, for each atom.
};

/// The array's kinds must be split by height. There are no `refinements`, or one for each family.
[[nodiscard]] ArrayPlan plan_families(const Case& problem, const Array& array, double wavelength,
                                      const ByFamily<Refinement>& refinements = ByFamily<Refinement>());

}  // namespace metavie
