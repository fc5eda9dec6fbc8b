#pragma once

#include "atoms/bodies/symmetry.hpp"
#include "media/green.hpp"

/// The places and waves by which an envelope's sources are seen from outside, given by their seeds.
namespace metavie {

struct Probes {
  Bulk host;
  double distance = 0;  ///< Of the points, from the envelope.
  Points points;
  Vector weights;  ///< The root of the area that each stands for.
  /// A stack's short waves, as (k_x, k_y, decay along z). Each has unit amplitude on its face.
  Points waves{};
  Vector wave_weights{};
  Vector wave_faces{};
  Vector wave_turns{};  ///< The real part of k_z, in a lossy host.
  HeightRange layer{};  ///< They judge only the sources in it.
  double centre = 0;    ///< The height about which the monopole is taken.

  /// The same, in coordinates whose origin is `height` above the present one.
  [[nodiscard]] Probes seen_from(double height) const;
  /// All the probes that are the images `which` of these, image by image.
  [[nodiscard]] Probes images(const Symmetry& symmetry, const Indices& which) const;

  /// The potentials of unit sources (columns): real and imaginary at the points, the same of the waves, and last the
  /// monopole sin(kr) / (kr).
  [[nodiscard]] Matrix potentials(const Points& sources) const;
  /// Those after the points'. They are smooth however near the sources are.
  [[nodiscard]] Matrix smooth_potentials(const Points& sources) const;
  /// The real and imaginary parts of E and H at the points, and of the waves' E, for the columns of Green::fields().
  [[nodiscard]] Matrix fields(const Points& sources) const;
};

/// Sets the columns of the sources outside a layer to 0. There may be several components of each, as in
/// Green::fields().
[[nodiscard]] Matrix only_within(HeightRange layer, const Points& sources, Matrix values);

/// Probes::potentials() of two hosts, with their monopoles summed in one last row. `first` may be empty.
[[nodiscard]] Matrix joined_potentials(const Matrix& first, Matrix second);

/// What the probes of each host see of the sources in it, one below the other.
[[nodiscard]] Matrix potentials_by_host(const std::vector<Probes>& probes, const Points& sources);
[[nodiscard]] Matrix fields_by_host(const std::vector<Probes>& probes, const Points& sources);
[[nodiscard]] std::vector<Probes> all_images(std::vector<Probes> probes, const Symmetry& symmetry);
/// The largest along the plane that any of them sees.
[[nodiscard]] double widest_wavenumber(const std::vector<Probes>& probes);

/// For each scalar sector, Probes::potentials() of the orbits of `seeds`.
[[nodiscard]] std::vector<Matrix> orbit_potentials(const Symmetry& symmetry, const Probes& probes, const Points& seeds);

/// Applies to each part of `amplitudes` the matrix of its scalar sector. Rows run through the seeds, then the parts.
[[nodiscard]] Matrix by_part(const Symmetry& symmetry, Index sector, const std::vector<Matrix>& of_scalar_sector,
                             const Matrix& amplitudes);

}  // namespace metavie
