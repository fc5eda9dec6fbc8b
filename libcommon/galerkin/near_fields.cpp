#include "galerkin/near_fields.hpp"

#include "galerkin/near_quadrature.hpp"
#include "media/waves.hpp"

namespace metavie {
namespace {

/// The field of unit strengths at a panel's nodes, by a Bulk or an Echo. `singular` has, for each target, the place
/// where a source would make its field singular.
SplitMatrix integrated_fields(const auto& medium, const Points& targets, const Points& singular,
                              const PanelView& source, double tolerance) {
  tolerance /= 10;  // A field is one derivative more singular than the potential that the rule is made for.
  const auto& [cell, panel] = source;
  SplitMatrix unit = medium.fields(targets, panel.nodes, panel.components());
  const Index nodes = panel.nodes.rows();
  for (const Index i : targets_near(panel, singular, tolerance)) {
    const std::optional<TensorRule> rule = rule_toward(singular.row(i), cell, panel, tolerance);
    if (!rule) continue;
    const Points fine_nodes = cell.map(*rule);
    const Matrix fine = medium.fields(targets.row(i), fine_nodes, panel.components()).stacked();
    const auto rows = Eigen::seqN(i, field_components, targets.rows());
    for (Index c = 0; c < panel.components().size(); ++c) {
      const Matrix coarse = pull_back(panel, *rule, fine.middleCols(c * fine_nodes.rows(), fine_nodes.rows()));
      unit.re(rows, Eigen::seqN(c * nodes, nodes)) = coarse.leftCols(field_components).transpose();
      unit.im(rows, Eigen::seqN(c * nodes, nodes)) = coarse.rightCols(field_components).transpose();
    }
  }
  return unit;
}

SplitMatrix summed_over_panels(const Points& targets, const SourceMap& sources,
                               const std::function<SplitMatrix(const PanelView&)>& unit_fields) {
  const Matrix zero = Matrix::Zero(field_components * targets.rows(), sources.unknowns);
  SplitMatrix result{zero, zero};
  for (const Panel& panel : sources.panels) {
    const SplitMatrix unit = unit_fields({sources.mesh[panel.cell], panel});
    add_by_unknown(result.re, panel.terms, Matrix(unit.re * panel.by_function()));
    add_by_unknown(result.im, panel.terms, Matrix(unit.im * panel.by_function()));
  }
  return result;
}

SplitMatrix fields_in_layer(const Green& green, Index layer, const Points& targets, const SourceMap& sources,
                            double tolerance) {
  return summed_over_panels(targets, sources, [&](const PanelView& source) {
    const Index from = layer_of(green, source.cell);
    Kernels sum;
    if (from == layer) sum.push_back(integrated_fields(green.bulk(layer), targets, targets, source, tolerance));
    for (const Echo& echo : green.echoes(layer, from))
      add_to(sum, {integrated_fields(echo, targets, echo.singular_points(targets), source, tolerance)});
    return std::move(sum.front());
  });
}

}  // namespace

SplitMatrix fields_of(const Green& green, const Points& targets, const SourceMap& sources, double tolerance) {
  SplitMatrix all{Matrix(field_components * targets.rows(), sources.unknowns),
                  Matrix(field_components * targets.rows(), sources.unknowns)};
  for (const auto& [layer, some] : green.by_layer(targets)) {
    SplitMatrix part = fields_in_layer(green, layer, targets(some, Eigen::all), sources, tolerance);
    if (std::ssize(some) == targets.rows()) return part;
    const Indices rows = in_each_component(some, targets.rows(), field_components);
    all.re(rows, Eigen::all) = part.re;
    all.im(rows, Eigen::all) = part.im;
  }
  return all;
}

SplitMatrix fields_of(const Bulk& bulk, const Points& targets, const SourceMap& sources, double tolerance) {
  return summed_over_panels(targets, sources, [&](const PanelView& source) {
    return integrated_fields(bulk, targets, targets, source, tolerance);
  });
}

Matrix potentials_of(Complex wavenumber, const Points& targets, const SourceMap& sources, double tolerance) {
  Matrix result = Matrix::Zero(2 * targets.rows(), source_components * sources.unknowns);
  for (const Panel& panel : sources.panels) {
    Matrix kernels = spherical_waves(wavenumber, distances(targets, panel.nodes)).stacked();
    correct_near_rows(kernels, targets, sources.mesh[panel.cell], panel, wavenumber, tolerance);
    const Matrix local = kernels * panel.strengths;
    const auto [first, end] = panel.components();
    Eigen::Map<Matrix> by_unknown(result.data(), source_components * result.rows(), sources.unknowns);
    add_by_unknown(by_unknown.middleRows(first * result.rows(), (end - first) * result.rows()), panel.terms,
                   with_rows(local, (end - first) * result.rows()));
  }
  return result;
}

}  // namespace metavie
