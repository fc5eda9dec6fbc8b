#include "input/layouts/outline_fits.hpp"

#include <algorithm>
#include <cmath>

namespace metavie {

Outline sharp_corners(const Outline& outline) {
  Outline corners;
  for (size_t i = 0, count = outline.size(); i < count; ++i) {
    const Vec2 in = outline[i] - outline[(i + count - 1) % count], out = outline[(i + 1) % count] - outline[i];
    if (wedge(in, out) != 0) corners.push_back(outline[i]);
  }
  return corners;
}

Vec2 centre_of_area(const Outline& outline) {
  Vec2 moment = Vec2::Zero();
  for (size_t i = 2; i < outline.size(); ++i) {
    const Vec2 a = outline[i - 1] - outline[0], b = outline[i] - outline[0];
    moment += wedge(a, b) * (a + b);
  }
  return outline[0] + moment / (6 * signed_area(outline));
}

std::optional<RectangleFit> fit_rectangle(const Outline& outline) {
  const Outline p = sharp_corners(outline);
  if (p.size() != 4) return std::nullopt;
  const Vec2 centre = (p[0] + p[1] + p[2] + p[3]) / 4;
  Vec2 along = (p[1] - p[0] + p[2] - p[3]) / 2, across = (p[3] - p[0] + p[2] - p[1]) / 2;
  const Vec2 twist = (p[0] - p[1] + p[2] - p[3]) / 4;
  if (along.norm() < across.norm()) std::swap(along, across);
  const Vec2 normal = wedge(along, across) > 0 ? Vec2(across.y(), -across.x()) : Vec2(-across.y(), across.x());
  // The direction of least squares; a rectangle is the same after half a turn.
  Vec2 axis = (along.norm() * along + across.norm() * normal).normalized();
  const double length = along.dot(axis), width = normal.dot(axis);
  const double misfit = twist.norm() + ((along - length * axis).norm() + (normal - width * axis).norm()) / 2;
  if (width <= 0 || misfit > std::min(corner_rounding, 0.1 * width)) return std::nullopt;
  if (axis.y() < 0 || (axis.y() == 0 && axis.x() < 0)) axis = -axis;
  const double slack = follows_grid(p) ? 0 : std::abs(axis.x()) + std::abs(axis.y());
  return RectangleFit{centre, std::atan2(axis.y() + 0.0, axis.x()), {length, slack}, {width, slack}};
}

std::optional<CircleFit> fit_circle(const Outline& outline) {
  const auto count = static_cast<double>(outline.size());
  const double area = std::abs(signed_area(outline));
  if (count < 12 || area == 0) return std::nullopt;
  const Vec2 centre = centre_of_area(outline);
  double reach = 0, longest_edge = 0;
  for (size_t i = 0; i < outline.size(); ++i) {
    reach += (outline[i] - centre).norm() / count;
    longest_edge = std::max(longest_edge, (outline[(i + 1) % outline.size()] - outline[i]).norm());
  }
  const double tolerance = std::min(corner_rounding + 1e-3 * reach, 0.1 * reach);
  const auto is_on_circle = [&](const Vec2& corner) { return std::abs((corner - centre).norm() - reach) <= tolerance; };
  if (!std::ranges::all_of(outline, is_on_circle)) return std::nullopt;
  // A long edge is a flat on the circle's side, unless it strays no more than rounding does.
  const double sagitta = longest_edge * longest_edge / (8 * reach);
  if (sagitta > 1.5 * tolerance && longest_edge > 1.1 * 2 * pi * reach / count + 2 * corner_rounding)
    return std::nullopt;
  // A regular 12-gon fills 0.955 of its circle, and a line that goes round twice fills it twice.
  if (std::abs(area / (pi * reach * reach) - 1) > 0.1) return std::nullopt;
  // Each corner's rounding has the standard deviation 0.29, so this is 5 times that of their mean. Symmetry
  // about a grid point repeats the errors, and so uses up the margin.
  return CircleFit{centre, {std::sqrt(area / pi), 1.5 / std::sqrt(count)}};
}

bool follows_grid(const Outline& outline) {
  for (size_t i = 0, last = outline.size() - 1; i < outline.size(); last = i++) {
    if (outline[i].x() != outline[last].x() && outline[i].y() != outline[last].y()) return false;
  }
  return true;
}

Vec2 turned_by(const Vec2& point, double radians) {
  const auto clean = [](double value) { return std::abs(value) < 1e-14 ? 0.0 : value; };
  const double cosine = clean(std::cos(radians)), sine = clean(std::sin(radians));
  return {cosine * point.x() - sine * point.y(), sine * point.x() + cosine * point.y()};
}

}  // namespace metavie
