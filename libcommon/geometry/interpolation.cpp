#include "geometry/interpolation.hpp"

namespace metavie {

Vector ChebyshevNodes::nodes() const {
  const Eigen::ArrayXd halves = Eigen::ArrayXd::LinSpaced(count, 0.5, static_cast<double>(count) - 0.5);
  return low + (high - low) / 2 * (1 - (pi / static_cast<double>(count) * halves).cos());
}

// The barycentric formula, whose weights are the sines of the nodes' angles with alternating signs.
Matrix ChebyshevNodes::weights(const Vector& places) const {
  const Eigen::ArrayXd own = nodes();
  Eigen::ArrayXd signed_sines(count);
  for (Index i = 0; i < count; ++i)
    signed_sines[i] =
        (i % 2 == 0 ? 1 : -1) * std::sin(pi * (static_cast<double>(i) + 0.5) / static_cast<double>(count));
  Matrix all(count, places.size());
  for (Index j = 0; j < places.size(); ++j) {
    if (Index nearest = 0; (own - places[j]).abs().minCoeff(&nearest) <= 1e-15 * (high - low)) {
      all.col(j) = Vector::Unit(count, nearest);
    } else {
      all.col(j) = signed_sines / (places[j] - own);
      all.col(j) /= all.col(j).sum();
    }
  }
  return all;
}

// The error is about 2 (phase / 2)^n / n!.
Index nodes_for_wave(double phase, double tolerance) {
  Index count = 1;
  for (double log_error = std::log(phase); log_error > std::log(tolerance);)
    log_error += std::log(phase / 2 / static_cast<double>(++count));
  return count;
}

void fill_even_weights(Eigen::Ref<Vector> weights, double place) {
  // Each is the product over the nodes before it, times that over the nodes after it.
  const Index count = weights.size();
  double before = 1, after = 1;
  for (Index i = 0; i < count; ++i) {
    weights[i] = before;
    before *= (place - static_cast<double>(i)) / static_cast<double>(i + 1);
  }
  for (Index i = count - 1; i >= 0; --i) {
    weights[i] *= after;
    after *= (static_cast<double>(i) - place) / static_cast<double>(count - i);
  }
}

}  // namespace metavie
