#pragma once

#include <vector>

#include "platform/types.hpp"

namespace metavie::test {

/// The four reflected kernels of a half-space at k = 1, by direct integration. The path dips below the
/// singularities, and then leaves the axis along both Hankel functions. It shares only Gauss's rule with the tables.
[[nodiscard]] Eigen::Array4cd reflected_by_contour(Complex epsilon, double rho, double z);

/// The five kernels of a stack between two different heights, likewise. Its waves come from transfer matrices.
[[nodiscard]] Eigen::ArrayXcd kernels_by_contour(const std::vector<double>& faces,
                                                 const std::vector<Complex>& permittivities, double rho, double target,
                                                 double source);

}  // namespace metavie::test
