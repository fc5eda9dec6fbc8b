#include "coupling/grid/smooth_kernels.hpp"

#include "geometry/quadrature.hpp"
#include "geometry/spreading.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

constexpr Index most_candidate_heights = 64;
/// A slab that repeats may have so many times the heights.
constexpr Index heights_if_repeated = 6;
/// The bands that are tried, over the expected one.
constexpr std::array band_shares{0.9, 0.95, 1.0, 1.05, 1.1, 1.2, 1.35};

/// The smooth kernels may be so many times as large within the nearest distance as they are there.
constexpr double most_growth = 8;

/// J_0 of each product, with a row for each of `first`.
Matrix bessel_products(const Vector& first, const Vector& second) {
  return Matrix(first * second.transpose()).unaryExpr([](double x) { return j0(x); });
}

/// With a column for each distance, as SmoothKernels has them.
ComplexMatrix kernels_between_heights(const Medium& medium, const Vector& heights, const Vector& distances) {
  const Index n = heights.size();
  Points sources = Points::Zero(n, 3);
  sources.col(2) = heights;
  ComplexMatrix all(n * n * medium.kernel_count(), distances.size());
  for (Index j = 0; j < distances.size(); ++j) {
    Points targets = sources;
    targets.col(0).setConstant(distances[j]);
    for (Index next = 0; const SplitMatrix& kernel : medium.kernels(targets, sources))
      all.col(j).segment(n * n * next++, n * n) = kernel.joined().reshaped();
  }
  return all;
}

ComplexMatrix times_real(const ComplexMatrix& a, const Matrix& b) {
  return real_times(b.transpose(), a.transpose()).transpose();
}

/// The fewest heights whose kernels give those of all others, by pivoted QR.
std::optional<std::pair<Vector, HeightWeights>> choose_heights(const Medium& medium, const Slab& slab,
                                                               double tolerance) {
  const Index room = slab.repeats ? heights_if_repeated : 1;
  std::vector<ChebyshevNodes> candidates;
  Vector all(0);
  for (const auto [bottom, top] : slab.parts) {
    const double half = (top - bottom) / 2, for_near_sources = -std::log(tolerance) / std::asinh(slab.nearest / half);
    const Index own = 3 + std::max(nodes_for_wave(medium.wavenumbers_above(slab.bottom()).z() * half, tolerance / 10),
                                   static_cast<Index>(std::min(1e3, for_near_sources)));
    if (all.size() + own > room * most_candidate_heights) return {};
    all = (Vector(all.size() + own) << all, candidates.emplace_back(ChebyshevNodes{bottom, top, own}).nodes())
              .finished()
              .eval();
  }
  const Index count = all.size();
  const Vector distances =
      slab.nearest * Vector::LinSpaced(7, 0, 1).array().square().unaryExpr([](double t) { return 1 + 3 * t; });
  const ComplexMatrix samples = kernels_between_heights(medium, all, distances) * distances.asDiagonal();
  const Matrix by_height = split(with_rows(samples, count).transpose()).stacked();
  // A grazing order is taken out of one host at a time, so in a cell no host's heights may stand for another's.
  Indices kept;
  Matrix weights = Matrix::Zero(count, count);
  for (Index first = 0, part = 0; first < count; ++part) {
    const Index own = slab.repeats ? candidates[part].count : count;
    const PivotedQr<double> qr = truncated_qr(Matrix(by_height.middleCols(first, own)), tolerance / 2);
    weights.block(std::ssize(kept), first, qr.rank(), own) = solve_upper(qr.r, qr.unpivoted_r());
    for (Index i = 0; i < qr.rank(); ++i) kept.push_back(first + qr.pivots[i]);
    first += own;
  }
  if (std::ssize(kept) > room * most_heights) return {};
  return std::pair(Vector(all(kept)), HeightWeights{candidates, weights.topRows(std::ssize(kept))});
}

