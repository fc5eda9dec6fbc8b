#pragma once

#include "media/green.hpp"

/// Both give a row for each point, and the columns E and H.
namespace metavie {

/// The strength of the point current that a dipole is.
[[nodiscard]] inline ComplexVec3 dipole_current(const Green& green, const Incidence& dipole) {
  return green.wavenumber() / std::pow(green.background_index(), 2) * dipole.polarization;
}

/// The direct wave. It is 0 in any other layer, and not a number at the dipole itself.
[[nodiscard]] ComplexMatrix direct_dipole_fields(const Green& green, const Incidence& dipole, const Points& points);

/// What the faces reflect and transmit. The dipole's charges are taken a short way apart, so `green` must have tables a
/// thousand times as fine as the result.
[[nodiscard]] ComplexMatrix dipole_echoes(const Green& green, const Incidence& dipole, const Points& points);

}  // namespace metavie
