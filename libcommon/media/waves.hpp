#pragma once

#include "platform/linear_algebra.hpp"

/// The vectorised elementary functions that every kernel is made of. Time dependence is exp(-i omega t).
namespace metavie {

/// Entry (i, j) is |a_i - b_j|.
[[nodiscard]] Matrix distances(const Points& a, const Points& b);

/// exp(i angle), entry by entry.
[[nodiscard]] SplitMatrix phasors(Matrix angles);

/// g = exp(ikr) / (4 pi r), entry by entry. At r = 0 the real part, which is singular, is given as 0.
[[nodiscard]] SplitMatrix spherical_waves(Complex wavenumber, Matrix distances);

/// J_0, for a real part that is not negative and an imaginary part of at most a few.
[[nodiscard]] Complex bessel_j0(Complex x);

/// The highest degree of spherical harmonic, above `tolerance`, in the far field of sources within k r = `size`.
/// This is the excess-bandwidth formula of the fast multipole method.
[[nodiscard]] Index radiating_degree(double size, double tolerance);

}  // namespace metavie
