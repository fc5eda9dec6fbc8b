#include "input/layouts/gds_region.hpp"

namespace metavie {
namespace {

Vec2 read_region_ends(const Entry& region, const std::string& axis) {
  const Entry given = region.at(axis, R"([from, to]; or a "radius" in place of "x" and "y")");
  const Vec2 ends = given.pair();
  if (ends[0] >= ends[1]) given.refuse("the second end must be greater than the first");
  return ends;
}

}  // namespace

GdsRegion read_gds_region(const Entry& region, double grid) {
  region.allow_keys({"x", "y", "center", "radius"});
  if (const auto given = region.find("radius")) {
    region.allow_keys({"center", "radius"});
    const Vec2 centre = region.find("center") ? Vec2(region.find("center")->pair() / grid) : Vec2::Zero();
    const double radius = given->positive_length() / grid;
    return {{centre - Vec2::Constant(radius), centre + Vec2::Constant(radius)}, radius};
  }
  if (const auto centre = region.find("center")) centre->refuse(R"(it is that of a disc; give a "radius" too)");
  const Vec2 x = read_region_ends(region, "x") / grid, y = read_region_ends(region, "y") / grid;
  return {{Vec2(x[0], y[0]), Vec2(x[1], y[1])}};
}

}  // namespace metavie
