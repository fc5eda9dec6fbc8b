#include "input/dispersion/woollam_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "input/text/heading.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

std::string letters_and_digits(std::string_view line) {
  return fmt::format("{}", fmt::join(heading_words(line), ""));
}

/// Empty if the line is no unit.
std::string heading_for_woollam_unit(std::string_view line) {
  const std::string unit = letters_and_digits(line);
  if (unit == "ev") return "energy (eV)";
  if (unit == "1cm" || unit == "cm1") return "wavenumber (1/cm)";
  return micrometres_in_unit(unit) ? fmt::format("wavelength ({})", unit) : "";
}

bool names_woollam_model(std::string_view line) {
  static constexpr std::string_view models[] = {"cauchy",      "genosc",  "uniaxial", "biaxial",
                                                "anisotropic", "bspline", "ema"};
  return std::ranges::count(models, letters_and_digits(line)) > 0;
}

}  // namespace

std::string with_woollam_header_spelt_out(std::string text, const std::filesystem::path& file) {
  constexpr size_t most_lines = 8, longest_line = 1000;
  std::string_view rest = text;
  std::string spectrum, comments;
  for (size_t number = 1; number <= most_lines && !rest.empty(); ++number) {
    const std::string_view line = take_line(rest).substr(0, longest_line);
    const std::string kind = letters_and_digits(line);
    if (!spectrum.empty() && (kind == "nk" || kind == "e1e2"))
      return fmt::format("{}{}\t{}\n{}", comments, spectrum, kind == "nk" ? "n\tk" : "eps1\teps2", rest);
    if (number > 1 && file.extension() == ".mat" && names_woollam_model(line)) {
      throw InputError(file, fmt::format("line {}", number), quoted_excerpt(line),
                       "the file holds a model, or several axes; save each axis as tabulated n and k");
    }
    if (!kind.empty()) spectrum = heading_for_woollam_unit(line);
    comments += "#\n";
  }
  return text;
}

}  // namespace metavie
