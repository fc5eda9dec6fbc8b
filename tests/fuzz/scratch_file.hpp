#pragma once

#include <filesystem>
#include <string>

namespace metavie::fuzz {

/// This process's own folder. It is removed at a normal exit.
[[nodiscard]] const std::filesystem::path& scratch_path();

/// Writes a file there, and returns its path.
std::filesystem::path scratch_file(const std::string& name, const std::string& bytes);

}  // namespace metavie::fuzz
