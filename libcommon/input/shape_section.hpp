#pragma once

#include "input/shape.hpp"

/// The section of an extrusion at its base.
namespace metavie {

struct SectionMeasures {
  Eigen::AlignedBox2d box;
  double reach = 0;  ///< From the middle of the box.
  double area = 0;
  double rim = 0;
};

[[nodiscard]] SectionMeasures measure_section(const Solid& solid);

/// The outer line of any extrusion but a cylinder, counter-clockwise. An arc gives way to 16 tangents for each quarter
/// turn, which stray from it by 0.12 % of its radius.
[[nodiscard]] Outline outline_around(const Solid& solid);

}  // namespace metavie
