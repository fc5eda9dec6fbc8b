#pragma once

#include "geometry/mesh.hpp"
#include "input/case.hpp"

/// The array: which shapes stand where, and the gaps between them.
namespace metavie {

/// The whole structure: the shapes, and where the atoms stand.
struct Array {
  std::vector<Shape> shapes;
  std::vector<Mesh> meshes;  ///< One for each shape; it may be empty for one that is built in.
  std::vector<Kind> kinds;
  std::vector<Atom> atoms;
  std::vector<double> gaps;  ///< From each atom to its nearest neighbour; infinite for a lone atom.
  Scenes scenes{};

  [[nodiscard]] const Shape& shape_of(const Atom& atom) const { return shapes[kinds[atom.kind].shape]; }
  [[nodiscard]] const Lattice* lattice() const { return lattice_of(scenes); }
  /// Of the box around the atom.
  [[nodiscard]] Vec3 centre_of(const Atom& atom) const;
  /// Around all the atoms.
  [[nodiscard]] Bounds bounds() const;
  [[nodiscard]] double gap(const Atom& a, const Atom& b) const;
  /// The median distance from an atom's centre to its nearest neighbour's, roughly.
  [[nodiscard]] double usual_spacing() const;
  /// Whether the atoms stand in rows and columns; and whether they are also turned in so few ways that their blocks
  /// repeat.
  [[nodiscard]] bool stands_in_rows() const;
  [[nodiscard]] bool is_lattice() const;
};

/// In a stack an atom's own block depends on its height, so each height makes a kind.
[[nodiscard]] Array split_by_height(const Case& problem, Array array);

/// What some atoms have around them.
struct Surroundings {
  double gap = 0;              ///< The narrowest at any of them.
  double smallest_radius = 0;  ///< Of any close neighbour; 0 unless all of those are solid spheres.

  /// How far from the surface of `shape` a neighbour across `across` has its sources, in effect. Two spheres
  /// mirror each other's charges, and the images gather at a limit point within each. Other shapes have them at the
  /// surface.
  [[nodiscard]] double source_distance(const Shape& shape, double across) const;
};

[[nodiscard]] std::vector<Surroundings> surroundings_by_kind(const std::vector<Shape>& shapes,
                                                             const std::vector<Kind>& kinds,
                                                             const std::vector<Atom>& atoms,
                                                             const std::vector<double>& gaps);

[[nodiscard]] std::vector<double> nearest_gaps(const Case& problem);

/// From a point to the surface of a placed shape; negative inside.
[[nodiscard]] double distance_to(const Shape& shape, const Atom& atom, const Vec3& point);

/// Turns a vector of the atom's own axes into the array's.
[[nodiscard]] Eigen::Matrix3d rotation_of(const Atom& atom);
[[nodiscard]] Points place(const Points& points, const Atom& atom);
[[nodiscard]] Mesh place(const Mesh& mesh, const Atom& atom);

}  // namespace metavie
