#pragma once

#include "media/point_source.hpp"
#include "observables/polarization.hpp"

/// Figures of the light in a level plane, as plain functions of its samples. A matrix of fields has a row for each
/// sample, and the columns E and H.
namespace metavie {

/// How light passes through a plane.
struct Passage {
  double way = 1;    ///< 1 if upward, and -1 if downward.
  double index = 1;  ///< Of the medium.
  Analyser analyser = Analyser::Identity();
};

/// Re(E x conj(H)) along z, which is the index for a unit wave.
[[nodiscard]] Vector upward_flux(const ComplexMatrix& fields);
/// The co and cross amplitudes of the local Jones vector, (Ex + Hy / n, Ey - Hx / n) / 2 for light that goes up.
[[nodiscard]] ComplexMatrix local_amplitudes(const ComplexMatrix& fields, const Passage& passage);
[[nodiscard]] PartRows flux_parts(const ComplexMatrix& fields, const Passage& passage);
[[nodiscard]] PartRows intensity_parts(const ComplexMatrix& fields, const Passage& passage);

/// A rule over a level ring or disc.
struct AreaRule {
  Points points;
  Vector weights;
};
/// For the flux of a field that has no wavenumber above `band` along the plane.
[[nodiscard]] AreaRule annulus_rule(const Vec3& centre, double inner, double outer, double band);

/// Fields on a square, level grid with four or more samples to their shortest wave.
class PlaneSamples {
 public:
  /// A point is interpolated from `reach` samples to each side, with an error of about exp(-reach pi / 2).
  PlaneSamples(Grid grid, const ComplexMatrix& fields, Index reach);

  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] double step() const { return grid_.step(0).x(); }
  /// The x or the y of the samples.
  [[nodiscard]] Vector coordinates(Index axis) const;
  [[nodiscard]] ComplexMatrix fields() const { return by_column_.transpose(); }
  /// The points must lie `reach` samples within the grid's edges.
  [[nodiscard]] ComplexMatrix at(const Points& points) const;

 private:
  Grid grid_;
  Eigen::Matrix<Complex, field_components, Eigen::Dynamic> by_column_;
  Index reach_;
};

/// Through discs about `centre`, with a row for each of the `radii`, which may come in any order.
[[nodiscard]] PartRows disc_powers(const PlaneSamples& samples, const Passage& passage, const Vec3& centre,
                                   const Vector& radii);

/// The modulus of the Fourier transform of the `flux` at the samples, along x and along y, with a row for each
/// frequency. The flux is faded out from half of `radius` about the grid's middle to all of it.
[[nodiscard]] std::array<PartRows, 2> flux_spectra(const PlaneSamples& samples, const PartRows& flux, double radius,
                                                   const Vector& frequencies);

/// The width at half height of the peak that is climbed to from the middle of an evenly sampled `line`. It is not a
/// number if the line ends first.
[[nodiscard]] double full_width(const Vector& line, double step);

/// An Airy pattern at x = k r sin(theta): its intensity over the peak's, and its share of the power within r. And its
/// MTF, at a frequency over the cutoff. Born and Wolf, Principles of Optics, sections 8.5 and 9.5.
[[nodiscard]] double airy_intensity(double x);
[[nodiscard]] double airy_encircled_energy(double x);
[[nodiscard]] double airy_mtf(double share_of_cutoff);

}  // namespace metavie
