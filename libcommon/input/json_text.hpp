#pragma once

#include <filesystem>
#include <nlohmann/json_fwd.hpp>
#include <string>

/// From a case file's bytes to its JSON document.
namespace metavie {

/// read_text_file() with the size limit of a case file.
[[nodiscard]] std::string read_input_text(const std::filesystem::path& path);

/// JSON with comments and trailing commas. Throws InputError for bad syntax, a key given twice, deep nesting or very
/// many values.
[[nodiscard]] nlohmann::json parse_json(const std::string& text, const std::filesystem::path& path);

/// The keys of an object at the top of such a text, in the order in which they are written.
[[nodiscard]] std::vector<std::string> keys_as_written(const std::string& text, const std::string& object);

}  // namespace metavie
