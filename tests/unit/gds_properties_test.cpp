#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <set>

#include "platform/errors.hpp"
#include "support/gds_case.hpp"
#include "support/property.hpp"

// The expected corners are those drawn, moved as the GDSII format defines it: a reference mirrors in the x axis,
// magnifies, turns and then shifts. Points are complex numbers, in grid steps.
namespace metavie {
namespace {

using FigureCorners = std::vector<Complex>;

struct DrawnCell {
  std::string elements;
  std::vector<FigureCorners> figures;  ///< With those of the cells below.
};

Complex draw_grid_point(Index least, Index most) {
  return {static_cast<double>(draw_integer(least, most)), static_cast<double>(draw_integer(least, most))};
}

Vec2 as_plane_point(Complex z) {
  return {z.real(), z.imag()};
}

/// A rectangle or an L, from any corner and in either sense. Their edges follow the grid, so they are read exactly.
void add_drawn_figure(DrawnCell& cell) {
  const Complex origin = draw_grid_point(-5000, 5000), inner = draw_grid_point(1, 200),
                outer = inner + draw_grid_point(1, 200);
  FigureCorners corners{{0, 0}, {outer.real(), 0}, outer, {0, outer.imag()}};
  if (draw_flag()) {
    corners[2] = {outer.real(), inner.imag()};
    corners.insert(corners.begin() + 3, {inner, {inner.real(), outer.imag()}});
  }
  std::rotate(corners.begin(), corners.begin() + draw_integer(0, 3), corners.end());
  if (draw_flag()) std::ranges::reverse(corners);
  Outline outline;
  for (Complex& corner : corners) outline.push_back(as_plane_point(corner += origin));
  cell.elements += gds::boundary(outline) + (draw_flag() ? gds::boundary(outline, 2) : "");
  cell.figures.push_back(corners);
}

void add_drawn_reference(DrawnCell& cell, const std::string& name, const DrawnCell& below) {
  const auto degrees = static_cast<double>(draw_flag() ? 90 * draw_integer(0, 3) : draw_integer(-359, 359));
  const bool mirrored = draw_flag(), is_array = draw_flag();
  const double magnification = draw_one_of<double>({1, 2, 0.25});
  const Complex step = draw_grid_point(-5000, 5000), row_step = draw_grid_point(-5000, 5000);
  const std::string transform = gds::transform(degrees, mirrored, magnification);
  std::vector<Complex> shifts{step};
  if (is_array) {
    const auto columns = static_cast<int>(draw_integer(1, 3)), rows = static_cast<int>(draw_integer(1, 2));
    cell.elements += gds::aref(name, columns, rows, as_plane_point(step), as_plane_point(row_step), transform);
    shifts.clear();
    for (int row = 0; row < rows; ++row) {
      for (int column = 0; column < columns; ++column) shifts.push_back(1.0 * column * step + 1.0 * row * row_step);
    }
  } else {
    cell.elements += gds::sref(name, as_plane_point(step), transform);
  }
  const Complex factor = std::polar(magnification, degrees * pi / 180);
  for (const Complex shift : shifts) {
    for (FigureCorners figure : below.figures) {
      for (Complex& corner : figure) corner = shift + factor * (mirrored ? std::conj(corner) : corner);
      cell.figures.push_back(figure);
    }
  }
}

FigureCorners corners_of_atom(const Case& problem, Index atom, double grid) {
  const Shape& shape = shape_of_atom(problem, atom);
  const auto* polygon = std::get_if<Polygon>(&shape.solid);
  const Vec2 low = shape.low.head<2>(), high = shape.high.head<2>();
  const Outline outline = polygon ? polygon->outline : Outline{low, {high.x(), low.y()}, high, {low.x(), high.y()}};
  const Atom& placed = problem.atoms[atom];
  const Complex origin(placed.position.x(), placed.position.y()), turn = std::polar(1.0, placed.angle);
  FigureCorners corners;
  for (const Vec2& corner : outline) corners.push_back((origin + turn * Complex(corner.x(), corner.y())) / grid);
  return corners;
}

/// The reader rounds to 14 digits, and corners are at least 1/16 of a step apart.
bool is_same_figure(const FigureCorners& a, const FigureCorners& b) {
  return std::ranges::is_permutation(a, b, [](Complex p, Complex q) { return std::abs(p - q) < 1e-6; });
}

bool lie_well_apart(const std::vector<FigureCorners>& figures) {
  std::vector<Eigen::AlignedBox2d> earlier;
  for (const FigureCorners& figure : figures) {
    Eigen::AlignedBox2d box;
    for (const Complex corner : figure) box.extend(as_plane_point(corner));
    if (std::ranges::any_of(earlier, [&](const auto& other) { return box.exteriorDistance(other) < 0.01; }))
      return false;
    earlier.push_back(box);
  }
  return true;
}

// The area of a union is that of the pixels under any of its parts.
TEST(GdsProperties, RectanglesUniteToThePixelsThatTheyCover) {
  check_property(200, [] {
    std::set<std::pair<Index, Index>> pixels;
    std::string figures;
    for (Index left = draw_integer(2, 8); left > 0; --left) {
      const Index x = draw_integer(0, 9), y = draw_integer(0, 9), width = draw_integer(1, 5),
                  height = draw_integer(1, 5);
      for (Index i = 0; i < width * height; ++i) pixels.emplace(x + i % width, y + i / width);
      const auto corner = [&](Index right, Index up) { return Vec2(20 * (x + right * width), 20 * (y + up * height)); };
      figures += gds::boundary({corner(0, 0), corner(1, 0), corner(1, 1), corner(0, 1)});
    }
    double volume = 0;
    try {
      const Case problem = flat_gds_case(figures);
      for (Index atom = 0; atom < std::ssize(problem.atoms); ++atom) volume += shape_of_atom(problem, atom).volume;
    } catch (const InputError& refusal) {
      RC_ASSERT(testing::Value(refusal.what(), testing::ContainsRegex("covers|only in a point|cross or touch")));
      RC_DISCARD("A cover, or corners that meet.");
    }
    RC_ASSERT(std::abs(volume / (600 * 20 * 20) - static_cast<double>(pixels.size())) < 1e-9);
  });
}

TEST(GdsProperties, EveryDrawnFigureIsReadBackOnceWithItsCorners) {
  check_property(200, [] {
    std::string cells;
    DrawnCell top;
    for (Index level = 0, levels = draw_integer(1, 3); level < levels; ++level) {
      DrawnCell cell;
      for (Index left = draw_integer(level == 0 ? 1 : 0, 3); left > 0; --left) add_drawn_figure(cell);
      for (Index left = level == 0 ? 0 : draw_integer(1, 2); left > 0; --left) {
        add_drawn_reference(cell, std::to_string(level - 1), top);
      }
      cells.insert(draw_flag() ? 0 : cells.size(), gds::cell(std::to_string(level), cell.elements));
      top = cell;
    }
    RC_PRE(lie_well_apart(top.figures));
    const double grid_nm = draw_one_of<double>({1, 5, 0.1});
    const Case problem = case_with_layout_file(
        "l.gds", gds::library(cells, grid_nm * 1e-9),
        R"({"materials": {"film": {"permittivity_tensor": [[2, 0, 0], [0, 3, 0], [0, 0, 4]]}}})",
        fmt::format(R"({{"layout": {{"kind": "gds", "layers": [{{"layer": 1, "height": 600, "material": "{}"}}]}}}})",
                    draw_flag() ? "film" : "gold"));
    std::vector<FigureCorners> read;
    for (Index atom = 0; atom < std::ssize(problem.atoms); ++atom)
      read.push_back(corners_of_atom(problem, atom, grid_nm));
    RC_ASSERT(read.size() == top.figures.size());
    RC_ASSERT(std::ranges::is_permutation(read, top.figures, is_same_figure));
  });
}

}  // namespace
}  // namespace metavie
