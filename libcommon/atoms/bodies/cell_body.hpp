#pragma once

#include <memory>
#include "atoms/bodies/body.hpp"
#include "galerkin/source_map.hpp"

/// A body of hexahedra, prisms and tetrahedra, behind the door of body.hpp.
namespace metavie {

class CellBody final : public Body {
 public:
  /// A mesh that `has_columns` comes from add_column().
  CellBody(Mesh mesh, std::shared_ptr<const Basis> basis, double wavenumber, bool has_columns = false)
      : mesh_(std::move(mesh)), basis_(std::move(basis)), wavenumber_(wavenumber), has_columns_(has_columns) {}

  /// Made when first needed.
  [[nodiscard]] const SourceMap& sources() const;

  [[nodiscard]] std::vector<Indices> classes() const override { return basis_->classes(); }
  [[nodiscard]] Indices orders() const override { return basis_->orders; }
  [[nodiscard]] BlockDiagonal self_block(const Communicator& team, const Green& green,
                                         const PartTensors& inverse_susceptibility, double tolerance) const override;
  [[nodiscard]] BlockDiagonal mass(const PartTensors& tensor) const override;
  [[nodiscard]] Vector squared_norms(const ComplexMatrix& currents, const PartTensors& hermitian) const override {
    return squared_field_norms(mesh_, *basis_, currents, hermitian);
  }
  [[nodiscard]] ComplexMatrix tested(const std::vector<PlaneWave>& waves, HeightRange layer) const override;

  [[nodiscard]] ComplexMatrix fields(const Green& green, const Points& points, double tolerance) const override;
  [[nodiscard]] ComplexMatrix fields_of(const ComplexMatrix& currents, const Green& green, const Points& points,
                                        double tolerance) const override;
  [[nodiscard]] std::vector<InSector> potentials(const Symmetry& symmetry, const Probes& probes,
                                                 double tolerance) const override;

  [[nodiscard]] std::optional<ComplexMatrix> field_within(const Vec3& point, const ComplexMatrix& currents,
                                                          const PartTensors& inverse_susceptibility) const override;
  [[nodiscard]] Points picture_points() const override;
  [[nodiscard]] ComplexMatrix picture(const ComplexMatrix& currents) const override;

 private:
  /// All of sources(), unless a face cuts the body; those in the layer are then kept in `cut`.
  [[nodiscard]] const SourceMap& sources_in(HeightRange layer, std::optional<SourceMap>& cut) const;

  /// P on a rule's grid in one cell. Rows run through the nodes, and then through x, y and z.
  [[nodiscard]] ComplexMatrix values_in(Index cell, const TensorRule& rule, const ComplexMatrix& currents) const;

  Mesh mesh_;
  std::shared_ptr<const Basis> basis_;
  double wavenumber_;
  bool has_columns_;
  mutable std::optional<SourceMap> sources_;
};

/// The integrals of smooth functions, which `values_at` gives as rows, against the four components of each function.
[[nodiscard]] Matrix moments_of(const SourceMap& functions, const std::function<Matrix(const Points&)>& values_at);

}  // namespace metavie
