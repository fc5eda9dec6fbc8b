#pragma once

#include <algorithm>
#include <array>
#include <string>
#include "platform/types.hpp"

/// How accurate a run is: docs/accuracy.md. Errors are in the measure of the promise, so each must be within
/// `accuracy`.
namespace metavie {

enum class Cause { mesh, harmonics, interpolation, compression, residual };
inline constexpr std::array all_causes{Cause::mesh, Cause::harmonics, Cause::interpolation, Cause::compression,
                                       Cause::residual};
inline constexpr std::array cause_names{"mesh", "harmonics", "interpolation", "compression", "residual"};

/// What solve finds of one incidence, whatever the outputs.
struct Finding {
  double of_powers = 0;  ///< The worst of the cross sections, the powers and the Purcell factor.
  double of_near_field =
      0;  ///< A tenth of a wavelength from the atoms that have the most error. Not a number if unwatched.
  double of_watched_field = 0;  ///< The same, or half a wavelength from them if the near field is left as it is.
  double of_gradient = 0;
  /// worst() for each Cause alone. It is empty where there was no need to ask.
  std::vector<double> by_cause{};

  [[nodiscard]] double worst() const { return std::max({of_powers, of_watched_field, of_gradient}); }
};

/// What solve did about its findings, in words.
struct RefinementLog {
  std::vector<std::string> steps;
  std::string limit;  ///< Why it stopped short of the accuracy; or empty.
};

/// What postproc reports of one incidence.
struct Verdict {
  double error = 0;
  std::string figure;  ///< That has it.
  /// At each of the case's points. One that is nearer to an atom than the promise reaches does not count in `error`.
  std::vector<double> at_points{};
};

}  // namespace metavie
