#pragma once

#include "geometry/sizes.hpp"
#include "platform/record.hpp"

/// Interpolation in a family's sizes: (7) of docs/method.md.
namespace metavie {

/// Either a list of sizes, which are all that can be asked for, or a range. A range has polynomials in the sizes'
/// logarithms, on a sparse grid of Leja's points (Chkifa, Cohen and Schwab, 2014), so a higher degree keeps every node.
class SizeGrid {
 public:
  [[nodiscard]] static SizeGrid listed(const std::vector<Sizes>& sizes);
  /// With one node: the largest atom at the least clearance.
  [[nodiscard]] static SizeGrid over(const Sizes& low, const Sizes& high);

  [[nodiscard]] bool is_listed() const { return degrees_.size() == 0; }
  [[nodiscard]] Index count() const { return nodes_.cols(); }
  [[nodiscard]] Sizes node(Index i) const { return nodes_.col(i); }
  [[nodiscard]] const Sizes& low() const { return low_; }
  [[nodiscard]] const Sizes& high() const { return high_; }
  [[nodiscard]] Index degree() const { return degree_; }
  /// The largest half-width of the range of a logarithm, the clearance's apart.
  [[nodiscard]] double spread() const { return half_widths().maxCoeff(); }

  /// Of a range. Returns the nodes that are new.
  Range raise_degree();

  /// The node that has these sizes, in a list.
  [[nodiscard]] Index place_of(const Sizes& sizes) const;
  /// Of each node's value in the interpolant.
  [[nodiscard]] Vector weights(const Sizes& sizes) const;
  /// The same without the nodes of the highest degree. A list has none.
  [[nodiscard]] Vector coarser_weights(const Sizes& sizes) const;

  void transcribe(const Transcriber& record);

 private:
  /// The clearance's is negative.
  [[nodiscard]] Sizes half_widths() const;
  /// Each size from -1 to 1.
  [[nodiscard]] Sizes scaled(const Sizes& sizes) const;
  /// The value of each node's Newton polynomial.
  [[nodiscard]] Vector polynomials(const Sizes& at) const;
  void add_leja_point();
  void update_weights();

  Sizes low_ = Sizes::Zero();
  Sizes high_ = Sizes::Zero();
  Eigen::Matrix<double, size_count, Eigen::Dynamic> nodes_;
  Index degree_ = 0;
  Index newest_ = 0;                                          ///< So many nodes are of that degree.
  Eigen::Matrix<Index, size_count, Eigen::Dynamic> degrees_;  ///< Of each node's polynomial along each axis.
  std::vector<double> leja_;                                  ///< From -1 to 1.
  Matrix to_weights_;                                         ///< From polynomials().
};

}  // namespace metavie
