#pragma once

#include "physics/source_map.hpp"
#include "platform/communicator.hpp"

/// Galerkin blocks of -k^2 L + D, right to about `tolerance` however near the cells are.
namespace metavie {

/// An atom with itself: exactly symmetric. Collective; pairs of panels are shared among the ranks.
[[nodiscard]] ComplexMatrix self_interaction(const Communicator& comm, const Green& green, const SourceMap& atom,
                                             double tolerance);

/// Two atoms, each mapped where it stands: a row for each unknown of `test`.
[[nodiscard]] ComplexMatrix mutual_interaction(const Green& green, const SourceMap& test, const SourceMap& source,
                                               double tolerance);

/// s^T mixing G s' for one kernel G. The strengths have a row for each point, and columns that run through the
/// given components and then the functions.
[[nodiscard]] SplitMatrix contract_kernel(const Eigen::Ref<const Matrix>& test_strengths,
                                          const Eigen::Ref<const Matrix>& mixing, const SplitMatrix& kernel,
                                          const Eigen::Ref<const Matrix>& source_strengths);

}  // namespace metavie
