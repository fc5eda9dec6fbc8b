#include "input/layouts/gds_union.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/layouts/gds_loops.hpp"
#include "input/layouts/plane_area.hpp"
#include "input/limits.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

/// In grid steps: far above what a turned reference loses in rounding, and far below any gap that can be drawn.
constexpr double touching_steps = 1e-3;

double in_touching_steps(double length) {
  return std::round(length / touching_steps) + 0.0;
}

/// A quick test that settles most convex neighbours.
bool lie_apart_along(const Vec2& direction, const Outline& first, const Outline& second) {
  const auto along = [&](const Vec2& point) { return direction.dot(point); };
  return along(std::ranges::min(second, {}, along)) - along(std::ranges::max(first, {}, along)) >
         touching_steps * direction.norm();
}

/// Rounded cuts that do not quite meet leave holes less than a step wide.
bool is_sliver(const Outline& loop) {
  return 2 * std::abs(signed_area(loop)) < perimeter(loop);
}

class PieceUniter {
 public:
  PieceUniter(std::vector<GdsPiece>& pieces, const GdsLibrary& library, const std::vector<GdsLayer>& layers,
              double grid, const std::optional<GdsRegion>& region)
      : pieces_(pieces), library_(library), layers_(layers), grid_(grid), region_(region) {
    for (const GdsLayer& layer : layers) {
      const auto is_alike = [&](const GdsLayer& other) { return other.gives_atoms_like(layer); };
      sorts_.push_back(std::ranges::find_if(layers, is_alike) - layers.begin());
    }
  }

  std::vector<std::string> unite() {
    drop_repeats();
    const GdsPieceTree tree(pieces_);
    // A cover comes before all that it covers, and is named before they count against the limit.
    Indices by_size = indices_of({0, std::ssize(pieces_)});
    std::ranges::stable_sort(by_size, std::greater(), [&](Index piece) { return pieces_[piece].size(); });
    is_taken_.resize(pieces_.size());
    std::vector<Indices> clusters;
    for (const Index seed : by_size) {
      if (is_taken_[seed]) continue;
      if (Indices cluster = cluster_around(seed, tree); cluster.size() > 1 && may_be_kept(bounds_of(cluster)))
        clusters.push_back(std::move(cluster));
    }
    std::vector<bool> is_spent(pieces_.size());
    for (const Indices& cluster : clusters) {
      pieces_[cluster[0]] = union_of(cluster);
      for (const Index piece : std::span(cluster).subspan(1)) is_spent[piece] = true;
    }
    if (!clusters.empty()) {
      notes_.push_back(fmt::format("figures that touch or overlap are united: {} into {}, such as {}",
                                   std::ranges::count(is_spent, true) + clusters.size(), clusters.size(),
                                   describe(pieces_[clusters[0][0]])));
    }
    erase_pieces(pieces_, is_spent);
    return notes_;
  }

 private:
  using Parts = std::vector<std::pair<const GdsFigure*, std::array<double, 6>>>;

  [[nodiscard]] std::string describe(const GdsPiece& piece) const {
    const Vec2 centre = grid_ * piece.bounds.center();
    return fmt::format("that at ({:g}, {:g})", centre.x() + 0.0, centre.y() + 0.0);
  }

  [[noreturn]] void refuse(const GdsPiece& piece, const std::string& cause) const {
    throw InputError(library_.file, library_.place(piece.cell, piece.figure->offset), "",
                     fmt::format("a figure on layer {}, {}, {}", piece.figure->layer, describe(piece), cause));
  }

  /// Whatever its first corner and its winding.
  [[nodiscard]] std::set<std::pair<GridPoint, GridPoint>> edges_of(const GdsPiece& piece) const {
    const auto rounded = [](const Vec2& point) {
      return GridPoint(in_touching_steps(point.x()), in_touching_steps(point.y()));
    };
    std::set<std::pair<GridPoint, GridPoint>> edges;
    for (const Outline& loop : placed_loops(library_, piece)) {
      for (size_t i = 0; i < loop.size(); ++i)
        edges.insert(std::minmax(rounded(loop[i]), rounded(loop[(i + 1) % loop.size()])));
    }
    return edges;
  }

