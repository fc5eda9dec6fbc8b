#include "input/mesh_volumes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "input/suggestion.hpp"
#include "input/text/cells.hpp"

namespace metavie {
namespace {

/// None leaves the cells out.
using Filling = std::optional<std::string>;

/// By the volumes' numbers. A key is a volume's name or its number.
std::map<Index, Filling> fillings_of(const MeshListing& listing, const Entry& materials) {
  const std::map<Index, std::string> volumes = listing.volumes();
  if (volumes.empty()) {
    materials.refuse(fmt::format(R"({} has no physical volume; mesh the volumes and name them, or give one "material")",
                                 listing.file.filename().string()));
  }
  if (materials.keys().empty()) materials.refuse("it names no volume; name some, or leave it out");
  std::map<Index, Filling> fillings;
  for (const std::string& key : materials.keys()) {
    const Entry value = *materials.find(key);
    Words names;
    bool is_known = false;
    for (const auto& [number, name] : volumes) {
      names.push_back(name);
      if (key != name && key != std::to_string(number)) continue;
      is_known = true;
      if (!fillings.try_emplace(number, value.is_null() ? Filling() : value.text()).second)
        value.refuse("this volume is given by its name and by its number; keep one");
    }
    if (!is_known)
      value.refuse(
          fmt::format("{} has no such physical volume; {}", listing.file.filename().string(), suggest(key, names)));
  }
  return fillings;
}

}  // namespace

std::vector<std::string> assign_volumes(MeshListing& listing, const Entry& materials, bool has_own) {
  const std::map<Index, Filling> fillings = fillings_of(listing, materials);
  const std::map<Index, std::string> volumes = listing.volumes();
  std::vector<std::string> names;
  std::vector<ListedElement> kept;
  for (ListedElement& element : listing.elements) {
    std::optional<Index> named;
    for (const Index group : element.groups) {
      if (!fillings.contains(group)) continue;
      if (named && fillings.at(*named) != fillings.at(group)) {
        materials.refuse(fmt::format("element {} lies in both {} and {}, whose materials differ; name only one of them",
                                     element.number, quoted_excerpt(volumes.at(*named)),
                                     quoted_excerpt(volumes.at(group))));
      }
      named = group;
    }
    if (!named && !has_own) {
      materials.refuse(fmt::format(
          R"(element {} lies in {}, and so has no material; name every volume, with null for air, or give a "material" for the rest)",
          element.number,
          element.groups.empty() ? "no physical volume" : quoted_excerpt(volumes.at(element.groups[0]))));
    }
    const Filling filling = named ? fillings.at(*named) : "";
    if (!filling) continue;
    element.part = std::ranges::find(names, *filling) - names.begin();
    if (element.part == std::ssize(names)) names.push_back(*filling);
    kept.push_back(std::move(element));
  }
  if (kept.empty()) materials.refuse("it leaves out every cell; give some volume a material");
  listing.elements = std::move(kept);
  return names;
}

}  // namespace metavie
