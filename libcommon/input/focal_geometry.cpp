#include "input/focal_geometry.hpp"

#include <algorithm>

#include "input/error_budget.hpp"
#include "input/strata.hpp"

namespace metavie {

Index stencil_reach(double tolerance) {
  return static_cast<Index>(std::ceil(-std::log(tolerance) * 2 / pi));
}

Grid level_grid_about(const Vec3& centre, double reach, double step, Index spare) {
  const Index each_side = static_cast<Index>(std::min(1e9, std::ceil(reach / step))) + spare;
  const Vec3 half = static_cast<double>(each_side) * step * Vec3(1, 1, 0);
  return {"", centre - half, (2 * half).asDiagonal(), {2 * each_side + 1, 2 * each_side + 1, 1}};
}

LensView::LensView(const Aperture& aperture, const Bounds& atoms, double z, double index, double wavelength)
    : index(index),
      k(2 * pi * index / wavelength),
      distance(std::max({z - atoms.max().z(), atoms.min().z() - z, 0.0})),
      sine(aperture.radius / std::hypot(aperture.radius, distance)) {}

double index_at(const Case& problem, double wavelength, double z) {
  const double above = problem.background_index(wavelength);
  const Strata strata = strata_of(problem);
  const Index layer = strata.faces.layer_at(z);
  if (layer == strata.faces.top_layer()) return above;
  const Complex permittivity = strata.permittivity(layer, wavelength);
  const double below = std::sqrt(permittivity).real();
  return is_transparent(permittivity) ? below : std::max(above, below);
}

FocalGeometry::FocalGeometry(const FocalPlaneRequest& request, const Bounds& atoms, const Case& problem,
                             double wavelength)
    : aperture(request.aperture),
      view(aperture, atoms, request.point.z(), index_at(problem, wavelength, request.point.z()), wavelength),
      way(request.point.z() > atoms.center().z() ? 1 : -1),
      face(way > 0 ? atoms.max().z() : atoms.min().z()),
      stencil(stencil_reach(ErrorBudget(problem).outputs())) {
  const double z = request.point.z();
  // Rays are straight only from the last face on.
  const Faces faces = strata_of(problem).faces;
  if (const double outer = way > 0 ? faces.above_all(face) : faces.below_all(face); outer != face) {
    face = outer;
    view = LensView(aperture, Bounds(Vec3(0, 0, face)), z, view.index, wavelength);
  }
  radius = request.window_radius.value_or(std::max(3 * view.width(), std::min(20 * view.width(), aperture.radius)));
  reach = radius;
  for (const double disc : request.disc_radii) reach = std::max(reach, disc);
  band = std::hypot(view.k, 5 / view.distance);
}

Grid FocalGeometry::window_about(const Vec3& point) const {
  return level_grid_about(point, reach, pi / (2 * band), stencil);
}

Grid FocalGeometry::exit_grid() const {
  const double step = std::min(pi / (2 * view.k), aperture.radius / 16);
  const double just_beyond = face + way * 1e-9 / view.k;
  return level_grid_about({aperture.centre.x(), aperture.centre.y(), just_beyond}, aperture.radius, step, stencil);
}

}  // namespace metavie
