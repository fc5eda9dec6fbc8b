#include "physics/galerkin.hpp"

#include "physics/near_quadrature.hpp"
#include "physics/waves.hpp"

namespace metavie {
namespace {

struct PanelView {
  const Cell& cell;
  const Panel& panel;
};

PanelView view_of(const SourceMap& atom, const Panel& panel) {
  return {atom.mesh[panel.cell], panel};
}

/// A face's potential goes as x log x at its edges. Gathering the nodes there turns Gauss's n^-4 into n^-8.
TensorRule edge_gathered_rule(const Panel& face) {
  TensorRule rule = gauss_panel(face.face, 2 * face.nodes_per_edge + 2);
  for (int axis = 0; axis < 3; ++axis) {
    if (axis == face.face / 2) continue;
    const Eigen::ArrayXd u = rule[axis].nodes;
    rule[axis] = {u * u * (3 - 2 * u), 6 * u * (1 - u) * rule[axis].weights.array()};
  }
  return rule;
}

/// The real part of the direct kernel between two panels' nodal functions, given its `plain` values at the nodes.
Matrix singular_part(Matrix plain, const PanelView& test, const PanelView& source, double wavenumber,
                     double tolerance) {
  const bool near = correct_near_rows(plain, test.panel.nodes, source.cell, source.panel, wavenumber, tolerance);
  if (!near || test.panel.face == whole_cell) return plain;
  const TensorRule outer = edge_gathered_rule(test.panel);
  const Points targets = test.cell.map(outer);
  Matrix potentials = spherical_waves(wavenumber, distances(targets, source.panel.nodes)).re;
  correct_near_rows(potentials, targets, source.cell, source.panel, wavenumber, tolerance);
  return pull_back(test.panel, outer, potentials.transpose());
}

/// The imaginary part sin(kr) / r stays on the plain nodes: it is smooth, and there it matches the radiated power.
void correct_direct_kernel(SplitMatrix& kernel, const PanelView& a, const PanelView& b, double wavenumber,
                           double tolerance) {
  tolerance = std::min(0.01, tolerance * std::min(a.panel.slack, b.panel.slack));
  const double apart = (a.panel.centre - b.panel.centre).norm() - a.panel.radius - b.panel.radius;
  if (apart > std::max(near_range(a.panel, tolerance), near_range(b.panel, tolerance))) return;
  // Between two volumes' currents one way is enough, if the nodes of the smaller are the targets.
  if (!a.panel.is_charge && !b.panel.is_charge && &a.panel != &b.panel) {
    const bool a_is_smaller = a.panel.edges.prod() < 1.001 * b.panel.edges.prod();
    kernel.re = a_is_smaller ? singular_part(kernel.re, a, b, wavenumber, tolerance)
                             : Matrix(singular_part(kernel.re.transpose(), b, a, wavenumber, tolerance).transpose());
    return;
  }
  const Matrix forth = singular_part(kernel.re, a, b, wavenumber, tolerance);
  const Matrix back = &a.panel == &b.panel ? forth : singular_part(kernel.re.transpose(), b, a, wavenumber, tolerance);
  kernel.re = (forth + back.transpose()) / 2;
}

/// `strip` has a row for each local function of `test`, and a column for each unknown of the atom of `source`.
void add_panel_pair(ComplexMatrix& strip, const Green& green, const PanelView& test, const PanelView& source,
                    double weight, double tolerance) {
  const Range rows = test.panel.components(), cols = source.panel.components();
  for (Index which = 0; which < green.kernel_count(); ++which) {
    const Matrix mixing = weight * green.mixings()[which].block(rows.begin, cols.begin, rows.size(), cols.size());
    if (mixing.isZero(0)) continue;
    SplitMatrix kernel = green.kernel(which, test.panel.nodes, source.panel.nodes);
    if (which == 0) correct_direct_kernel(kernel, test, source, green.wavenumber(), tolerance);
    add_by_unknown(strip, source.panel.terms,
                   contract_kernel(test.panel.strengths, mixing, kernel, source.panel.strengths).joined());
  }
}

}  // namespace

ComplexMatrix self_interaction(const Communicator& comm, const Green& green, const SourceMap& atom, double tolerance) {
  ComplexMatrix half = ComplexMatrix::Zero(atom.unknowns, atom.unknowns);
  std::array<Index, 3> dealt{};  // Pairs with no, one and two faces cost differently, so each sort is dealt apart.
  for (size_t a = 0; a < atom.panels.size(); ++a) {
    const Panel& test = atom.panels[a];
    ComplexMatrix strip = ComplexMatrix::Zero(test.functions(), atom.unknowns);
    for (size_t b = a; b < atom.panels.size(); ++b) {
      const Panel& source = atom.panels[b];
      const int faces = static_cast<int>(test.face != whole_cell) + static_cast<int>(source.face != whole_cell);
      if (dealt[faces]++ % comm.size() != comm.rank()) continue;
      add_panel_pair(strip, green, view_of(atom, test), view_of(atom, source), a == b ? 0.5 : 1, tolerance);
    }
    add_by_unknown(half, test.terms, ComplexMatrix(strip.transpose()));
  }
  comm.sum_in_place(half);
  return half + half.transpose();
}

ComplexMatrix mutual_interaction(const Green& green, const SourceMap& test, const SourceMap& source, double tolerance) {
  ComplexMatrix block = ComplexMatrix::Zero(test.unknowns, source.unknowns);
  for (const Panel& b : source.panels) {
    ComplexMatrix strip = ComplexMatrix::Zero(b.functions(), test.unknowns);
    for (const Panel& a : test.panels) add_panel_pair(strip, green, view_of(source, b), view_of(test, a), 1, tolerance);
    add_by_unknown(block, b.terms, ComplexMatrix(strip.transpose()));
  }
  return block;
}

SplitMatrix contract_kernel(const Eigen::Ref<const Matrix>& test_strengths, const Eigen::Ref<const Matrix>& mixing,
                            const SplitMatrix& kernel, const Eigen::Ref<const Matrix>& source_strengths) {
  const Index points = test_strengths.rows(), rows = mixing.rows(), cols = mixing.cols();
  const Index functions = source_strengths.cols() / cols;
  const Eigen::Map<const Matrix> tests(test_strengths.data(), points * rows, test_strengths.cols() / rows);
  const auto contract = [&](const Matrix& part) -> Matrix {
    const Matrix potentials = part * source_strengths;
    const auto by_function = with_rows(potentials, points * cols);
    Matrix mixed = Matrix::Zero(points * rows, functions);
    for (Index c = 0; c < rows; ++c) {
      for (Index d = 0; d < cols; ++d) {
        if (mixing(c, d) == 0) continue;
        mixed.middleRows(c * points, points) += mixing(c, d) * by_function.middleRows(d * points, points);
      }
    }
    return tests.transpose() * mixed;
  };
  return {contract(kernel.re), contract(kernel.im)};
}

}  // namespace metavie
