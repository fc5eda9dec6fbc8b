#pragma once

#include "atoms/responses/response.hpp"

/// The few mixtures of a family's modes by which its strong directions reach across a gap.
namespace metavie {

/// Those that reach farthest come first. On rings each is of one harmonic, as the modes are.
struct FewModes {
  Matrix currents;             ///< A column for each, on the family's modes.
  Matrix from_all;             ///< Its transpose gives their amplitudes from the modes'.
  std::vector<Reach> reaches;  ///< With the first few points of the skeletons.
  Indices harmonics;           ///< As Response::harmonics.
};

/// `sets` are the family's L, with a row for each direction.
[[nodiscard]] FewModes few_modes(double wavenumber, const Shape& envelope, const Response& response,
                                 const std::vector<const SingleMatrix*>& sets);

}  // namespace metavie
