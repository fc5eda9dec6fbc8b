#pragma once

#include <memory>
#include "atoms/bodies/body.hpp"
#include "galerkin/source_map.hpp"

/// A body of hexahedra, prisms and tetrahedra, behind the door of body.hpp.
namespace metavie {

class CellBody final : public Body {
 public:
  CellBody(Mesh mesh, std::shared_ptr<const Basis> basis, double wavenumber)
      : mesh_(std::move(mesh)), basis_(std::move(basis)), wavenumber_(wavenumber) {}

  /// Made when first needed.
  [[nodiscard]] const SourceMap& sources() const;

  [[nodiscard]] std::vector<Indices> classes() const override { return basis_->classes(); }
  [[nodiscard]] Indices orders() const override { return basis_->orders; }
  [[nodiscard]] BlockDiagonal self_block(const Communicator& team, const Green& green,
                                         const Tensor& inverse_susceptibility, double tolerance) const override;
  [[nodiscard]] BlockDiagonal mass(const Tensor& tensor) const override;
  [[nodiscard]] Vector squared_norms(const ComplexMatrix& currents, const Tensor& hermitian) const override {
    return squared_field_norms(mesh_, *basis_, currents, hermitian);
  }
  [[nodiscard]] ComplexMatrix tested(const std::vector<PlaneWave>& waves) const override;

  [[nodiscard]] ComplexMatrix fields(const Green& green, const Points& points, double tolerance) const override;
  [[nodiscard]] ComplexMatrix fields_of(const ComplexMatrix& currents, const Green& green, const Points& points,
                                        double tolerance) const override;
  [[nodiscard]] std::vector<InSector> potentials(const Symmetry& symmetry, const Probes& probes,
                                                 double tolerance) const override;

  [[nodiscard]] std::optional<ComplexMatrix> polarisation(const Vec3& point,
                                                          const ComplexMatrix& currents) const override;
  [[nodiscard]] Points picture_points() const override;
  [[nodiscard]] ComplexMatrix picture(const ComplexMatrix& currents) const override;

 private:
  /// P on a rule's grid in one cell. Rows run through the nodes, and then through x, y and z.
  [[nodiscard]] ComplexMatrix values_in(Index cell, const TensorRule& rule, const ComplexMatrix& currents) const;

  Mesh mesh_;
  std::shared_ptr<const Basis> basis_;
  double wavenumber_;
  mutable std::optional<SourceMap> sources_;
};

/// The integrals of smooth functions, which `values_at` gives as rows, against the four components of each function.
[[nodiscard]] Matrix moments_of(const SourceMap& functions, const std::function<Matrix(const Points&)>& values_at);

}  // namespace metavie
