#pragma once

#include <yaml-cpp/yaml.h>

#include <filesystem>
#include <string>

namespace metavie {

/// One small YAML document. Throws InputError for bad syntax, an alias, a key given twice, a second document, deep
/// nesting or very many values.
[[nodiscard]] YAML::Node parse_yaml(const std::string& text, const std::filesystem::path& path);

}  // namespace metavie
