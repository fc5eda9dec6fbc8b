#include "mask_outlines.hpp"
#include "input/shape_parts.hpp"
#include "input/shape_section.hpp"

namespace metavie {
namespace {

Outline on_grid(Outline outline, double grid) {
  for (Vec2& corner : outline) corner = (corner / grid).array().round();
  outline.erase(std::unique(outline.begin(), outline.end()), outline.end());
  while (outline.size() > 1 && outline.back() == outline.front()) outline.pop_back();
  return outline;
}

/// Its edges stray from the ellipse by half a step at most, as far as the usual limit of 199 corners allows. A few
/// counts and sizes are tried, since rounding changes the area.
Outline ellipse_on_grid(const Vec2& half) {
  const double radius = half.maxCoeff();
  const Index fewest = std::clamp<Index>(4 * static_cast<Index>(std::ceil(pi * std::sqrt(radius) / 4)), 32, 184);
  Outline best;
  const auto miss = [&](const Outline& outline) { return std::abs(signed_area(outline) - pi * half.x() * half.y()); };
  for (Index count = fewest; count <= fewest + 12; count += 4) {
    const double angle = 2 * pi / static_cast<double>(count);
    for (const double change : {0.0, -0.05, 0.05, -0.1, 0.1, -0.15, 0.15}) {
      Outline corners;
      for (Index i = 0; i < count; ++i) {
        const Vec2 reach = (half * std::sqrt(angle / std::sin(angle))).array() + change;
        const Complex direction = std::polar(1.0, angle * static_cast<double>(i));
        corners.emplace_back(reach.x() * direction.real(), reach.y() * direction.imag());
      }
      corners = on_grid(std::move(corners), 1);
      if (best.empty() || miss(corners) < miss(best)) best = std::move(corners);
    }
  }
  return best;
}

Outline circle_on_grid(double radius) {
  return ellipse_on_grid({radius, radius});
}

/// Sides of an odd number of steps keep their length, as a box's do.
Outline off_centre_on_grid(Outline outline, double grid) {
  for (Vec2& corner : outline) corner.array() += 1e-6 * grid;
  return on_grid(std::move(outline), grid);
}

/// Its corners lie on the arcs.
Outline rounded_box_on_grid(const Box& box, double grid) {
  const int per_quarter =
      static_cast<int>(std::clamp(std::ceil(pi * std::sqrt(box.corner_radius / grid) / 2), 4.0, 46.0));
  const Vec2 centre = (box.size.head<2>() / grid).array().round() * grid / 2 - box.corner_radius;
  Outline outline;
  for (int quarter = 0; quarter < 4; ++quarter) {
    const Vec2 signs(quarter % 3 == 0 ? 1 : -1, quarter < 2 ? 1 : -1);
    for (int i = 0; i <= per_quarter; ++i) {
      const Complex point = std::polar(box.corner_radius, pi / 2 * (quarter + static_cast<double>(i) / per_quarter));
      outline.emplace_back(signs.cwiseProduct(centre) + Vec2(point.real(), point.imag()));
    }
  }
  return off_centre_on_grid(std::move(outline), grid);
}

bool crosses(const Outline& loop, const Vec2& from, const Vec2& to) {
  for (size_t i = 0, last = loop.size() - 1; i < loop.size(); last = i++) {
    if (loop[i] == from || loop[i] == to || loop[last] == from || loop[last] == to) continue;
    const auto [a, b] = closest_of_segments(loop[last], loop[i], from, to);
    if ((a - b).norm() < 1e-6) return true;
  }
  return false;
}

/// Each hole in turn is joined by the shortest cut from its rightmost corner that crosses nothing. From right to left
/// there always is one.
Outline with_cuts(Outline outline, std::vector<Outline> holes) {
  const auto along_x = [](const Vec2& corner) { return corner.x(); };
  for (Outline& hole : holes) std::rotate(hole.begin(), std::ranges::max_element(hole, {}, along_x), hole.end());
  std::ranges::sort(holes, {}, [](const Outline& hole) { return -hole.front().x(); });
  for (const Outline& hole : holes) {
    const Vec2& start = hole.front();
    Indices corners = indices_of({0, std::ssize(outline)});
    std::ranges::sort(corners, {}, [&](Index i) {
      return std::tuple(outline[i].x() < start.x(), std::ranges::count(outline, outline[i]),
                        (outline[i] - start).norm());
    });
    const auto found = std::ranges::find_if(corners, [&](Index i) { return !crosses(outline, start, outline[i]); });
    const Index end = found == corners.end() ? corners.front() : *found;
    Outline detour = hole;
    detour.insert(detour.end(), {start, outline[end]});
    outline.insert(outline.begin() + end + 1, detour.begin(), detour.end());
  }
  return outline;
}

}  // namespace

std::optional<Outline> mask_outline(const Shape& shape, double grid) {
  if (!is_extrusion(shape.solid)) return {};
  if (const Solid drawn = with_core_as_hollow(shape); const auto* cylinder = std::get_if<Cylinder>(&drawn)) {
    if (cylinder->inner_radius == 0) return circle_on_grid(cylinder->radius / grid);
    const Outline bore = circle_on_grid(cylinder->inner_radius / grid);
    return with_cuts(circle_on_grid(cylinder->radius / grid), {{bore.rbegin(), bore.rend()}});
  }
  if (const auto* ellipse = std::get_if<Ellipse>(&shape.solid))
    return ellipse_on_grid(ellipse->size.head<2>() / (2 * grid));
  if (const auto* box = std::get_if<Box>(&shape.solid)) {
    if (box->corner_radius > 0) return rounded_box_on_grid(*box, grid);
    // Sides of an odd number of steps keep their length, and so lie half a step off centre.
    const Vec2 size = (box->size.head<2>() / grid).array().round(), low = -(size / 2).array().floor(),
               high = low + size;
    return Outline{low, {high.x(), low.y()}, high, {low.x(), high.y()}};
  }
  const auto* polygon = std::get_if<Polygon>(&shape.solid);
  if (polygon == nullptr) return off_centre_on_grid(outline_around(shape.solid), grid);
  std::vector<Outline> holes;
  for (const Outline& hole : polygon->holes) holes.push_back(on_grid(hole, grid));
  return with_cuts(on_grid(polygon->outline, grid), std::move(holes));
}

}  // namespace metavie
