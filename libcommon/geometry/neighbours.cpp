#include "geometry/neighbours.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "geometry/images.hpp"
#include "geometry/pose.hpp"

namespace metavie {
namespace {

Bounds placed_bounds(const Shape& shape, const Atom& atom) {
  const Bounds box =
      Pose(Atom{atom.kind, atom.position, is_round(shape) ? 0 : atom.angle}).to_outer(Bounds(shape.low, shape.high));
  // Rounding must not hide a neighbour.
  return widened(box, 1e-15 * (atom.position.norm() + shape.centre.norm() + shape.radius));
}

/// A tree of the boxes of one scene's atoms, and then of their images. Spheres around tall pillars would each hold many
/// neighbours.
class NeighbourSearch {
 public:
  /// It has the images up to a gap of `reach`, and as far as any nearest neighbour.
  NeighbourSearch(const PlacedShapes& placed, const Scene& scene, double reach = 0)
      : shapes_(placed.shapes),
        kinds_(placed.kinds),
        scene_(scene.atoms),
        atoms_(std::span(placed.atoms).subspan(scene_.begin, scene_.size())) {
    if (scene.lattice) add_images(*scene.lattice, reach);
    boxes_.reserve(atoms_.size());
    for (Index i = 0; i < std::ssize(atoms_); ++i) boxes_.push_back(placed_bounds(shape_of(i), atoms_[i]));
    tree_ = BoundsTree(boxes_, 4);
  }

  [[nodiscard]] const Shape& shape_of(Index atom) const { return shapes_[kinds_[atoms_[atom].kind].shape]; }

  /// Atoms are numbered within the scene, but for the neighbour. That is {-1, limit} if no gap is below the limit.
  [[nodiscard]] Neighbour nearest_to(Index atom, double limit, double least_share = 0) {
    Neighbour best{-1, limit};
    const auto least_gap = [&](const Bounds& box) { return separation(box, boxes_[atom]); };
    tree_.minimise(least_gap, best.gap, [&](Index other) {
      if (other == atom || least_gap(boxes_[other]) >= best.gap) return;
      if (shape_of(other).radius < least_share * shape_of(atom).radius) return;
      const double gap = gap_below(atom, other, best.gap);
      if (gap < best.gap) best = {other, gap};
    });
    return best.atom < 0 ? best : as_neighbour(best.atom, best.gap);
  }

  /// Of one of the scene's atoms or images.
  [[nodiscard]] Neighbour as_neighbour(Index other, double gap) const {
    if (other < scene_.size()) return {scene_.begin + other, gap};
    const AtomImage& image = images_[other - scene_.size()];
    return {scene_.begin + image.atom, gap, image.shift};
  }

  /// Those whose boxes lie within `distance` of the atom's.
  template <class Visit>
  void for_each_near(Index atom, double distance, const Visit& visit) const {
    const auto is_near = [&](const Bounds& box) { return separation(box, boxes_[atom]) < distance; };
    tree_.select(is_near, [&](Index other) {
      if (other != atom && is_near(boxes_[other])) visit(other);
    });
  }

 private:
  /// No neighbour is farther than an atom's own image.
  void add_images(const Lattice& lattice, double reach) {
    double widest = 0;
    for (Index i = 0; i < scene_.size(); ++i) widest = std::max(widest, radius_about_axis(shape_of(i)));
    images_ = images_around(lattice, atoms_, std::max(reach, lattice.reduced().vectors.col(0).norm()) + 3 * widest);
    with_images_.assign(atoms_.begin(), atoms_.end());
    for (const AtomImage& image : images_) with_images_.push_back(image.of(atoms_));
    atoms_ = with_images_;
  }

