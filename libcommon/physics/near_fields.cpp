#include "physics/near_fields.hpp"

#include "physics/near_quadrature.hpp"

namespace metavie {
namespace {

/// The columns of Green::fields() for the components that the panel has.
SplitMatrix unit_fields(const Green& green, const Points& targets, const Points& nodes, const Range& components) {
  const SplitMatrix all = green.fields(targets, nodes);
  const Index first = components.begin * nodes.rows(), count = components.size() * nodes.rows();
  return {all.re.middleCols(first, count), all.im.middleCols(first, count)};
}

void correct_near_fields(SplitMatrix& unit, const Green& green, const Points& targets, const Cell& cell,
                         const Panel& panel, double tolerance) {
  const Index nodes = panel.nodes.rows();
  for (const Index i : targets_near(panel, targets, tolerance)) {
    const std::optional<TensorRule> rule = rule_toward(targets.row(i), cell, panel, tolerance);
    if (!rule) continue;
    const Points fine_nodes = cell.map(*rule);
    const Matrix fine = unit_fields(green, targets.row(i), fine_nodes, panel.components()).stacked();
    const auto rows = Eigen::seqN(i, field_components, targets.rows());
    for (Index c = 0; c < panel.components().size(); ++c) {
      const Matrix coarse = pull_back(panel, *rule, fine.middleCols(c * fine_nodes.rows(), fine_nodes.rows()));
      unit.re(rows, Eigen::seqN(c * nodes, nodes)) = coarse.leftCols(field_components).transpose();
      unit.im(rows, Eigen::seqN(c * nodes, nodes)) = coarse.rightCols(field_components).transpose();
    }
  }
}

}  // namespace

SplitMatrix fields_of(const Green& green, const Points& targets, const SourceMap& sources, double tolerance) {
  const Matrix zero = Matrix::Zero(field_components * targets.rows(), sources.unknowns);
  SplitMatrix result{zero, zero};
  for (const Panel& panel : sources.panels) {
    SplitMatrix unit = unit_fields(green, targets, panel.nodes, panel.components());
    // A field is one derivative more singular than the potential that the rule is made for.
    correct_near_fields(unit, green, targets, sources.mesh[panel.cell], panel, tolerance / 10);
    add_by_unknown(result.re, panel.terms, Matrix(unit.re * panel.by_function()));
    add_by_unknown(result.im, panel.terms, Matrix(unit.im * panel.by_function()));
  }
  return result;
}

Matrix potentials_of(const Green& green, const Points& targets, const SourceMap& sources, double tolerance) {
  Matrix result = Matrix::Zero(2 * green.kernel_count() * targets.rows(), source_components * sources.unknowns);
  for (const Panel& panel : sources.panels) {
    Matrix kernels = stacked_kernels(green, targets, panel.nodes);
    correct_near_rows(kernels, targets, sources.mesh[panel.cell], panel, green.wavenumber(), tolerance);
    const Matrix local = kernels * panel.strengths;
    const auto [first, end] = panel.components();
    Eigen::Map<Matrix> by_unknown(result.data(), source_components * result.rows(), sources.unknowns);
    add_by_unknown(by_unknown.middleRows(first * result.rows(), (end - first) * result.rows()), panel.terms,
                   with_rows(local, (end - first) * result.rows()));
  }
  return result;
}

}  // namespace metavie