/// Gauss's rule on panels, for waves up to a wavenumber.
Rule rule_along_radius(double from, double to, double wavenumber) {
  constexpr Index nodes = 16;
  const Rule& gauss = gauss_rule(nodes);
  const auto panels = static_cast<Index>(std::ceil((to - from) * wavenumber / (1.3 * nodes)));
  const double width = (to - from) / static_cast<double>(panels);
  Rule rule{Vector(nodes * panels), width * gauss.weights.replicate(panels, 1)};
  for (Index i = 0; i < panels; ++i)
    rule.nodes.segment(nodes * i, nodes) = from + width * (static_cast<double>(i) + gauss.nodes.array());
  return rule;
}

/// From a spectrum's steps (rows) back to some distances, by the trapezoidal rule with Euler's term at 0.
Matrix inverse_hankel(Index steps, double step, const Vector& distances) {
  Vector weights = Vector::LinSpaced(steps, 0, static_cast<double>(steps - 1));
  const Matrix bessels = bessel_products(step * weights, distances);
  weights.head<2>() += Eigen::Vector2d(1.0 / 12 + 1.0 / 120, -1.0 / 120);
  return step * step / (2 * pi) * weights.asDiagonal() * bessels;
}

class KernelSmoother {
 public:
  KernelSmoother(const Communicator& world, const Medium& medium, const Slab& slab, const Vector& heights,
                 double tolerance)
      : world_(world),
        medium_(medium),
        repeats_(slab.repeats),
        nearest_(slab.nearest),
        farthest_(std::max(slab.farthest, 4 * slab.nearest)),
        heights_(heights),
        tolerance_(tolerance),
        lateral_(medium.wavenumbers_above(slab.bottom()).x()),
        expected_(expected_band(medium, slab, tolerance)),
        decay_(-std::log(tolerance)),
        range_(farthest_ + 2 * decay_ / (expected_ - lateral_)),
        step_(std::min(0.6, std::pow(100 * tolerance, 1.0 / spectrum_stencil)) / range_) {}

  [[nodiscard]] std::optional<SmoothKernels> run() const {
    const ComplexMatrix outer = outer_spectrum();
    const Vector rings = nearest_ * gauss_rule(static_cast<Index>(expected_ * nearest_ / 2) + 8).nodes;
    const Vector checks = check_distances(), weights = checks / nearest_;
    // The grid's own errors go as the smooth kernels' size, so a fit also pays for what it makes of them within.
    ComplexMatrix wanted = kernels_between_heights(medium_, heights_, checks) * weights.asDiagonal();
    wanted.conservativeResizeLike(ComplexMatrix::Zero(wanted.rows(), checks.size() + rings.size()));
    Matrix back(outer.cols(), wanted.cols());
    back << inverse_hankel(outer.cols(), step_, checks) * weights.asDiagonal(),
        tolerance_ / most_growth * inverse_hankel(outer.cols(), step_, rings);
    const Matrix of_rings = bessel_products(rings, wavenumbers(outer.cols()));
    for (const double share : band_shares) {
      const Index steps = steps_up_to(share * expected_);
      const Svd seen = svd(Matrix(of_rings.leftCols(steps) * back.topRows(steps)));
      const Index rank = (seen.values.array() > 1e-3 * tolerance_ * seen.values[0]).count();
      const Matrix fit = seen.v.leftCols(rank) * seen.values.head(rank).cwiseInverse().asDiagonal() *
                         seen.u.leftCols(rank).transpose();
      ComplexMatrix spectrum = outer.leftCols(steps);
      spectrum +=
          times_real(times_real(wanted - times_real(spectrum, back.topRows(steps)), fit), of_rings.leftCols(steps));
      const double error = (times_real(spectrum, back.topRows(steps)) - wanted).colwise().norm().maxCoeff() /
                           wanted.colwise().norm().maxCoeff();
      if (world_.max(error) > tolerance_ || std::isnan(error)) continue;
      SmoothKernels kernels{step_ * static_cast<double>(steps - 1), range_, heights_.size(), std::move(spectrum)};
      if (repeats_) {
        kernels.levels = heights_;
        kernels.smoothing = kernels.spectrum - outer.leftCols(steps) - inner_spectrum(steps);
      }
      return kernels;
    }
    return {};
  }