  /// Gaps to meshes and ellipsoids are costly, and in a lattice the same few recur.
  double gap_below(Index first, Index second, double limit) {
    const Shape &shape_a = shape_of(first), &shape_b = shape_of(second);
    const Atom &a = atoms_[first], &b = atoms_[second];
    const auto measure = [&] { return gap_between(shape_a, a, shape_b, b, limit); };
    const auto is_cheap = [](const Shape& shape) { return is_round(shape) || is_extrusion(shape.solid); };
    if (is_cheap(shape_a) && is_cheap(shape_b)) return measure();
    if (known_gaps_.size() > 100'000) known_gaps_.clear();
    const Vec3 steps = ((b.position - a.position) / shape_a.radius * 1e10).array().round();
    const auto [found, is_new] =
        known_gaps_.try_emplace({&shape_a, &shape_b, {steps.x(), steps.y(), steps.z(), a.angle, b.angle}});
    KnownGap& known = found->second;
    if (is_new || (known.gap >= known.limit && known.gap < limit)) known = {measure(), limit};
    return known.gap;
  }

  struct KnownGap {
    double gap = 0;
    double limit = 0;  ///< A gap that reaches it is only a lower bound.
  };

  const std::vector<Shape>& shapes_;
  const std::vector<Kind>& kinds_;
  Range scene_;
  std::span<const Atom> atoms_;
  std::vector<AtomImage> images_;
  std::vector<Atom> with_images_;
  std::vector<Bounds> boxes_;
  BoundsTree tree_;
  std::map<std::tuple<const Shape*, const Shape*, std::array<double, 5>>, KnownGap> known_gaps_;
};

Scenes scenes_of(const PlacedShapes& placed) {
  return placed.scenes.empty() ? Scenes{{{0, std::ssize(placed.atoms)}}} : placed.scenes;
}

}  // namespace

std::vector<Neighbour> nearest_neighbours(const PlacedShapes& placed, double least_share) {
  std::vector<Neighbour> neighbours;
  neighbours.reserve(placed.atoms.size());
  for (const Scene& scene : scenes_of(placed)) {
    NeighbourSearch search(placed, scene);
    for (Index i = 0; i < scene.atoms.size(); ++i)
      neighbours.push_back(search.nearest_to(i, std::numeric_limits<double>::infinity(), least_share));
  }
  return neighbours;
}

std::optional<std::pair<Index, Neighbour>> first_contact(const PlacedShapes& placed) {
  constexpr double rounding = 1e-9;  // Atoms that were meant to touch are this far apart, relative to their size.
  for (const Scene& scene : scenes_of(placed)) {
    // An atom that is far wider than its cell would have countless images near it.
    for (Index i = scene.atoms.begin; i < scene.atoms.end && scene.lattice; ++i) {
      const Shape& shape = placed.shapes[placed.kinds[placed.atoms[i].kind].shape];
      const AtomImage own{i, scene.lattice->reduced().vectors.col(0)};
      const double gap = gap_between(shape, placed.atoms[i], shape, own.of(placed.atoms), shape.radius);
      if (gap < rounding * shape.radius) return std::pair(i, Neighbour{i, gap, own.shift});
    }
    NeighbourSearch search(placed, scene);
    for (Index i = 0; i < scene.atoms.size(); ++i) {
      const Neighbour nearest = search.nearest_to(i, rounding * search.shape_of(i).radius);
      if (nearest.atom >= 0) return std::pair(scene.atoms.begin + i, nearest);
    }
  }
  return std::nullopt;
}

std::vector<std::pair<Index, Neighbour>> pairs_within(const PlacedShapes& placed, double distance) {
  std::vector<std::pair<Index, Neighbour>> pairs;
  for (const Scene& scene : scenes_of(placed)) {
    const NeighbourSearch search(placed, scene, distance);
    for (const Index atom : indices_of(scene.atoms)) {
      search.for_each_near(atom - scene.atoms.begin, distance, [&](Index other) {
        if (const Neighbour found = search.as_neighbour(other, 0); found.atom >= atom) pairs.emplace_back(atom, found);
      });
    }
  }
  return pairs;
}

std::vector<double> smallest_balls_near(const PlacedShapes& placed) {
  std::vector<double> radii(placed.atoms.size(), 0.0);
  if (std::ranges::none_of(placed.shapes, is_solid_ball)) return radii;
  for (const Scene& scene : scenes_of(placed)) {
    const NeighbourSearch search(placed, scene);
    for (Index i = 0; i < scene.atoms.size(); ++i) {
      if (!is_solid_ball(search.shape_of(i))) continue;
      double& least = radii[scene.atoms.begin + i] = search.shape_of(i).radius;
      search.for_each_near(i, least, [&](Index other) {
        least = std::min(least, is_solid_ball(search.shape_of(other)) ? search.shape_of(other).radius : 0);
      });
    }
  }
  return radii;
}

}  // namespace metavie
