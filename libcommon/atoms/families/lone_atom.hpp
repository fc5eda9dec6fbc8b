#pragma once

#include "atoms/families/family.hpp"
#include "platform/communicator.hpp"

/// One atom alone under a few test fields, by which a discretisation is judged.
namespace metavie {

/// What an atom does on its own under a few test fields. Its change from one order to the next tells the error.
struct LoneResponse {
  ComplexVector work;  ///< Of each test wave on the currents; the imaginary part is the extinction.
  Vector absorption;
  ComplexMatrix near_field;  ///< E a tenth of a wavelength from the surface: points by waves and components.
  ComplexVector reaction;    ///< The field sent back to a dipole where a neighbour's sources would be.
  double loss_ratio = 1;
};

struct LoneAtom {
  Green green;  ///< As seen from its origin.
  Shape shape;
  PartTensors loss;
  Crowding crowding;
  double tolerance = 0;  ///< Of its integrals.
};

[[nodiscard]] inline LoneAtom lone_atom(const Family& family, const Green& green, const Sizes& sizes,
                                        double tolerance) {
  return {family.medium(green, sizes), family.member(sizes), family.loss(), family.crowding, tolerance};
}

/// Collective; the team shares the LU of a large block. At the body's order, and then at so many `lower` ones.
[[nodiscard]] std::vector<LoneResponse> lone_responses(const Communicator& team, const LoneAtom& atom, const Body& body,
                                                       const BlockDiagonal& self_block, Index lower = 0);

/// Collective. How much the work of the test waves changes if `guess` takes the place of the self block.
[[nodiscard]] double work_change(const Communicator& team, const Green& green, const Body& body,
                                 const BlockDiagonal& self_block, const BlockDiagonal& guess);

/// The largest difference, in the measure that `accuracy` promises.
[[nodiscard]] double response_change(const LoneResponse& coarse, const LoneResponse& fine);

}  // namespace metavie
