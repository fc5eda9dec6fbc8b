#pragma once

#include "atoms/bodies/body.hpp"
#include "galerkin/revolution/revolved_body.hpp"

/// A body of revolution, behind the door of body.hpp. Its materials must be isotropic.
namespace metavie {

class RoundBody final : public Body {
 public:
  explicit RoundBody(RevolvedBody body) : body_(std::move(body)) {}

  [[nodiscard]] std::vector<Indices> classes() const override { return body_.classes(); }
  [[nodiscard]] Indices orders() const override { return body_.orders(); }
  [[nodiscard]] BlockDiagonal self_block(const Communicator& team, const Green& green,
                                         const PartTensors& inverse_susceptibility, double tolerance) const override {
    return body_.self_block(team, green, inverse_susceptibility, tolerance);
  }
  [[nodiscard]] BlockDiagonal mass(const PartTensors& tensor) const override { return body_.mass(tensor); }
  [[nodiscard]] Vector squared_norms(const ComplexMatrix& currents, const PartTensors& hermitian) const override {
    return hermitian.is_zero() ? Vector(Vector::Zero(currents.cols())) : quadratic_form(mass(hermitian), currents);
  }
  [[nodiscard]] ComplexMatrix tested(const std::vector<PlaneWave>& waves, HeightRange layer) const override {
    return body_.tested(waves, layer);
  }

  [[nodiscard]] ComplexMatrix fields(const Green& green, const Points& points, double tolerance) const override {
    return body_.fields(green, points, tolerance);
  }
  [[nodiscard]] ComplexMatrix fields_of(const ComplexMatrix& currents, const Green& green, const Points& points,
                                        double tolerance) const override {
    return body_.fields(green, points, tolerance) * currents;
  }
  [[nodiscard]] std::vector<InSector> potentials(const Symmetry& symmetry, const Probes& probes,
                                                 double tolerance) const override;

  [[nodiscard]] std::optional<ComplexMatrix> field_within(const Vec3& point, const ComplexMatrix& currents,
                                                          const PartTensors& inverse_susceptibility) const override {
    return body_.polarisation(point, currents, inverse_susceptibility);
  }
  [[nodiscard]] Points picture_points() const override { return body_.picture_points(); }
  [[nodiscard]] ComplexMatrix picture(const ComplexMatrix& currents) const override { return body_.picture(currents); }

 private:
  RevolvedBody body_;
};

}  // namespace metavie
