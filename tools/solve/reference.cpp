#include "reference.hpp"

#include "gmres.hpp"

namespace metavie {
namespace {

constexpr double reference_residual = 1e-8;

}  // namespace

Reference::Reference(const System& system)
    : system_(system), exact_(system.world, system.model, reference_residual / 10) {}

ComplexMatrix Reference::mutual_product(const ComplexMatrix& x) const {
  return system_.own_rows(exact_.apply(system_.world, system_.bases.order, system_.world.all_rows(x)));
}

Vector Reference::field_norms(const ComplexMatrix& x) const {
  const Model& model = system_.model;
  const Indices& atoms = system_.atoms.atoms();
  const Indices first = model.unknown_offsets(atoms);
  Matrix squares = Matrix::Zero(x.cols(), 1);
  for (const auto& [at_origin, members] : group_alike(model.array, atoms)) {
    const Basis& basis = model.kinds[at_origin.kind].basis;
    ComplexMatrix gathered(basis.size(), x.cols() * std::ssize(members));
    for (Index i = 0; i < std::ssize(members); ++i) {
      gathered.middleCols(i * x.cols(), x.cols()) = x.middleRows(first[members[i]], basis.size());
    }
    squares += squared_field_norms(model.mesh_of(at_origin.kind), basis, gathered)
                   .reshaped(x.cols(), Eigen::AutoSize)
                   .rowwise()
                   .sum();
  }
  system_.world.sum_in_place(squares);
  return squares.cwiseSqrt();
}

double Reference::product_error() const {
  const ComplexMatrix u =
      ComplexMatrix::Constant(system_.model.unknown_offsets(system_.atoms.atoms()).back(), 1, {1, 1});
  const ComplexMatrix exact = system_.self_product(u) + mutual_product(u);
  const double error = column_norms(system_.world, system_.product(u) - exact)[0];
  return error / column_norms(system_.world, exact)[0];
}

/// The reference starts from the solution, so what is solved for is the error itself.
Vector Reference::solution_errors(const std::vector<PlaneWave>& waves, const Solution& solution) const {
  const LinearMap apply = [&](const ComplexMatrix& x) -> ComplexMatrix {
    return x + system_.atoms.solve_self(mutual_product(x));
  };
  const ComplexMatrix lone = system_.atoms.lone_currents(waves), x = solution.coefficients.transpose();
  const ComplexMatrix residuals = lone - apply(x);
  const Vector left = column_norms(system_.world, residuals);
  const double worst = left.cwiseQuotient(column_norms(system_.world, lone)).maxCoeff();
  const KrylovResult error = gmres(system_.world, apply, residuals, {std::min(1e-2, reference_residual / worst)});
  const Vector norms = field_norms(error.solutions);
  Vector errors = norms.cwiseQuotient(field_norms(x + error.solutions));
  for (Index w = 0; w < errors.size(); ++w) {
    if (!error.convergence[w].converged) errors[w] = std::numeric_limits<double>::quiet_NaN();
  }
  return errors;
}

}  // namespace metavie
