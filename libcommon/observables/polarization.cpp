#include "observables/polarization.hpp"

namespace metavie {
namespace {

/// A state this near to circular has no long axis, and one this near to linear has no hand. It allows for vectors that
/// were typed to three or four digits.
constexpr double state_rounding = 2e-3;

Jones co_state(const Jones& own, const PolarizationRequest& request) {
  using Basis = PolarizationRequest::Basis;
  if (request.basis == Basis::incident) return own;
  if (request.basis == Basis::given) return request.given;
  // Stokes's parameters: S1 + i S2 has twice the angle of the long axis, and S3 the sign of the hand.
  const Complex product = 2.0 * std::conj(own.x()) * own.y(),
                linear(std::norm(own.x()) - std::norm(own.y()), product.real());
  if (request.basis == Basis::circular)
    return Jones(1, Complex(0, product.imag() < -state_rounding ? -1 : 1)).normalized();
  const double angle = std::abs(linear) < state_rounding ? 0 : std::arg(linear) / 2;
  return {std::cos(angle), std::sin(angle)};
}

}  // namespace

Jones jones_of(const Incidence& source) {
  const Jones state =
      jones_axes(source.source == Source::dipole ? Vec3::UnitZ() : source.direction).transpose() * source.polarization;
  return state.norm() > 1e-9 * source.polarization.norm() ? state.normalized() : Jones::UnitX();
}

Analyser analyser_for(const Incidence& source, const PolarizationRequest& request) {
  const Jones co = co_state(jones_of(source), request), cross(-std::conj(co.y()), std::conj(co.x()));
  const Complex leading = std::abs(cross.x()) > 1e-9 ? cross.x() : cross.y();
  Analyser analyser;
  analyser << co, cross * std::abs(leading) / leading;
  return analyser;
}

Eigen::Matrix<double, 3, 2> jones_axes(const Vec3& direction) {
  const Vec3 halfway = direction + Vec3(0, 0, direction.z() < 0 ? -1 : 1);
  return Eigen::Matrix<double, 3, 2>::Identity() - halfway * direction.head<2>().transpose() / std::abs(halfway.z());
}

ComplexMatrix analysed(const Analyser& analyser, const Points& directions, const ComplexMatrix& amplitudes) {
  ComplexMatrix parts(directions.rows(), 2);
  for (Index i = 0; i < parts.rows(); ++i) {
    const Jones state = jones_axes(directions.row(i)).transpose() * ComplexVec3(amplitudes.row(i));
    parts.row(i) = analyser.adjoint() * state;
  }
  return parts;
}

PartRows shared_out(const Vector& wholes, const ComplexMatrix& amplitudes) {
  const Eigen::ArrayXd co = amplitudes.col(0).cwiseAbs2(), cross = amplitudes.col(1).cwiseAbs2(), both = co + cross;
  PartRows parts(wholes.size(), 3);
  parts << wholes, wholes.array() * (both > 0).select(co / both, 0.5),
      wholes.array() * (both > 0).select(cross / both, 0.5);
  return parts;
}

}  // namespace metavie
