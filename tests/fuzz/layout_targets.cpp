#include <fmt/format.h>

#include "fuzz/binary_seeds.hpp"
#include "fuzz/invariants.hpp"
#include "fuzz/targets.hpp"
#include "input/layouts/gds_hierarchy.hpp"
#include "input/limits.hpp"

namespace metavie::fuzz {
namespace {

bool accepts_layout(const std::string& layout, const std::string& atoms = "") {
  return accepts_case(fmt::format(R"({{"unit": "nm", "wavelength": 600, "layout": {{{}}}, "atoms": {{{}}},
    "materials": {{"glass": {{"index": 1.5}}, "film": {{"permittivity_tensor": [[2, 0, 0], [0, 3, 0], [0, 0, 4]]}}}},
    "incidences": [{{"name": "p", "kind": "dipole", "position": [0, 0, 1], "moment": [1, 0, 0]}}]}})",
                                  layout, atoms));
}

/// Only those that the table may name, as reading them all would take most of each run.
std::string atoms_for_table(const std::string& table) {
  [[maybe_unused]] static const auto mesh = scratch_file("a.stl", binary_stl_seeds().front());
  std::string atoms = R"("post": {"shape": "cylinder", "radius": 50, "height": 600, "material": "glass"})";
  const auto offer = [&](const char* name, const char* keys) {
    if (table.find(name) != std::string::npos)
      atoms += fmt::format(R"(, "{}": {{{}, "material": "glass"}})", name, keys);
  };
  offer("ball", R"("shape": "sphere", "radius": 50, "inner_radius": 20)");
  offer("fin", R"("shape": "box", "size": [200, 80, 600])");
  offer("wedge", R"("shape": "polygon", "vertices": [[0, 0], [90, 0], [0, 90]], "height": 60)");
  offer("own", R"("shape": "mesh", "file": "a.stl")");
  return atoms;
}

/// One changed byte makes an array of a million atoms. That is allowed, but would take seconds of the search.
bool is_large_but_allowed(const GdsLibrary& library) {
  constexpr Index most_atoms = 2000;
  GdsHierarchy hierarchy(library, [](const GdsFigure& figure) -> Index { return figure.layer == 1 ? 1 : 0; });
  const Index atoms = hierarchy.contents(hierarchy.choose_top(std::nullopt)).atoms;
  return most_atoms < atoms && atoms <= limits::atoms;
}

}  // namespace

bool try_table(const std::string& bytes) {
  scratch_file("t.csv", bytes);
  const std::string layout = R"("kind": "table", "file": "t.csv", "atom": "post")", atoms = atoms_for_table(bytes);
  if (accepts_layout(layout, atoms)) return true;
  const bool starts_with_digit = bytes.find_first_of("0123456789") == 0;
  return starts_with_digit &&
         accepts_layout(layout + R"(, "unit": "um", "columns": ["r [nm]", "x", "y", "skip"])", atoms);
}

bool try_gds(const std::string& bytes) {
  const std::filesystem::path file = scratch_file("l.gds", bytes);
  if (unless_refused([&] { return is_large_but_allowed(read_gds_library(file)); }).value_or(true)) return false;
  const std::string layout = R"("kind": "gds", "file": "l.gds", )";
  if (!accepts_layout(layout + R"("layers": [{"layer": 1, "height": 600, "material": "glass"}])")) return false;
  // A tensor has the figures' turns built into their shapes.
  accepts_layout(layout + R"("layers": [{"layer": 1, "datatype": 0, "height": 600, "material": "film"}])");
  accepts_layout(
      layout +
      R"("region": {"radius": 900}, "layers": [{"layer": 1, "height": 600, "material": "glass", "max_size": 500},
    {"layer": 1, "z": 600, "height": 40, "material": "film", "min_size": 20}])");
  return true;
}

}  // namespace metavie::fuzz
