#pragma once

#include "galerkin/source_map.hpp"

/// Integrals between the sections of two columns of cells, of any kernel that depends on the distance in the plane:
/// (B7) of docs/boxes.md.
namespace metavie {

/// Takes a kernel as a Legendre series on each of some panels of distances, which shrink fourfold toward 0.
class RadialRule {
 public:
  /// Up to the distance `farthest`, for waves of this `wavenumber`.
  RadialRule(double farthest, double wavenumber, double tolerance);

  [[nodiscard]] Index size() const { return first_.back(); }
  [[nodiscard]] Vector distances() const;
  /// From a row for each of those to a row for each term.
  [[nodiscard]] Matrix series_of(const Matrix& samples) const;

  static constexpr Index most_terms = 64;
  /// The terms that are not 0 at a distance; their values go into `values`.
  Range terms_at(double distance, std::array<double, most_terms>& values) const;

 private:
  std::vector<double> ends_;  ///< Of the panels, falling to 0.
  Indices first_;             ///< The first term of each.
};

/// The sources on one column's section. Each is a Legendre polynomial P_i(a) P_j(b) in the measure da db, or P_i along
/// a wall, and is held as strengths at Gauss nodes.
struct ColumnSection {
  /// `cell` is any of the column's, and `walls` are those faces that have charge in some cell of it.
  ColumnSection(const Mesh& mesh, Index cell, const Indices& walls, Index terms, Index nodes_per_edge);

  /// The number among `scalars` of a polynomial along a wall.
  [[nodiscard]] Index on_wall(Index face, Index degree) const;

  const Cell& cell;
  Index terms;
  std::vector<Panel> panels;  ///< The base, and then the walls, of which only the lower edge counts.
  Indices first_node;         ///< Of each.
  Matrix scalars;             ///< A row for each node, and a column for each source: the base's, and then each wall's.
  std::array<Matrix, 2> currents;  ///< Their x and y. The base's sources along a, and then those along b.
};

/// Each has a column for each term of the rule. Rows run through the sources of `test`, and then those of `source`.
struct SectionWeights {
  Matrix scalars;
  Matrix currents;  ///< With the product of their directions.
};

[[nodiscard]] SectionWeights section_weights(const ColumnSection& test, const ColumnSection& source,
                                             const RadialRule& radial, double tolerance);

}  // namespace metavie
