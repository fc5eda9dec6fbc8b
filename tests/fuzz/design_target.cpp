#include <fmt/format.h>

#include "fuzz/invariants.hpp"
#include "fuzz/targets.hpp"

namespace metavie::fuzz {
namespace {

bool accepts_design(const std::string& members) {
  return accepts_case(fmt::format(R"({{"unit": "nm", "wavelength": 600, "materials": {{"glass": {{"index": 1.5}}}},
    "atoms": {{"post": {{"shape": "cylinder", "radius": 50, "height": 600, "material": "glass"}},
              "fin": {{"shape": "box", "size": [200, 80, 600], "material": "glass"}}}},
    "incidences": [{{"name": "x", "kind": "plane_wave", "direction": [0, 0, 1], "polarization": [1, 0, 0]}}], {}}})",
                                  members));
}

bool accepts_phase_layout(const std::string& keys) {
  return accepts_design(R"("layout": {"kind": "phase", "pitch": 400, "aperture_radius": 450, )" + keys + "}");
}

}  // namespace

bool try_design_table(const std::string& bytes) {
  scratch_file("d.csv", bytes);
  const std::string cells = R"("table": "d.csv", "profile": {"kind": "lens", "focus": [0, 0, 2000]}, )";
  return accepts_phase_layout(cells + R"("atom": "post")") ||
         accepts_phase_layout(cells + R"("atom": "fin", "side": "transmitted", "where": {"incidence": "x"})") ||
         accepts_phase_layout(R"("atom": "fin", "vary": "angle", "profile": {"kind": "table", "file": "d.csv"})") ||
         accepts_design(R"("layout": {"kind": "list", "items": [{"atom": "post", "position": [0, 0, 0]}]},
                           "objective": {"kind": "field", "file": "d.csv", "origin": [0, 0, 2000]})");
}

}  // namespace metavie::fuzz
