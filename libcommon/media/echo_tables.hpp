#pragma once

#include <map>
#include <memory>

#include "geometry/interpolation.hpp"
#include "media/route.hpp"
#include "media/sommerfeld_table.hpp"

namespace metavie {

/// A stack's Sommerfeld tables, each made when it is first asked for: docs/layers.md. A target's *depth* is its
/// distance from the face that a route's waves arrive from.
class EchoTables {
 public:
  EchoTables(std::shared_ptr<const Stack> stack, double tolerance) : stack_(std::move(stack)), tolerance_(tolerance) {}

  [[nodiscard]] const std::shared_ptr<const Stack>& stack() const { return stack_; }
  [[nodiscard]] double tolerance() const { return tolerance_; }

  /// Within one layer, where z is the sum of the two distances from the faces. Its fourth kernel is the one from a
  /// charge to a vertical current.
  [[nodiscard]] const SommerfeldTable& within_layer(const Route& route);

  /// Between two layers, the RouteSpectra::fields() at one depth; z is the source's distance. It lasts until the next
  /// call.
  [[nodiscard]] const SommerfeldTable& fields_at(const Route& route, double depth);
  /// So many depths can be asked for in any order without making their tables again.
  [[nodiscard]] Index most_depths() const { return stack_->has_films() ? 16 : 64; }

  /// Between two layers, the kernels for a whole stretch of depths: (L4). z is the source's distance plus the target's
  /// from the stretch's start. A group for each node has the even kernels, and two more have the odd one at all nodes.
  static constexpr Index depth_nodes = 8;
  [[nodiscard]] double stretch_length(const Route& route) const;
  [[nodiscard]] const SommerfeldTable& kernels_in(const Route& route, Index stretch);

 private:
  std::shared_ptr<const Stack> stack_;
  double tolerance_;
  std::map<Route, SommerfeldTable> within_layers_;
  std::map<Route, std::map<double, SommerfeldTable>> by_depth_;
  std::map<std::pair<Route, Index>, SommerfeldTable> by_stretch_;
};

}  // namespace metavie
