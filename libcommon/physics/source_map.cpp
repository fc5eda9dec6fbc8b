#include "physics/source_map.hpp"

#include "physics/waves.hpp"

namespace metavie {
namespace {

void add_currents(Panel& panel, const Cell& cell, const Basis& basis, double wavenumber) {
  const CellBasis& local = basis.cells[panel.cell];
  const TensorRule rule = gauss_cube(panel.nodes_per_edge);
  const Vector weights = wavenumber * tensor_weights(rule);
  panel.terms = local.terms;
  panel.strengths = weights.asDiagonal() * piola_values(cell, local.coefficients, basis.order, rule);
}

/// The Piola map keeps fluxes, so the charge is read off the unit cube. No loop holds a function that is kept here.
void add_charges(Panel& panel, const Basis& basis) {
  const CellBasis& local = basis.cells[panel.cell];
  const TensorRule rule = gauss_panel(panel.face, panel.nodes_per_edge);
  const Matrix u = evaluate_legendre(local.coefficients, basis.order + 1, rule);
  Indices columns, place_in_panel(local.size(), -1);
  for (Index f = 0; f < local.size(); ++f) {
    const Index normal = 3 * f + panel.face / 2;
    if (u.col(normal).norm() < 1e-9 * local.coefficients.middleRows(3 * f, 3).norm()) continue;
    place_in_panel[f] = std::ssize(columns);
    columns.push_back(normal);
  }
  for (const auto& [f, unknown, weight] : local.terms) {
    if (place_in_panel[f] >= 0) panel.terms.push_back({place_in_panel[f], unknown, weight});
  }
  const Vector outward = (panel.face % 2 == 0 ? -1 : 1) * tensor_weights(rule);
  panel.strengths = outward.asDiagonal() * u(Eigen::all, columns);
}

}  // namespace

Panel bare_panel(const Mesh& mesh, Index cell, int face, Index nodes_per_edge) {
  const TensorRule rule = gauss_panel(face, nodes_per_edge);
  Panel panel;
  std::tie(panel.cell, panel.face, panel.nodes_per_edge) = std::tuple(cell, face, nodes_per_edge);
  panel.nodes = mesh[cell].map(rule);
  panel.centre = panel.nodes.colwise().mean();
  panel.radius = distances(panel.nodes, panel.centre.transpose()).maxCoeff();
  const std::array<Points, 3> tangents = mesh[cell].tangents(rule);
  for (int axis = 0; axis < 3; ++axis) {
    if (face != whole_cell && axis == face / 2) continue;
    panel.longest_edge = std::max(panel.longest_edge, tangents[axis].rowwise().norm().maxCoeff());
  }
  return panel;
}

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
    const Matrix local = local_coefficients(panel.terms, panel.functions(), coefficients);
    panel.terms.clear();
    if (local.rows() < local.cols()) {
      for (Index i = 0; i < local.size(); ++i) panel.terms.push_back({i % local.rows(), i / local.rows(), local(i)});
      continue;
    }
    for (Index f = 0; f < local.cols(); ++f) panel.terms.push_back({f, f, 1});
    panel.strengths = Matrix(panel.by_function() * local);
    panel.strengths.resize(panel.nodes.rows(), panel.components().size() * local.cols());
  }
  return sources;
}

ComplexMatrix test_plane_waves(const SourceMap& sources, const std::vector<PlaneWave>& waves, double wavenumber) {
  ComplexMatrix tested = ComplexMatrix::Zero(std::ssize(waves), sources.unknowns);
  for (const Panel& panel : sources.panels) {
    if (panel.face != whole_cell) continue;
    ComplexMatrix field(3 * panel.nodes.rows(), std::ssize(waves));
    for (Index w = 0; w < std::ssize(waves); ++w) {
      const ComplexVector phase = phasors(wavenumber * panel.nodes * waves[w].direction).joined();
      field.col(w) = (phase * waves[w].polarization.transpose()).reshaped() / wavenumber;
    }
    add_by_unknown(tested, panel.terms, real_times(panel.by_function().transpose(), field).transpose());
  }
  return tested.transpose();
}

}  // namespace metavie
