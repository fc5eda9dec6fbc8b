#pragma once

#include "galerkin/revolution/meridian_section.hpp"

/// The divergence-free functions of a body of revolution, (R1) to (R4) of docs/revolution.md, and their numbering.
namespace metavie {

/// Harmonic 0 has two spaces, which never couple: (R3) in the even pattern, and (R4) in the odd. All other harmonics
/// share the third, (R2).
enum class Space { meridional, azimuthal, general };
inline constexpr std::array all_spaces{Space::meridional, Space::azimuthal, Space::general};

/// The rows of RingSources, for each node.
inline constexpr Index ring_up = 0, ring_down = 1, ring_z = 2, ring_charge = 3;

/// The order in phi of one of those amplitudes' patterns.
[[nodiscard]] inline Index pattern_order(Index harmonic, Index amplitude) {
  return std::abs(harmonic + (amplitude == ring_up ? 1 : 0) - (amplitude == ring_down ? 1 : 0));
}

/// The mean over phi of the square of that pattern.
[[nodiscard]] inline double pattern_weight(Index harmonic, Index amplitude) {
  return harmonic > 0 && amplitude >= ring_z ? 0.5 : 1;
}

/// The functions of one harmonic and one space.
struct Sector {
  Index harmonic = 0;
  Space space = Space::general;
  /// The first unknown of the even and of the odd copy, or -1 for a copy that it lacks.
  std::array<Index, 2> first{};
  Index place = 0;  ///< Of its first function in the harmonic's block.
  Vector scales;    ///< What each function of the space is multiplied by.

  [[nodiscard]] Index size() const { return scales.size(); }
};

/// The functions of one space on one cell, before Sector::scales: a row for each point and a column for each function.
struct MeridianValues {
  Matrix radial;
  Matrix azimuthal;  ///< Times the harmonic, in the general space.
  Matrix axial;

  /// Up, down and z of (R1), one above the other.
  [[nodiscard]] Matrix amplitudes(Index harmonic) const;
};

class MeridianBasis {
 public:
  MeridianBasis(const RevolvedSolid& body, const MeridianRecipe& recipe, Index order, Index highest_harmonic);

  [[nodiscard]] const MeridianSection& section() const { return section_; }
  [[nodiscard]] Index order() const { return order_; }
  [[nodiscard]] Index highest_harmonic() const { return sectors_.back().harmonic; }
  [[nodiscard]] const std::vector<Sector>& sectors() const { return sectors_; }
  [[nodiscard]] Index size() const { return sectors_.back().first[1] + sectors_.back().size(); }
  /// The functions in one copy of a harmonic's class.
  [[nodiscard]] Index block_size(Index harmonic) const;

  /// For each unknown, the lowest order that has its function.
  [[nodiscard]] Indices orders() const;

  /// The number within its space of each function that lives on a cell.
  [[nodiscard]] Indices functions_on(Space space, Index cell) const;
  /// Which of those have a flux through one side of the cell.
  [[nodiscard]] Indices crossing(Space space, Index cell, Index axis, Index end) const;
  [[nodiscard]] MeridianValues values(Space space, Index cell, const SquareRule& rule) const;

 private:
  /// A product of two polynomials on a cell. Along a continuous axis they are the hat of end 0, the bubbles and the hat
  /// of end 1; along any other, Legendre's.
  struct Local {
    std::array<bool, 2> is_continuous;
    std::array<Index, 2> factors;
    Index number;
  };

  void number_functions(Space space, const MeridianBlock& block);
  [[nodiscard]] const std::vector<Local>& locals(Space space, Index cell) const;
  [[nodiscard]] MeridianValues values_on(const MeridianSection& section, Space space, Index cell,
                                         const SquareRule& rule) const;
  /// Of each function, the squared norm of its part in the section and of its part around the axis.
  [[nodiscard]] Eigen::ArrayX2d squared_norms(const MeridianSection& section, Space space) const;

  MeridianSection section_;
  Index order_;
  std::array<std::vector<std::vector<Local>>, 3> locals_;  ///< By space and cell.
  std::array<Index, 3> space_sizes_{};
  std::vector<Sector> sectors_;
};

/// The volume 2 pi rho |det J| w that each node of a rule stands for.
[[nodiscard]] Vector ring_volumes(const Patch& cell, const SquareRule& rule);

[[nodiscard]] inline Vector square_weights(const SquareRule& rule) {
  return Matrix(rule[0].weights * rule[1].weights.transpose()).reshaped();
}

}  // namespace metavie
