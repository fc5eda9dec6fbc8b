#include "input/layouts/gds_layers.hpp"

#include <fmt/format.h>

#include "input/limits.hpp"
#include "input/shape_reader.hpp"

namespace metavie {

bool GdsLayer::gives_atoms_like(const GdsLayer& other) const {
  return std::tie(height, z, corner_radius, build) ==
             std::tie(other.height, other.z, other.corner_radius, other.build) &&
         material.text() == other.material.text();
}

bool GdsLayer::may_cap(const GdsLayer& lower) const {
  const double below = lower.height + lower.build.caps_height();
  return std::abs(z - lower.z - below) <= contact_slack * below &&
         std::ssize(lower.build.caps) + std::ssize(build.caps) < limits::caps &&
         (!entry.find("sidewall_degrees") || build.sidewall_degrees == lower.build.sidewall_degrees) &&
         (!entry.find("corner_radius") || corner_radius == lower.corner_radius) &&
         build.core_material.empty() == lower.build.core_material.empty();
}

GdsLayer GdsLayer::capped_with(const GdsLayer& upper) const {
  GdsLayer both = *this;
  both.build.caps.push_back({upper.height, upper.material.text(),
                             upper.build.core_material.empty() ? upper.material.text() : upper.build.core_material});
  std::ranges::copy(upper.build.caps, std::back_inserter(both.build.caps));
  both.part_materials.push_back(upper.material);
  std::ranges::copy(upper.part_materials, std::back_inserter(both.part_materials));
  return both;
}

std::vector<GdsLayer> read_gds_layers(const Entry& layers) {
  constexpr Index largest = 65535;
  std::vector<GdsLayer> read;
  for (const Entry& entry : layers.items(1, limits::gds_layers)) {
    entry.allow_keys({"layer", "datatype", "height", "material", "z", "sidewall_degrees", "caps", "corner_radius",
                      "inner_material", "min_size", "max_size"});
    const auto datatype = entry.find("datatype"), z = entry.find("z");
    read.push_back({.entry = entry,
                    .material = entry.at("material", "a name from \"materials\""),
                    .layer = entry.at("layer", "its number in the file").integer(0, largest),
                    .datatype = datatype ? std::optional(datatype->integer(0, largest)) : std::nullopt,
                    .height = entry.at("height", "the atoms' height along z").positive_length(),
                    .z = z ? z->number() : 0,
                    .corner_radius = read_optional_length(entry.find("corner_radius")),
                    .build = read_build({entry, entry}),
                    .min_size = read_optional_length(entry.find("min_size")),
                    .part_materials = part_material_entries({entry, entry}),
                    .number = read.size()});
    if (const auto most = entry.find("max_size")) read.back().max_size = most->positive_length();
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
