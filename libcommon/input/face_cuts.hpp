#pragma once

#include "input/case.hpp"
#include "input/faces.hpp"

/// Which layers atoms lie in: their *hosts*. One that crosses a face is cut there, so each part has one.
namespace metavie {

/// Of a shape whose origin is at the height `z`.
[[nodiscard]] Range hosts_of(const Faces& faces, const Shape& shape, double z);
/// Of all the case's atoms, rising; the top layer if it has none.
[[nodiscard]] Indices hosts_of(const Case& problem, const Faces& faces);
/// Of each part of a shape that has been cut.
[[nodiscard]] Indices part_hosts(const Faces& faces, const Shape& shape, double z);

/// Gives each atom that needs it the shape with further levels.
void cut_at_faces(Case& problem);
/// Takes those cuts back.
[[nodiscard]] Shape uncut(Shape shape);

}  // namespace metavie
