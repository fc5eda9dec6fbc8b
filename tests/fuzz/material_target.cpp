#include <cmath>

#include "fuzz/invariants.hpp"
#include "fuzz/targets.hpp"
#include "input/dispersion/material_file.hpp"

namespace metavie::fuzz {
namespace {

/// For a case in nm. Units and wavelengths are in micrometres.
bool accepts_material(const std::filesystem::path& file, const MaterialKeys& keys) {
  std::vector<std::string> notes;
  const auto dispersion = unless_refused([&] { return read_material_file(file, keys, notes); });
  if (!dispersion) return false;
  check_notes(notes);
  for (const double wavelength : {0.4, 0.6, 1.0, 600.0}) {
    const auto index = unless_refused([&] { return dispersion->index_at(wavelength); });
    if (!index) continue;
    require(index->real() >= 0, "n is not negative");
    require(std::isfinite(std::norm(*index)), "the permittivity is finite");
  }
  return true;
}

}  // namespace

bool try_material(const std::string& bytes) {
  const std::filesystem::path file = scratch_file("n.txt", bytes);
  if (!accepts_material(file, {.case_unit = 1e-3})) return false;
  accepts_material(file, {.case_unit = 1e-3, .own_unit = 1.0, .missing_k = 0});
  accepts_material(file, {.is_photon_energy = true, .columns = {"energy", "eps1", "eps2"}});
  return true;
}

}  // namespace metavie::fuzz
