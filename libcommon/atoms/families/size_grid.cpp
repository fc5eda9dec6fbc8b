#include "atoms/families/size_grid.hpp"

#include <algorithm>
#include <cmath>
#include "platform/linear_algebra.hpp"

namespace metavie {

SizeGrid SizeGrid::listed(const std::vector<Sizes>& sizes) {
  SizeGrid grid;
  grid.nodes_.resize(size_count, std::ssize(sizes));
  for (Index i = 0; i < grid.count(); ++i) grid.nodes_.col(i) = sizes[i];
  grid.low_ = grid.nodes_.rowwise().minCoeff();
  grid.high_ = grid.nodes_.rowwise().maxCoeff();
  return grid;
}

SizeGrid SizeGrid::over(const Sizes& low, const Sizes& high) {
  SizeGrid grid = listed({with_clearance(high, low[clearance_axis])});
  grid.low_ = low;
  grid.high_ = high;
  grid.degrees_.setZero(size_count, 1);
  grid.leja_ = {1};
  grid.update_weights();
  return grid;
}

Sizes SizeGrid::half_widths() const {
  return (high_ > low_).select((high_ / low_).log() / 2, 0) * with_clearance(Sizes::Ones(), -1);
}

Sizes SizeGrid::scaled(const Sizes& sizes) const {
  return (high_ > low_).select(1 + (sizes / node(0)).log() / half_widths(), 1);
}

// Each point is as far as can be from those before it, by the product of the distances.
void SizeGrid::add_leja_point() {
  const Eigen::ArrayXd candidates = Eigen::ArrayXd::LinSpaced(2001, 0, pi).cos();
  Eigen::ArrayXd distances = 1 + 1e-6 * candidates;  // So that rounding decides no tie.
  for (const double point : leja_) distances *= (candidates - point).abs();
  Index farthest = 0;
  distances.maxCoeff(&farthest);
  leja_.push_back(candidates[farthest]);
}

Range SizeGrid::raise_degree() {
  const Index before = count();
  const auto top = static_cast<double>(++degree_);
  add_leja_point();
  // Along a narrow range each degree gains more, as its Bernstein ellipse is wider, and so counts for more.
  const Sizes half = half_widths(), rates = (1 / half.abs().max(1e-9)).asinh();
  const Sizes prices = (half != 0).select((rates / rates.minCoeff()).min(2), 1e9);
  const Eigen::Array<Index, size_count, 1> counts = (top / prices + 1).cast<Index>();
  for (Index i = 0; i < counts.prod(); ++i) {
    Eigen::Array<Index, size_count, 1> degrees;
    for (Index axis = 0; axis < size_count; ++axis) degrees[axis] = i / counts.head(axis).prod() % counts[axis];
    if (std::ceil((degrees.cast<double>() * prices).sum() - 1e-9) != top) continue;
    const Sizes at = degrees.unaryExpr([&](Index degree) { return leja_[degree]; });
    degrees_.conservativeResize(Eigen::NoChange, count() + 1);
    nodes_.conservativeResize(Eigen::NoChange, count() + 1);
    degrees_.rightCols<1>() = degrees;
    nodes_.rightCols<1>() = node(0) * ((at - 1) * half).exp();
  }
  update_weights();
  newest_ = count() - before;
  return {before, count()};
}

Vector SizeGrid::polynomials(const Sizes& at) const {
  Vector products = Vector::Ones(count()), along(degree_ + 1);
  for (Index axis = 0; axis < size_count; ++axis) {
    along[0] = 1;
    // The factor 2 keeps them of order 1.
    for (Index n = 0; n < degree_; ++n) along[n + 1] = along[n] * (2 * (at[axis] - leja_[n]));
    products.array() *= along(degrees_.row(axis)).array();
  }
  return products;
}

// A node's polynomial vanishes at the nodes before it.
void SizeGrid::update_weights() {
  Matrix at_nodes(count(), count());
  for (Index i = 0; i < count(); ++i) at_nodes.col(i) = polynomials(scaled(node(i)));
  to_weights_ = solve_upper(at_nodes, Matrix::Identity(count(), count()));
}

Index SizeGrid::place_of(const Sizes& sizes) const {
  Index nearest = 0;
  (nodes_.colwise() - sizes.matrix()).colwise().squaredNorm().minCoeff(&nearest);
  return nearest;
}

Vector SizeGrid::weights(const Sizes& sizes) const {
  return is_listed() ? Vector(Vector::Unit(count(), place_of(sizes))) : to_weights_ * polynomials(scaled(sizes));
}

Vector SizeGrid::coarser_weights(const Sizes& sizes) const {
  if (is_listed()) return weights(sizes);
  return to_weights_.leftCols(count() - newest_) * polynomials(scaled(sizes)).head(count() - newest_);
}

void SizeGrid::transcribe(const Transcriber& record) {
  record("low", low_);
  record("high", high_);
  record("sizes", nodes_);
  record("degree", degree_);
  record("newest", newest_);
  record("degrees", degrees_);
  record("leja_points", leja_);
  if (record.is_reading() && !is_listed()) update_weights();
}

}  // namespace metavie
