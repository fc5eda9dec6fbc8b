#pragma once

#include <limits>
#include <set>

#include "input/entry.hpp"
#include "input/shape.hpp"

/// Which layers of a GDSII file become atoms, and of what height and material.
namespace metavie {

/// A member of a GDSII layout's "layers".
struct GdsLayer {
  Entry entry;
  Entry material;
  Index layer = 0;
  std::optional<Index> datatype;  ///< Any, if empty.
  double height = 0;
  double z = 0;
  double corner_radius = 0;                                   ///< For its rectangles.
  Build build{};                                              ///< With the material that fills its rings, if any.
  double min_size = 0;                                        ///< Of the atoms that are kept.
  double max_size = std::numeric_limits<double>::infinity();  ///< Of the figures that are read.
  std::vector<Entry> part_materials{};
  size_t number = 0;  ///< Among the "layers"; or that of its base, if it is a stack of several.

  [[nodiscard]] bool takes(int figure_layer, int figure_datatype) const {
    return layer == figure_layer && datatype.value_or(figure_datatype) == figure_datatype;
  }
  [[nodiscard]] bool gives_atoms_like(const GdsLayer& other) const;
  /// Whether it starts at the other's top, and has no other walls.
  [[nodiscard]] bool may_cap(const GdsLayer& lower) const;
  [[nodiscard]] GdsLayer capped_with(const GdsLayer& upper) const;
};

[[nodiscard]] std::vector<GdsLayer> read_gds_layers(const Entry& layers);

/// Such as "1/0, 2/0": layer and datatype.
[[nodiscard]] std::string describe_gds_layers(const std::set<std::pair<int, int>>& layers);

}  // namespace metavie