 private:
  [[nodiscard]] Index steps_up_to(double band) const { return static_cast<Index>(band / step_) + 2; }
  [[nodiscard]] Vector wavenumbers(Index steps) const {
    return Vector::LinSpaced(steps, 0, step_ * static_cast<double>(steps - 1));
  }

  /// Of the true kernels from the nearest distance on, which fade out beyond the farthest.
  [[nodiscard]] ComplexMatrix outer_spectrum() const {
    const Vector all = wavenumbers(steps_up_to(band_shares.back() * expected_));
    const Rule rule = rule_along_radius(nearest_, range_, all.maxCoeff() + expected_);
    const Range mine = world_.share(rule.nodes.size());
    ComplexMatrix sum = ComplexMatrix::Zero(heights_.size() * heights_.size() * medium_.kernel_count(), all.size());
    Progress progress(world_, "kernels of the grid", mine.size());
    for (const Range some : batches_of(mine.size(), 128)) {
      const Vector radii = rule.nodes.segment(mine.begin + some.begin, some.size());
      Vector weights = 2 * pi * radii.cwiseProduct(rule.weights.segment(mine.begin + some.begin, some.size()));
      for (Index i = 0; i < radii.size(); ++i)
        weights[i] *= smooth_fall((radii[i] - farthest_) / (range_ - farthest_), decay_);
      sum += times_real(kernels_between_heights(medium_, heights_, radii),
                        weights.asDiagonal() * bessel_products(radii, all));
      progress.update(some.end);
    }
    world_.sum_in_place(sum);
    return sum;
  }

  /// Of the true kernels within the nearest distance. The panels shrink toward 0, where two close heights make a peak.
  [[nodiscard]] ComplexMatrix inner_spectrum(Index steps) const {
    const Vector all = wavenumbers(steps);
    ComplexMatrix sum = ComplexMatrix::Zero(heights_.size() * heights_.size() * medium_.kernel_count(), steps);
    for (double outer = nearest_, inner = 0; outer > 0; outer = inner) {
      inner = outer > 30 * tolerance_ * nearest_ ? outer / 6 : 0;
      const Rule rule = rule_along_radius(inner, outer, all.maxCoeff() + expected_);
      const Vector weights = 2 * pi * rule.nodes.cwiseProduct(rule.weights);
      sum += times_real(kernels_between_heights(medium_, heights_, rule.nodes),
                        weights.asDiagonal() * bessel_products(rule.nodes, all));
    }
    return sum;
  }

  /// Several to a period of the shortest wave at first, where the fit is hardest, and then ever fewer.
  [[nodiscard]] Vector check_distances() const {
    std::vector<double> all;
    for (double distance = nearest_; distance < farthest_;) {
      all.push_back(distance);
      const double dense = std::min(0.1 / expected_ + (distance - nearest_) / 3, 1 / expected_);
      distance += distance < 4 * nearest_ ? dense : 0.23 * distance;
    }
    all.push_back(farthest_);
    return Vector::Map(all.data(), std::ssize(all));
  }

  const Communicator& world_;
  const Medium& medium_;
  bool repeats_;
  double nearest_;
  double farthest_;
  const Vector& heights_;
  double tolerance_;
  double lateral_;  ///< The largest wavenumber of the true kernels, far away.
  double expected_;
  double decay_;
  double range_;
  double step_;
};

}  // namespace

std::vector<HeightRange> filled_heights(const Array& array, const Medium& medium) {
  std::vector<HeightRange> parts;
  for (const HeightRange& host : medium.host_layers()) {
    HeightRange own{host.top, host.bottom};
    for (const Atom& atom : array.atoms) {
      const Shape& shape = array.shape_of(atom);
      const double bottom = std::max(host.bottom, atom.position.z() + shape.low.z()),
                   top = std::min(host.top, atom.position.z() + shape.high.z());
      if (top - bottom > 2 * contact_slack * shape.radius) own = {std::min(own.bottom, bottom), std::max(own.top, top)};
    }
    if (own.bottom < own.top) parts.push_back(own);
  }
  return parts;
}

