#pragma once

#include "input/case.hpp"
#include "input/entry.hpp"

/// Reads "outputs".
namespace metavie {

/// The case must have its wavelengths, atoms and incidences already.
[[nodiscard]] Outputs read_output_requests(const Entry& entry, const Case& problem);

}  // namespace metavie
