#pragma once

#include "geometry/interpolation.hpp"

/// Moves sources from anywhere in a plane onto an even grid, as a non-uniform FFT does: docs/coupling.md.
namespace metavie {

/// The bell exp(beta (sqrt(1 - t^2) - 1)), for t from -1 to 1, of Barnett, Magland and af Klinteberg (2019). A source
/// that is spread by it makes the same waves as before, times spectrum(). Lengths are in steps of the grid.
class Bell {
 public:
  /// For waves that take at least 2 `oversampling` steps to their period.
  Bell(double tolerance, double oversampling);

  [[nodiscard]] Index width() const { return width_; }
  [[nodiscard]] Index first_node(double place) const {
    return static_cast<Index>(std::ceil(place - static_cast<double>(width_) / 2));
  }
  /// Fills in width() weights, and returns first_node().
  Index fill(Eigen::Ref<Vector> weights, double place) const;
  /// At a wavenumber.
  [[nodiscard]] double spectrum(double radians_per_step) const;

 private:
  Index width_;
  double beta_;
  Vector offsets_;  ///< A rule over half of the bell, whose values are in its weights.
  Vector weights_;
};

/// A smooth step from 1 at 0 to 0 at 1. Its spectrum is below exp(-decay) from 2 `decay` radians on.
[[nodiscard]] double smooth_fall(double place, double decay);

/// Spreads all the sources of one atom at once. They are first moved onto a small square of Chebyshev's nodes about its
/// centre, which is the same step for every atom of its sort. From there, each axis is a matrix product.
template <class Real>
class Stamper {
 public:
  using Numbers = MatrixOf<Real>;
  /// Some rows of a grid, each in a column. That runs through a node's channels, and then through the nodes.
  using Rows = Eigen::Ref<Numbers>;

  /// `across` has the nodes along x and along y, about the centre and in steps of the grid.
  Stamper(Bell bell, const ChebyshevNodes& across);

  /// The nodes of the grid, along one axis, that an atom with its centre there may touch.
  [[nodiscard]] Range reach(double centre) const;
  /// How many nodes hold atoms whose centres span a length, if the first centre lies at -reach(0).begin.
  [[nodiscard]] Index nodes_for(double length) const { return static_cast<Index>(length) + 2 + span_; }

  struct Place {
    std::array<Index, 2> first;
    std::array<Numbers, 2> weights;  ///< From the square's nodes (rows) to the grid's, along x and y.
  };
  [[nodiscard]] Place place(const Eigen::Vector2d& centre) const;

  /// `square` runs through the channels, then along x, then along y. What lies beyond the `rows` is left out.
  void add(const Place& place, const Eigen::Ref<const Eigen::VectorX<Real>>& square, Rows grid, Range rows);
  /// The transpose.
  void read(const Place& place, Eigen::Ref<Eigen::VectorX<Real>> square, const Rows& grid, Range rows);

 private:
  Bell bell_;
  Vector nodes_;
  Index span_;
  Numbers half_spread_;  ///< Along x only.
};

/// From sources at some points (columns) to the rows that run through the heights, and then through a square. `heights`
/// has each point's weights in a column.
[[nodiscard]] Matrix onto_square(const ChebyshevNodes& across, const Points& points, const Matrix& heights);

}  // namespace metavie
