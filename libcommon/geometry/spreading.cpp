#include "geometry/spreading.hpp"

#include "geometry/quadrature.hpp"

namespace metavie {
namespace {

Eigen::ArrayXd bell_at(const Eigen::ArrayXd& t, double beta) {
  return (beta * ((1 - t.square()).max(0).sqrt() - 1)).exp();
}

}  // namespace

// The error falls as exp(-pi width sqrt(1 - 1 / oversampling)); the width has half a node to spare.
Bell::Bell(double tolerance, double oversampling)
    : width_(static_cast<Index>(std::ceil(0.5 - std::log(tolerance) / (pi * std::sqrt(1 - 1 / oversampling))))),
      beta_(0.97 * pi * static_cast<double>(width_) * (1 - 0.5 / oversampling)) {
  const Rule& gauss = gauss_rule(4 + 2 * width_);
  offsets_ = static_cast<double>(width_) / 2 * gauss.nodes;
  weights_ = static_cast<double>(width_) * gauss.weights.array() * bell_at(gauss.nodes, beta_);
}

Index Bell::fill(Eigen::Ref<Vector> weights, double place) const {
  const double half = static_cast<double>(width_) / 2, first = static_cast<double>(first_node(place));
  for (Index i = 0; i < width_; ++i) {
    const double t = (first + static_cast<double>(i) - place) / half;
    weights[i] = std::exp(beta_ * (std::sqrt(std::max(0.0, 1 - t * t)) - 1));
  }
  return static_cast<Index>(first);
}

double Bell::spectrum(double radians_per_step) const {
  return weights_.dot((radians_per_step * offsets_).array().cos().matrix());
}

double smooth_fall(double place, double decay) {
  if (place <= 0 || place >= 1) return place <= 0 ? 1 : 0;
  const Rule& gauss = gauss_rule(40);
  const auto integral_to = [&](double end) {
    return end * (gauss.weights.array() * bell_at(2 * end * gauss.nodes.array() - 1, decay)).sum();
  };
  return integral_to(1 - place) / integral_to(1);
}

template <class Real>
Stamper<Real>::Stamper(Bell bell, const ChebyshevNodes& across)
    : bell_(std::move(bell)),
      nodes_(across.nodes()),
      span_(bell_.width() + 1 + static_cast<Index>(nodes_[nodes_.size() - 1] - nodes_[0] + 1e-6)) {}

template <class Real>
Range Stamper<Real>::reach(double centre) const {
  const Index first = bell_.first_node(centre + nodes_[0]);
  return {first, first + span_};
}

template <class Real>
typename Stamper<Real>::Place Stamper<Real>::place(const Eigen::Vector2d& centre) const {
  Place found;
  Vector weights(bell_.width());
  for (Index axis = 0; axis < 2; ++axis) {
    found.first[axis] = reach(centre[axis]).begin;
    found.weights[axis].setZero(nodes_.size(), span_);
    for (Index node = 0; node < nodes_.size(); ++node) {
      const Index first = bell_.fill(weights, centre[axis] + nodes_[node]) - found.first[axis];
      found.weights[axis].row(node).segment(first, weights.size()) = weights.cast<Real>();
    }
  }
  return found;
}

template <class Real>
void Stamper<Real>::add(const Place& place, const Eigen::Ref<const Eigen::VectorX<Real>>& square, Rows grid,
                        Range rows) {
  const Index n = nodes_.size(), channels = square.size() / (n * n);
  const Range used{std::max(rows.begin, place.first[1]), std::min(rows.end, place.first[1] + span_)};
  half_spread_.resize(channels * span_, n);
  for (Index y = 0; y < n; ++y) {
    Numbers::Map(&half_spread_(0, y), channels, span_).noalias() =
        Numbers::Map(square.data() + y * n * channels, channels, n) * place.weights[0];
  }
  grid.block(channels * place.first[0], used.begin - rows.begin, channels * span_, used.size()).noalias() +=
      half_spread_ * place.weights[1].middleCols(used.begin - place.first[1], used.size());
}

template <class Real>
void Stamper<Real>::read(const Place& place, Eigen::Ref<Eigen::VectorX<Real>> square, const Rows& grid, Range rows) {
  const Index n = nodes_.size(), channels = square.size() / (n * n);
  const Range used{std::max(rows.begin, place.first[1]), std::min(rows.end, place.first[1] + span_)};
  half_spread_.noalias() =
      grid.block(channels * place.first[0], used.begin - rows.begin, channels * span_, used.size()) *
      place.weights[1].middleCols(used.begin - place.first[1], used.size()).transpose();
  for (Index y = 0; y < n; ++y) {
    Numbers::Map(square.data() + y * n * channels, channels, n).noalias() =
        Numbers::Map(&half_spread_(0, y), channels, span_) * place.weights[0].transpose();
  }
}

template class Stamper<float>;
template class Stamper<double>;

Matrix onto_square(const ChebyshevNodes& across, const Points& points, const Matrix& heights) {
  const Matrix along_x = across.weights(points.col(0)), along_y = across.weights(points.col(1));
  Matrix all(heights.rows() * across.count * across.count, points.rows());
  for (Index j = 0; j < all.cols(); ++j) {
    for (Index node = 0; node < across.count * across.count; ++node) {
      all.col(j).segment(node * heights.rows(), heights.rows()) =
          along_x(node % across.count, j) * along_y(node / across.count, j) * heights.col(j);
    }
  }
  return all;
}

}  // namespace metavie
