#include "media/beams.hpp"

#include <Eigen/Geometry>

#include "geometry/quadrature.hpp"
#include "media/lateral_rule.hpp"
#include "media/waves.hpp"

namespace metavie {
namespace {

double farthest_in(const Bounds& region, const Vec3& point) {
  return (region.min() - point).cwiseAbs().cwiseMax((region.max() - point).cwiseAbs()).norm();
}

/// Unit vectors (cos, sin) that integrate exp(i `phase` cos) around a circle.
std::vector<Complex> even_azimuths(double phase, double tolerance) {
  const Index count = radiating_degree(phase, tolerance) + 6;
  std::vector<Complex> all;
  for (Index i = 0; i < count; ++i)
    all.push_back(std::polar(1.0, 2 * pi * static_cast<double>(i) / static_cast<double>(count)));
  return all;
}

/// The radius, in waists, at which a Gaussian beam has faded.
double gaussian_edge(double tolerance) {
  return std::sqrt(2 - std::log(tolerance));
}

double gaussian_spread(const Incidence& beam, double k, double tolerance) {
  return std::asin(std::min(1.0, 2 * gaussian_edge(tolerance) / (k * beam.width)));
}

/// The spectrum exp(-(q waist / 2)^2) across the axis, each wave with the part of the polarisation that is across it.
/// The phase is that at the focus.
ComplexVec3 gaussian_density(const Incidence& beam, double k, const Vec3& direction) {
  const ComplexVec3 across = beam.polarization - direction.cast<Complex>().dot(beam.polarization) * direction;
  const double sine = direction.cross(beam.direction).norm();
  return std::exp(-std::pow(k * sine * beam.width / 2, 2)) * direction.dot(beam.direction) * across;
}

/// The tangential E of each wave is the Fourier transform of the plane wave's within the disc.
ComplexVec3 aperture_density(const Incidence& beam, double k, const Vec3& direction) {
  const double x = std::max(1e-9, k * beam.width * (direction - beam.direction).head<2>().norm());
  const ComplexVec3 e = std::pow(k * beam.width, 2) / (2 * pi) * j1(x) / x * beam.polarization;
  const double cosine = std::abs(direction.z()), way = std::copysign(1.0, beam.direction.z());
  return {cosine * e.x(), cosine * e.y(), -way * (direction.x() * e.x() + direction.y() * e.y())};
}

/// With each wave's phase at the focus, and not yet scaled to a unit field there.
std::vector<BeamWave> waves_at_focus(const Green& green, const Incidence& beam, const Bounds& region,
                                     double tolerance) {
  const double k = green.wavenumber() * source_index(green, beam.direction), edge = gaussian_edge(tolerance);
  const double widest = gaussian_spread(beam, k, tolerance);
  // A face puts a kink in the integrand at the critical angle, which more nodes must make up for.
  const double extra = green.is_layered() ? 1.5 : 1,
               reach = extra * k * (farthest_in(region, beam.position) + edge * beam.width);
  const Rule& polar = gauss_rule(static_cast<Index>(0.33 * reach * widest + 14 * extra * extra));
  const Vec3 first = beam.direction.unitOrthogonal(), second = beam.direction.cross(first);
  std::vector<BeamWave> waves;
  for (Index ring = 0; ring < polar.nodes.size(); ++ring) {
    const double sine = std::sin(widest * polar.nodes[ring]), cosine = std::cos(widest * polar.nodes[ring]);
    const std::vector<Complex> azimuths = even_azimuths(reach * sine, tolerance);
    const double solid_angle = widest * polar.weights[ring] * sine * 2 * pi / static_cast<double>(azimuths.size());
    for (const Complex around : azimuths) {
      const Vec3 direction = cosine * beam.direction + sine * (around.real() * first + around.imag() * second);
      if (green.is_layered() && direction.z() * beam.direction.z() <= 0) continue;
      waves.push_back({direction, solid_angle * gaussian_density(beam, k, direction), solid_angle});
    }
  }
  return waves;
}

double size_of_sum(const std::vector<BeamWave>& waves) {
  ComplexVec3 sum = ComplexVec3::Zero();
  for (const BeamWave& wave : waves) sum += wave.amplitude;
  return sum.norm();
}

std::vector<BeamWave> gaussian_waves(const Green& green, const Incidence& beam, const Bounds& region,
                                     double tolerance) {
  std::vector<BeamWave> waves = waves_at_focus(green, beam, region, tolerance);
  const double k = green.wavenumber() * source_index(green, beam.direction), scale = 1 / size_of_sum(waves);
  for (BeamWave& wave : waves) wave.amplitude *= std::polar(scale, -k * wave.direction.dot(beam.position));
  return waves;
}

/// On rings about z up to the sine `widest`, which follow the stack's kinks and resonances. The beam comes from sources
/// within `radius` of its position.
std::vector<BeamWave> waves_on_rings(const Green& green, const Incidence& beam, const Bounds& region, double widest,
                                     double radius, double tolerance) {
  const double index = source_index(green, beam.direction), k = green.wavenumber() * index;
  const double reach = radius + std::max(radius, farthest_in(region, beam.position));
  const Bounds all = Bounds(region).extend(beam.position);
  const double top = green.is_layered() ? green.faces().heights.back() : 0,
               bottom = green.is_layered() ? green.faces().heights.front() : 0;
  PhaseRates rates{green.wavenumber() * reach, green.wavenumber() * std::max(0.0, all.max().z() - top),
                   green.wavenumber() * std::max(0.0, bottom - all.min().z())};
  const bool rises = beam.direction.z() > 0;
  (rises ? rates.below : rates.above) += green.wavenumber() * std::abs(beam.position.z() - (rises ? bottom : top));
  const BeamSpectrum spectrum(green, beam, tolerance);
  const double negligible = beam.source == Source::gaussian ? 0.1 * tolerance * spectrum.at(beam.direction).norm() : 0;
  std::vector<BeamWave> waves;
  for (const auto& [wave, weight] : lateral_rule(green.stack(), widest * index, rates, phase_per_node(tolerance))) {
    const double sine = wave.kr() / index, cosine = (rises ? wave.kz_below() : wave.kz_above()).real() / index;
    const std::vector<Complex> azimuths = even_azimuths(k * reach * sine, tolerance);
    const double solid_angle = sine * weight / index * 2 * pi / static_cast<double>(azimuths.size()) / cosine;
    for (const Complex around : azimuths) {
      const Vec3 direction(sine * around.real(), sine * around.imag(), rises ? cosine : -cosine);
      if (const ComplexVec3 density = spectrum.at(direction); density.norm() >= negligible)
        waves.push_back({direction, solid_angle * density, solid_angle});
    }
  }
  return waves;
}

}  // namespace

BeamSpectrum::BeamSpectrum(const Green& green, const Incidence& beam, double tolerance)
    : beam_(beam),
      wavenumber_(green.wavenumber() * source_index(green, beam.direction)),
      crosses_plane_(green.is_layered() || beam.source != Source::gaussian),
      radius_(beam.width) {
  if (beam.source != Source::gaussian) return;
  widest_ = gaussian_spread(beam, wavenumber_, tolerance);
  radius_ *= gaussian_edge(tolerance);
  scale_ = 1 / size_of_sum(waves_at_focus(green, beam, Bounds(beam.position), tolerance));
}

ComplexVec3 BeamSpectrum::at(const Vec3& direction) const {
  if (crosses_plane_ && direction.z() * beam_.direction.z() <= 0) return ComplexVec3::Zero();
  if (beam_.source != Source::gaussian) return aperture_density(beam_, wavenumber_, direction);
  if (direction.dot(beam_.direction) <= 0) return ComplexVec3::Zero();
  return std::polar(scale_, -wavenumber_ * direction.dot(beam_.position)) *
         gaussian_density(beam_, wavenumber_, direction);
}

double source_index(const Green& green, const Vec3& direction) {
  return direction.z() > 0 ? green.stack().index(0).real() : 1;
}

std::vector<BeamWave> beam_waves(const Green& green, const Incidence& beam, const Bounds& region, double tolerance) {
  if (beam.source != Source::gaussian) return waves_on_rings(green, beam, region, 1, beam.width, tolerance);
  if (!green.stack().has_films()) return gaussian_waves(green, beam, region, tolerance);
  const BeamSpectrum spectrum(green, beam, tolerance);
  const double cosine = std::abs(beam.direction.z()),
               steepest = std::min(pi / 2, std::acos(std::min(1.0, cosine)) + spectrum.widest());
  return waves_on_rings(green, beam, region, std::sin(steepest), spectrum.radius() / std::max(0.05, cosine), tolerance);
}

}  // namespace metavie
