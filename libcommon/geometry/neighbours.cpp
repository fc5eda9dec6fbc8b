#include "geometry/neighbours.hpp"

#include <cmath>
#include <limits>
#include <map>
#include <memory>
#include <nanoflann.hpp>

namespace metavie {
namespace {

/// Atoms whose radii lie within a factor of two, in a k-d tree of their centres. One tree for all would have to
/// search as far as the largest radius around even the smallest atom.
struct SizeClass {
  using Tree = nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, SizeClass>, SizeClass, 3>;

  Indices members;
  std::vector<Vec3> centres;
  double largest_radius = 0;
  std::unique_ptr<Tree> tree;

  // nanoflann asks for these three by name.
  [[nodiscard]] size_t kdtree_get_point_count() const { return centres.size(); }
  [[nodiscard]] double kdtree_get_pt(size_t i, size_t axis) const { return centres[i][static_cast<Index>(axis)]; }
  template <class Box>
  bool kdtree_get_bbox(Box&) const {
    return false;
  }
};

class NeighbourSearch {
 public:
  NeighbourSearch(const std::vector<Shape>& shapes, const std::vector<Kind>& kinds, const std::vector<Atom>& atoms)
      : shapes_(shapes), kinds_(kinds), atoms_(atoms) {
    for (Index i = 0; i < std::ssize(atoms); ++i) {
      SizeClass& group = classes_[std::ilogb(shape_of(i).radius)];
      group.members.push_back(i);
      group.centres.push_back(atoms[i].position);
      group.largest_radius = std::max(group.largest_radius, shape_of(i).radius);
    }
    for (auto& [octave, group] : classes_) group.tree = std::make_unique<SizeClass::Tree>(3, group);
  }

  [[nodiscard]] const Shape& shape_of(Index atom) const { return shapes_[kinds_[atoms_[atom].kind].shape]; }

  [[nodiscard]] Neighbour nearest_to(Index atom) const {
    Neighbour best{-1, std::numeric_limits<double>::infinity()};
    const auto search = [&](const SizeClass& group) {
      Candidates candidates{*this, group, atom, best};
      group.tree->findNeighbors(candidates, atoms_[atom].position.data(), nanoflann::SearchParams());
    };
    // The atom's own class comes first: what it finds there spares most of the search among much smaller atoms.
    const SizeClass& own = classes_.at(std::ilogb(shape_of(atom).radius));
    search(own);
    for (const auto& [octave, group] : classes_) {
      if (&group != &own) search(group);
    }
    return best;
  }

 private:
  /// A result set for nanoflann, which offers it every centre nearer than the root of worstDist().
  struct Candidates {
    const NeighbourSearch& search;
    const SizeClass& group;
    Index atom;
    Neighbour& best;

    [[nodiscard]] double worstDist() const {
      const double reach = std::max(0.0, best.gap + search.shape_of(atom).radius + group.largest_radius);
      return reach * reach;
    }
    bool addPoint(double, size_t member) {
      const Index other = group.members[member];
      const double gap =
          gap_between(search.shape_of(atom), search.atoms_[atom], search.shape_of(other), search.atoms_[other]);
      if (other != atom && gap < best.gap) best = {other, gap};
      return true;
    }
    static bool full() { return true; }
  };

  const std::vector<Shape>& shapes_;
  const std::vector<Kind>& kinds_;
  const std::vector<Atom>& atoms_;
  std::map<int, SizeClass> classes_;
};

}  // namespace

double gap_between(const Shape& shape_a, const Atom& a, const Shape& shape_b, const Atom& b) {
  return (a.position - b.position).norm() - (shape_a.radius + shape_b.radius);
}

std::vector<Neighbour> nearest_neighbours(const std::vector<Shape>& shapes, const std::vector<Kind>& kinds,
                                          const std::vector<Atom>& atoms) {
  const NeighbourSearch search(shapes, kinds, atoms);
  std::vector<Neighbour> neighbours(atoms.size());
  for (Index i = 0; i < std::ssize(atoms); ++i) neighbours[i] = search.nearest_to(i);
  return neighbours;
}

std::optional<std::pair<Index, Neighbour>> first_contact(const std::vector<Shape>& shapes,
                                                         const std::vector<Kind>& kinds,
                                                         const std::vector<Atom>& atoms) {
  constexpr double rounding = 1e-9;  // Atoms that were meant to touch are this far apart, relative to their size.
  const NeighbourSearch search(shapes, kinds, atoms);
  for (Index i = 0; i < std::ssize(atoms); ++i) {
    const Neighbour nearest = search.nearest_to(i);
    if (nearest.gap <= rounding * search.shape_of(i).radius) return std::pair(i, nearest);
  }
  return std::nullopt;
}

}  // namespace metavie
