#include "polygon_mesh.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "gmsh_library.hpp"
#include "input/mesh/element_types.hpp"
#include "mesh_choice.hpp"
#include "rectangle_grid.hpp"

namespace metavie {
namespace {

constexpr double good_section_quality = 0.25;
/// Over the cell size. A diagonal of a square of that size passes.
constexpr double longest_inner_edge = 1.5;
constexpr Index most_searched_corners = 200;

/// The outline with each edge divided evenly.
Outline divided_outline(const Outline& outline, double cell_size) {
  Outline points;
  for (size_t i = 0; i < outline.size(); ++i) {
    const Vec2 edge = outline[(i + 1) % outline.size()] - outline[i];
    const int parts = parts_of_length(edge.norm(), cell_size);
    for (int k = 0; k < parts; ++k) points.emplace_back(outline[i] + edge * k / parts);
  }
  return points;
}

/// Cells from the mean of the rim's points, over two of its edges each. That suits a many-sided pillar.
Section fan_section(Outline rim) {
  const Index count = std::ssize(rim);
  const Vec2 hub = std::accumulate(rim.begin(), rim.end(), Vec2(0, 0)) / count;
  Section fan{std::move(rim), {}, {}};
  fan.points.push_back(hub);
  for (Index i = 0; i < count; ++i) fan.triangles.push_back({count, i, (i + 1) % count});
  if (section_quality(fan) <= 0) return fan;
  Section paired{fan.points, {}, {}};
  for (Index i = 0; i + 1 < count; i += 2) paired.quadrilaterals.push_back({count, i, i + 1, (i + 2) % count});
  if (count % 2 == 1) paired.triangles.push_back(fan.triangles.back());
  return section_quality(paired) > section_quality(fan) / 2 ? paired : pair_triangles(fan, good_section_quality);
}

class PolygonMesher {
 public:
  PolygonMesher(const Polygon& polygon, double cell_size)
      : shape_(make_shape(polygon)),
        polygon_(std::get<Polygon>(shape_.solid)),
        extent_((shape_.high - shape_.low).head<2>().norm()),
        cell_size_(std::min(cell_size, extent_)),
        area_(signed_area(polygon_.outline)) {
    for (const Outline& hole : polygon_.holes) area_ += signed_area(hole);
  }

  Section mesh() {
    if (!(estimated_cells(cell_size_) < most_generated_cells)) {
      throw UnmeshablePolygon(
          fmt::format("cells of size {:g} would number over {:g}; check its unit against the wavelength", cell_size_,
                      most_generated_cells));
    }
    if (auto grid = rectangle_grid(polygon_, cell_size_)) return *grid;
    if (polygon_.holes.empty()) {
      const Outline rim = divided_outline(polygon_.outline, cell_size_);
      if (rim.size() == 3) return {rim, {{0, 1, 2}}, {}};
      if (rim.size() == 4) offer({rim, {}, {{0, 1, 2, 3}}});
      if (choice_.has_good_mesh()) return choice_.fewest();
      offer(fan_section(rim));
    }
    // With many corners no search gives a lean mesh, and each try takes seconds.
    const bool is_searched = polygon_.corner_count() <= most_searched_corners;
    // A smaller size can give better cells, and so spare a mesh that is as fine as the rim throughout.
    for (const double fraction : {1.0, 0.7, 0.5, 0.35, 0.25}) {
      offer_generated(fraction * cell_size_, false);
      if (!is_searched && !choice_.empty()) break;
      if (is_searched) offer_generated(fraction * cell_size_, true);
      if (has_lean_mesh(fraction * cell_size_)) break;
    }
    if (choice_.empty())
      throw UnmeshablePolygon("Gmsh found no convex cells for it; widen its narrowest parts, or give it as a mesh");
    return choice_.fewest();
  }

 private:
  [[nodiscard]] double estimated_cells(double size) const {
    return area_ / (size * size) + perimeter(polygon_.outline) / size;
  }

  [[nodiscard]] bool has_lean_mesh(double size) const {
    const double expected = static_cast<double>(polygon_.outline.size()) + 2 * estimated_cells(size);
    return choice_.has_good_mesh() && static_cast<double>(choice_.fewest().cell_count()) <= expected;
  }

  /// Takes only a section of convex cells, small enough, that add up to the polygon.
  void offer(Section section) {
    double area = 0, longest = 0;
    const auto measure = [&](std::span<const Index> cell) {
      Outline corners;
      for (const Index corner : cell) corners.push_back(section.points[corner]);
      area += signed_area(corners);
      for (size_t i = 0; i < cell.size(); ++i)
        longest = std::max(longest, (corners[i] - corners[(i + 1) % cell.size()]).norm());
    };
    std::ranges::for_each(section.triangles, measure);
    std::ranges::for_each(section.quadrilaterals, measure);
    const double quality = section_quality(section);
    if (quality <= 1e-12 || std::abs(area / area_ - 1) > 1e-8 || longest > longest_inner_edge * cell_size_) return;
    const Index count = section.cell_count();
    choice_.offer(without_unused_points(std::move(section)), count, quality);
  }

  int add_outline(GmshModel& model, const Outline& outline, double size) const {
    std::vector<int> points, lines;
    for (const Vec2& corner : outline) {
      points.push_back(
          model.add_point(Vec3(corner.x() - shape_.centre.x(), corner.y() - shape_.centre.y(), 0) / extent_));
    }
    for (size_t i = 0; i < points.size(); ++i) {
      const size_t next = (i + 1) % points.size();
      lines.push_back(
          model.add_line(points[i], points[next], parts_of_length((outline[next] - outline[i]).norm(), size)));
    }
    return model.add_curve_loop(lines);
  }

  [[nodiscard]] Section generate(double size, bool follow_rim, bool recombine) const {
    GmshModel model;
    model.set_option("Mesh.MeshSizeMax", size / extent_);
    model.set_option("Mesh.MeshSizeExtendFromBoundary", follow_rim ? 1 : 0);
    model.set_option("Mesh.RecombineAll", recombine ? 1 : 0);
    std::vector<int> loops{add_outline(model, polygon_.outline, size)};
    for (const Outline& hole : polygon_.holes) loops.push_back(add_outline(model, hole, size));
    model.add_plane_surface(loops);
    model.generate(2);

    Section section;
    for (const Vec3& node : model.nodes()) section.points.emplace_back((shape_.centre + extent_ * node).head<2>());
    for (const Indices& t : model.elements(gmsh_triangle)) section.triangles.push_back({t[0], t[1], t[2]});
    for (const Indices& q : model.elements(gmsh_quadrilateral))
      section.quadrilaterals.push_back({q[0], q[1], q[2], q[3]});
    return section;
  }

  /// Gmsh's own recombination leaves fewer triangles, but its quadrilaterals need not be convex.
  void offer_generated(double size, bool follow_rim) {
    for (const bool recombine : {false, true}) {
      try {
        offer(pair_triangles(generate(size, follow_rim, recombine), good_section_quality));
      } catch (const GmshFailure&) {
        continue;  // Other settings may do, and mesh() refuses if none does.
      }
    }
  }

  Shape shape_;
  const Polygon& polygon_;
  double extent_;
  double cell_size_;
  double area_;
  MeshChoice<Section> choice_{good_section_quality};
};

}  // namespace

Section mesh_polygon(const Polygon& polygon, double cell_size) {
  return PolygonMesher(polygon, cell_size).mesh();
}

}  // namespace metavie
