#pragma once

#include <filesystem>
#include <string>

#include "input/sweep.hpp"

namespace metavie {

/// All that the workflow needs to know of a case, as JSON: for each artifact, its stage, wavelength, path in the
/// output folder, parent and the checksum of its settings. If `folder` is not empty, `whole` tells for each whether
/// an undamaged one lies there. It checks every point of a sweep, and needs no MPI.
[[nodiscard]] std::string resolve_case(const Sweep& sweep, const std::filesystem::path& folder);

}  // namespace metavie
