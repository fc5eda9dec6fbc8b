#pragma once

#include "operator/operator.hpp"

namespace metavie {

/// Collective. L^T (T^-1 + L C L^T)^-1 L c, by one sweep up the recursive factor and one down. By Woodbury's identity,
/// r less this of C r is about (I + S C)^-1 r. The rows are the `modes` of this rank's `slots`.
template <class Real>
[[nodiscard]] ComplexMatrix sweep_factor(const Communicator& world, const RecursiveFactor<Real>& factor, Range slots,
                                         const ComplexMatrix& c);

}  // namespace metavie
