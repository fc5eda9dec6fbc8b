#pragma once

#include <functional>

#include "operator/solution.hpp"
#include "platform/communicator.hpp"

namespace metavie {

/// A applied to each column; the rows are this rank's. Collective.
using LinearMap = std::function<ComplexMatrix(const ComplexMatrix&)>;

struct GmresOptions {
  double tolerance = 1e-4;
  Index max_iterations = 5000;
  double basis_bytes_per_rank = 2e9;  ///< The iteration restarts before its Krylov vectors take more.
};

struct GmresResult {
  ComplexMatrix solutions;
  std::vector<Convergence> convergence;
};

/// GMRES (Saad and Schultz, 1986) for several right sides. Each has its own Krylov space, but all that have not
/// converged share each product and each reduction. Collective.
[[nodiscard]] GmresResult gmres(const Communicator& comm, const LinearMap& apply, const ComplexMatrix& right_sides,
                                const GmresOptions& options);

}  // namespace metavie
