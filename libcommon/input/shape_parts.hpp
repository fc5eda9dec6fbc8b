#pragma once

#include "input/case.hpp"

/// The parts of an atom: regions that each have one material, and a discretisation of their own.
namespace metavie {

/// A part whose chi is less matches its host.
inline constexpr double least_contrast = 1e-12;

/// An atom is a stack of levels: an extrusion's solid and then its caps, or what lies between the cuts of any other.
/// With a core, each level has two parts, of which the outer comes first. That of a mesh has one for each material.
[[nodiscard]] inline Index part_number(const Build& build, Index level, Index within_level) {
  return level * (build.core_radius > 0 ? 2 : std::max<Index>(1, std::ssize(build.volume_materials))) + within_level;
}

/// Where each level of an extrusion begins, and then its top.
[[nodiscard]] std::vector<double> level_heights(const Solid& solid, const Build& build);

/// Of each part; it is empty for the kind's own.
[[nodiscard]] std::vector<std::string> material_names(const Build& build);

/// Of each part, as a place in the case's materials.
[[nodiscard]] Indices part_materials(const Case& problem, const Kind& kind);

/// As a case gives it: where the build has a core's material, the solid's inner radius is the core's.
[[nodiscard]] Shape make_shape_with_core(Solid solid, Build build);
/// The solid that it was made from.
[[nodiscard]] Solid with_core_as_hollow(const Shape& shape);

/// chi = (eps - eps_host) / eps_background of each part, in the atom's own axes and at the kind's height. It is exactly
/// 0 for a part that matches its host.
[[nodiscard]] std::vector<Tensor> part_susceptibilities(const Case& problem, const Kind& kind, double wavelength);

}  // namespace metavie
