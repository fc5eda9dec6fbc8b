#include "galerkin/revolution/meridian_section.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include "input/shape_parts.hpp"

namespace metavie {
namespace {

Eigen::ArrayXd coordinates_along(const Patch& patch, const SquareRule& rule, Index axis) {
  return patch.low[axis] + (patch.high[axis] - patch.low[axis]) * rule[axis].nodes.array();
}

/// first_i second_j, with i running fastest.
Eigen::ArrayXd products(const Eigen::ArrayXd& first, const Eigen::ArrayXd& second) {
  Eigen::ArrayXd all(first.size() * second.size());
  for (Index j = 0; j < second.size(); ++j) all.segment(j * first.size(), first.size()) = first * second[j];
  return all;
}

MeridianPoints side_by_side(const Eigen::ArrayXd& rho, const Eigen::ArrayXd& z) {
  MeridianPoints both(rho.size(), 2);
  both << rho, z;
  return both;
}

Vec2 coordinates_of(const Patch& patch, const Vec2& point) {
  if (!patch.is_polar) return point;
  // The origin has no angle, and no logarithm.
  return {std::max(point.norm(), 1e-14 * patch.high[0]), std::atan2(point[0], -point[1])};
}

double step_end(const std::vector<double>& starts, Index step) {
  return step + 1 < std::ssize(starts) ? starts[step + 1] : std::floor(starts[step]) + 1;
}

double widest_step(const std::vector<double>& starts) {
  double widest = 0;
  for (Index i = 0; i < std::ssize(starts); ++i) widest = std::max(widest, step_end(starts, i) - starts[i]);
  return widest;
}

/// The steps of one level or zone, from 0.
std::vector<double> steps_in_zone(const std::vector<double>& starts, Index zone) {
  std::vector<double> own;
  for (const double start : starts) {
    if (static_cast<Index>(start) == zone) own.push_back(start - static_cast<double>(zone));
  }
  return own;
}

/// A trapezoid is swept by straight lines along each axis, and the distance from each has simple roots.
std::array<Complex, 2> leaning_singularities(const Patch& patch, const Vec2& point, double blur) {
  const Vec2 width = patch.high - patch.low, lengths = patch.lengths();
  const double rise = width[1] > 0 ? std::clamp((point[1] - patch.low[1]) / width[1], 0.0, 1.0) : 0;
  const double left = patch.low[0] + rise * patch.lean[0], across = width[0] + rise * (patch.lean[1] - patch.lean[0]);
  const double least = blur * (lengths.minCoeff() > 0 ? lengths.minCoeff() : lengths.maxCoeff());
  std::array<Complex, 2> found{};
  if (patch.extends_along(0))
    found[0] = Complex(point[0] - left, std::max(std::abs(point[1] - patch.low[1] - rise * width[1]), least)) / across;
  const double outward = std::clamp(found[0].real(), 0.0, 1.0);
  const Vec2 offset = point - patch.low - Vec2(outward * width[0], 0);
  const Vec2 upward(std::lerp(patch.lean[0], patch.lean[1], outward), width[1]);
  found[1] = Complex(offset.dot(upward), std::max(std::abs(wedge(upward, offset)), least * upward.norm())) /
             upward.squaredNorm();
  return found;
}

/// The part of a patch between two parameters along each axis.
Patch piece_of(const Patch& whole, const Vec2& from, const Vec2& to) {
  Patch piece = whole;
  piece.low = whole.low + (whole.high - whole.low).cwiseProduct(from);
  piece.high = whole.low + (whole.high - whole.low).cwiseProduct(to);
  const Vec2 lean(std::lerp(whole.lean[0], whole.lean[1], from[0]), std::lerp(whole.lean[0], whole.lean[1], to[0]));
  piece.low[0] += from[1] * lean[0];
  piece.high[0] += from[1] * lean[1];
  piece.lean = (to[1] - from[1]) * lean;
  return piece;
}

/// A whole part, with its borders.
std::pair<Patch, MeridianBlock> outline_of_part(const RevolvedSolid& body, Index level, bool is_core) {
  const auto& [solid, build, left_out] = body;
  const auto* ball = std::get_if<Ball>(&solid);
  const Ball radii = ball ? *ball : Ball{std::get<Cylinder>(solid).radius, std::get<Cylinder>(solid).inner_radius};
  const double inner = is_core ? 0 : radii.inner_radius + build.core_radius;
  Patch whole{{inner, 0}, {is_core ? build.core_radius : radii.radius, pi}, ball != nullptr};
  whole.part = part_number(build, level, is_core ? 1 : 0);
  MeridianBlock block;
  block.borders[0][0] = inner > 0 ? Border::surface : ball ? Border::centre : Border::axis;
  if (ball) {
    block.borders[1] = {Border::axis, Border::axis};
    return {whole, block};
  }
  const std::vector<double> heights = level_heights(solid, build);
  const Vec2 slopes = build.slope() * Vec2(inner == 0 ? 0 : radii.inner_radius > 0 ? 1 : -1, -1);
  whole.low = {whole.low[0] + slopes[0] * heights[level], heights[level]};
  whole.high = {whole.high[0] + slopes[1] * heights[level], heights[level + 1]};
  whole.lean = slopes * (heights[level + 1] - heights[level]);
  return {whole, block};
}

}  // namespace

Patch Patch::side(Index axis, Index end) const {
  Patch edge = *this;
  edge.low[axis] = edge.high[axis] = end == 0 ? low[axis] : high[axis];
  edge.lean.setConstant(axis == 0 ? lean[end] : 0);
  if (axis == 1 && end == 1) {
    edge.low[0] += lean[0];
    edge.high[0] += lean[1];
  }
  return edge;
}

MeridianPoints Patch::points(const SquareRule& rule) const {
  const Eigen::ArrayXd first = coordinates_along(*this, rule, 0), second = coordinates_along(*this, rule, 1);
  if (is_polar) return side_by_side(products(first, second.sin().abs()), products(first, -second.cos()));
  MeridianPoints all = side_by_side(products(first, Eigen::ArrayXd::Ones(second.size())),
                                    products(Eigen::ArrayXd::Ones(first.size()), second));
  if (!lean.isZero(0)) all.col(0) += products(lean[0] + (lean[1] - lean[0]) * rule[0].nodes.array(), rule[1].nodes);
  return all;
}

std::array<MeridianPoints, 2> Patch::tangents(const SquareRule& rule) const {
  const Eigen::ArrayXd first = coordinates_along(*this, rule, 0), second = coordinates_along(*this, rule, 1);
  const Vec2 width = high - low;
  if (is_polar) {
    const Eigen::ArrayXd outward = Eigen::ArrayXd::Constant(first.size(), width[0]), around = width[1] * first;
    return {side_by_side(products(outward, second.sin()), products(outward, -second.cos())),
            side_by_side(products(around, second.cos()), products(around, second.sin()))};
  }
  const Eigen::ArrayXd ones = Eigen::ArrayXd::Ones(first.size() * second.size());
  if (lean.isZero(0)) return {side_by_side(width[0] * ones, 0 * ones), side_by_side(0 * ones, width[1] * ones)};
  const double widening = lean[1] - lean[0];
  return {
      side_by_side(products(ones.head(first.size()), width[0] + widening * rule[1].nodes.array()), 0 * ones),
      side_by_side(products(lean[0] + widening * rule[0].nodes.array(), ones.head(second.size())), width[1] * ones)};
}

Vec2 Patch::parameters_of(const Vec2& point) const {
  const Vec2 offset = coordinates_of(*this, point) - low;
  const double rise = offset[1] / (high[1] - low[1]);
  return {(offset[0] - rise * lean[0]) / (high[0] - low[0] + rise * (lean[1] - lean[0])), rise};
}

Vec2 Patch::lengths() const {
  if (lean.isZero(0)) return (high - low).cwiseProduct(Vec2(1, is_polar ? high[0] : 1));
  return {high[0] - low[0] + std::max(0.0, lean[1] - lean[0]),
          std::hypot(high[1] - low[1], lean.cwiseAbs().maxCoeff())};
}

// In polar coordinates the squared distance is (r' - r exp(i angle)) (r' - r exp(-i angle)).
std::array<Complex, 2> Patch::singularities(const Vec2& point, double blur) const {
  if (!lean.isZero(0)) return leaning_singularities(*this, point, blur);
  const Vec2 at = coordinates_of(*this, point), nearest = at.cwiseMax(low).cwiseMin(high), width = high - low;
  const Vec2 gap = (at - nearest).cwiseAbs(), length(width[0], width[1] * (is_polar ? nearest[0] + blur * high[0] : 1));
  const std::array<Complex, 2> roots =
      is_polar ? std::array{std::polar(at[0], gap[1]), Complex(at[1], std::abs(std::log(at[0] / nearest[0])))}
               : std::array{Complex(at[0], gap[1]), Complex(at[1], gap[0])};
  const double least = blur * (length.minCoeff() > 0 ? length.minCoeff() : length.maxCoeff());
  std::array<Complex, 2> found{};
  for (Index axis = 0; axis < 2; ++axis) {
    if (!extends_along(axis)) continue;
    const Complex root = (roots[axis] - low[axis]) / width[axis];
    found[axis] = {root.real(), std::max(root.imag(), least / length[axis])};
  }
  return found;
}

std::array<Complex, 2> Patch::singularities_at(double distance) const {
  const Vec2 reach(distance, is_polar ? std::log1p(distance / high[0]) : distance);
  std::array<Complex, 2> found{};
  for (Index axis = 0; axis < 2; ++axis) {
    if (extends_along(axis)) found[axis] = {0.5, reach[axis] / (is_polar ? high[axis] - low[axis] : lengths()[axis])};
  }
  return found;
}

MeridianSection::MeridianSection(const RevolvedSolid& body, const MeridianRecipe& recipe) {
  const Shape shape = make_shape(body.solid, body.build);
  radius = shape.high.x();
  size = is_extrusion(shape.solid) ? std::cbrt(radius * radius * shape.high.z()) : radius;
  const Index zones = body.build.core_radius > 0 ? 2 : 1;
  for (Index i = 0; i < zones * (1 + std::ssize(body.build.caps)); ++i) {
    auto [whole, block] = outline_of_part(body, i / zones, i % zones + 1 < zones);
    if (std::ranges::count(body.left_out, whole.part) > 0) continue;
    const std::vector<double> first = steps_in_zone(recipe.first, i % zones),
                              second = steps_in_zone(recipe.second, i / zones);
    block.first_cell = std::ssize(cells);
    block.counts = {std::ssize(first), std::ssize(second)};
    for (const Index cell : indices_of(block.cells())) {
      const auto [a, b] = block.place_of(cell);
      cells.push_back(piece_of(whole, {first[a], second[b]}, {step_end(first, a), step_end(second, b)}));
    }
    blocks.push_back(block);
  }
}

const MeridianBlock& MeridianSection::block_of(Index cell) const {
  return *std::ranges::find_if(blocks, [&](const MeridianBlock& block) { return block.cells().contains(cell); });
}

double MeridianSection::depth_of(Index cell) const {
  const MeridianBlock& block = block_of(cell);
  const Index row = cell - block.place_of(cell)[0];
  const Patch &own = cells[cell], &first = cells[row], &last = cells[row + block.counts[0] - 1];
  // Across a leaning wall, from the nearer of the cell's two corners.
  const auto across = [&](const Patch& wall, Index end, double at_base) {
    const double at_top = at_base + (end == 0 ? 1 : -1) * (own.lean[end] - wall.lean[end]);
    return std::min(at_base, at_top) / std::hypot(1, wall.lean[end] / (own.high[1] - own.low[1]));
  };
  const std::array<std::array<double, 2>, 2> depths{
      {{across(first, 0, own.low[0] - first.low[0]), across(last, 1, last.high[0] - own.high[0])},
       {own.low[1] - cells[block.first_cell].low[1], cells[block.cells().end - 1].high[1] - own.high[1]}}};
  double depth = std::numeric_limits<double>::infinity();
  for (size_t side = 0; side < 4; ++side) {
    if (block.borders[side / 2][side % 2] == Border::surface) depth = std::min(depth, depths[side / 2][side % 2]);
  }
  return depth;
}

RevolvedSolid reference_solid(RevolvedSolid body, const MeridianRecipe& recipe) {
  Build& build = body.build;
  build.sidewall_degrees = 0;
  if (build.core_radius > 0) build.core_radius = 0.5;
  if (const auto* ball = std::get_if<Ball>(&body.solid)) {
    body.solid = Ball{1, ball->inner_radius > 0 ? 0.5 : 0};
    return body;
  }
  const double bore = std::get<Cylinder>(body.solid).inner_radius > 0 ? 0.5 : 0;
  const auto height_of = [&](Index level) {
    return (1 - bore - build.core_radius) * widest_step(recipe.first) /
           widest_step(steps_in_zone(recipe.second, level));
  };
  body.solid = Cylinder{1, bore, height_of(0)};
  for (Index cap = 0; cap < std::ssize(build.caps); ++cap) build.caps[cap].height = height_of(cap + 1);
  return body;
}

}  // namespace metavie
