#include "galerkin/column_interaction.hpp"

#include <map>
#include <set>

#include "galerkin/brick_axis.hpp"
#include "galerkin/interaction.hpp"
#include "galerkin/section_weights.hpp"
#include "galerkin/separated_kernels.hpp"
#include "galerkin/upright_cell.hpp"

namespace metavie {
namespace {

Bounds bounds_of_cells(const Mesh& mesh) {
  Bounds box;
  for (const Cell& cell : mesh)
    box.extend(Bounds(cell.nodes().colwise().minCoeff(), cell.nodes().colwise().maxCoeff()));
  return box;
}

/// The cells as columns over one list of intervals.
struct ColumnGrid {
  ColumnGrid(const Mesh& mesh, const Basis& basis) {
    const double slack = 1e-11 * bounds_of_cells(mesh).sizes().maxCoeff();
    for (Index c = 0; c < std::ssize(mesh); ++c) {
      const Points& nodes = mesh[c].nodes();
      planes.insert(planes.end(), {nodes(0, 2), nodes(nodes.rows() - 1, 2)});
      if (c == 0 || (nodes - mesh[c - 1].nodes()).leftCols<2>().cwiseAbs().maxCoeff() > slack)
        columns.push_back({c, c});
      ++columns.back().end;
    }
    std::ranges::sort(planes);
    planes.erase(std::unique(planes.begin(), planes.end(), [&](double a, double b) { return b - a <= slack; }),
                 planes.end());
    for (Index c = 0; c < std::ssize(mesh); ++c) {
      intervals.push_back(std::ranges::lower_bound(planes, mesh[c].nodes()(0, 2) - slack) - planes.begin());
      for (const Index face : basis.cells[c].boundary_faces) {
        if (face / 2 == 2) charged.insert(intervals[c] + face % 2);
      }
    }
  }

  std::vector<Range> columns;
  std::vector<double> planes;
  Indices intervals;        ///< Of each cell.
  std::set<Index> charged;  ///< The planes that have charge.
};

/// One sort of a cell's sources, as products of a source on its section and a function along z.
class ColumnProducts {
 public:
  /// The function along z is given by its number on the axis.
  void add(Index function, Index on_section, Index along, double value) {
    entries_.push_back({place_in(sections_, on_section), place_in(alongs_, along), function, value});
  }

  [[nodiscard]] bool is_empty() const { return entries_.empty(); }
  [[nodiscard]] const Indices& sections() const { return sections_; }
  [[nodiscard]] const Indices& alongs() const { return alongs_; }

  struct Entry {
    Index section;  ///< Places in those two lists.
    Index along;
    Index function;  ///< The local one that holds so much of their product.
    double value;
  };
  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }

 private:
  static Index place_in(Indices& list, Index item) {
    const Index place = std::ranges::find(list, item) - list.begin();
    if (place == std::ssize(list)) list.push_back(item);
    return place;
  }

