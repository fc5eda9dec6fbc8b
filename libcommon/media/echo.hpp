#pragma once

#include "input/faces.hpp"
#include "media/bulk.hpp"
#include "media/echo_tables.hpp"

namespace metavie {

/// What a stack's faces add to the field of some sources, along one route. Every target and source counts as in that
/// route's layers.
class Echo {
 public:
  /// Its kernels are the first `kernel_count` of Green::mixings().
  Echo(std::shared_ptr<EchoTables> tables, const Bulk& background, const Faces& faces, const Route& route,
       Index kernel_count);

  [[nodiscard]] const Route& route() const { return route_; }
  /// From its targets to its sources.
  [[nodiscard]] Echo reversed() const;

  /// For each target, the place where a source would make this echo singular, such as its mirror image.
  [[nodiscard]] Points singular_points(Points targets) const;
  /// One over the length below which the kernels of currents cease to grow toward that place.
  [[nodiscard]] double contrast_wavenumber() const;

  [[nodiscard]] Kernels kernels(const Points& targets, const Points& sources) const;
  /// The same, added to `sum` unless that is empty.
  void add_kernels(Kernels& sum, const Points& targets, const Points& sources) const;

  /// As Bulk::fields().
  [[nodiscard]] SplitMatrix fields(const Points& targets, const Points& sources, Range components) const;
  void add_fields(SplitMatrix& sum, const Points& targets, const Points& sources, Range components) const;

 private:
  /// In radians, from the face that the waves arrive from, and to the one at which they leave. Rounding may make them
  /// negative.
  [[nodiscard]] Eigen::ArrayXd depths(const Points& targets) const;
  [[nodiscard]] Eigen::ArrayXd source_distances(const Points& sources) const;

  template <bool adds>
  void within_layer(Kernels& sum, const Points& targets, const Points& sources) const;
  void add_between_layers(Kernels& sum, const Points& targets, const Points& sources) const;

  std::shared_ptr<EchoTables> tables_;
  Bulk background_;
  Route route_;
  double target_face_;
  double source_face_;
  Index kernel_count_;
};

}  // namespace metavie
