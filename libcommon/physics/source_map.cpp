#include "physics/source_map.hpp"

#include "physics/waves.hpp"

namespace metavie {
namespace {

Panel bare_panel(const Mesh& mesh, Index cell, int face, Index nodes_per_edge) {
  const TensorRule rule = gauss_panel(face, nodes_per_edge);
  Panel panel{cell, face, nodes_per_edge, 0, mesh[cell].map(rule), {}, {}};
  const std::array<Points, 3> tangents = mesh[cell].tangents(rule);
  for (int axis = 0; axis < 3; ++axis) {
    if (face != whole_cell && axis == face / 2) continue;
    panel.longest_edge = std::max(panel.longest_edge, tangents[axis].rowwise().norm().maxCoeff());
  }
  return panel;
}

void add_currents(Panel& panel, const Cell& cell, const Basis& basis, double wavenumber) {
  const CellBasis& local = basis.cells[panel.cell];
  const TensorRule rule = gauss_cube(panel.nodes_per_edge);
  const Vector weights = wavenumber * tensor_weights(rule);
  panel.unknowns = local.unknowns;
  panel.strengths = weights.asDiagonal() * piola_values(cell, local.coefficients, basis.order, rule);
}

/// The Piola map keeps fluxes, so the charge is read off the unit cube. Loops are left out, not rounded to zero.
void add_charges(Panel& panel, const Basis& basis) {
  const CellBasis& local = basis.cells[panel.cell];
  const TensorRule rule = gauss_panel(panel.face, panel.nodes_per_edge);
  const Matrix u = evaluate_legendre(local.coefficients, basis.order + 1, rule);
  Indices columns;
  for (Index f = 0; f < std::ssize(local.unknowns); ++f) {
    const Index normal = 3 * f + panel.face / 2;
    if (local.unknowns[f] < basis.loops || u.col(normal).norm() < 1e-10 * u.middleCols(3 * f, 3).norm()) continue;
    panel.unknowns.push_back(local.unknowns[f]);
    columns.push_back(normal);
  }
  const Vector outward = (panel.face % 2 == 0 ? -1 : 1) * tensor_weights(rule);
  panel.strengths = outward.asDiagonal() * u(Eigen::all, columns);
}

}  // namespace

SourceMap map_sources(Mesh mesh, const Basis& basis, double wavenumber) {
  const Index nodes_per_edge = basis.order + 2;
  std::vector<Panel> panels;
  for (Index cell = 0; cell < std::ssize(mesh); ++cell) {
    add_currents(panels.emplace_back(bare_panel(mesh, cell, whole_cell, nodes_per_edge)), mesh[cell], basis,
                 wavenumber);
    for (const Index face : basis.cells[cell].boundary_faces) {
      add_charges(panels.emplace_back(bare_panel(mesh, cell, static_cast<int>(face), nodes_per_edge)), basis);
    }
  }
  return {std::move(mesh), basis.size(), std::move(panels)};
}

SourceMap combine(SourceMap sources, const Matrix& coefficients) {
  sources.unknowns = coefficients.cols();
  for (Panel& panel : sources.panels) {
    panel.strengths = Matrix(panel.by_unknown() * coefficients(panel.unknowns, Eigen::all));
    panel.strengths.resize(panel.nodes.rows(), panel.components().size() * sources.unknowns);
    panel.unknowns = indices_of({0, sources.unknowns});
  }
  return sources;
}

ComplexMatrix test_plane_waves(const SourceMap& sources, const std::vector<PlaneWave>& waves, double wavenumber) {
  ComplexMatrix tested = ComplexMatrix::Zero(sources.unknowns, std::ssize(waves));
  for (const Panel& panel : sources.panels) {
    if (panel.face != whole_cell) continue;
    ComplexMatrix field(3 * panel.nodes.rows(), std::ssize(waves));
    for (Index w = 0; w < std::ssize(waves); ++w) {
      const ComplexVector phase = phasors(wavenumber * panel.nodes * waves[w].direction).joined();
      field.col(w) = (phase * waves[w].polarization.transpose()).reshaped() / wavenumber;
    }
    tested(panel.unknowns, Eigen::all) += real_times(panel.by_unknown().transpose(), field);
  }
  return tested;
}

}  // namespace metavie
