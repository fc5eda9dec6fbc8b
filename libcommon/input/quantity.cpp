#include "input/quantity.hpp"

namespace metavie {
namespace {

/// Null where the solid has no such length.
double* place_of_length(Solid& solid, Quantity size) {
  using enum Quantity;
  const auto find = [size](auto& each) -> double* {
    if constexpr (requires { each.radius; }) {
      if (size == radius || size == diameter) return &each.radius;
    }
    if constexpr (requires { each.inner_radius; }) {
      if (is_inner_size(size)) return &each.inner_radius;
    }
    if constexpr (requires { each.height; }) {
      if (size == height) return &each.height;
    }
    if constexpr (requires { each.corner_radius; }) {
      if (size == corner_radius) return &each.corner_radius;
    }
    if constexpr (requires { each.arm_width; }) {
      if (size == arm_width) return &each.arm_width;
    }
    if constexpr (requires { each.size; }) {
      if (size == size_x || size == side) return &each.size.x();
      if (size == size_y) return &each.size.y();
      if (size == height) return &each.size.z();
    }
    return nullptr;
  };
  return std::visit(find, solid);
}

double radii_in(Quantity size) {
  return size == Quantity::diameter || size == Quantity::inner_diameter ? 2 : 1;
}

}  // namespace

bool has_size(const Solid& solid, Quantity size) {
  if (size == Quantity::scale) return std::holds_alternative<UserMesh>(solid);
  if (size == Quantity::sidewall_degrees) return is_extrusion(solid);
  Solid copy = solid;
  return place_of_length(copy, size) != nullptr;
}

double size_of(Solid solid, Quantity size) {
  return radii_in(size) * *place_of_length(solid, size);
}

void set_size(Solid& solid, Quantity size, double value) {
  if (double* length = place_of_length(solid, size)) *length = value / radii_in(size);
  if (size == Quantity::side) set_size(solid, Quantity::size_y, value);
}

}  // namespace metavie
