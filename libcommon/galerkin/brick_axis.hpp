#pragma once

#include <optional>

#include "galerkin/separation_rule.hpp"

/// The functions of one coordinate whose products make up the sources in a box: the f of (B1) in docs/boxes.md.
namespace metavie {

/// The plain functions are the Legendre polynomials of each interval, and then a delta function at each end. Under a
/// mirror, a function and its image give way to their even and their odd sum.
class BrickAxis {
 public:
  /// `planes` bound the intervals, which have so many polynomials.
  BrickAxis(const std::vector<double>& planes, const Indices& terms, bool has_mirror);

  [[nodiscard]] Index polynomial(Index interval, Index degree) const { return first_[interval] + degree; }
  [[nodiscard]] Index end_delta(Index side) const { return size() - 2 + side; }
  /// The function that takes over a `plain` one's coefficient, in a source of this parity. An image has none, as its
  /// coefficient says nothing new.
  [[nodiscard]] std::optional<Index> adapted(Index plain, bool odd) const;

  /// The row of pair_weights() for two functions of one parity, in either order.
  [[nodiscard]] Index pair(Index f, Index g) const { return pairs_(f, g); }
  /// The W of (B3), with a column for each node of the rule, in units of the axis's length. The separation is |x - x'|,
  /// or, `to_image`, the sum of both distances from the low end.
  [[nodiscard]] Matrix pair_weights(const SeparationRule& rule, bool to_image) const;

  /// Over the axis's length.
  [[nodiscard]] double shortest_interval() const;

 private:
  struct Part {
    Index plain = 0;
    double sign = 1;
  };

  [[nodiscard]] Index size() const { return first_.back() + 2; }
  [[nodiscard]] Part image_of(Index plain) const;
  [[nodiscard]] bool is_odd(Index f) const;
  [[nodiscard]] std::vector<Part> parts_of(Index f) const;
  /// Column f + size() g is for the plain functions f and g.
  [[nodiscard]] Matrix plain_weights(const SeparationRule& rule, bool to_image) const;

  Indices first_;  ///< The first polynomial of each interval.
  bool has_mirror_;
  std::vector<AxisSupport> supports_;
  MatrixOf<Index> pairs_;
};

}  // namespace metavie
