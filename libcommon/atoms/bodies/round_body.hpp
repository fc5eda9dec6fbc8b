#pragma once

#include "atoms/bodies/body.hpp"
#include "galerkin/revolution/revolved_body.hpp"

/// A body of revolution, behind the door of body.hpp. Its material must be isotropic.
namespace metavie {

class RoundBody final : public Body {
 public:
  explicit RoundBody(RevolvedBody body) : body_(std::move(body)) {}

  [[nodiscard]] std::vector<Indices> classes() const override { return body_.classes(); }
  [[nodiscard]] Indices orders() const override { return body_.orders(); }
  [[nodiscard]] BlockDiagonal self_block(const Communicator& team, const Green& green,
                                         const Tensor& inverse_susceptibility, double tolerance) const override {
    return body_.self_block(team, green, inverse_susceptibility(0, 0), tolerance);
  }
  [[nodiscard]] BlockDiagonal mass(const Tensor& tensor) const override;
  [[nodiscard]] Vector squared_norms(const ComplexMatrix& currents, const Tensor& hermitian) const override {
    return hermitian.isZero(0) ? Vector(Vector::Zero(currents.cols())) : quadratic_form(mass(hermitian), currents);
  }
  [[nodiscard]] ComplexMatrix tested(const std::vector<PlaneWave>& waves) const override { return body_.tested(waves); }

  [[nodiscard]] ComplexMatrix fields(const Green& green, const Points& points, double tolerance) const override {
    return body_.fields(green, points, tolerance);
  }
  [[nodiscard]] ComplexMatrix fields_of(const ComplexMatrix& currents, const Green& green, const Points& points,
                                        double tolerance) const override {
    return body_.fields(green, points, tolerance) * currents;
  }
  [[nodiscard]] std::vector<InSector> potentials(const Symmetry& symmetry, const Probes& probes,
                                                 double tolerance) const override;

  [[nodiscard]] std::optional<ComplexMatrix> polarisation(const Vec3& point,
                                                          const ComplexMatrix& currents) const override {
    return body_.polarisation(point, currents);
  }
  [[nodiscard]] Points picture_points() const override { return body_.picture_points(); }
  [[nodiscard]] ComplexMatrix picture(const ComplexMatrix& currents) const override { return body_.picture(currents); }

 private:
  RevolvedBody body_;
};

}  // namespace metavie
