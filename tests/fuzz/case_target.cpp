#include <nlohmann/json.hpp>

#include "fuzz/binary_seeds.hpp"
#include "fuzz/invariants.hpp"
#include "fuzz/targets.hpp"
#include "input/json_text.hpp"

namespace metavie::fuzz {
namespace {

/// Whether any "file" or "table" in it could lead out of the case's folder.
bool names_outside_file(const nlohmann::json& value) {
  if (!value.is_structured()) return false;
  for (auto member = value.begin(); member != value.end(); ++member) {
    if (names_outside_file(*member)) return true;
    if (!value.is_object() || (member.key() != "file" && member.key() != "table") || !member->is_string()) continue;
    const auto& name = member->get_ref<const std::string&>();
    if (name.starts_with('/') || name.starts_with('\\') || name.find("..") != std::string::npos) return true;
  }
  return false;
}

bool write_files_to_name() {
  scratch_file("n.csv", "wavelength (nm),n,k\n400,1.5,0\n800,1.4,1e-6\n");
  scratch_file("t.csv", "x,y,radius\n0,0,80\n400,0,90\n");
  scratch_file("cells.csv", "radius,transmission,phase (deg)\n40,0.9,0\n60,0.9,120\n80,0.8,240\n");
  scratch_file("mode.csv", "x,y,Ex_re\n0,0,1\n0,900,1\n900,0,1\n900,900,0.5\n");
  scratch_file("l.gds", gds_seeds().front());
  scratch_file("a.stl", binary_stl_seeds().front());
  return true;
}

}  // namespace

bool try_case(const std::string& bytes) {
  [[maybe_unused]] static const bool once = write_files_to_name();
  const std::filesystem::path file = scratch_file("case.json", bytes);
  const auto text = unless_refused([&] { return read_input_text(file); });
  if (!text) return false;
  const auto stays_inside = unless_refused([&] { return !names_outside_file(parse_json(*text, file)); });
  return stays_inside.value_or(false) && accepts_case(*text);
}

}  // namespace metavie::fuzz
