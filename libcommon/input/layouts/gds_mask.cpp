#include "input/layouts/gds_mask.hpp"

#include <fmt/format.h>

#include "input/layouts/gds_caps.hpp"
#include "input/layouts/gds_hierarchy.hpp"
#include "input/layouts/gds_region.hpp"
#include "input/layouts/gds_union.hpp"
#include "input/layouts/rounding.hpp"
#include "input/named_file.hpp"
#include "input/text/cells.hpp"
#include "input/units.hpp"

namespace metavie {
namespace {

Index layers_taking(const GdsMask& mask, int layer, int datatype) {
  return std::ranges::count_if(mask.layers, [&](const GdsLayer& wanted) { return wanted.takes(layer, datatype); });
}

void note_count(GdsMask& mask, const char* what, Index count) {
  if (count > 0) mask.notes.push_back(fmt::format("{}: {}", what, count));
}

void gather_pieces(GdsMask& mask, GdsHierarchy& hierarchy, const std::optional<PlaneBounds>& window) {
  std::map<std::tuple<const GdsFigure*, bool, double, double>, PlaneBounds> unmoved;
  hierarchy.expand(mask.top, window, [&](size_t cell, const GdsTransform& transform) {
    for (const GdsFigure* figure : hierarchy.contents(cell).own_figures) {
      GdsPiece piece{.figure = figure, .cell = cell, .transform = transform};
      piece.transform.origin.setZero();
      PlaneBounds& known = unmoved[{figure, transform.mirrored, transform.magnification, transform.degrees}];
      if (known.isEmpty()) known = bounds_around(placed_points(mask.library, piece));
      piece.transform.origin = transform.origin;
      piece.bounds = known.translated(transform.origin);
      if (window && !window->intersects(piece.bounds)) continue;
      for (; piece.layer < mask.layers.size(); ++piece.layer) {
        if (mask.layers[piece.layer].takes(figure->layer, figure->datatype)) mask.pieces.push_back(piece);
      }
    }
  });
}

/// A region may well miss all the figures of a layer.
void refuse_empty_layers(const GdsMask& mask, const GdsHierarchy& hierarchy, bool is_cropped) {
  for (const GdsLayer& layer : mask.layers) {
    const auto is_taken = [&](const std::pair<int, int>& drawn) { return layer.takes(drawn.first, drawn.second); };
    if (std::ranges::count(mask.pieces, layer.number, &GdsPiece::layer) > 0 ||
        (is_cropped && std::ranges::any_of(hierarchy.layers(), is_taken)))
      continue;
    layer.entry.refuse(
        fmt::format("the cell {} of {} has no figure with an area on this layer; the layers/datatypes drawn are {}",
                    quoted_excerpt(mask.library.cells[mask.top].name), mask.library.file.string(),
                    describe_gds_layers(hierarchy.layers())));
  }
}

void note_what_is_skipped(GdsMask& mask, GdsHierarchy& hierarchy) {
  note_count(mask, "figures skipped as they have no area", hierarchy.contents(mask.top).without_area);
  note_count(mask, "placements of empty cells skipped", hierarchy.contents(mask.top).empty_cells);
  std::set<std::pair<int, int>> unused = hierarchy.layers();
  std::erase_if(unused, [&](const auto& drawn) { return layers_taking(mask, drawn.first, drawn.second) > 0; });
  if (!unused.empty()) mask.notes.push_back("layers/datatypes left out: " + describe_gds_layers(unused));
}

/// Sizes are left out as drawn if they are too large, and once united if they are too small.
void unite_and_sift(GdsMask& mask, const std::optional<GdsRegion>& region) {
  constexpr double rounding = 1e-9;
  const auto is_large = [&](const GdsPiece& one) {
    return mask.grid * one.size() > mask.layers[one.layer].max_size * (1 + rounding);
  };
  const auto is_small = [&](const GdsPiece& one) {
    return mask.grid * one.size() < mask.layers[one.layer].min_size * (1 - rounding);
  };
  auto large = static_cast<Index>(std::erase_if(mask.pieces, is_large));
  std::ranges::move(unite_pieces(mask.pieces, mask.library, mask.layers, mask.grid, region),
                    std::back_inserter(mask.notes));
  large += static_cast<Index>(std::erase_if(mask.pieces, is_large));
  note_count(mask, "figures left out as larger than max_size", large);
  note_count(mask, "figures left out as smaller than min_size",
             static_cast<Index>(std::erase_if(mask.pieces, is_small)));
}

}  // namespace

GdsMask read_gds_mask(const Entry& layout, const std::filesystem::path& case_file, const std::string& unit,
                      double wavelength) {
  const Entry layers = layout.at("layers", R"(a list, each with "layer", "height" and "material")");
  std::vector<GdsLayer> wanted = read_gds_layers(layers);
  GdsMask mask{.library = read_gds_library(named_file(layout.at("file", "the path of a GDSII file"), case_file)),
               .layers = std::move(wanted)};
  mask.grid = without_rounding_noise(mask.library.grid_metres * std::pow(10.0, -decimal_exponent_of_unit(unit)));
  std::optional<GdsRegion> region;
  std::optional<PlaneBounds> window;
  if (const auto given = layout.find("region")) {
    region = read_gds_region(*given, mask.grid);
    // An atom on its edge may be drawn in pieces, some of which lie outside.
    constexpr double reach_in_wavelengths = 10;
    const Vec2 margin = Vec2::Constant(reach_in_wavelengths * wavelength / mask.grid);
    window.emplace(region->bounds.min() - margin, region->bounds.max() + margin);
  }
  GdsHierarchy hierarchy(mask.library,
                         [&](const GdsFigure& figure) { return layers_taking(mask, figure.layer, figure.datatype); });
  mask.top = hierarchy.choose_top(layout.find("cell"));
  gather_pieces(mask, hierarchy, window);
  refuse_empty_layers(mask, hierarchy, region.has_value());
  note_what_is_skipped(mask, hierarchy);
  const bool has_figures = !mask.pieces.empty();
  unite_and_sift(mask, region);
  if (has_figures && mask.pieces.empty())
    layers.refuse(R"(no figure has a size between "min_size" and "max_size"; widen that range)");
  if (region) std::erase_if(mask.pieces, [&](const GdsPiece& piece) { return !region->holds(piece.bounds.center()); });
  if (mask.pieces.empty())
    layout.find("region")->refuse(
        "it holds the middle of no figure; give it in the file's axes, before any shift, and in the case's unit");
  note_count(mask, "figures that are the caps of those below them", stack_caps(mask.pieces, mask.library, mask.layers));
  return mask;
}

}  // namespace metavie
