#include "cut_cells.hpp"

#include <algorithm>
#include <map>

#include "input/shape_parts.hpp"

namespace metavie {
namespace {

using CellEdge = std::pair<Index, Index>;

class CellCutter {
 public:
  CellCutter(const std::vector<SolidCell>& cells, double slack) : slack_(slack) {
    for (const SolidCell& cell : cells) vertices_ = std::max(vertices_, std::ranges::max(cell.vertices) + 1);
  }

  [[nodiscard]] bool crosses(const SolidCell& cell, double z) const {
    return cell.nodes.col(2).minCoeff() < z - slack_ && cell.nodes.col(2).maxCoeff() > z + slack_;
  }

  /// Every cell takes its edges in one order, so that two of them divide the face that they share alike.
  void add_pieces(const SolidCell& cell, double z, std::vector<SolidCell>& pieces) {
    std::map<CellEdge, Vec3> crossings;
    for (Index pair = 0; pair < 64; ++pair) {
      const Vec3 below = cell.nodes.row(pair / 8), above = cell.nodes.row(pair % 8);
      if (below.z() < z - slack_ && above.z() > z + slack_)
        crossings[{cell.vertices[pair / 8], cell.vertices[pair % 8]}] =
            below + (z - below.z()) / (above.z() - below.z()) * (above - below);
    }
    if (crossings.empty()) return pieces.push_back(cell);
    const auto [edge, point] = *crossings.begin();
    const auto [entry, is_new] = vertex_on_.try_emplace(edge, vertices_);
    if (is_new) ++vertices_;
    for (const Index end : {edge.first, edge.second}) {
      SolidCell half = cell;
      for (Index corner = 0; corner < 8; ++corner) {
        if (cell.vertices[corner] != end) continue;
        half.vertices[corner] = entry->second;
        half.nodes.row(corner) = point;
      }
      add_pieces(half, z, pieces);
    }
  }

  [[nodiscard]] Index vertices() const { return vertices_; }

 private:
  double slack_;
  Index vertices_ = 0;
  std::map<CellEdge, Index> vertex_on_;
};

}  // namespace

std::optional<std::vector<SolidCell>> cut_cells(std::vector<SolidCell> cells, const Shape& shape) {
  const std::vector<double>& cuts = shape.build.cuts;
  if (cuts.empty()) return cells;
  CellCutter cutter(cells, contact_slack * shape.radius);
  for (const double cut : cuts) {
    for (const SolidCell& cell : std::exchange(cells, {})) {
      if (!cutter.crosses(cell, cut)) {
        cells.push_back(cell);
      } else if (cell.type == CellType::tetrahedron && degree_of(cell) == 1) {
        cutter.add_pieces(cell, cut, cells);
      } else {
        return {};
      }
    }
  }
  for (SolidCell& cell : cells)
    cell.part =
        part_number(shape.build, std::ranges::upper_bound(cuts, cell.nodes.col(2).mean()) - cuts.begin(), cell.part);
  separate_parts(cells, cutter.vertices());
  return cells;
}

}  // namespace metavie
