#include "input/layouts/figure_fits.hpp"

#include <algorithm>
#include <cmath>

#include "input/shape_section.hpp"

namespace metavie {
namespace {

Complex as_complex(const Vec2& point) {
  return {point.x(), point.y()};
}

double snapped(double value, double step, double slack) {
  const double round = step * std::round(value / step) + 0.0;
  return std::abs(round - value) <= slack ? round : value;
}

/// The mean of so many corners is off by no more.
double slack_of_mean(const Outline& outline) {
  return corner_rounding / std::sqrt(outline.size());
}

/// A turn moves its corners by `lever` for each radian, and it repeats after a `period`.
FigureFit settled(FigureFit fit, double slack, double lever, double period) {
  if (fit.length.value < fit.width.value) {
    std::swap(fit.length, fit.width);
    fit.angle += pi / 2;
  }
  for (double& coordinate : fit.centre) coordinate = snapped(snapped(coordinate, 1, slack), 0.5, slack);
  fit.angle = snapped(snapped(fit.angle, pi / 2, slack / lever), pi / 12, slack / lever);
  fit.angle = snapped(fit.angle - period * std::floor(fit.angle / period + 1e-9), pi / 12, 1e-8);
  return fit;
}

Outline in_axes_of(const Outline& outline, const Vec2& centre, double angle) {
  Outline own;
  for (const Vec2& point : outline) own.push_back(turned_by(point - centre, -angle));
  return own;
}

/// Up to a quarter turn, that along which its long edges run.
double direction_of_edges(const Outline& outline) {
  Complex sum = 0;
  for (size_t i = 0, last = outline.size() - 1; i < outline.size(); last = i++) {
    const Complex edge = as_complex(outline[i] - outline[last]);
    sum += std::polar(std::norm(edge), 4 * std::arg(edge));
  }
  return std::arg(sum) / 4;
}

/// Whether its corners lie on a line, and the middles of its edges no more than `sagitta` farther from it.
template <class Distance>
bool follows_line(const Outline& outline, const Distance& distance, double tolerance, double sagitta) {
  for (size_t i = 0, last = outline.size() - 1; i < outline.size(); last = i++) {
    const bool is_near = std::abs(distance(outline[i])) <= tolerance &&
                         std::abs(distance((outline[i] + outline[last]) / 2)) <= tolerance + sagitta;
    if (!is_near) return false;
  }
  return true;
}

/// Whether each corner of the one is near its own of the other, in either winding.
bool has_corners_of(const Outline& outline, const Outline& wanted, double tolerance) {
  Outline own = outline;
  if (signed_area(own) < 0) std::ranges::reverse(own);
  const auto first = std::ranges::min_element(own, {}, [&](const Vec2& point) { return (point - wanted[0]).norm(); });
  std::rotate(own.begin(), first, own.end());
  return std::ranges::equal(own, wanted, [&](const Vec2& a, const Vec2& b) { return (a - b).norm() <= tolerance; });
}

/// The centre, the angle, the half sides and the corners' radius.
using RoundedRectangle = Eigen::Vector<double, 6>;

double distance_from(const RoundedRectangle& figure, const Vec2& point) {
  const Vec2 beyond =
      turned_by(point - figure.head<2>(), -figure[2]).cwiseAbs() - figure.segment<2>(3) + Vec2::Constant(figure[5]);
  return beyond.cwiseMax(0).norm() + std::min(beyond.maxCoeff(), 0.0) - figure[5];
}

/// By Gauss and Newton's method.
RoundedRectangle closest_rounded_rectangle(RoundedRectangle figure, const Outline& outline) {
  for (int step = 0; step < 6; ++step) {
    Eigen::Matrix<double, 6, 6> gram = 1e-6 * Eigen::Matrix<double, 6, 6>::Identity();
    RoundedRectangle pull = RoundedRectangle::Zero();
    for (const Vec2& corner : outline) {
      const double miss = distance_from(figure, corner);
      const RoundedRectangle slopes = RoundedRectangle::NullaryExpr(
          [&](Index i) { return (distance_from(figure + 1e-5 * RoundedRectangle::Unit(i), corner) - miss) / 1e-5; });
      gram += slopes * slopes.transpose();
      pull += miss * slopes;
    }
    figure -= gram.llt().solve(pull);
    figure[5] = std::min(figure[5], figure.segment<2>(3).minCoeff());
  }
  return figure;
}

}  // namespace

std::optional<FigureFit> fit_ellipse(const Outline& outline) {
  const double area = signed_area(outline), count = static_cast<double>(outline.size());
  if (count < 12 || area == 0 || follows_grid(outline)) return {};
  const Vec2 centre = centre_of_area(outline);
  // The means of |z|^2 and z^2 over an ellipse are (a^2 + b^2) / 4, and (a^2 - b^2) / 4 at twice its angle.
  double mean = 0;
  Complex skew = 0;
  for (size_t i = 0, last = outline.size() - 1; i < outline.size(); last = i++) {
    const Complex a = as_complex(outline[last] - centre), b = as_complex(outline[i] - centre);
    const double share = (std::conj(a) * b).imag() / (12 * area);
    mean += share * (std::norm(a) + std::norm(b) + (std::conj(a) * b).real());
    skew += share * (a * a + b * b + a * b);
  }
  if (!(mean > std::abs(skew))) return {};
  const double angle = std::arg(skew) / 2, stretch = std::pow((mean + std::abs(skew)) / (mean - std::abs(skew)), 0.25);
  const Vec2 half = std::sqrt(std::abs(area) / pi) * Vec2(stretch, 1 / stretch);
  const Outline own = in_axes_of(outline, centre, angle);
  double outer = 0;
  for (const Vec2& corner : own) outer += corner.cwiseQuotient(half).norm() / count;
  const auto distance = [&](const Vec2& point) {
    const Vec2 unit = point.cwiseQuotient(half);
    return (unit.norm() - outer) * unit.norm() / unit.cwiseQuotient(half).norm();
  };
  const double tolerance = std::min(corner_rounding + 1e-3 * half.x(), 0.1 * half.y());
  if (std::abs(outer - 1) > 0.05 || !follows_line(own, distance, tolerance, 2 * half.x() * (1 - std::cos(pi / count))))
    return {};
  const double slack = 4 / std::sqrt(count);
  return settled({centre, angle, {2 * half.x(), slack}, {2 * half.y(), slack}}, slack_of_mean(outline),
                 (half.x() - half.y()) / 2, pi);
}

std::optional<FigureFit> fit_rounded_rectangle(const Outline& outline) {
  if (outline.size() < 12 || follows_grid(outline)) return {};
  const Vec2 centre = centre_of_area(outline);
  const double angle = direction_of_edges(outline), area = std::abs(signed_area(outline));
  Vec2 half = Vec2::Zero();
  for (const Vec2& corner : in_axes_of(outline, centre, angle)) half = half.cwiseMax(corner.cwiseAbs());
  RoundedRectangle figure;
  figure << centre.x(), centre.y(), angle, half.x(), half.y(),
      std::min(half.minCoeff(), std::sqrt(std::max(1.0, 4 * half.prod() - area) / (4 - pi)));
  const auto distance = [&](const Vec2& point) { return distance_from(figure, point); };
  if (!follows_line(outline, distance, 5 + 0.1 * half.minCoeff(), 0)) return {};
  figure = closest_rounded_rectangle(figure, outline);
  half = figure.segment<2>(3);
  const double radius = figure[5], tolerance = std::min(corner_rounding + 1e-3 * radius, 0.1 * half.minCoeff());
  if (!(radius > 2 * corner_rounding) || !follows_line(outline, distance, tolerance, radius * (1 - std::cos(pi / 12))))
    return {};
  if (std::abs(area / (4 * half.prod() - (4 - pi) * radius * radius) - 1) > 0.1) return {};
  return settled({figure.head<2>(), figure[2], {2 * half.x(), 0.7}, {2 * half.y(), 0.7}, {radius, 1.4}},
                 slack_of_mean(outline), half.norm() - radius, std::abs(half.x() - half.y()) < 0.35 ? pi / 2 : pi);
}

std::optional<FigureFit> fit_cross(const Outline& outline) {
  const Outline corners = sharp_corners(outline);
  if (corners.size() != 12) return {};
  const Vec2 centre = std::accumulate(corners.begin(), corners.end(), Vec2(0, 0)) / 12;
  const bool is_exact = follows_grid(corners);
  const double angle = is_exact ? 0 : direction_of_edges(corners);
  const Outline own = in_axes_of(corners, centre, angle);
  // Along either axis, four corners lie at the ends of a bar and the rest at the sides of the other.
  Cross cross;
  for (Index axis = 0; axis < 2; ++axis) {
    Vector reaches = Vector::NullaryExpr(12, [&](Index i) { return std::abs(own[i][axis]); });
    std::ranges::sort(reaches);
    cross.size[axis] = 2 * reaches.tail<4>().mean();
    cross.arm_width += reaches.head<8>().mean();
  }
  // Even along the grid, a bar of odd length and one of even width cannot share their centre.
  const double slack = is_exact ? 0 : 1, tolerance = std::min(corner_rounding, 0.1 * cross.arm_width);
  if (cross.arm_width + 3 * slack >= cross.size.head<2>().minCoeff() ||
      !has_corners_of(own, outline_around(cross), tolerance))
    return {};
  return settled({centre, angle, {cross.size.x(), slack}, {cross.size.y(), slack}, {cross.arm_width, slack}},
                 slack * slack_of_mean(corners) + 1e-6, cross.size.maxCoeff() / 2,
                 std::abs(cross.size.x() - cross.size.y()) <= slack ? pi / 2 : pi);
}

std::optional<FigureFit> fit_regular_polygon(const Outline& outline) {
  const Outline corners = sharp_corners(outline);
  const Index sides = std::ssize(corners);
  if (sides < 3 || sides == 4 || sides > 11) return {};
  const auto count = static_cast<double>(sides);
  const Vec2 centre = std::accumulate(corners.begin(), corners.end(), Vec2(0, 0)) / count;
  const double step = std::copysign(2 * pi / count, signed_area(corners));
  Complex first = 0;
  for (int i = 0; i < sides; ++i) first += as_complex(corners[i] - centre) * std::polar(1 / count, -step * i);
  const double radius = std::abs(first), angle = std::arg(first) + pi / 2 - pi / count;
  const Outline wanted = outline_around(RegularPolygon{sides, radius});
  if (!has_corners_of(in_axes_of(corners, centre, angle), wanted, std::min(corner_rounding, 0.03 * radius))) return {};
  const double slack = slack_of_mean(corners);
  return settled({centre, angle, {radius, slack}, {}, {count, 0}}, slack, radius, 2 * pi / count);
}

}  // namespace metavie
