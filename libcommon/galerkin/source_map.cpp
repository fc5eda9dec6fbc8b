#include "galerkin/source_map.hpp"

#include <algorithm>

#include "galerkin/upright_cell.hpp"
#include "media/waves.hpp"

namespace metavie {
namespace {

/// The strengths are a projection, not samples, so that their low moments are exact: a loop then has no net current,
/// on which a small conductor's eddy currents depend.
void add_currents(Panel& panel, const Cell& cell, const CellBasis& local, double wavenumber) {
  const Index degree = terms_per_axis(local.coefficients) + terms_per_axis(cell.nodes().transpose());
  const TensorRule rule = gauss_cube(std::max(panel.nodes_per_edge, degree / 2 + 1));
  std::array<Matrix, 3> factors = strength_transfer(panel, rule);
  for (Index axis = 0; axis < 3; ++axis)
    factors[axis] = gauss_rule(panel.nodes_per_edge).weights.asDiagonal() * factors[axis].transpose().eval();
  panel.terms = local.terms;
  const std::array<Points, 3> tangents = cell.tangents(rule);
  panel.strengths.resize(panel.nodes.rows(), local.coefficients.rows());
  // A few functions at a time stay in cache.
  for (const Range some : batches_of(local.coefficients.rows(), 48)) {
    const Matrix values = piola_values(tangents, local.coefficients.middleRows(some.begin, some.size()), rule);
    panel.strengths.middleCols(some.begin, some.size()) = wavenumber * apply_along_axes(factors, values.transpose());
  }
}

/// The same where J is constant. Samples are then exact, and each function has only a few terms to sample.
void add_affine_currents(Panel& panel, const Eigen::Matrix3d& jacobian, const CellBasis& local, double wavenumber) {
  const Rule& gauss = gauss_rule(panel.nodes_per_edge);
  const Index n = terms_per_axis(local.coefficients);
  const Matrix along = gauss.weights.asDiagonal() * legendre_values(gauss.nodes, n);
  const Index plane_nodes = along.rows() * along.rows();
  Matrix planes(plane_nodes, n * n);
  for (Index term = 0; term < planes.cols(); ++term) {
    planes.col(term) = Matrix(along.col(term % n) * along.col(term / n).transpose()).reshaped();
  }
  panel.terms = local.terms;
  panel.strengths.setZero(panel.nodes.rows(), local.coefficients.rows());
  for (Index f = 0; const SparseField& field : sparse_fields(local.coefficients)) {
    for (const auto& [axis, term, value] : field) {
      const auto plane = planes.col(term % (n * n));
      const auto across = along.col(term / (n * n));
      for (Index component = 0; component < 3; ++component) {
        const double scale = wavenumber * jacobian(component, axis) * value;
        if (scale == 0) continue;
        auto column = panel.strengths.col(3 * f + component);
        for (Index z = 0; z < across.size(); ++z)
          column.segment(z * plane_nodes, plane_nodes) += scale * across[z] * plane;
      }
    }
    ++f;
  }
}

/// And where the cell is upright.
void add_upright_currents(Panel& panel, const Cell& cell, const CellBasis& local, double wavenumber) {
  const Index n = terms_per_axis(local.coefficients), level = n * n;
  const UprightSources sources = upright_sources(cell, n, panel.nodes_per_edge);
  const double height = cell.nodes().col(2).maxCoeff() - cell.nodes().col(2).minCoeff();
  panel.terms = local.terms;
  panel.strengths.setZero(panel.nodes.rows(), local.coefficients.rows());
  for (Index f = 0; const SparseField& field : sparse_fields(local.coefficients)) {
    for (const FieldEntry& entry : field) {
      const auto add = [&](Index component, const auto& plane, double scale) {
        for (Index z = 0; z < panel.nodes_per_edge; ++z) {
          panel.strengths.col(3 * f + component).segment(z * plane.size(), plane.size()) +=
              scale * entry.value * sources.along(z, entry.term / level) * plane;
        }
      };
      if (entry.axis == 2) add(2, sources.scalars.col(entry.term % level), wavenumber * height);
      for (Index component = 0; entry.axis < 2 && component < 2; ++component)
        add(component, sources.currents[component].col(entry.axis * level + entry.term % level), wavenumber);
    }
    ++f;
  }
}

/// The divergences of a loop's or a star's local functions cancel, so they are left out, not rounded to zero.
void add_volume_charges(Panel& panel, const Basis& basis) {
  const CellBasis& local = basis.cells[panel.cell];
  const TensorRule rule = gauss_cube(panel.nodes_per_edge);
  Indices columns;
  for (const auto& [f, unknown, weight] : local.terms) {
    if (unknown < basis.loops + basis.stars) continue;
    panel.terms.push_back({std::ssize(columns), unknown, weight});
    columns.push_back(f);
  }
  panel.is_charge = true;
  panel.strengths =
      (-tensor_weights(rule)).asDiagonal() * divergence_values(local.coefficients, rule)(Eigen::all, columns);
}

/// The Legendre coefficients of each local function's component across a face, on that face. The columns run through
/// the face's first axis, then its second.
Matrix normal_traces(const CellBasis& local, int face) {
  const Index n = terms_per_axis(local.coefficients), axis = face / 2, stride = std::array<Index, 3>{1, n, n * n}[axis];
  Matrix traces = Matrix::Zero(local.size(), n * n);
  for (Index term = 0; term < local.coefficients.cols(); ++term) {
    const double at_face = face % 2 == 0 && term / stride % n % 2 == 1 ? -1 : 1;
    traces.col(term % stride + term / (stride * n) * stride) +=
        at_face * local.coefficients(Eigen::seqN(axis, local.size(), 3), term);
  }
  return traces;
}

/// Of the coefficients of each local function.
Vector coefficient_norms(const CellBasis& local) {
  Matrix squares = Matrix::Zero(3, local.size());
  for (const auto column : local.coefficients.colwise()) squares.reshaped() += column.cwiseAbs2();
  return squares.colwise().sum().cwiseSqrt();
}

/// The Piola map keeps fluxes, so the charge is read off the unit cube. No loop holds a function that is kept here.
void add_surface_charges(Panel& panel, const CellBasis& local, const Vector& norms) {
  const Matrix traces = normal_traces(local, panel.face);
  Indices rows, place_in_panel(local.size(), -1);
  for (Index f = 0; f < local.size(); ++f) {
    if (traces.row(f).norm() < 1e-9 * norms[f]) continue;
    place_in_panel[f] = std::ssize(rows);
    rows.push_back(f);
  }
  for (const auto& [f, unknown, weight] : local.terms) {
    if (place_in_panel[f] >= 0) panel.terms.push_back({place_in_panel[f], unknown, weight});
  }
  panel.is_charge = true;
  const Rule& gauss = gauss_rule(panel.nodes_per_edge);
  const Matrix along = gauss.weights.asDiagonal() * legendre_values(gauss.nodes, terms_per_axis(local.coefficients));
  const Matrix outward = Matrix::Constant(1, 1, panel.face % 2 == 0 ? -1 : 1);
  panel.strengths = apply_along_axes({along, along, outward}, traces(rows, Eigen::all));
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
    panel.edges[axis] = tangents[axis].rowwise().norm().maxCoeff();
  }
  return panel;
}

std::array<Matrix, 3> strength_transfer(const Panel& panel, const TensorRule& rule) {
  // At Gauss nodes, the Lagrange polynomial l_j(t) over its weight is the sum of (2m + 1) P_m(t_j) P_m(t).
  const Index n = panel.nodes_per_edge;
  const Matrix expand = legendre_from_gauss(n);
  std::array<Matrix, 3> transfer;
  for (int axis = 0; axis < 3; ++axis) {
    if (panel.face != whole_cell && axis == panel.face / 2) {
      transfer[axis] = Matrix::Ones(1, 1);
    } else {
      transfer[axis] = rule[axis].weights.asDiagonal() * (legendre_values(rule[axis].nodes, n) * expand);
    }
  }
  return transfer;
}

SourceMap map_sources(Mesh mesh, const Basis& basis, double wavenumber) {
  const Index nodes_per_edge = basis.order + 2;
  // The neighbours of one of n cells make about n^(-2/3) of its vector potential.
  const double slack = std::clamp(std::pow(static_cast<double>(mesh.size()) / 10, 2.0 / 3), 1.0, 30.0);
  std::vector<Panel> panels;
  for (Index cell = 0; cell < std::ssize(mesh); ++cell) {
    const CellBasis& local = basis.cells[cell];
    const auto new_panel = [&](Index face) -> Panel& {
      return panels.emplace_back(bare_panel(mesh, cell, static_cast<int>(face), nodes_per_edge));
    };
    if (const auto jacobian = constant_jacobian(mesh[cell])) {
      add_affine_currents(new_panel(whole_cell), *jacobian, local, wavenumber);
    } else if (mesh[cell].type() == CellType::hexahedron && is_upright(mesh[cell])) {
      add_upright_currents(new_panel(whole_cell), mesh[cell], local, wavenumber);
    } else {
      add_currents(new_panel(whole_cell), mesh[cell], local, wavenumber);
    }
    panels.back().slack = slack;
    if (basis.charged > 0) add_volume_charges(new_panel(whole_cell), basis);
    const Vector norms = coefficient_norms(local);
    for (const Index face : local.boundary_faces) add_surface_charges(new_panel(face), local, norms);
  }
  return {std::move(mesh), basis.size(), std::move(panels), basis.loops};
}

SourceMap combine(SourceMap sources, const Matrix& coefficients) {
  sources.unknowns = coefficients.cols();
  sources.loops = 0;
  for (Panel& panel : sources.panels) {
    const Matrix local = local_coefficients(panel.terms, panel.functions(), coefficients);
    panel.terms.clear();
    if (8 * local.rows() < local.cols()) {
      for (Index i = 0; i < local.size(); ++i) panel.terms.push_back({i % local.rows(), i / local.rows(), local(i)});
      continue;
    }
    for (Index f = 0; f < local.cols(); ++f) panel.terms.push_back({f, f, 1});
    panel.strengths = Matrix(panel.by_function() * local);
    panel.strengths.resize(panel.nodes.rows(), panel.components().size() * local.cols());
  }
  return sources;
}

}  // namespace metavie