  Indices sections_;
  Indices alongs_;
  std::vector<Entry> entries_;
};

/// Lateral currents, vertical ones, charges on walls, and charges on level faces.
using ColumnSources = std::array<ColumnProducts, 4>;

ColumnSources column_sources(const CellBasis& local, const ColumnSection& section, const BrickAxis& along,
                             Index interval, double height, double wavenumber) {
  const Index n = section.terms;
  ColumnSources sources;
  for (Index f = 0; const SparseField& field : sparse_fields(local.coefficients)) {
    std::map<std::array<Index, 3>, double> charges;
    for (const auto& [axis, term, value] : field) {
      const std::array degrees{term % n, term / n % n, term / (n * n)};
      const Index on_base = term % (n * n), polynomial = along.polynomial(interval, degrees[2]);
      if (axis < 2) sources[0].add(f, axis * n * n + on_base, polynomial, wavenumber * value);
      if (axis == 2) sources[1].add(f, on_base, polynomial, wavenumber * height * value);
      for (const Index face : local.boundary_faces) {
        if (face / 2 != axis) continue;
        const auto product = axis < 2 ? std::array<Index, 3>{2, section.on_wall(face, degrees[1 - axis]), polynomial}
                                      : std::array<Index, 3>{3, on_base, along.delta(interval + face % 2)};
        charges[product] += face % 2 == 1 || degrees[axis] % 2 == 1 ? value : -value;
      }
    }
    for (const auto& [product, value] : charges) {
      if (std::abs(value) > 1e-12) sources[product[0]].add(f, product[1], product[2], value);
    }
    ++f;
  }
  return sources;
}

/// For each pair of numbers, the first running fastest.
template <class Place>
Indices places_of_pairs(const Indices& firsts, const Indices& seconds, const Place& place_of) {
  Indices places;
  for (const Index second : seconds) {
    for (const Index first : firsts) places.push_back(place_of(first, second));
  }
  return places;
}

/// (B8). `along` has a row for each pair of functions along z, and `across` for each pair on the sections. The block
/// has a row for each function of `sources`.
void add_products(ComplexMatrix& block, const ColumnProducts& tests, const ColumnProducts& sources,
                  const ComplexMatrix& along, const Matrix& across) {
  // The weights are real, so real and imaginary parts are just twice as many rows.
  Matrix table(2 * along.rows(), across.rows());
  table.noalias() =
      Matrix::Map(reinterpret_cast<const double*>(along.data()), table.rows(), along.cols()) * across.transpose();
  const Index alongs = std::ssize(tests.alongs()), sections = std::ssize(tests.sections());
  ComplexMatrix strip = ComplexMatrix::Zero(alongs * sections, block.rows());
  for (const auto& source : sources.entries()) {
    Matrix::Map(reinterpret_cast<double*>(&strip(0, source.function)), 2 * alongs, sections) +=
        source.value * table.block(2 * alongs * source.along, sections * source.section, 2 * alongs, sections);
  }
  const ComplexMatrix by_product = strip.transpose();
  for (const auto& test : tests.entries())
    block.col(test.function) += test.value * by_product.col(test.along + alongs * test.section);
}

class ColumnIntegrals {
 public:
  ColumnIntegrals(const Green& green, const Mesh& mesh, const Basis& basis, double tolerance)
      : basis_(basis),
        tolerance_(tolerance),
        terms_(terms_per_axis(basis.cells.front().coefficients)),
        grid_(mesh, basis),
        axis_(grid_.planes, Indices(grid_.planes.size() - 1, terms_), {grid_.charged.begin(), grid_.charged.end()},
              false),
        radial_(bounds_of_cells(mesh).sizes().head<2>().norm(), green.surface_wavenumber(), tolerance),
        half_(BlockDiagonal::zero(basis.classes())) {
    const auto places = places_in(half_.classes);
    Points centres(mesh.size(), 3);
    for (const Range column : grid_.columns) {
      std::set<Index> walls;
      for (const Index c : indices_of(column))
        std::ranges::copy_if(basis.cells[c].boundary_faces, std::inserter(walls, walls.end()),
                             [](Index face) { return face < 4; });
      sections_.emplace_back(mesh, column.begin, Indices(walls.begin(), walls.end()), terms_, basis.order + 2);
      for (const Index c : indices_of(column)) {
        centres.row(c) = mesh[c].nodes().colwise().mean();
        const double height = grid_.planes[grid_.intervals[c] + 1] - grid_.planes[grid_.intervals[c]];
        sources_.push_back(
            column_sources(basis.cells[c], sections_.back(), axis_, grid_.intervals[c], height, green.wavenumber()));
        std::vector<Expansion>& by_class = by_class_.emplace_back(half_.classes.size());
        for (const auto& [local, unknown, weight] : basis.cells[c].terms)
          by_class[places[unknown].first].push_back({local, places[unknown].second, weight});
      }
    }
    images_ = mirror_images(centres, Vector::Zero(centres.rows()), basis.mirrors);
    add_kernels(green);
  }

  [[nodiscard]] BlockDiagonal run(const Communicator& team) && {
    Index dealt = 0;
    for (size_t p = 0; p < sections_.size(); ++p) {
      for (size_t q = p; q < sections_.size(); ++q) {
        std::vector<std::tuple<Index, Index, double>> pairs;
        for (const Index a : indices_of(grid_.columns[p])) {
          for (const Index b : indices_of({std::max(a, grid_.columns[q].begin), grid_.columns[q].end})) {
            if (const double count = pairs_standing_for(images_, a, b); count > 0)
              pairs.emplace_back(a, b, a == b ? count / 2 : count);
          }
        }
        if (pairs.empty() || team.owner_of(dealt++) != team.rank()) continue;
        const SectionWeights weights = section_weights(sections_[p], sections_[q], radial_, tolerance_);
        for (const auto& [a, b, count] : pairs)
          add_by_class(b, a, count, between_cells(a, b, weights, sections_[p].scalars.cols()));
      }
    }
    for (ComplexMatrix& block : half_.blocks) block += block.transpose().eval();
    return std::move(half_);
  }

 private:
  /// The entries of a mixing that may differ: lateral, vertical, charge, and vertical with charge. The odd part of the
  /// last has a place of its own.
  static constexpr std::array<std::pair<Index, Index>, 4> mixed_{{{0, 0}, {2, 2}, {3, 3}, {2, 3}}};

