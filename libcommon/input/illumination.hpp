#pragma once

#include <vector>

#include "input/case.hpp"
#include "input/entry.hpp"

/// Reads "wavelength" and "incidences".
namespace metavie {

/// A number, a list or {"from", "to", "count"}, in the order given.
[[nodiscard]] std::vector<double> read_wavelengths(const Entry& wavelength);

/// The case must have its wavelengths and substrate already.
[[nodiscard]] std::vector<Incidence> read_incidences(const Entry& incidences, const Case& problem);

struct BeamSpan {
  size_t incidence = 0;
  double length = 0;  ///< Over which the beam must be right.
  double waves = 0;   ///< About as many plane waves as that takes.
};

/// For these two, the case must have its atoms and outputs too.
[[nodiscard]] std::vector<BeamSpan> beam_spans(const Case& problem);
void refuse_wide_beams(const Entry& incidences, const Case& problem);

}  // namespace metavie
