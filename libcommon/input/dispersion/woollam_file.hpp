#pragma once

#include <filesystem>
#include <string>

namespace metavie {

/// A tabulated .mat file of Woollam's ellipsometers starts with a title, the spectrum's unit, and "nk" or "e1e2", each
/// on a line. This turns them into a comment and a header, and keeps the numbers of all lines. Any other text stays as
/// it is. Throws InputError for such a file that holds a model, or several axes.
[[nodiscard]] std::string with_woollam_header_spelt_out(std::string text, const std::filesystem::path& file);

}  // namespace metavie
