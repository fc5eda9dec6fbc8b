#include "galerkin/brick_interaction.hpp"

#include <algorithm>

#include <map>
#include <set>
#include "galerkin/brick_sources.hpp"
#include "galerkin/separated_kernels.hpp"
#include "media/waves.hpp"

namespace metavie {
namespace {

/// The tables of a box with more cells, and so a low order, would take several times the memory of its block.
constexpr size_t most_bricks = 400;
/// They go by the intervals along the axes, so an even grid may have more.
constexpr size_t most_even_intervals = 10;

/// The separations at which the kernels are sampled along one axis, and the W of (B3) for them.
struct AxisSamples {
  Vector separations;
  Matrix weights;
  Separation separation = Separation::even;
};

class BrickIntegrals {
 public:
  BrickIntegrals(const Green& green, BrickGrid grid, const Basis& basis, double tolerance)
      : grid_(std::move(grid)),
        order_(basis.order),
        tolerance_(tolerance),
        axes_{axis_of(basis, 0), axis_of(basis, 1), axis_of(basis, 2)},
        sources_(brick_sources(grid_, axes_, basis, green.wavenumber())),
        half_(BlockDiagonal::zero(basis.classes())) {
    along_x_ = samples_along(0, green.surface_wavenumber(), Separation::even, Communicator::self());
    along_y_ = samples_along(1, green.surface_wavenumber(), Separation::even, Communicator::self());
  }

  void add_layer(const Communicator& team, const Green& green) {
    std::map<Separation, AxisSamples> known;
    const auto along_z = [&](Separation separation) -> const AxisSamples& {
      if (!known.contains(separation)) known[separation] = samples_along(2, green.host_wavenumber(), separation, team);
      return known[separation];
    };
    for (const auto& [separation, mixing, samples] :
         separated_kernels(green, {grid_.planes[2].front(), grid_.planes[2].back()}, places(),
                           [&](Separation one) { return along_z(one).separations; }))
      add_kernel(samples, mixing, along_z(separation));
  }

  [[nodiscard]] BlockDiagonal symmetric_block() && {
    for (ComplexMatrix& block : half_.blocks) block += block.transpose().eval();
    return std::move(half_);
  }

 private:
  [[nodiscard]] BrickAxis axis_of(const Basis& basis, Index axis) const {
    Indices terms(grid_.planes[axis].size() - 1);
    std::set<Index> charged;
    for (size_t c = 0; c < basis.cells.size(); ++c) {
      for (const Index face : basis.cells[c].boundary_faces) {
        if (face / 2 == axis) charged.insert(grid_.intervals[c][axis] + face % 2);
      }
      const Matrix& coefficients = basis.cells[c].coefficients;
      const Index n = terms_per_axis(coefficients), stride = std::array<Index, 3>{1, n, n * n}[axis];
      Index& own = terms[grid_.intervals[c][axis]];
      for (Index term = 0; term < coefficients.cols(); ++term) {
        if (term / stride % n >= own && !coefficients.col(term).isZero(0)) own = term / stride % n + 1;
      }
    }
    return {grid_.planes[axis], terms, {charged.begin(), charged.end()}, std::ranges::count(basis.mirrors, axis) > 0};
  }

  /// This rank's share of them.
  [[nodiscard]] AxisSamples samples_along(Index axis, double wavenumber, Separation separation,
                                          const Communicator& team) const {
    const double length = grid_.length(axis);
    const SeparationRule rule(
        {order_, axes_[axis].shortest_interval(), grid_.shortest_edge() / length, wavenumber * length, tolerance_},
        is_to_image(separation));
    const Range own = team.share(rule.size());
    return {length * rule.nodes().segment(own.begin, own.size()),
            axes_[axis].pair_weights(rule, separation).middleCols(own.begin, own.size()), separation};
  }

  /// Of the samples in the plane; y runs fastest.
  [[nodiscard]] Points places() const {
    const Index rows = along_y_.separations.size();
    Points points(along_x_.separations.size() * rows, 3);
    for (Index i = 0; i < points.rows(); ++i) {
      points.row(i) << along_x_.separations[i / rows], along_y_.separations[i % rows], 0;
    }
    return points;
  }

  void add_kernel(const SplitMatrix& samples, const Mixing& mixing, const AxisSamples& along_z) {
    if (along_z.separations.size() == 0) return;
    const auto integrals = [&](const Matrix& part) {  // (B4)
      return apply_along_axes({along_z.weights, along_y_.weights, along_x_.weights}, with_rows(part, 1));
    };
    const SplitMatrix table{integrals(samples.re), integrals(samples.im)};
    for (size_t c = 0; c < sources_.size(); ++c) {
      for (Index j = 0; j < source_components; ++j) {
        for (Index i = 0; i <= j; ++i) {
          if (mixing(i, j) == 0) continue;
          const ProductSources &test = sources_[c][i], &source = sources_[c][j];
          const ComplexMatrix between = between_products(table, along_z, test, source);
          ComplexMatrix strip = ComplexMatrix::Zero(between.rows(), half_.blocks[c].cols());
          add_by_unknown(strip, source.terms, between);
          add_by_unknown(half_.blocks[c], test.terms,
                         ComplexMatrix(mixing(i, j) * (i == j ? 0.5 : 1) * strip.transpose()));
        }
      }
    }
  }

  [[nodiscard]] ComplexMatrix between_products(const SplitMatrix& table, const AxisSamples& along_z,
                                               const ProductSources& test, const ProductSources& source) const {
    const Index y_pairs = along_y_.weights.rows(), z_pairs = along_z.weights.rows();
    const bool is_odd = along_z.separation == Separation::odd;
    ComplexMatrix between(test.products.size(), source.products.size());
    Complex* next = between.data();
    for (const AxisIndices& g : source.products) {
      for (const AxisIndices& f : test.products) {
        const Index entry =
            axes_[2].pair(f[2], g[2]) + z_pairs * (axes_[1].pair(f[1], g[1]) + y_pairs * axes_[0].pair(f[0], g[0]));
        *next++ = (is_odd && f[2] > g[2] ? -1.0 : 1.0) * Complex(table.re(entry), table.im(entry));
      }
    }
    return between;
  }

  BrickGrid grid_;
  Index order_;
  double tolerance_;
  std::array<BrickAxis, 3> axes_;
  std::vector<ClassSources> sources_;
  BlockDiagonal half_;  ///< With its transpose, the block.
  AxisSamples along_x_;
  AxisSamples along_y_;
};

}  // namespace

bool is_brick_grid(const Mesh& mesh) {
  const std::optional<BrickGrid> grid = find_brick_grid(mesh);
  const auto is_short = [](const std::vector<double>& planes) { return planes.size() <= most_even_intervals + 1; };
  return grid && (mesh.size() <= most_bricks || std::ranges::all_of(grid->planes, is_short));
}

BlockDiagonal brick_interaction(const Communicator& team, const Green& green, const Mesh& mesh, const Basis& basis,
                                double tolerance) {
  std::optional<BrickGrid> grid = find_brick_grid(mesh);
  if (!grid) throw std::logic_error("brick_interaction() needs a mesh that is_brick_grid()");
  BrickIntegrals integrals(green, std::move(*grid), basis, tolerance);
  integrals.add_layer(team, green);
  return std::move(integrals).symmetric_block();
}

}  // namespace metavie
