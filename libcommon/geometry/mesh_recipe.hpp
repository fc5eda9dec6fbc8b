#pragma once

#include <array>
#include <vector>

#include "input/case.hpp"

/// Chooses by rule how finely each shape is cut into cells.
namespace metavie {

/// How a shape is cut into cells. It takes few distinct values, so that a small change of material keeps the mesh.
/// A list of steps tells where each begins, from 0 to below 1. Those of a first cap, or of what lies around a core, go
/// on from 1 to below 2, and so on. section_patches.cpp says which lists each section takes.
struct MeshRecipe {
  Index divisions = 1;              ///< Of a round shape: cells along a quarter of its girth.
  std::vector<double> layers{0.0};  ///< Of a round shape: steps from its core, cavity or bore to its outside.
  bool flat = false;                ///< Only the corners of the cells lie on the sphere.
  std::array<std::vector<double>, 3> steps{};  ///< Along each axis of a box, and along z of anything extruded.
  double cell_size = 0;                        ///< Within a polygon, or a surface that is to be filled.

  auto operator<=>(const MeshRecipe&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm.
};

[[nodiscard]] std::vector<double> even_starts(Index count);
/// Appends the steps of the next level or zone.
void add_zone(std::vector<double>& starts, const std::vector<double>& next);

/// What an atom has around it, as far as its cells must know.
struct Crowding {
  double source_distance = 0;  ///< Of the nearest neighbour's sources.
  double reflection = 0;       ///< From reflection_strength().
};

/// |(eps - 1) / (eps + 1)|, up to 1: the share of a charge that a flat surface mirrors.
[[nodiscard]] double contrast_of(Complex epsilon);

/// From a sphere's surface to the sources of its image in a face; infinite for any other shape.
[[nodiscard]] double image_distance(const Shape& shape, double clearance);

/// One recipe for each shape, fit for its hardest material and wavelength and its narrowest gap. Throws InputError
/// for a shape that is too large for any.
[[nodiscard]] std::vector<MeshRecipe> choose_recipes(const Case& problem);
/// The same, for a caller that has each atom's gap to its nearest neighbour.
[[nodiscard]] std::vector<MeshRecipe> choose_recipes(const Case& problem, const std::vector<double>& gaps);

/// From 0 to 1: how much fine detail the strongest material sends back to a close neighbour in any of these layers.
[[nodiscard]] double reflection_strength(const Case& problem, const Indices& hosts, double wavelength);

}  // namespace metavie
