#pragma once

#include <filesystem>

#include "input/goals.hpp"

namespace metavie {

/// The field that an objective is to match: docs/optimization.md. Throws InputError unless the samples fill an even
/// grid.
[[nodiscard]] SampledField read_field_file(const std::filesystem::path& file, const std::string& unit);

}  // namespace metavie
