#include "observables/wavefront.hpp"

namespace metavie {
namespace {

/// How much of each sample's square lies within the aperture.
Eigen::ArrayXd shares_within(const Wavefront& wavefront, const Aperture& aperture) {
  const double step = wavefront.x[1] - wavefront.x[0];
  Eigen::ArrayXd shares(wavefront.x.size() * wavefront.y.size());
  Index next = 0;
  for (const double y : wavefront.y) {
    for (const double x : wavefront.x)
      shares[next++] = std::clamp(0.5 + (aperture.radius - (Vec2(x, y) - aperture.centre).norm()) / step, 0.0, 1.0);
  }
  return shares;
}

double wrapped_phase(double phase) {
  return std::remainder(phase, 2 * pi);
}

}  // namespace

Wavefront wavefront_of(const PlaneSamples& exit, const Passage& passage, const FocalGeometry& geometry,
                       const Vec3& point) {
  const ComplexMatrix local = local_amplitudes(exit.fields(), passage);
  Wavefront wavefront{exit.coordinates(0), exit.coordinates(1),     geometry.face,
                      local.cwiseAbs(),    Matrix(local.rows(), 2), Vector(local.rows())};
  const double nearest = geometry.view.distance;
  for (Index i = 0; i < local.rows(); ++i)
    wavefront.ideal_phase[i] = wrapped_phase(geometry.view.k * (nearest - (exit.grid().point(i) - point).norm()));
  const Eigen::ArrayXcd to_flat =
      shares_within(wavefront, geometry.aperture) * (Complex(0, -1) * wavefront.ideal_phase.array()).exp();
  for (Index part = 0; part < 2; ++part) {
    const Complex mean = (to_flat * local.col(part).array() * wavefront.amplitude.col(part).array()).sum();
    wavefront.phase.col(part) = (local.col(part) * std::polar(1.0, -std::arg(mean))).array().arg();
  }
  return wavefront;
}

Vec2 wavefront_errors(const Wavefront& wavefront, const Aperture& aperture) {
  const Eigen::ArrayXd shares = shares_within(wavefront, aperture);
  Vec2 errors;
  for (Index part = 0; part < 2; ++part) {
    const Eigen::ArrayXd weights = shares * wavefront.amplitude.col(part).array().square(),
                         misses = (wavefront.phase.col(part) - wavefront.ideal_phase).unaryExpr(&wrapped_phase);
    errors[part] = std::sqrt((weights * misses.square()).sum() / weights.sum()) / (2 * pi);
  }
  return errors;
}

double ideal_intensity(const FocalGeometry& geometry, const Vec3& point, const Jones& state) {
  const auto& [radius, centre] = geometry.aperture;
  // The integrand has no phase, and changes only over the distance to the point.
  const auto [places, areas] = annulus_rule({centre.x(), centre.y(), geometry.face}, 0, radius,
                                            std::clamp(8 / geometry.view.distance, 16 / radius, 1000 / radius));
  Eigen::Matrix<double, 3, 2> sum = decltype(sum)::Zero();
  for (Index i = 0; i < places.rows(); ++i) {
    const Vec3 ray = point - places.row(i).transpose();
    sum += areas[i] * std::sqrt(std::abs(ray.z()) / ray.norm()) / ray.norm() * jones_axes(ray.normalized());
  }
  return (geometry.view.k / (2 * pi) * sum * state).squaredNorm() / (geometry.view.index * pi * radius * radius);
}

}  // namespace metavie
