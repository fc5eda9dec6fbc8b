#pragma once

#include <Eigen/Core>
#include <complex>
#include <numbers>
#include <vector>

namespace metavie {

using Index = Eigen::Index;
using Indices = std::vector<Index>;
using Complex = std::complex<double>;

template <class Scalar>
using MatrixOf = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;
using Matrix = MatrixOf<double>;
using ComplexMatrix = MatrixOf<Complex>;
using Vector = Eigen::VectorXd;
using ComplexVector = Eigen::VectorXcd;

using Vec3 = Eigen::Vector3d;
using ComplexVec3 = Eigen::Vector3cd;
/// One point in each row, so that a coordinate is contiguous and loops over points vectorise.
using Points = Eigen::Matrix<double, Eigen::Dynamic, 3>;

inline constexpr double pi = std::numbers::pi;

/// The half-open interval [begin, end).
struct Range {
  Index begin = 0;
  Index end = 0;
  [[nodiscard]] Index size() const { return end - begin; }
  [[nodiscard]] bool contains(Index i) const { return begin <= i && i < end; }
};

}  // namespace metavie