  /// (B2) and (B3), at each distance of the radial rule.
  void add_kernels(const Green& green) {
    const double base = grid_.planes.front(), length = grid_.planes.back() - base;
    double shortest = axis_.shortest_interval();
    for (const ColumnSection& section : sections_)
      shortest = std::min(shortest, section.panels.front().edges.head<2>().minCoeff() / length);
    const auto rule_for = [&](Separation separation) {
      return SeparationRule(
          {basis_.order, axis_.shortest_interval(), shortest, green.host_wavenumber() * length, tolerance_},
          is_to_image(separation));
    };
    Points ring = Points::Zero(radial_.size(), 3);
    ring.col(0) = radial_.distances();
    std::map<Separation, Matrix> weights;
    for (const auto& [separation, mixing, samples] :
         separated_kernels(green, {base, base + length}, ring,
                           [&](Separation one) -> Vector { return length * rule_for(one).nodes(); })) {
      if (!weights.contains(separation))
        weights[separation] = axis_.pair_weights(rule_for(separation), separation).transpose();
      const Matrix& along = weights[separation];
      const ComplexMatrix series = SplitMatrix{radial_.series_of(samples.re.transpose()) * along,
                                               radial_.series_of(samples.im.transpose()) * along}
                                       .joined();
      for (size_t sort = 0; sort < mixed_.size(); ++sort) {
        if (kernels_[sort].size() == 0) kernels_[sort].setZero(series.rows(), series.cols());
        if (separation != Separation::odd) kernels_[sort] += mixing(mixed_[sort].first, mixed_[sort].second) * series;
      }
      if (separation == Separation::odd) kernels_[odd_kernel] = series;
    }
  }

  /// For their local functions, with a column for each of the first's.
  [[nodiscard]] ComplexMatrix between_cells(Index a, Index b, const SectionWeights& weights, Index test_scalars) const {
    ComplexMatrix block = ComplexMatrix::Zero(basis_.cells[b].size(), basis_.cells[a].size());
    for (size_t i = 0; i < sources_[a].size(); ++i) {
      for (size_t j = 0; j < sources_[b].size(); ++j) {
        const ColumnProducts &tests = sources_[a][i], &sources = sources_[b][j];
        const ComplexMatrix& kernel = kernels_[std::min(i, j) == 1 && i != j ? 3 : std::min<size_t>(i, 2)];
        if ((i == 0) != (j == 0) || tests.is_empty() || sources.is_empty() || kernel.isZero(0)) continue;
        const Index width = i == 0 ? 2 * terms_ * terms_ : test_scalars;
        const Indices along =
            places_of_pairs(tests.alongs(), sources.alongs(), [&](Index f, Index g) { return axis_.pair(f, g); });
        const Indices across =
            places_of_pairs(tests.sections(), sources.sections(), [&](Index f, Index g) { return f + width * g; });
        ComplexMatrix of_pairs = kernel(Eigen::all, along).transpose();
        if (&kernel == &kernels_[3] && kernels_[odd_kernel].size() > 0) {
          const Indices signs = places_of_pairs(tests.alongs(), sources.alongs(), [&](Index f, Index g) -> Index {
            return (f > g) == (i == 1) ? -1 : 1;
          });
          for (Index row = 0; row < of_pairs.rows(); ++row)
            of_pairs.row(row) += static_cast<double>(signs[row]) * kernels_[odd_kernel].col(along[row]).transpose();
        }
        add_products(block, tests, sources, of_pairs,
                     (i == 0 ? weights.currents : weights.scalars)(across, Eigen::all));
      }
    }
    return block;
  }

  void add_by_class(Index a, Index b, double count, const ComplexMatrix& block) {
    for (size_t c = 0; c < half_.blocks.size(); ++c) {
      for (const Term& column : by_class_[b][c]) {
        for (const Term& row : by_class_[a][c])
          half_.blocks[c](row.unknown, column.unknown) +=
              count * row.weight * column.weight * block(row.local, column.local);
      }
    }
  }

  const Basis& basis_;
  double tolerance_;
  Index terms_;
  ColumnGrid grid_;
  BrickAxis axis_;
  RadialRule radial_;
  BlockDiagonal half_;  ///< With its transpose, the block.
  std::vector<ColumnSection> sections_;
  std::vector<ColumnSources> sources_;            ///< Of each cell.
  std::vector<std::vector<Expansion>> by_class_;  ///< Likewise.
  std::vector<Indices> images_;
  std::array<ComplexMatrix, 5>
      kernels_;  ///< A row for each radial term, and a column for each pair of functions along z.
};

}  // namespace

bool suits_columns(const Mesh& mesh, const Basis& basis, double wavenumber) {
  // A prism's functions have so many terms that the general quadrature is faster.
  const auto suits = [](const Cell& cell) { return cell.type() == CellType::hexahedron && is_upright(cell); };
  return basis.charged == 0 && std::ranges::all_of(mesh, suits) &&
         wavenumber * bounds_of_cells(mesh).sizes().norm() > 0.5;
}

BlockDiagonal column_interaction(const Communicator& team, const Green& green, const Mesh& mesh, const Basis& basis,
                                 double tolerance) {
  return ColumnIntegrals(green, mesh, basis, tolerance).run(team);
}

}  // namespace metavie
