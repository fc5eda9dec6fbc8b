#pragma once

#include <nlohmann/json_fwd.hpp>

#include "input/case.hpp"

namespace metavie {

/// Reads all but "sweep". A case that is `alike` has the same wavelengths and materials, which are then not read again.
[[nodiscard]] Case case_of_document(const nlohmann::json& document, const std::filesystem::path& path,
                                    const Case* alike = nullptr);

}  // namespace metavie