  void drop_repeats() {
    std::vector<std::tuple<size_t, std::array<double, 4>, size_t>> keys;
    for (const GdsPiece& piece : pieces_) {
      const Vec2 low = piece.bounds.min().unaryExpr(&in_touching_steps),
                 high = piece.bounds.max().unaryExpr(&in_touching_steps);
      keys.push_back({sorts_[piece.layer], {low.x(), low.y(), high.x(), high.y()}, keys.size()});
    }
    std::ranges::sort(keys);
    const auto share_bounds = [&](size_t a, size_t b) {
      return b < keys.size() && std::get<0>(keys[a]) == std::get<0>(keys[b]) &&
             std::get<1>(keys[a]) == std::get<1>(keys[b]);
    };
    std::vector<bool> is_repeat(pieces_.size());
    std::set<std::set<std::pair<GridPoint, GridPoint>>> drawn;
    for (size_t i = 0; i < keys.size(); ++i) {
      if (!share_bounds(i, i - 1)) drawn.clear();
      const size_t piece = std::get<2>(keys[i]);
      if (!drawn.empty() || share_bounds(i, i + 1)) is_repeat[piece] = !drawn.insert(edges_of(pieces_[piece])).second;
    }
    if (const auto first = std::ranges::find(is_repeat, true); first != is_repeat.end()) {
      notes_.push_back(fmt::format("figures dropped as exact repeats of others: {}, such as {}",
                                   std::ranges::count(is_repeat, true), describe(pieces_[first - is_repeat.begin()])));
    }
    erase_pieces(pieces_, is_repeat);
  }

  [[nodiscard]] PlaneArea area_of(const GdsPiece& piece) const { return PlaneArea(placed_loops(library_, piece)); }

  [[nodiscard]] bool may_be_kept(const PlaneBounds& bounds) const { return !region_ || region_->meets(bounds); }

  [[nodiscard]] PlaneBounds bounds_of(const Indices& cluster) const {
    PlaneBounds bounds;
    for (const Index piece : cluster) bounds.extend(pieces_[piece].bounds);
    return bounds;
  }

  /// In the order of the pieces.
  Indices cluster_around(Index seed, const GdsPieceTree& tree) {
    Indices cluster{seed};
    is_taken_[seed] = true;
    for (size_t i = 0; i < cluster.size(); ++i) {
      const GdsPiece& piece = pieces_[cluster[i]];
      Indices near = tree.near(piece.bounds);
      std::erase_if(near, [&](Index other) {
        return other == cluster[i] || sorts_[pieces_[other].layer] != sorts_[piece.layer] ||
               piece.bounds.exteriorDistance(pieces_[other].bounds) > touching_steps;
      });
      if (may_be_kept(piece.bounds)) refuse_cover(piece, near);
      take_touching(piece, near, cluster);
      if (std::ssize(cluster) <= limits::gds_united_figures) continue;
      refuse(
          piece,
          fmt::format("is one of over {} that touch or overlap each other; if they are meant as atoms, draw them apart",
                      limits::gds_united_figures));
    }
    std::ranges::sort(cluster);
    return cluster;
  }

  void take_touching(const GdsPiece& piece, const Indices& near, Indices& cluster) {
    Outline points;
    std::optional<PlaneArea> area;
    for (const Index number : near) {
      if (is_taken_[number]) continue;
      const GdsPiece& other = pieces_[number];
      if (points.empty()) points = placed_points(library_, piece);
      if (lie_apart_along(other.bounds.center() - piece.bounds.center(), points, placed_points(library_, other)))
        continue;
      if (!area) area = area_of(piece);
      if (!area->is_within(touching_steps, area_of(other))) continue;
      is_taken_[number] = true;
      cluster.push_back(number);
    }
  }

