#include "geometry/section_patches.hpp"

#include "geometry/mesh_builder.hpp"
#include "input/shape_section.hpp"
#include "input/shape_walls.hpp"

namespace metavie {
namespace {

using SectionPatches = std::vector<SectionPatch>;
using SquareMap = std::function<Vec2(double, double)>;

/// The first axis runs fastest.
void add_cut(SectionPatches& patches, const SquareMap& whole, const std::vector<double>& first,
             const std::vector<double>& second) {
  for (size_t j = 0; j < second.size(); ++j) {
    for (size_t i = 0; i < first.size(); ++i) {
      patches.push_back(
          {[=](double a, double b) { return whole(within_step(first, i, a), within_step(second, j, b)); }});
    }
  }
}

SquareMap with_factors(const SquareMap& map, double x, double y) {
  return [=](double a, double b) -> Vec2 { return map(a, b).cwiseProduct(Vec2(x, y)); };
}

SquareMap through_corners(const Vec2& origin, const Vec2& along, const Vec2& opposite, const Vec2& across) {
  return [=](double a, double b) -> Vec2 {
    return (1 - b) * ((1 - a) * origin + a * along) + b * ((1 - a) * across + a * opposite);
  };
}

/// A square in the middle, unless there is a bore, and layers that blend it into the circle.
SectionPatches patches_of_disc(const Cylinder& cylinder, double core_radius, const MeshRecipe& recipe) {
  const Cylinder innermost = core_radius > 0 ? Cylinder{core_radius} : cylinder;
  const double half_width = 0.42 * innermost.radius;
  const Index n = recipe.divisions;
  const auto across = [n](Index cell, double t) {
    return 2 * (static_cast<double>(cell) + t) / static_cast<double>(n) - 1;
  };
  SectionPatches patches;
  for (Index i = 0; cylinder.inner_radius == 0 && i < n * n; ++i) {
    patches.push_back(
        {[=](double a, double b) -> Vec2 { return half_width * Vec2(across(i % n, a), across(i / n, b)); },
         core_radius > 0});
  }
  for (size_t layer = 0; layer < recipe.layers.size(); ++layer) {
    const double zone = std::floor(recipe.layers[layer]);
    const Cylinder own = zone == 0 ? innermost : Cylinder{cylinder.radius, core_radius};
    for (Index i = 0; i < 4 * n; ++i) {
      const Complex quarter_turns = std::array<Complex, 4>{1, {0, 1}, -1, {0, -1}}[i / n];
      const auto map = [=, layers = recipe.layers](double a, double b) {
        const double along = across(i % n, b), outward = within_step(layers, layer, a) - zone;
        const Complex ray = std::polar(1.0, along * pi / 4);
        const Complex inner = own.inner_radius > 0 ? own.inner_radius * ray : half_width * Complex(1, along);
        const Complex point = quarter_turns * ((1 - outward) * inner + outward * own.radius * ray);
        return Vec2(point.real(), point.imag());
      };
      patches.push_back({map, core_radius > 0 && zone == 0});
    }
  }
  return patches;
}

/// Coons's patch of four arcs. Its Jacobian vanishes at the corners, but smooth fields stay smooth on the square.
Vec2 square_to_disc(double a, double b) {
  const auto along = [](double u, double v) {
    return u * (std::cos(pi / 4 * v) - std::sqrt(0.5)) + std::sin(pi / 4 * u);
  };
  return {along(2 * a - 1, 2 * b - 1), along(2 * b - 1, 2 * a - 1)};
}

/// An octagon in three pieces, and a rim of four sides and four corners. A side that has no straight part takes an
/// eighth of a turn from the corners.
SectionPatches patches_of_rounded_box(const Box& box, const MeshRecipe& recipe) {
  const double r = box.corner_radius;
  const Eigen::Array2<bool> is_straight = box.size.head<2>().array() * (1 - least_straight_share) > 2 * r;
  const Vec2 centre = is_straight.select(box.size.head<2>().array() / 2 - r, 0);
  const double first = is_straight.y() ? 0 : pi / 8, last = is_straight.x() ? pi / 2 : 3 * pi / 8;
  const auto on_arc = [=](double angle, double radius) -> Vec2 {
    return centre + radius * Vec2(std::cos(angle), std::sin(angle));
  };
  const Vec2 low = on_arc(first, r / 2), high = on_arc(last, r / 2), flip(1, -1);
  const SquareMap side = [=](double a, double b) -> Vec2 {
    const double t = 2 * b - 1;
    return (1 - a) * Vec2(low.x(), t * low.y()) +
           a * on_arc(t * first, r).cwiseProduct(Vec2(1, is_straight.y() ? t : 1));
  };
  const SquareMap top = [=](double a, double b) -> Vec2 {
    const double t = 2 * a - 1;
    return (1 - b) * Vec2(t * high.x(), high.y()) +
           b * on_arc(pi / 2 - t * (pi / 2 - last), r).cwiseProduct(Vec2(is_straight.x() ? t : 1, 1));
  };
  const SquareMap corner = [=](double a, double b) -> Vec2 {
    return (1 - a) * ((1 - b) * low + b * high) + a * on_arc(std::lerp(first, last, b), r);
  };
  const SquareMap wing = through_corners(high.cwiseProduct(flip), low.cwiseProduct(flip), low, high);
  const std::vector<double> around = even_starts(recipe.divisions);
  SectionPatches patches;
  add_cut(patches, through_corners(-high, high.cwiseProduct(flip), high, -high.cwiseProduct(flip)), recipe.steps[0],
          recipe.steps[1]);
  for (const double sign : {1, -1}) {
    add_cut(patches, with_factors(wing, sign, 1), around, recipe.steps[1]);
    add_cut(patches, with_factors(side, sign, 1), recipe.layers, recipe.steps[1]);
    add_cut(patches, with_factors(top, 1, sign), recipe.steps[0], recipe.layers);
    for (const double other : {1, -1}) add_cut(patches, with_factors(corner, sign, other), recipe.layers, around);
  }
  return patches;
}

SectionPatches patches_of_cross(const Cross& cross, const MeshRecipe& recipe) {
  const double x = cross.size.x() / 2, y = cross.size.y() / 2, w = cross.arm_width / 2;
  SectionPatches patches;
  add_cut(patches, through_corners({-w, -w}, {w, -w}, {w, w}, {-w, w}), recipe.layers, recipe.layers);
  for (const double sign : {1, -1}) {
    add_cut(patches, with_factors(through_corners({w, -w}, {x, -w}, {x, w}, {w, w}), sign, 1), recipe.steps[0],
            recipe.layers);
    add_cut(patches, with_factors(through_corners({-w, w}, {w, w}, {w, y}, {-w, y}), 1, sign), recipe.layers,
            recipe.steps[1]);
  }
  return patches;
}

/// Level strips if its sides are even in number, and otherwise a kite at each corner.
SectionPatches patches_of_regular_polygon(const RegularPolygon& polygon, const MeshRecipe& recipe) {
  const Outline corners = outline_around(polygon);
  const Index n = polygon.sides;
  const auto mirrored = [](const Vec2& point) { return Vec2(-point.x(), point.y()); };
  SectionPatches patches;
  for (Index i = 0; n % 2 == 0 && i + 1 < n / 2; ++i) {
    add_cut(patches, through_corners(mirrored(corners[i]), corners[i], corners[i + 1], mirrored(corners[i + 1])),
            recipe.steps[0], recipe.steps[1]);
  }
  for (Index i = 0; n % 2 == 1 && i < n; ++i) {
    add_cut(patches,
            through_corners({0, 0}, (corners[(i + n - 1) % n] + corners[i]) / 2, corners[i],
                            (corners[i] + corners[(i + 1) % n]) / 2),
            recipe.layers, recipe.layers);
  }
  return patches;
}

}  // namespace

std::vector<SectionPatch> section_patches(const Solid& solid, double core_radius, const MeshRecipe& recipe) {
  if (const auto* cylinder = std::get_if<Cylinder>(&solid)) return patches_of_disc(*cylinder, core_radius, recipe);
  if (const auto* cross = std::get_if<Cross>(&solid)) return patches_of_cross(*cross, recipe);
  if (const auto* polygon = std::get_if<RegularPolygon>(&solid)) return patches_of_regular_polygon(*polygon, recipe);
  SectionPatches patches;
  if (const auto* ellipse = std::get_if<Ellipse>(&solid)) {
    add_cut(patches, square_to_disc, recipe.steps[0], recipe.steps[1]);
    if (patches.empty()) patches = patches_of_disc({1}, 0, recipe);
    for (SectionPatch& patch : patches)
      patch.map = with_factors(patch.map, ellipse->size.x() / 2, ellipse->size.y() / 2);
    return patches;
  }
  const Box& box = std::get<Box>(solid);
  if (box.corner_radius > 0) return patches_of_rounded_box(box, recipe);
  const SquareMap whole = [size = box.size](double a, double b) {
    return Vec2(size.x() * (a - 0.5), size.y() * (b - 0.5));
  };
  add_cut(patches, whole, recipe.steps[0], recipe.steps[1]);
  return patches;
}

}  // namespace metavie
