#include "input/layouts/gds_pieces.hpp"

#include "input/layouts/gds_loops.hpp"

namespace metavie {
namespace {

Bounds as_flat_box(const PlaneBounds& bounds) {
  return {Vec3(bounds.min().x(), bounds.min().y(), 0), Vec3(bounds.max().x(), bounds.max().y(), 0)};
}

Outline mapped_points(Outline points, const Eigen::Affine2d& map) {
  for (Vec2& point : points) point = map * point;
  return points;
}

}  // namespace

std::vector<Outline> own_loops(const GdsLibrary& library, const GdsPiece& piece) {
  return piece.united ? *piece.united : loops_of_figure(library, piece.cell, *piece.figure);
}

std::vector<Outline> placed_loops(const GdsLibrary& library, const GdsPiece& piece, const Eigen::Affine2d& to_other) {
  std::vector<Outline> loops = own_loops(library, piece);
  for (Outline& loop : loops) loop = mapped_points(std::move(loop), to_other * piece.transform.affine());
  return loops;
}

Outline placed_points(const GdsLibrary& library, const GdsPiece& piece) {
  return mapped_points(
      piece.united ? points_of_loops(*piece.united) : points_around_figure(library, piece.cell, *piece.figure),
      piece.transform.affine());
}

PlaneBounds bounds_around(const Outline& points) {
  PlaneBounds bounds;
  for (const Vec2& point : points) bounds.extend(point);
  return bounds;
}

void erase_pieces(std::vector<GdsPiece>& pieces, const std::vector<bool>& is_marked) {
  size_t kept = 0;
  for (size_t i = 0; i < pieces.size(); ++i) {
    if (!is_marked[i]) std::swap(pieces[kept++], pieces[i]);
  }
  pieces.resize(kept);
}

GdsPieceTree::GdsPieceTree(const std::vector<GdsPiece>& pieces) {
  constexpr Index leaf_size = 4;
  std::vector<Bounds> boxes;
  for (const GdsPiece& piece : pieces) boxes.push_back(as_flat_box(piece.bounds));
  tree_ = BoundsTree(boxes, leaf_size);
}

Indices GdsPieceTree::near(const PlaneBounds& bounds) const {
  const Bounds box = widened(as_flat_box(bounds), 1);
  Indices found;
  tree_.select([&](const Bounds& node) { return node.intersects(box); }, [&](Index piece) { found.push_back(piece); });
  return found;
}

}  // namespace metavie
