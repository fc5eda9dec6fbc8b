#pragma once

#include <array>

#include "input/shape.hpp"

/// The numbers of one atom, as a layout table names them.
namespace metavie {

/// What a column of a layout table gives. The lengths come first, up to `side`; the sizes of shapes run from `radius`
/// to `scale`.
enum class Quantity {
  x,
  y,
  z,
  radius,
  diameter,
  inner_radius,
  inner_diameter,
  height,
  size_x,
  size_y,
  corner_radius,
  arm_width,
  side,
  sidewall_degrees,
  scale,
  angle,
  n,
  k,
  atom,
  material
};

[[nodiscard]] inline bool is_length(Quantity quantity) {
  return quantity <= Quantity::side;
}

[[nodiscard]] inline bool is_shape_size(Quantity quantity) {
  return Quantity::radius <= quantity && quantity <= Quantity::scale;
}

/// In the order of Quantity.
inline constexpr std::array quantity_keys{"x",
                                          "y",
                                          "z",
                                          "radius",
                                          "diameter",
                                          "inner_radius",
                                          "inner_diameter",
                                          "height",
                                          "size_x",
                                          "size_y",
                                          "corner_radius",
                                          "arm_width",
                                          "side",
                                          "sidewall_degrees",
                                          "scale",
                                          "angle",
                                          "n",
                                          "k",
                                          "atom",
                                          "material"};

[[nodiscard]] inline const char* key_of(Quantity quantity) {
  return quantity_keys[static_cast<size_t>(quantity)];
}

[[nodiscard]] inline bool is_inner_size(Quantity size) {
  return size == Quantity::inner_radius || size == Quantity::inner_diameter;
}

[[nodiscard]] bool has_size(const Solid& solid, Quantity size);

/// Of a length that the solid has. Its `side` is its size along x.
[[nodiscard]] double size_of(Solid solid, Quantity size);
/// Any other quantity leaves the solid as it is.
void set_size(Solid& solid, Quantity size, double value);

}  // namespace metavie
