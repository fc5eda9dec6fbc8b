#pragma once

#include <memory>

#include "input/shape_outline.hpp"

struct GEOSGeom_t;

namespace metavie {

/// A part of the plane, for the set operations of GEOS.
class PlaneArea {
 public:
  /// What the first of the loops surrounds, less what the others do. Loops that cross are mended.
  explicit PlaneArea(const std::vector<Outline>& loops);

  [[nodiscard]] bool is_within(double distance, const PlaneArea& other) const;
  [[nodiscard]] bool covers(const PlaneArea& other) const;
  /// Hausdorff's distance between their rims.
  [[nodiscard]] double misfit(const PlaneArea& other) const;

  /// The connected parts of their union, each as its outline and holes, with corners rounded to whole numbers.
  [[nodiscard]] static std::vector<std::vector<Outline>> united(const std::vector<PlaneArea>& areas);

 private:
  std::shared_ptr<GEOSGeom_t> geometry_;
};

}  // namespace metavie
