#pragma once

#include "galerkin/revolution/azimuth_rule.hpp"
#include "galerkin/revolution/meridian_quadrature.hpp"
#include "media/green.hpp"

/// The medium's kernels between the rings of two panels, by harmonic: (R6) of docs/revolution.md.
namespace metavie {

/// What couples one amplitude of a test panel to one of a source panel, in the orders of their patterns.
struct RingCoupling {
  Index test_amplitude = 0;
  Index source_amplitude = 0;
  /// A column for each node of the test panel. Rows run through the source's nodes, and then through the orders.
  SplitMatrix values;
};

/// Where a ring would make an echo singular at a target.
[[nodiscard]] inline Vec2 singular_ring(const Echo& echo, const Vec2& target) {
  return {target[0], echo.singular_points(Eigen::RowVector3d(target[0], 0, target[1]))(0, 2)};
}

/// Gives the values with which the panels' strengths integrate a kernel, however near the panels are.
class RingKernels {
 public:
  RingKernels(const MeridianBasis& basis, const Green& green, double tolerance);

  /// `test` must be a cell if `source` is one. The coupling of up to up is also that of down to down.
  [[nodiscard]] std::vector<RingCoupling> between(const RingPanel& test, const RingPanel& source);

 private:
  struct Part;

  [[nodiscard]] Matrix around(const Part& part, const Vec2& target, const MeridianPoints& rings);
  [[nodiscard]] std::optional<FineRule> rule_for(const Part& part, const Vec2& target, const RingPanel& source) const;
  [[nodiscard]] Matrix over_source(const Part& part, const RingPanel& test, const RingPanel& source, bool& is_near);
  [[nodiscard]] Matrix over_both(const Part& part, const Part& reverse, const RingPanel& test, const RingPanel& source);

  Green green_;
  double tolerance_;
  AzimuthRules azimuth_;
};

}  // namespace metavie