  void refuse_cover(const GdsPiece& piece, Indices near) const {
    std::erase_if(near, [&](Index other) {
      return !piece.bounds.contains(pieces_[other].bounds) ||
             grid_ * pieces_[other].size() < layers_[pieces_[other].layer].min_size;
    });
    if (near.size() < 2) return;
    const PlaneArea area = area_of(piece);
    std::erase_if(near, [&](Index other) { return !area.covers(area_of(pieces_[other])); });
    if (near.size() < 2) return;
    double largest = 0;
    for (const Index other : near) largest = std::max(largest, pieces_[other].size());
    refuse(piece,
           fmt::format(R"(is {:g} wide and covers {} others, of up to {:g}; to leave it out, give the layer )"
                       R"("max_size": {:.3g}, or to keep it and not them, that as "min_size")",
                       grid_ * piece.size(), near.size(), grid_ * largest, grid_ * std::sqrt(largest * piece.size())));
  }

  /// It is made in the axes of the piece with the finest grid, so that all copies of a cell share it.
  GdsPiece union_of(const Indices& cluster) {
    GdsPiece whole =
        pieces_[std::ranges::min(cluster, {}, [&](Index piece) { return pieces_[piece].transform.magnification; })];
    const Eigen::Affine2d to_own = whole.transform.affine().inverse();
    Parts parts;
    for (const Index piece : cluster) {
      const Eigen::Affine2d map = to_own * pieces_[piece].transform.affine();
      auto& numbers = parts.emplace_back(pieces_[piece].figure, std::array<double, 6>()).second;
      for (int i = 0; i < 6; ++i) numbers[i] = in_touching_steps(map(i % 2, i / 2) * (i < 4 ? 1e6 : 1));
      whole.bounds.extend(pieces_[piece].bounds);
    }
    std::shared_ptr<const std::vector<Outline>>& known = unions_[parts];
    if (!known) known = std::make_shared<const std::vector<Outline>>(united_loops(cluster, to_own));
    whole.united = known;
    return whole;
  }

  [[nodiscard]] std::vector<Outline> united_loops(const Indices& cluster, const Eigen::Affine2d& to_own) const {
    std::vector<PlaneArea> areas;
    std::set<GridPoint> corners, shared;
    for (const Index piece : cluster) {
      const std::vector<Outline> loops = placed_loops(library_, pieces_[piece], to_own);
      areas.emplace_back(loops);
      for (const Outline& loop : loops) {
        for (const Vec2& point : loop) {
          if (const GridPoint corner = as_grid_point(point.array().round()); !corners.insert(corner).second)
            shared.insert(corner);
        }
      }
    }
    std::vector<std::vector<Outline>> parts = PlaneArea::united(areas);
    if (parts.size() != 1)
      refuse(pieces_[cluster[0]],
             "or one that it touches, meets another only in a point; join them, or draw them apart");
    std::vector<Outline> loops{parts[0][0]};
    std::remove_copy_if(parts[0].begin() + 1, parts[0].end(), std::back_inserter(loops), is_sliver);
    for (Outline& loop : loops) {
      // A step of a staircase is a true corner, however small.
      if (!follows_grid(loop)) drop_ends_of_cuts(loop, shared);
      if (follows_grid(loop)) loop = sharp_corners(loop);
    }
    return loops;
  }

  std::vector<GdsPiece>& pieces_;
  const GdsLibrary& library_;
  const std::vector<GdsLayer>& layers_;
  double grid_;
  std::optional<GdsRegion> region_;
  std::vector<size_t> sorts_;  ///< For each layer, the first that is like it.
  std::vector<bool> is_taken_;
  std::map<Parts, std::shared_ptr<const std::vector<Outline>>> unions_;
  std::vector<std::string> notes_;
};

}  // namespace

std::vector<std::string> unite_pieces(std::vector<GdsPiece>& pieces, const GdsLibrary& library,
                                      const std::vector<GdsLayer>& layers, double grid,
                                      const std::optional<GdsRegion>& region) {
  return PieceUniter(pieces, library, layers, grid, region).unite();
}

}  // namespace metavie
