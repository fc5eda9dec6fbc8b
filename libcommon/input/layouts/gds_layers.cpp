#include "input/layouts/gds_layers.hpp"

#include <fmt/format.h>

#include "input/limits.hpp"
#include "input/shape_reader.hpp"

namespace metavie {

std::vector<GdsLayer> read_gds_layers(const Entry& layers) {
  constexpr Index largest = 65535;
  std::vector<GdsLayer> read;
  for (const Entry& entry : layers.items(1, limits::gds_layers)) {
    entry.allow_keys({"layer", "datatype", "height", "material", "z", "sidewall_degrees", "caps", "corner_radius",
                      "inner_material"});
    const auto datatype = entry.find("datatype"), z = entry.find("z");
    read.push_back({.entry = entry,
                    .material = entry.at("material", "a name from \"materials\""),
                    .layer = entry.at("layer", "its number in the file").integer(0, largest),
                    .datatype = datatype ? std::optional(datatype->integer(0, largest)) : std::nullopt,
                    .height = entry.at("height", "the atoms' height along z").positive_length(),
                    .z = z ? z->number() : 0,
                    .corner_radius = read_optional_length(entry.find("corner_radius")),
                    .build = read_build({entry, entry})});
    if (const auto core = entry.find("inner_material")) read.back().build.core_material = core->text();
  }
  return read;
}

std::string describe_gds_layers(const std::set<std::pair<int, int>>& layers) {
  constexpr size_t longest = 200;
  std::string text;
  for (const auto& [layer, datatype] : layers) {
    if (text.size() > longest) return text + ", ...";
    text += fmt::format("{}{}/{}", text.empty() ? "" : ", ", layer, datatype);
  }
  return text.empty() ? "none" : text;
}

}  // namespace metavie
