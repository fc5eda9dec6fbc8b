#include "input/lattice.hpp"

namespace metavie {

// Lagrange's reduction: Euclid's algorithm on vectors.
Lattice Lattice::reduced() const {
  Vec2 shorter = vectors.col(0), longer = vectors.col(1);
  for (bool has_changed = true; has_changed;) {
    longer -= std::round(0.999999 * longer.dot(shorter) / shorter.squaredNorm()) * shorter;
    has_changed = longer.squaredNorm() < 0.999999 * shorter.squaredNorm();
    if (has_changed) std::swap(shorter, longer);
  }
  return {(Eigen::Matrix2d() << shorter, longer).finished()};
}

std::vector<Vec2> Lattice::sites_within(const Vec2& centre, double radius) const {
  const Lattice short_ones = reduced();
  const Vec2 middle = short_ones.steps_to(centre), reach = radius * short_ones.vectors.inverse().rowwise().norm();
  const Eigen::Vector2<Index> low = (middle - reach).array().floor().cast<Index>(),
                              high = (middle + reach).array().ceil().cast<Index>();
  std::vector<Vec2> sites;
  for (Index second = low.y(); second <= high.y(); ++second) {
    for (Index first = low.x(); first <= high.x(); ++first) {
      const Vec2 site = short_ones.vectors * Vec2(static_cast<double>(first), static_cast<double>(second));
      if ((site - centre).norm() <= radius) sites.push_back(site);
    }
  }
  return sites;
}

Vec2 Lattice::site_near(const Vec2& point) const {
  const Lattice short_ones = reduced();
  return short_ones.vectors * short_ones.steps_to(point).array().round().matrix();
}

}  // namespace metavie
