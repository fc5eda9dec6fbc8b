#include "atoms/bodies/surface_waves.hpp"

#include "galerkin/tested_waves.hpp"
#include "media/incident.hpp"
#include "media/waves.hpp"

namespace metavie {
namespace {

/// They have unit amplitude on their face, across the plane of incidence. In a lossless host, a real row stands for two
/// opposite waves.
std::vector<PlaneWave> evanescent_rings(const Green& green, const Shape& shape) {
  std::vector<PlaneWave> waves;
  for (const auto& [lateral, kz, face, count] : surface_rings(green, shape)) {
    for (Index i = 0; i < (green.has_lossy_host() ? 2 : 1) * count; ++i) {
      const Complex along = std::polar(1.0, pi * static_cast<double>(i) / static_cast<double>(count));
      waves.push_back({{lateral * along.real(), lateral * along.imag(), kz},
                       std::exp(Complex(0, -face) * kz) * ComplexVec3(-along.imag(), along.real(), 0)});
    }
  }
  return waves;
}

}  // namespace

std::vector<SurfaceRing> surface_rings(const Green& green, const Shape& shape) {
  const Complex own = green.direct().wavenumber();
  const double k = own.real(), shortest = green.surface_wavenumber();
  const double width = (shape.high - shape.low).head<2>().norm() / 2;
  const double steepest = std::sqrt(std::max(0.0, (shortest - k) * (shortest + k)));
  const auto count = static_cast<Index>(std::ceil(steepest * shape.radius / 2 - 1e-6));
  const auto [floor, ceiling] = green.host_layers().front();
  std::vector<SurfaceRing> rings;
  for (Index ring = 1; ring <= count; ++ring) {
    const double decay = steepest * static_cast<double>(ring) / static_cast<double>(count);
    const double lateral = std::hypot(k, decay);
    const Complex kz = Complex(0, 1) * std::sqrt((lateral - own) * (lateral + own));
    const Index directions = radiating_degree(lateral * width, 1e-3) + 1;
    if (decay * (shape.low.z() - floor) < 20) rings.push_back({lateral, kz, floor, directions});
    if (decay * (ceiling - shape.high.z()) < 20) rings.push_back({lateral, -kz, ceiling, directions});
  }
  return rings;
}

Matrix surface_potentials(const Green& green, const Shape& shape, double distance, const Points& sources) {
  const std::vector<PlaneWave> waves = evanescent_rings(green, shape);
  if (waves.empty()) return Matrix(0, sources.rows());
  PlaneWaveSum sum = sum_of(green, waves);
  for (Index w = 0; w < sum.size(); ++w) sum.amplitudes(w, 0) = waves[w].amplitude.norm();
  return split((sum.phases(sources, indices_of({0, sum.size()})) * sum.amplitudes.col(0).asDiagonal()).transpose())
             .stacked() /
         (4 * pi * (shape.radius + distance));
}

Matrix surface_fields(const Green& green, const Shape& shape, double distance, const SourceMap& sources) {
  std::vector<PlaneWave> waves = evanescent_rings(green, shape);
  if (waves.empty()) return Matrix(0, sources.unknowns);
  for (size_t w = 0, count = waves.size(); w < count; ++w) {
    const ComplexVec3 k = waves[w].wavevector, across = waves[w].amplitude;
    const ComplexVec3 in_plane(-k.z() * across.y(), k.z() * across.x(), k.x() * across.y() - k.y() * across.x());
    waves.push_back({k, in_plane / k.norm()});
  }
  // From afar, these waves come in several times as weak as the direct one would in free space.
  const double k = green.wavenumber(), amplitude = 0.3 * k * k / (4 * pi * (shape.radius + distance));
  return amplitude * split(test_plane_waves(sources, waves, k).transpose()).stacked();
}

}  // namespace metavie
