#pragma once

#include <limits>
#include <vector>

#include "physics/basis.hpp"
#include "physics/green.hpp"

namespace metavie {

/// The point sources that stand for the local functions on one cell (currents) or boundary face (charges).
struct Panel {
  Index cell = 0;
  int face = whole_cell;
  Index nodes_per_edge = 0;
  double longest_edge = 0;
  /// From this distance on, the nodes count as exact whatever the tolerance.
  double exact_from = std::numeric_limits<double>::infinity();
  Points nodes;  ///< Of gauss_panel(face, nodes_per_edge).
  Vec3 centre = Vec3::Zero();
  double radius = 0;  ///< Of the nodes, about their centre.
  Expansion terms;
  /// A row for each node, with its quadrature weight in it; columns run through components(), then functions.
  Matrix strengths;

  [[nodiscard]] Range components() const {
    return face == whole_cell ? Range{0, charge_component} : Range{charge_component, source_components};
  }
  [[nodiscard]] Index functions() const { return strengths.cols() / components().size(); }
  /// The strengths with one column for each local function.
  [[nodiscard]] Eigen::Map<const Matrix> by_function() const {
    return with_rows(strengths, nodes.rows() * components().size());
  }
};

/// A panel with its nodes, but no functions yet.
[[nodiscard]] Panel bare_panel(const Mesh& mesh, Index cell, int face, Index nodes_per_edge);

/// The map from an atom's unknowns to point sources at its quadrature nodes. Every integral goes through it.
struct SourceMap {
  Mesh mesh;
  Index unknowns = 0;
  std::vector<Panel> panels;
};

/// Takes enough nodes to integrate the basis against any field that it can resolve.
[[nodiscard]] SourceMap map_sources(Mesh mesh, const Basis& basis, double wavenumber);

/// The sources of new functions, each a column of coefficients for the old ones.
[[nodiscard]] SourceMap combine(SourceMap sources, const Matrix& coefficients);

[[nodiscard]] inline Complex phase_at(const PlaneWave& wave, double wavenumber, const Vec3& position) {
  return std::polar(1.0, wavenumber * wave.direction.dot(position));
}

/// v_i, the integral of w_i . E, with a column for each wave.
[[nodiscard]] ComplexMatrix test_plane_waves(const SourceMap& sources, const std::vector<PlaneWave>& waves,
                                             double wavenumber);

}  // namespace metavie
