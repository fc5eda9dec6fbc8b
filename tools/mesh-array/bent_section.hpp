#pragma once

#include "geometry/section_patches.hpp"
#include "section.hpp"

/// Fits the flat cells of a section to a rim that curves, or that leaning walls have moved.
namespace metavie {

/// The flat polygon that has `splits` edges on each arc of a curved one. A flat one stays as it is.
[[nodiscard]] Polygon chords_of(const Polygon& polygon, Index splits);

/// Cuts each cell that has a blunt corner between two edges on the rim. A smooth rim would leave it no angle there.
[[nodiscard]] Section without_blunt_ears(Section section);

/// `section` meshes `chords`, which are those of a polygon with as many arcs as `target`. The patches fill the target.
/// There are none if a cell would fold.
[[nodiscard]] std::vector<SectionPatch> bent_patches(const Section& section, const Polygon& chords,
                                                     const Polygon& target);

}  // namespace metavie
