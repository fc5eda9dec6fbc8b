#include "observables/beam_far_field.hpp"

#include <algorithm>

#include "media/plane_wave.hpp"

namespace metavie {

double far_index(const Green& green, double z) {
  if (z >= 0) return 1;
  return green.stack().is_clear(0) ? green.stack().index(0).real() : 0;
}

double depth_of_stack(const Green& green) {
  if (!green.is_layered()) return 0;
  const Stack& stack = green.stack();
  const std::vector<double>& faces = green.faces().heights;
  double radians = green.wavenumber() * std::max(std::abs(faces.front()), std::abs(faces.back()));
  for (Index film = 1; film < stack.top(); ++film) radians += stack.index(film).real() * stack.thicknesses[film];
  return radians;
}

BeamFarField::BeamFarField(const Green& green, const Incidence& beam, double tolerance)
    : green_(green), beam_(beam), spectrum_(green, beam, tolerance) {}

// By stationary phase, the waves A(s) exp(i k s . r) dOmega have the far field f = 2 pi A / (i k). A wave keeps its
// lateral wavevector at the surface, whose element of area is k^2 cos(theta) dOmega on either side.
ComplexVec3 BeamFarField::amplitude(const Vec3& direction) const {
  const double index = far_index(green_, direction.z());
  if (index == 0) return ComplexVec3::Zero();
  const Complex to_far(0, -2 * pi / (index * green_.wavenumber()));
  if (!green_.is_layered()) return to_far * spectrum_.at(direction);
  const double ratio = index / source_index(green_, beam_.direction);
  const double cosine_squared = 1 - ratio * ratio + std::pow(ratio * direction.z(), 2);
  if (cosine_squared <= 1e-24) return ComplexVec3::Zero();
  const Vec3 arriving(ratio * direction.x(), ratio * direction.y(),
                      std::copysign(std::sqrt(cosine_squared), beam_.direction.z()));
  const PlaneWave leaving = BareWave(green_, arriving, spectrum_.at(arriving)).leaving(direction.z() >= 0);
  return to_far * ratio * ratio * std::abs(direction.z() / arriving.z()) * leaving.at_origin();
}

ComplexMatrix BeamFarField::amplitudes(const Points& directions) const {
  ComplexMatrix f(directions.rows(), 3);
  for (Index i = 0; i < f.rows(); ++i) f.row(i) = amplitude(directions.row(i));
  return f;
}

std::vector<SkyPatch> BeamFarField::patches() const {
  const Vec3& axis = beam_.direction;
  const double spread = spectrum_.widest(), tilt = std::atan2(axis.head<2>().norm(), std::abs(axis.z()));
  const double azimuth = std::atan2(axis.y(), axis.x()),
               half_width = spread < tilt ? std::asin(std::sin(spread) / std::sin(tilt)) : pi;
  // Between two angles from +z, or from -z.
  const auto patch = [&](double z, double least, double most) -> SkyPatch {
    return {z > 0 ? least : pi - most, z > 0 ? most : pi - least, azimuth, half_width};
  };
  const double least = std::max(0.0, tilt - spread), most = std::min(green_.is_layered() ? pi / 2 : pi, tilt + spread);
  if (!green_.is_layered()) return {patch(axis.z(), least, most)};
  std::vector<SkyPatch> all;
  for (const double z : {1.0, -1.0}) {
    const auto bent = [&](double angle) {
      return std::asin(std::min(1.0, std::sin(angle) * source_index(green_, axis) / far_index(green_, z)));
    };
    if (far_index(green_, z) > 0) all.push_back(patch(z, bent(least), bent(most)));
  }
  return all;
}

SkyDetail BeamFarField::detail_with(const Bounds& box, SkyDetail of_sources) const {
  // A surface cuts an oblique Gaussian beam in an ellipse.
  const bool is_stretched = green_.is_layered() && beam_.source == Source::gaussian;
  const double k = green_.wavenumber(),
               radius = k * spectrum_.radius() / (is_stretched ? std::max(0.05, std::abs(beam_.direction.z())) : 1);
  const Vec3 apart = k * (box.center() - beam_.position);
  const double climb = green_.is_layered() ? k * std::abs(beam_.position.z()) * source_index(green_, beam_.direction) +
                                                 2 * depth_of_stack(green_)
                                           : std::abs(apart.z());
  of_sources.width = radius + std::max(radius, apart.head<2>().norm() + of_sources.width / 2);
  of_sources.height +=
      climb +
      (beam_.source == Source::gaussian && !green_.is_layered() ? 2 * radius * beam_.direction.head<2>().norm() : 0);
  return of_sources;
}

}  // namespace metavie
