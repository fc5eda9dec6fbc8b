#pragma once

#include "input/shape.hpp"

/// The surface that lies at a distance from a shape, within its holes and cavities too. The field on it fixes the field
/// beyond. Spheres around tall, close pillars would overlap, and so cannot take its place.
namespace metavie {

/// Nearly even points on it. They are as dense as it takes to tell spherical harmonics up to `degree` apart on the
/// sphere around it.
[[nodiscard]] Points points_around(const Shape& shape, double distance, Index degree);

/// Those `points` that lie on the upper side of the shape's middle along each axis of `mirrors`.
[[nodiscard]] Points above_mirrors(const Shape& shape, const Indices& mirrors, const Points& points);

/// The degree that gives about `count` points.
[[nodiscard]] Index degree_for_count(const Shape& shape, double distance, Index count);

/// The degree at which its points see all that reaches them above `tolerance`, when they are about `most` at most.
[[nodiscard]] Index near_degree(const Shape& shape, double distance, double tolerance, Index most);

/// About how many points it takes to see that much.
[[nodiscard]] double points_needed(const Shape& shape, double distance, double tolerance);

}  // namespace metavie
