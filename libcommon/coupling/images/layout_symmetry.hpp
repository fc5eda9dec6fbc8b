#pragma once

#include <bit>

#include "atoms/model.hpp"
#include "atoms/responses/response.hpp"

/// The mirror planes and the half turn that map a whole array onto itself: docs/coupling.md.
namespace metavie {

/// r -> R F r in the plane, where F mirrors y if it `flips`, and R turns by `angle`.
struct PlaneMap {
  double angle = 0;
  bool flips = false;

  [[nodiscard]] Eigen::Matrix3d matrix() const;
  /// The same map, from the axes of one pose to those of its image.
  [[nodiscard]] PlaneMap between(const Atom& from, const Atom& to) const {
    return {angle - to.angle + (flips ? -from.angle : from.angle), flips};
  }
  [[nodiscard]] PlaneMap inverse() const { return {flips ? angle : -angle, flips}; }
  /// If it only changes the signs of x and y, as bits 0 and 1.
  [[nodiscard]] std::optional<Index> mirrored_axes(double slack) const;
};

/// A group of one, two or four maps, each its own inverse: maps[a ^ b] is maps[a] after maps[b]. It has as many
/// *sectors*, in each of which every map only changes a field's sign.
struct LayoutSymmetry {
  Vec2 centre = Vec2::Zero();
  std::vector<PlaneMap> maps{PlaneMap{}};
  Indices images{};  ///< It runs through the maps, and then the atoms. Empty if there is one map.

  [[nodiscard]] Index size() const { return std::ssize(maps); }
  [[nodiscard]] Index image(Index atom, Index map) const { return map == 0 ? atom : images[atom * size() + map]; }
};

/// That sign. `sector` and `map` may also be a mode's parity and the axes that are mirrored.
[[nodiscard]] inline int character(Index sector, Index map) {
  return std::popcount(static_cast<uint64_t>(sector & map)) % 2 == 0 ? 1 : -1;
}

/// Whether a family's discretisation, its material too, is the same after a map in an atom's own axes.
[[nodiscard]] bool keeps_family(const Family& family, const PlaneMap& map, double slack);

/// Whether a map, in their own axes, takes one atom to another of its kind.
using AtomsMatch = std::function<bool(Index atom, Index other, const PlaneMap& map, double slack)>;

/// The largest such group, in O(N log N). Planes across x and y are preferred.
[[nodiscard]] LayoutSymmetry find_symmetry(const Array& array, double accuracy, const AtomsMatch& match);
/// The same for atoms as they are discretised. `modes` are those of each.
[[nodiscard]] LayoutSymmetry find_symmetry(const Model& model, const Indices& modes);

/// One atom of each orbit, its *leader*. They fill a half or a quarter of the plane.
[[nodiscard]] Indices leaders_of(const LayoutSymmetry& symmetry, const Array& array);

/// A bit for each sector that a source lights.
[[nodiscard]] Index sectors_lit_by(const LayoutSymmetry& symmetry, const Incidence& source, double wavelength);

/// In words, such as "two mirror planes".
[[nodiscard]] std::string describe_symmetry(const LayoutSymmetry& symmetry);

/// Angles that differ by less are the same, at any accuracy that a symmetry is found at.
inline constexpr double angle_slack = 1e-4;

/// D: turns the amplitudes (rows) of some currents into those of their image, in the same axes.
template <class Amplitudes>
void map_modes(const Response& response, const PlaneMap& map, Amplitudes&& amplitudes) {
  const std::optional<Index> axes = map.mirrored_axes(response.harmonics.empty() ? angle_slack : 1e-12);
  const Index mirrored = axes.value_or(map.flips ? 2 : 0);
  for (Index mode = 0; mode < amplitudes.rows() && mirrored != 0; ++mode) {
    if (character(response.parities[mode], mirrored) < 0) amplitudes.row(mode) *= -1;
  }
  if (!axes) response.turn(amplitudes, map.angle);
}

}  // namespace metavie
