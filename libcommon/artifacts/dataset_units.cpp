#include "artifacts/dataset_units.hpp"

#include <fmt/format.h>
#include <fnmatch.h>

#include <array>

namespace metavie {
namespace {

struct UnitOfDatasets {
  const char* pattern;
  const char* unit;  ///< {} stands for that of length.
};

/// Fields count in the incident amplitude, and so have the unit 1.
constexpr auto dataset_units = std::to_array<UnitOfDatasets>({{"*/position", "{}"},
                                                              {"positions", "{}"},
                                                              {"meshes/*/nodes", "{}"},
                                                              {"shapes/stretch", "1"},
                                                              {"families/*/source_distance", "{}"},
                                                              {"responses/*/gap", "{}"},
                                                              {"responses/*/distance", "{}"},
                                                              {"responses/*/points", "{}"},
                                                              {"*/tables/places", "{}"},
                                                              {"grid/band", "{}^{{-1}}"},
                                                              {"grid/range", "{}"},
                                                              {"grid/half_square", "{}"},
                                                              {"grid/levels", "{}"},
                                                              {"grid/frame", "rad"},
                                                              {"images/shift", "{}"},
                                                              {"symmetry/angles", "rad"},
                                                              {"atoms/gap", "{}"},
                                                              {"atoms/angle", "rad"},
                                                              {"families/*/inverse_susceptibility", "1"},
                                                              {"raw/wavenumber", "{}^{{-1}}"},
                                                              {"pairwise/*_seconds", "s"},
                                                              {"mutual_power", "{}^2"},
                                                              {"atoms/absorption", "{}^2"},
                                                              {"far_field/polar", "degree"},
                                                              {"far_field/azimuth", "degree"},
                                                              {"far_field/*", "{}"},
                                                              {"*/[EHP]", "1"},
                                                              {"grids/*/origin", "{}"},
                                                              {"grids/*/axes", "{}"},
                                                              {"*focus/[xyz]", "{}"},
                                                              {"*focus/*", "1"},
                                                              {"focal_planes/*/offsets", "{}"},
                                                              {"focal_planes/*/radii", "{}"},
                                                              {"focal_planes/*/wavefront/[xyz]", "{}"},
                                                              {"focal_planes/*phase", "rad"},
                                                              {"focal_planes/*/amplitude", "1"},
                                                              {"focal_planes/*/flux", "1"},
                                                              {"focal_planes/*encircled_energy", "1"},
                                                              {"t_matrix/cells", "{}"},
                                                              {"t_matrix/vacuum_wavelength", "{}"},
                                                              {"t_matrix/entries", "1"},
                                                              {"t_matrix/*permittivity", "1"}});

}  // namespace

void label_units(h5::OutputFile& file, const std::string& length_unit) {
  file.write_attribute("/", "length_unit", length_unit);
  for (const std::string& name : file.dataset_names()) {
    for (const auto& [pattern, unit] : dataset_units) {
      if (fnmatch(pattern, name.c_str(), 0) != 0) continue;
      file.write_attribute(name, "unit", fmt::format(fmt::runtime(unit), length_unit));
      break;
    }
  }
}

}  // namespace metavie
