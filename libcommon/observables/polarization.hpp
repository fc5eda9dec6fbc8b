#pragma once

#include "input/case.hpp"

/// Splits light into a co- and a cross-polarised part. docs/figures.md has the conventions.
namespace metavie {

/// A figure of the whole light, and of its two parts.
using Parts = Eigen::Array3d;
/// The same, with a row for each sample.
using PartRows = Eigen::Array<double, Eigen::Dynamic, 3>;
inline constexpr Index whole_part = 0, co_part = 1, cross_part = 2;
inline constexpr std::array part_names{"whole", "co", "cross"};

/// Two orthogonal states of unit length, as columns: co, then cross.
using Analyser = Eigen::Matrix2cd;

/// The source's own state, of unit length.
[[nodiscard]] Jones jones_of(const Incidence& source);
[[nodiscard]] Analyser analyser_for(const Incidence& source, const PolarizationRequest& request);

/// Where x and y go, as columns, by the shortest turn from the nearer of +z and -z to a unit vector: the third
/// definition of Ludwig, IEEE Trans. Antennas Propag. 21, 116 (1973).
[[nodiscard]] Eigen::Matrix<double, 3, 2> jones_axes(const Vec3& direction);

/// The co and cross amplitudes of a far field, which has a row for each direction.
[[nodiscard]] ComplexMatrix analysed(const Analyser& analyser, const Points& directions,
                                     const ComplexMatrix& amplitudes);

/// Shares each of the `wholes` in the ratio of the squares of its row of co and cross `amplitudes`.
[[nodiscard]] PartRows shared_out(const Vector& wholes, const ComplexMatrix& amplitudes);

}  // namespace metavie
