#include "support/sample_case.hpp"

#include <nlohmann/json.hpp>

#include "platform/errors.hpp"

namespace metavie {

Case sample_case(const std::string& patch) {
  auto document = nlohmann::json::parse(R"({
    "unit": "nm",
    "wavelength": 600,
    "materials": {"gold": {"permittivity": [-9.428, 1.513]}},
    "atoms": {"ball": {"shape": "sphere", "radius": 100, "material": "gold"}},
    "layout": {"kind": "vogel", "atom": "ball", "count": 3, "spacing": 200},
    "incidences": [{"name": "x", "kind": "plane_wave", "direction": [0, 0, 1], "polarization": [1, 0, 0]}]
  })");
  const auto changes = nlohmann::json::parse(patch);
  // Layouts of different kinds share no keys, so one that names its kind replaces the spiral.
  if (changes.contains("layout") && changes["layout"].contains("kind")) document.erase("layout");
  document.merge_patch(changes);
  return parse_case(document.dump(), "c.json");
}

std::string refusal_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

}  // namespace metavie
