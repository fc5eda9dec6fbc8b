#pragma once

#include "input/layouts/gds_library.hpp"
#include "input/mesh/bounds_tree.hpp"

/// Figures of a GDSII file where they lie in the top cell. Lengths are in grid steps.
namespace metavie {

/// One placement of a figure, for one of the wanted layers.
struct GdsPiece {
  const GdsFigure* figure = nullptr;
  size_t cell = 0;
  size_t layer = 0;
  GdsTransform transform{};
  PlaneBounds bounds{};
  /// In the figure's own axes, and in its place: its union with those that it touches.
  std::shared_ptr<const std::vector<Outline>> united{};

  /// The same for pieces that have the same loops in their own axes.
  [[nodiscard]] const void* drawing() const { return united ? static_cast<const void*>(united.get()) : figure; }
  /// The longer side of its bounds.
  [[nodiscard]] double size() const { return bounds.sizes().maxCoeff(); }
};

[[nodiscard]] std::vector<Outline> own_loops(const GdsLibrary& library, const GdsPiece& piece);
/// In the top cell's axes, or in those that `to_other` leads to from there.
[[nodiscard]] std::vector<Outline> placed_loops(const GdsLibrary& library, const GdsPiece& piece,
                                                const Eigen::Affine2d& to_other = Eigen::Affine2d::Identity());
/// Their points, perhaps with some repeated, found more quickly.
[[nodiscard]] Outline placed_points(const GdsLibrary& library, const GdsPiece& piece);

[[nodiscard]] PlaneBounds bounds_around(const Outline& points);

/// Removes those that are marked, and keeps the order.
void erase_pieces(std::vector<GdsPiece>& pieces, const std::vector<bool>& is_marked);

/// Finds pieces by their bounds.
class GdsPieceTree {
 public:
  explicit GdsPieceTree(const std::vector<GdsPiece>& pieces);

  /// Those whose bounds meet these, and a few more.
  [[nodiscard]] Indices near(const PlaneBounds& bounds) const;

 private:
  BoundsTree tree_;
};

}  // namespace metavie
