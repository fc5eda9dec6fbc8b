#pragma once

#include <cmath>

#include "input/case.hpp"

/// Every tolerance of a run, from the case's `accuracy`. docs/method.md, "The error budget", has the table.
namespace metavie {

/// The shares were tuned on the reference cases and the sweep against Mie's series, so that no one of them dominates.
struct ErrorBudget {
  explicit ErrorBudget(double accuracy = 0.01) : accuracy(accuracy), compression(accuracy / 10) {}
  explicit ErrorBudget(const Case& problem) : ErrorBudget(problem.accuracy) {
    compression = problem.compression.tolerance.value_or(compression);
  }

  double accuracy;
  double compression;  ///< Of each truncation. The case may set it.

  /// What cells and order may leave. A body of revolution has its harmonics to pay for too; and over a range of sizes
  /// it is given far less, so that the library may serve it with another range.
  [[nodiscard]] double mesh(bool is_revolved, bool is_range) const {
    return accuracy * (!is_revolved ? 0.75 : is_range ? 0.15 : 0.6);
  }
  [[nodiscard]] double quadrature() const { return 1e-4 * std::pow(accuracy / 0.01, 0.75); }
  /// Where a body of revolution's harmonics end.
  [[nodiscard]] double harmonics() const { return accuracy / 10; }
  /// Of interpolating among a family's anchors: the lone atom's response, and its field at a neighbour.
  [[nodiscard]] double anchors() const { return accuracy / 20; }
  [[nodiscard]] double anchors_near_field() const { return accuracy / 5; }

  [[nodiscard]] double skeletons() const { return 0.3 * compression; }
  [[nodiscard]] double tree() const { return 0.2 * compression; }
  /// Of the tables of S over a range of sizes.
  [[nodiscard]] double response() const { return 0.5 * compression; }

  [[nodiscard]] double residual() const { return std::min(accuracy, 0.01) / 100; }
  [[nodiscard]] double incident_field() const { return std::min(1e-4, quadrature()); }
  [[nodiscard]] double outputs() const { return std::min(accuracy, 0.01) / 100; }
  /// Of the same sums, where only a solution's difference from its shadow is wanted.
  [[nodiscard]] static double differences() { return 2e-3; }
  [[nodiscard]] double t_matrix() const { return accuracy / 10; }
  /// Of a substrate's tables. Fields are their slopes, and a skeleton must not mistake their error for a wave.
  [[nodiscard]] double tables() const { return 1e-4 * std::min(accuracy, 0.01); }

  /// The error that the tolerance of the scheme pairwise leaves, as measured on spirals of gold and silicon spheres.
  static constexpr double error_per_pairwise_compression = 3;
};

/// Below this share of loss in an atom's response, tolerances are tightened: see (16) of docs/method.md.
inline constexpr double ordinary_loss = 0.05;

/// `tolerance`, tightened so far that it also holds for the extinction of an atom with this share of loss.
[[nodiscard]] inline double tightened(double tolerance, double loss_ratio) {
  constexpr double rounding_floor = 1e-12;
  return std::max(rounding_floor, tolerance * std::min(1.0, loss_ratio / ordinary_loss));
}

}  // namespace metavie
