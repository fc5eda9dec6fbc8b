#include "input/dispersion/material_file.hpp"

#include <fmt/format.h>

#include "input/dispersion/database_yaml.hpp"
#include "input/dispersion/material_table.hpp"
#include "input/dispersion/woollam_file.hpp"
#include "input/text/text_file.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

/// A measured k scatters about 0 where the material is clear. The database has passive materials alone, so there any
/// dip that is smaller than the absorption elsewhere is noise; a user's own table may well have the opposite sign.
void drop_noise_of_k(OpticalData& data, bool is_of_database, std::vector<std::string>& notes) {
  constexpr double faint = 1e-4;
  const double least = data.k->least, noise = std::max(faint, is_of_database ? data.k->greatest : 0);
  if (least >= 0 || least < -noise) return;
  notes.push_back(fmt::format(R"({}: k dips to {:g}, which is taken as noise, and as 0; "gain": true keeps it)",
                              data.file.string(), least));
  data.k->at = [measured = data.k->at](double wavelength) { return std::max(0.0, measured(wavelength)); };
}

}  // namespace

Dispersion read_material_file(const std::filesystem::path& path, const MaterialKeys& keys,
                              std::vector<std::string>& notes) {
  constexpr std::uintmax_t most_bytes = 16'000'000;  // Six times the largest file of the database.
  std::string text = read_text_file(path, most_bytes);
  const bool is_of_database = is_database_yaml(text);
  if (is_of_database && !keys.columns.empty())
    throw InputError(path, R"(is YAML, which names its own columns; remove the material's "columns")");
  OpticalData data =
      is_of_database ? parse_database_yaml(std::move(text), path, keys, notes)
                     : parse_material_table(with_woollam_header_spelt_out(std::move(text), path), path, keys, notes);
  if (data.k && !keys.has_gain) drop_noise_of_k(data, is_of_database, notes);
  data.missing_k = keys.missing_k;
  return Dispersion(std::move(data));
}

}  // namespace metavie
