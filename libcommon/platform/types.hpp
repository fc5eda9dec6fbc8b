#pragma once

#include <complex>
#include <numbers>
#include <numeric>
#include <vector>

#include "platform/eigen_core.hpp"

/// The numbers, matrices and ranges that every layer uses.
namespace metavie {

using Index = Eigen::Index;
using Indices = std::vector<Index>;
using Complex = std::complex<double>;
using SingleComplex = std::complex<float>;

template <class Scalar>
using MatrixOf = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;
using Matrix = MatrixOf<double>;
using ComplexMatrix = MatrixOf<Complex>;
using SingleMatrix = MatrixOf<SingleComplex>;
using Vector = Eigen::VectorXd;
using ComplexVector = Eigen::VectorXcd;

using Vec3 = Eigen::Vector3d;
using ComplexVec3 = Eigen::Vector3cd;
using Tensor = Eigen::Matrix3cd;
/// One point in each row, so that a coordinate is contiguous and loops over points vectorise.
using Points = Eigen::Matrix<double, Eigen::Dynamic, 3>;

inline constexpr double pi = std::numbers::pi;

[[nodiscard]] inline Points as_points(const std::vector<Vec3>& list) {
  Points points(list.size(), 3);
  for (Index i = 0; i < points.rows(); ++i) points.row(i) = list[i];
  return points;
}

[[nodiscard]] inline bool is_isotropic(const Tensor& tensor) {
  return tensor == tensor(0, 0) * Tensor::Identity();
}

/// The half-open interval [begin, end).
struct Range {
  Index begin = 0;
  Index end = 0;
  [[nodiscard]] Index size() const { return end - begin; }
  [[nodiscard]] bool contains(Index i) const { return begin <= i && i < end; }
};

[[nodiscard]] inline Indices indices_of(Range range) {
  Indices indices(range.size());
  std::iota(indices.begin(), indices.end(), range.begin);
  return indices;
}

/// Runs of at most `size` that cover the numbers below `count`.
[[nodiscard]] inline std::vector<Range> batches_of(Index count, Index size) {
  std::vector<Range> runs;
  for (Index first = 0; first < count; first += size) runs.push_back({first, std::min(first + size, count)});
  return runs;
}

/// Where each item starts when items of these sizes lie end to end; the total comes last.
[[nodiscard]] inline Indices offsets_of(const Indices& sizes) {
  Indices offsets(sizes.size() + 1, 0);
  std::partial_sum(sizes.begin(), sizes.end(), offsets.begin() + 1);
  return offsets;
}

template <class T>
[[nodiscard]] std::vector<T> picked(const std::vector<T>& values, const Indices& places) {
  std::vector<T> result;
  result.reserve(places.size());
  for (const Index place : places) result.push_back(values[place]);
  return result;
}

/// The rows of the items at some `places`, where `offsets` are those of offsets_of().
[[nodiscard]] inline Indices rows_of(const Indices& offsets, const Indices& places) {
  Indices rows;
  for (const Index place : places) {
    for (Index row = offsets[place]; row < offsets[place + 1]; ++row) rows.push_back(row);
  }
  return rows;
}

}  // namespace metavie