Matrix HeightWeights::at(const Vector& heights) const {
  Matrix weights = Matrix::Zero(from_candidates.cols(), heights.size());
  for (Index first = 0; const ChebyshevNodes& part : candidates) {
    Indices own = indices_of({0, heights.size()});
    std::erase_if(own, [&](Index i) {
      const auto apart = [&](const ChebyshevNodes& any) {
        return std::max(any.low - heights[i], heights[i] - any.high);
      };
      return &*std::ranges::min_element(candidates, {}, apart) != &part;
    });
    weights(Eigen::seqN(first, part.count), own) = part.weights(heights(own));
    first += part.count;
  }
  return from_candidates * weights;
}

ComplexMatrix SmoothKernels::at(const Vector& distances) const {
  return times_real(spectrum, inverse_hankel(spectrum.cols(), step(), distances));
}

// A function that vanishes beyond a radius r keeps exp(-c) of its spectrum beyond c / r at best.
double expected_band(const Medium& medium, const Slab& slab, double tolerance) {
  return std::hypot(medium.wavenumbers_above(slab.bottom()).x(), (1 - std::log(tolerance)) / slab.nearest);
}

std::optional<std::pair<SmoothKernels, HeightWeights>> smooth_kernels(const Communicator& world, const Medium& medium,
                                                                      const Slab& slab, double tolerance) {
  auto heights = choose_heights(medium, slab, tolerance);
  if (!heights) return {};
  std::optional<SmoothKernels> kernels = KernelSmoother(world, medium, slab, heights->first, tolerance).run();
  if (!kernels) return {};
  return std::pair(std::move(*kernels), std::move(heights->second));
}

// In the square of the distance they need half as many nodes as a wave along the whole diameter.
SmoothKernelsNearby::SmoothKernelsNearby(const SmoothKernels& kernels, double reach, double tolerance)
    : heights_(kernels.heights),
      squares_{0, reach * reach, nodes_for_wave(kernels.band * reach, tolerance) / 2 + 1},
      values_(split(kernels.at(squares_.nodes().cwiseSqrt()))) {}

Kernels SmoothKernelsNearby::between(const ChebyshevNodes& across, const Eigen::Vector2d& offset,
                                     const Matrix& of_targets, const Matrix& of_sources) const {
  const Index m = of_targets.cols(), n = of_sources.cols(), count = across.count * across.count;
  const Eigen::ArrayXd xs = across.nodes().replicate(across.count, 1),
                       ys = across.nodes().transpose().replicate(across.count, 1).reshaped();
  Kernels all(values_.re.rows() / (heights_ * heights_));
  for (SplitMatrix& kernel : all) kernel = {Matrix(m * count, n * count), Matrix(m * count, n * count)};
  const auto mixed = [&](const Matrix& values) {
    const Matrix half = of_targets.transpose() * with_rows(values, heights_);
    Matrix both(m * n * std::ssize(all), values.cols());
    for (Index i = 0; i < half.cols() / heights_; ++i)
      Matrix::Map(both.data() + i * m * n, m, n).noalias() = half.middleCols(i * heights_, heights_) * of_sources;
    return both;
  };
  const SplitMatrix values{mixed(values_.re), mixed(values_.im)};
  for (Index source = 0; source < count; ++source) {
    const Matrix weights =
        squares_.weights((xs + offset.x() - xs[source]).square() + (ys + offset.y() - ys[source]).square());
    for (Matrix SplitMatrix::*part : {&SplitMatrix::re, &SplitMatrix::im}) {
      const Matrix found = values.*part * weights;
      for (Index column = 0; column < n * std::ssize(all); ++column)
        Matrix::Map(&(all[column / n].*part)(0, n * source + column % n), m, count) = found.middleRows(m * column, m);
    }
  }
  return all;
}

}  // namespace metavie
