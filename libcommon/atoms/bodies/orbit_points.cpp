#include "atoms/bodies/orbit_points.hpp"

#include "atoms/bodies/surface_waves.hpp"
#include "geometry/offset_surface.hpp"
#include "geometry/placement.hpp"
#include "geometry/sizes.hpp"
#include "media/waves.hpp"

namespace metavie {
namespace {

constexpr double most_orbit_points = 4500;
/// Probes are so much denser than seeds, along a line.
constexpr double probe_density = 1.6;

/// A row of points shows its steps, at a distance, by exp(-2 pi distance / step). A wave takes more than two to its
/// period, and a small body's multipoles a few along its outline.
double step_for(double wavenumber, const Shape& envelope, double distance, double tolerance) {
  const double decay = -std::log(tolerance);
  const double degree = static_cast<double>(radiating_degree(wavenumber * envelope.radius, tolerance)) + 1;
  return std::min(2 * pi * std::min(distance, envelope.radius * std::log1p(distance / envelope.radius)) / decay,
                  pi * envelope.radius / degree);
}

Index steps_in(double length, double step) {
  return static_cast<Index>(std::max(1.0, std::ceil(length / step - 1e-9)));
}

/// From half a step off 0 up to `end` itself.
Vector up_to(double end, double step) {
  const Index count = std::max<Index>(2, steps_in(end + step / 2, step));
  return Vector::LinSpaced(count, end / static_cast<double>(2 * count - 1), end);
}

void add_arc(std::vector<Vec3>& points, const Vec3& centre, double radius, double from, double angle, Index count) {
  for (Index i = 0; i < count; ++i) {
    const double polar = from + angle * (static_cast<double>(i) + 0.5) / static_cast<double>(count);
    points.emplace_back(centre + radius * Vec3(std::sin(polar), 0, std::cos(polar)));
  }
}

/// In the half plane y = 0, at `offset` outside a round envelope, with steps of `step` on the envelope itself.
std::vector<Vec3> meridian(const Shape& envelope, double offset, double step) {
  std::vector<Vec3> points;
  const double radius = envelope.high.x(), height = envelope.high.z();
  if (std::holds_alternative<Ball>(envelope.solid)) {
    add_arc(points, Vec3::Zero(), radius + offset, 0, pi, steps_in(pi * radius, step));
    return points;
  }
  for (const double x : up_to(radius, step)) points.insert(points.end(), {{x, 0, -offset}, {x, 0, height + offset}});
  const Index steps = steps_in(height, step);
  for (const double z : Vector::LinSpaced(steps + 1, 0, height).segment(1, steps - 1))
    points.emplace_back(radius + offset, 0, z);
  if (offset <= 0) return points;
  const Index around = steps_in(pi / 2 * std::min(offset, envelope.radius), step) + 1;
  add_arc(points, {radius, 0, height}, offset, 0, pi / 2, around);
  add_arc(points, {radius, 0, 0}, offset, pi / 2, pi / 2, around);
  return points;
}

/// On the quarter x > 0, y > 0 of a box's surface.
std::vector<Vec3> box_quarter(const Shape& box, double step) {
  const Vector xs = up_to(box.high.x(), step), ys = up_to(box.high.y(), step),
               zs = Vector::LinSpaced(steps_in(box.high.z(), step) + 1, 0, box.high.z());
  std::vector<Vec3> points;
  for (Index k = 0; k < zs.size(); ++k) {
    for (Index i = 0; i < xs.size() * ys.size(); ++i) {
      const Index column = i % xs.size(), row = i / xs.size();
      if (k % (zs.size() - 1) == 0 || column + 1 == xs.size() || row + 1 == ys.size())
        points.emplace_back(xs[column], ys[row], zs[k]);
    }
  }
  return points;
}

/// A surface alone cannot stand for the resonances of the cavity that it bounds.
void add_inner_points(std::vector<Vec3>& points, double wavenumber, const Shape& envelope) {
  const Vec3 half = envelope.high - envelope.centre;
  const auto count = static_cast<Index>(wavenumber * half.minCoeff() > 1.2 ? 1 + wavenumber * envelope.radius : 0);
  for (Index i = 0; i < count; ++i) {
    const double along = (2 * static_cast<double>(i) + 0.7) / static_cast<double>(count) - 1;
    const double out = i % 2 == 0 ? 0.35 : 0.6;
    points.emplace_back(envelope.centre +
                        half.cwiseProduct(Vec3(out, is_round(envelope) ? 0 : 0.9 - out, 0.7 * along)));
  }
}

/// In a lossy host, the real and the imaginary part of a wave differ within, and real strengths must match both.
void add_inner_shell(std::vector<Vec3>& points, const Shape& envelope) {
  const Vec3 half = envelope.high - envelope.centre, scales = 1 - 0.4 * half.minCoeff() / half.array();
  for (const Vec3& point : std::vector(points))
    points.emplace_back(envelope.centre + scales.cwiseProduct(point - envelope.centre));
}

/// What a layer holds of a cylinder or a box, and the height of its base.
std::pair<Shape, double> slab_in(HeightRange layer, const Shape& envelope) {
  const double base = std::max(0.0, layer.bottom);
  Solid solid = envelope.solid;
  set_own_height(solid, std::min(envelope.high.z(), layer.top) - base);
  return {make_shape(solid), base};
}

void add_surface_waves(Probes& probes, const Green& green, const Shape& envelope) {
  // Beside the points', whose squares add to 1, as tuned on spheres and pillars on glass and silicon.
  constexpr double squared_weight = 0.08;
  std::vector<Vec3> waves;
  std::vector<double> weights, faces, turns;
  for (const auto& [lateral, kz, face, directions] : surface_rings(green, envelope)) {
    const Index count = is_round(envelope) ? 1 : directions / 2 + 1;
    for (Index i = 0; i < count; ++i) {
      const double azimuth =
          is_round(envelope) ? 0 : pi / 2 * (static_cast<double>(i) + 0.5) / static_cast<double>(count);
      waves.emplace_back(lateral * std::cos(azimuth), lateral * std::sin(azimuth), kz.imag());
      faces.push_back(face);
      turns.push_back(kz.real());
      weights.push_back(std::sqrt(squared_weight / static_cast<double>(count)) /
                        (4 * pi * (envelope.radius + probes.distance)));
    }
  }
  probes.waves = as_points(waves);
  probes.wave_weights = Vector::Map(weights.data(), std::ssize(weights));
  probes.wave_faces = Vector::Map(faces.data(), std::ssize(faces));
  probes.wave_turns = Vector::Map(turns.data(), std::ssize(turns));
}

/// The points of a sphere draw back from a close neighbour, toward where its images' charges are.
double depth_of_points(const Shape& envelope, Closeness closeness) {
  return std::min(0.7 * (closeness.distance - closeness.gap), 0.3 * envelope.radius);
}

Index azimuths_for(double wavenumber, double radius, double distance, Index highest_harmonic, double tolerance) {
  const Index radiating = std::min(highest_harmonic, radiating_degree(wavenumber * radius, std::sqrt(tolerance)));
  // Harmonic q of N points comes with N - q, which must not be seen where q is strong.
  return std::max({2 * highest_harmonic + 3, harmonics_seen(0, radius, distance, tolerance) + 2,
                   radiating + radiating_degree(wavenumber * radius, tolerance) + 2});
}

}  // namespace

void keep_off_faces(std::span<Vec3> points, const Shape& shape, HeightRange layer) {
  const double margin = std::min(3 * contact_slack * shape.radius, (layer.top - layer.bottom) / 2);
  for (Vec3& point : points) point.z() = std::max(layer.bottom + margin, std::min(point.z(), layer.top - margin));
}

Index harmonics_seen(double wavenumber, double radius, double distance, double tolerance) {
  return std::max(static_cast<Index>(std::ceil(-std::log(tolerance) / std::log1p(distance / radius))),
                  radiating_degree(wavenumber * radius, tolerance));
}

OrbitPoints orbit_points(const Green& green, const Shape& envelope, Closeness closeness, Index highest_harmonic,
                         double tolerance) {
  const double wavenumber = green.host_wavenumber(),
               step = step_for(wavenumber, envelope, closeness.distance, tolerance);
  const double depth = depth_of_points(envelope, closeness);
  std::vector<Vec3> seeds;
  for (const Index host : green.hosts()) {
    const HeightRange layer = green.faces().range(host);
    const auto [slab, base] = green.hosts().size() == 1 ? std::pair(envelope, 0.0) : slab_in(layer, envelope);
    std::vector<Vec3> own = is_round(slab) ? meridian(slab, -depth, step) : box_quarter(slab, step);
    if (!green.stack().is_clear(host)) add_inner_shell(own, slab);
    add_inner_points(own, wavenumber, slab);
    for (Vec3& seed : own) seed.z() += base;
    keep_off_faces(own, envelope, layer);
    seeds.insert(seeds.end(), own.begin(), own.end());
  }
  if (!is_round(envelope)) return {Symmetry::of_mirrors(), as_points(seeds)};
  const Index azimuths =
      azimuths_for(wavenumber, envelope.high.x() - depth, closeness.distance + depth, highest_harmonic, tolerance);
  return {Symmetry::of_turns(highest_harmonic, azimuths), as_points(seeds)};
}

std::vector<Probes> probes_around(const Green& green, const Shape& envelope, double distance, double tolerance) {
  const double step = step_for(green.host_wavenumber(), envelope, distance, tolerance);
  Probes probes{.host = {}, .distance = distance, .points = {}, .weights = {}, .centre = envelope.centre.z()};
  if (is_round(envelope)) {
    probes.points = as_points(meridian(envelope, distance, step / probe_density));
    probes.weights = probes.points.col(0).cwiseSqrt();
  } else {
    const auto count = static_cast<Index>(4 * probe_density * static_cast<double>(box_quarter(envelope, step).size()));
    probes.points =
        above_mirrors(envelope, {0, 1}, points_around(envelope, distance, degree_for_count(envelope, distance, count)));
    probes.weights.setOnes(probes.points.rows());
  }
  probes.weights.normalize();
  std::vector<Probes> all;
  for (const Index host : green.hosts()) {
    Probes& own = all.emplace_back(probes);
    own.host = green.bulk(host);
    if (green.hosts().size() > 1) own.layer = green.faces().range(host);
    add_surface_waves(own, green.with_hosts({host}), envelope);
  }
  return all;
}

bool orbits_can_reach(double wavenumber, const Shape& envelope, Closeness closeness, double tolerance) {
  if (closeness.gap <= 0) return false;
  if (std::isinf(closeness.gap)) return true;
  const double step = step_for(wavenumber, envelope, closeness.distance, tolerance);
  if (!is_round(envelope)) return envelope.area / (step * step) < most_orbit_points;
  const double radius = envelope.high.x();
  const double outline = is_solid_ball(envelope) ? pi * radius : 2 * radius + envelope.high.z();
  return outline / step * static_cast<double>(harmonics_seen(wavenumber, radius, closeness.distance, tolerance)) <
         most_orbit_points;
}

}  // namespace metavie
