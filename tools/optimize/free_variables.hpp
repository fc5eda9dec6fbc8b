#pragma once

#include "coupling/images/layout_symmetry.hpp"

namespace metavie {

/// The numbers that the search moves: one for each variable of each orbit of atoms. They are 0 at the start, and so
/// scaled that a change of 1 is a small step.
class FreeVariables {
 public:
  /// The design must have its room.
  FreeVariables(const Design& design, Matrix start, const LayoutSymmetry& symmetry, double wavelength);

  [[nodiscard]] const Vector& low() const { return low_; }
  [[nodiscard]] const Vector& high() const { return high_; }
  /// The number of the symmetry's maps that they hold.
  [[nodiscard]] Index maps_held() const { return maps_held_; }

  /// The places, among the flattened values, that each moves.
  [[nodiscard]] std::vector<Indices> members() const;

  /// With a row for each variable, and a column for each atom.
  [[nodiscard]] Matrix values_at(const Vector& free) const;
  /// The inverse.
  [[nodiscard]] Vector free_at(const Matrix& values) const;
  /// From a gradient by those values, flattened.
  [[nodiscard]] Vector gradient_of(const Vector& by_values) const;
  /// The share of that gradient's length that the symmetry leaves, of what has room.
  [[nodiscard]] double share_held(const Vector& by_values) const;

 private:
  /// A value moves by `rate` times its free variable.
  struct Link {
    Index value = 0;
    Index free = 0;
    double rate = 0;
  };

  Matrix start_;
  Room room_;
  Vector units_;  ///< Of each value.
  Index maps_held_ = 1;
  std::vector<Link> links_;
  Vector low_;
  Vector high_;
};

/// To the mask's grid, as far as the room allows. The edges of an atom that stands on the grid then lie on it too.
[[nodiscard]] Matrix rounded_to_grid(const Design& design, const Matrix& start, Matrix values);

}  // namespace metavie
