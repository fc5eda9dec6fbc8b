#include "input/dispersion/material_file.hpp"

#include "input/dispersion/database_yaml.hpp"
#include "input/dispersion/material_table.hpp"
#include "input/text/text_file.hpp"

namespace metavie {

Dispersion read_material_file(const std::filesystem::path& path, std::optional<double> micrometres_per_unit,
                              double case_micrometres_per_unit, std::vector<std::string>& notes) {
  constexpr std::uintmax_t most_bytes = 16'000'000;  // Six times the largest file of the database.
  std::string text = read_text_file(path, most_bytes);
  const CaseUnits units{micrometres_per_unit, case_micrometres_per_unit};
  return Dispersion(is_database_yaml(text) ? parse_database_yaml(std::move(text), path, units, notes)
                                           : parse_material_table(std::move(text), path, units, notes));
}

}  // namespace metavie
