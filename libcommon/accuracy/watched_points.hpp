#pragma once

#include "solver/system.hpp"

/// Where solve watches the near field.
namespace metavie {

/// Such an array has its error estimated with less effort: docs/accuracy.md.
[[nodiscard]] inline bool is_large_array(const Model& model) {
  return model.atom_count() > 100;
}

/// Whether a point is a tenth of a wavelength from every atom, so that `accuracy` holds for the field there.
[[nodiscard]] bool is_promised(const Model& model, const Vec3& point);

/// Whether a region comes within half a wavelength of the box around all atoms.
[[nodiscard]] bool is_near_atoms(const Case& problem, double wavelength, const Bounds& region);
/// Whether any of the case's outputs does.
[[nodiscard]] bool samples_near_atoms(const Case& problem, double wavelength);

struct WatchedPoints {
  std::vector<Vec3> near;  ///< A tenth of a wavelength from every atom.
  /// Half a wavelength above all. They take the place of the others in a large array that is not sampled so near,
  /// since its near field may take several times as long as all else. Otherwise there are none.
  std::vector<Vec3> outer;
  /// In a periodic cell that is not sampled so near. Its orders tell the field farther out, at a fraction of the cost.
  bool are_left_out = false;
};

/// Collective. Around those few atoms whose amplitudes differ most between a solution and its shadow.
[[nodiscard]] WatchedPoints watched_points(const Case& problem, const System& system, const Solution& solution,
                                           const Solution& shadow);

}  // namespace metavie
