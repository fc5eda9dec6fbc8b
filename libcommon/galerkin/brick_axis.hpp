#pragma once

#include <optional>

#include <algorithm>
#include "galerkin/separation_rule.hpp"

/// The functions of one coordinate whose products make up the sources in a box: the f of (B1) in docs/boxes.md.
namespace metavie {

/// What a kernel depends on along the axis.
enum class Separation {
  even,       ///< |x - x'|.
  odd,        ///< The same, and it has the sign of x - x'.
  from_low,   ///< The sum of both distances from the low end.
  from_high,  ///< The same from the high end.
};

[[nodiscard]] inline bool is_to_image(Separation separation) {
  return separation == Separation::from_low || separation == Separation::from_high;
}

/// The plain functions are the Legendre polynomials of each interval, and then a delta function at each plane that has
/// charge. Under a mirror, a function and its image give way to their even and their odd sum.
class BrickAxis {
 public:
  /// `planes` bound the intervals, which have so many polynomials. The `charged` ones are given by their rising
  /// numbers.
  BrickAxis(const std::vector<double>& planes, const Indices& terms, Indices charged, bool has_mirror);

  [[nodiscard]] Index polynomial(Index interval, Index degree) const { return first_[interval] + degree; }
  [[nodiscard]] Index delta(Index plane) const {
    return first_.back() + (std::ranges::find(charged_, plane) - charged_.begin());
  }
  /// The function that takes over a `plain` one's coefficient, in a source of this parity. An image has none, as its
  /// coefficient says nothing new.
  [[nodiscard]] std::optional<Index> adapted(Index plain, bool odd) const;

  /// The row of pair_weights() for two functions of one parity, in either order.
  [[nodiscard]] Index pair(Index f, Index g) const { return pairs_(f, g); }
  /// The W of (B3), with a column for each node of the rule, in units of the axis's length. Those of an
  /// odd kernel are for f <= g.
  [[nodiscard]] Matrix pair_weights(const SeparationRule& rule, Separation separation) const;

  /// Over the axis's length.
  [[nodiscard]] double shortest_interval() const;

 private:
  struct Part {
    Index plain = 0;
    double sign = 1;
  };

  [[nodiscard]] Index size() const { return first_.back() + std::ssize(charged_); }
  [[nodiscard]] Part image_of(Index plain) const;
  [[nodiscard]] bool is_odd(Index f) const;
  [[nodiscard]] std::vector<Part> parts_of(Index f) const;
  /// Column f + size() g is for the plain functions f and g.
  [[nodiscard]] Matrix plain_weights(const SeparationRule& rule, Separation separation) const;

  Indices first_;  ///< The first polynomial of each interval.
  Indices charged_;
  bool has_mirror_;
  std::vector<AxisSupport> supports_;
  MatrixOf<Index> pairs_;
};

}  // namespace metavie
