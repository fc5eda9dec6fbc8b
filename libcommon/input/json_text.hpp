#pragma once

#include <filesystem>
#include <nlohmann/json_fwd.hpp>
#include <string>

namespace metavie {

/// The bytes of a file that the user named. Throws InputError if it is missing, unreadable or past the size limit.
[[nodiscard]] std::string read_input_text(const std::filesystem::path& path);

/// JSON with comments. Throws InputError for bad syntax, a key given twice, or nesting past the limit.
[[nodiscard]] nlohmann::json parse_json(const std::string& text, const std::filesystem::path& path);

}  // namespace metavie
