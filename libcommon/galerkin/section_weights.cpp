#include "galerkin/section_weights.hpp"

#include <algorithm>
#include <cmath>

#include "galerkin/near_quadrature.hpp"
#include "galerkin/upright_cell.hpp"

namespace metavie {
namespace {

constexpr int base_face = 4;

/// Only what lies in the cell's base.
TensorRule in_base(TensorRule rule) {
  rule[2] = {Vector::Zero(1), Vector::Ones(1)};
  return rule;
}

Index nodes_in_base(const Panel& panel) {
  return panel.face == base_face ? panel.nodes_per_edge * panel.nodes_per_edge : panel.nodes_per_edge;
}

/// A rule on a panel's part in the base, with its points, and with the factors that carry the panel's strengths there.
struct PlaneRule {
  PlaneRule(const Cell& cell, const Panel& panel, const TensorRule& rule) : points(cell.map(in_base(rule))) {
    std::array<Matrix, 3> all = strength_transfer(panel, in_base(rule));
    transfer = {all[0].transpose(), all[1].transpose()};
  }

  Points points;
  std::array<Matrix, 2> transfer;  ///< A row for each of the panel's nodes along the axis.
};

/// Each term of the rule, as seen from a target and integrated against each node's polynomial. The nodes run fastest.
void integrate_terms(Eigen::Ref<Vector> result, const Vec3& target, const PlaneRule& rule, const RadialRule& radial) {
  const auto& [along, across] = rule.transfer;
  const Vector distances = (rule.points.leftCols<2>().rowwise() - target.head<2>().transpose()).rowwise().norm();
  Matrix half = Matrix::Zero(along.rows() * radial.size(), across.cols());
  std::array<double, RadialRule::most_terms> values{};
  for (Index j = 0, point = 0; j < across.cols(); ++j) {
    for (Index i = 0; i < along.cols(); ++i) {
      const Range terms = radial.terms_at(distances[point++], values);
      double* sums = &half(along.rows() * terms.begin, j);
      for (Index node = 0; node < along.rows(); ++node) {
        const double weight = along(node, i);
        for (Index term = 0; term < terms.size(); ++term) sums[term * along.rows() + node] += weight * values[term];
      }
    }
  }
  const Matrix whole = half * across.transpose();
  for (Index term = 0; term < radial.size(); ++term) {
    Matrix::Map(&result[term * along.rows() * across.rows()], along.rows(), across.rows()) =
        whole.middleRows(term * along.rows(), along.rows());
  }
}

/// A row for each node of `test`. Columns run through the nodes of `source`, and then through the terms.
Matrix between_panels(const PanelView& test, const PanelView& source, const RadialRule& radial, double tolerance) {
  const PlaneRule plain(source.cell, source.panel, gauss_panel(source.panel.face, source.panel.nodes_per_edge));
  const double height = source.cell.nodes()(0, 2);
  const auto fine_rule = [&](Vec3 target) {
    target.z() = height;
    return rule_toward(target, source.cell, source.panel, tolerance);
  };
  const PlaneRule own(test.cell, test.panel, gauss_panel(test.panel.face, test.panel.nodes_per_edge));
  bool is_near = false;
  for (Index i = 0; i < own.points.rows() && !is_near; ++i) is_near = fine_rule(own.points.row(i)).has_value();
  const PlaneRule outer = is_near ? PlaneRule(test.cell, test.panel, edge_gathered_rule(test.panel)) : own;
  Matrix seen(nodes_in_base(source.panel) * radial.size(), outer.points.rows());
  for (Index i = 0; i < seen.cols(); ++i) {
    const std::optional<TensorRule> fine = is_near ? fine_rule(outer.points.row(i)) : std::nullopt;
    integrate_terms(seen.col(i), outer.points.row(i), fine ? PlaneRule(source.cell, source.panel, *fine) : plain,
                    radial);
  }
  return apply_along_axes({outer.transfer[0], outer.transfer[1], Matrix::Ones(1, 1)}, seen);
}

/// The form of each term's matrix between two sets of strengths, as a column.
Matrix between_strengths(const std::vector<Matrix>& by_term, const Matrix& test, const Matrix& source) {
  Matrix all = Matrix::Zero(test.cols() * source.cols(), std::ssize(by_term));
  for (Index term = 0; term < all.cols(); ++term) {
    const auto own = by_term[term].topLeftCorner(test.rows(), source.rows());
    if (!own.isZero(0))
      Matrix::Map(&all(0, term), test.cols(), source.cols()).noalias() = test.transpose() * (own * source);
  }
  return all;
}

}  // namespace

// Seen from a panel, 0 lies on the Bernstein ellipse of 3, and each panel has a fourth of the last one's share.
RadialRule::RadialRule(double farthest, double wavenumber, double tolerance) : ends_{farthest}, first_{0} {
  for (double share = 1; ends_.back() > 0; share /= 4) {
    const double phase = wavenumber * share * farthest;
    const double count = std::max(3.0, std::log(std::min(1.0, 4 * share) / tolerance) / std::log(3.0)) + phase / 3;
    first_.push_back(first_.back() + std::min(most_terms, static_cast<Index>(std::ceil(count))));
    ends_.push_back(share > 4 * tolerance ? share * farthest / 4 : 0);
  }
}

Vector RadialRule::distances() const {
  Vector all(size());
  for (size_t p = 0; p + 1 < ends_.size(); ++p) {
    const Index count = first_[p + 1] - first_[p];
    all.segment(first_[p], count) = ends_[p + 1] + (ends_[p] - ends_[p + 1]) * gauss_rule(count).nodes.array();
  }
  return all;
}

Matrix RadialRule::series_of(const Matrix& samples) const {
  Matrix series(size(), samples.cols());
  for (size_t p = 0; p + 1 < ends_.size(); ++p) {
    const Index count = first_[p + 1] - first_[p];
    series.middleRows(first_[p], count) =
        legendre_from_gauss(count) * gauss_rule(count).weights.asDiagonal() * samples.middleRows(first_[p], count);
  }
  return series;
}

Range RadialRule::terms_at(double distance, std::array<double, most_terms>& values) const {
  static constexpr auto ratios = [] {
    std::array<double, most_terms> all{};
    for (size_t n = 1; n < all.size(); ++n) all[n] = static_cast<double>(n - 1) / static_cast<double>(n);
    return all;
  }();
  size_t p = 0;
  while (distance < ends_[p + 1]) ++p;
  const double x = 2 * (distance - ends_[p + 1]) / (ends_[p] - ends_[p + 1]) - 1;
  const Range terms{first_[p], first_[p + 1]};
  values[0] = 1;
  values[1] = x;
  for (Index n = 2; n < terms.size(); ++n) values[n] = (1 + ratios[n]) * x * values[n - 1] - ratios[n] * values[n - 2];
  return terms;
}

ColumnSection::ColumnSection(const Mesh& mesh, Index own_cell, const Indices& walls, Index terms_per_axis,
                             Index nodes_per_edge)
    : cell(mesh[own_cell]), terms(terms_per_axis), panels{bare_panel(mesh, own_cell, base_face, nodes_per_edge)} {
  for (const Index face : walls) panels.push_back(bare_panel(mesh, own_cell, static_cast<int>(face), nodes_per_edge));
  Indices counts;
  for (const Panel& panel : panels) counts.push_back(nodes_in_base(panel));
  first_node = offsets_of(counts);
  const UprightSources sources = upright_sources(cell, terms, nodes_per_edge);
  scalars.setZero(first_node.back(), terms * (terms + std::ssize(walls)));
  scalars.topLeftCorner(counts[0], terms * terms) = sources.scalars;
  for (Index i = 0; i < std::ssize(walls); ++i)
    scalars.block(first_node[i + 1], on_wall(walls[i], 0), nodes_per_edge, terms) = sources.along;
  currents = sources.currents;
}

Index ColumnSection::on_wall(Index face, Index degree) const {
  return terms * (terms + (std::ranges::find(panels, face, &Panel::face) - panels.begin() - 1)) + degree;
}

SectionWeights section_weights(const ColumnSection& test, const ColumnSection& source, const RadialRule& radial,
                               double tolerance) {
  std::vector<Matrix> by_term(radial.size(), Matrix(test.first_node.back(), source.first_node.back()));
  for (size_t i = 0; i < test.panels.size(); ++i) {
    for (size_t j = 0; j < source.panels.size(); ++j) {
      const PanelView a{test.cell, test.panels[i]}, b{source.cell, source.panels[j]};
      const Index rows = nodes_in_base(a.panel), columns = nodes_in_base(b.panel);
      // A wall has the fewer targets.
      const bool is_turned = columns < rows;
      const Matrix own = is_turned ? between_panels(b, a, radial, tolerance) : between_panels(a, b, radial, tolerance);
      for (Index term = 0; term < radial.size(); ++term) {
        by_term[term].block(test.first_node[i], source.first_node[j], rows, columns) =
            is_turned ? Matrix(own.middleCols(term * rows, rows).transpose())
                      : Matrix(own.middleCols(term * columns, columns));
      }
    }
  }
  return {between_strengths(by_term, test.scalars, source.scalars),
          between_strengths(by_term, test.currents[0], source.currents[0]) +
              between_strengths(by_term, test.currents[1], source.currents[1])};
}

}  // namespace metavie
