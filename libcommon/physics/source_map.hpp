#pragma once

#include <vector>

#include "physics/basis.hpp"
#include "physics/green.hpp"

namespace metavie {

/// The point sources that stand for the basis functions on one cell (currents) or boundary face (charges).
struct Panel {
  Index cell = 0;
  int face = whole_cell;
  Index nodes_per_edge = 0;
  double longest_edge = 0;
  Points nodes;  ///< Of gauss_panel(face, nodes_per_edge).
  Indices unknowns;
  /// A row for each node, with its quadrature weight in it; columns run through components(), then unknowns.
  Matrix strengths;

  [[nodiscard]] Range components() const {
    return face == whole_cell ? Range{0, charge_component} : Range{charge_component, source_components};
  }
  /// The strengths with one column for each unknown.
  [[nodiscard]] Eigen::Map<const Matrix> by_unknown() const {
    return with_rows(strengths, nodes.rows() * components().size());
  }
};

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
