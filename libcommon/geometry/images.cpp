#include "geometry/images.hpp"

#include "input/mesh/bounds_tree.hpp"

namespace metavie {

std::vector<AtomImage> images_near(const Lattice& lattice, std::span<const Atom> atoms, const Points& places,
                                   double reach) {
  std::vector<Bounds> boxes;
  for (const auto& place : places.rowwise()) boxes.emplace_back(Vec3(place.x(), place.y(), 0));
  const BoundsTree tree(boxes, 4);
  const Lattice reduced = lattice.reduced();
  Eigen::AlignedBox2d steps;
  for (const Bounds& box : boxes) steps.extend(reduced.steps_to(box.min().head<2>()));
  const Vec2 margin = reach * reduced.vectors.inverse().rowwise().norm();
  std::vector<AtomImage> images;
  for (Index atom = 0; atom < std::ssize(atoms); ++atom) {
    const Vec2 position = atoms[atom].position.head<2>(), own = reduced.steps_to(position);
    const Eigen::Vector2<Index> low = (steps.min() - own - margin).array().ceil().cast<Index>(),
                                high = (steps.max() - own + margin).array().floor().cast<Index>();
    for (Index second = low.y(); second <= high.y(); ++second) {
      for (Index first = low.x(); first <= high.x(); ++first) {
        const Vec2 shift = reduced.vectors * Vec2(static_cast<double>(first), static_cast<double>(second));
        bool is_near = false;
        const auto reaches = [&](const Bounds& box) {
          return !is_near && box.exteriorDistance(in_space(position + shift)) <= reach;
        };
        tree.select(reaches, [&](Index i) { is_near = is_near || reaches(boxes[i]); });
        if (is_near && (first != 0 || second != 0)) images.push_back({atom, shift});
      }
    }
  }
  return images;
}

std::vector<AtomImage> images_around(const Lattice& lattice, std::span<const Atom> atoms, double reach) {
  Points places(atoms.size(), 3);
  for (Index i = 0; i < places.rows(); ++i) places.row(i) = atoms[i].position;
  return images_near(lattice, atoms, places, reach);
}

double radius_about_axis(const Shape& shape) {
  return is_round(shape) ? shape.high.x() : shape.high.cwiseAbs().cwiseMax(shape.low.cwiseAbs()).head<2>().norm();
}

}  // namespace metavie
