#include "layout_mask.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "gds_stream.hpp"
#include "input/shape_parts.hpp"
#include "input/shape_section.hpp"
#include "input/units.hpp"
#include "mask_outlines.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

class MaskWriter {
 public:
  MaskWriter(const Case& problem, const ExportRequest& request)
      : problem_(problem),
        request_(request),
        metres_(std::pow(10.0, decimal_exponent_of_unit(problem.unit))),
        grid_(request.grid.value_or(1e-9 / metres_)),
        stream_(grid_ * metres_) {}

  LayoutMask run() && {
    Indices cells;
    for (Index atom = 0; atom < std::ssize(problem_.atoms); ++atom) cells.push_back(cell_of(atom));
    stream_.begin_cell("TOP");
    for (size_t i = 0; i < cells.size(); ++i) {
      const Atom& atom = problem_.atoms[i];
      stream_.add_reference(name_of_cell(cells[i]), atom.position.head<2>() / grid_,
                            is_round(shape_of(atom)) ? 0 : atom.angle * 180 / pi);
    }
    stream_.end_cell();
    return {std::move(stream_).bytes(),
            fmt::format("{} atoms from {} cells, on a grid of {:g} {}; no atom's area is off by more than {:.2g} "
                        "%.\nIts layers, as a case reads them: {}",
                        cells.size(), cell_of_outline_.size(), grid_, problem_.unit, 100 * worst_area_,
                        described_.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace))};
  }

 private:
  static std::string name_of_cell(Index cell) { return fmt::format("ATOM_{}", cell + 1); }
  [[nodiscard]] const Shape& shape_of(const Atom& atom) const {
    return problem_.shapes[problem_.kinds[atom.kind].shape];
  }

  [[noreturn]] void refuse(Index atom, const std::string& mend) const {
    throw InputError(problem_.file, "layout", "", fmt::format("{} {}", describe_atom(problem_, atom), mend));
  }

  int layer_of(Index number) {
    constexpr int highest_layer = 32767, most_layers = 100;
    const Atom& atom = problem_.atoms[number];
    const std::string& material = problem_.materials[problem_.kinds[atom.kind].material].name;
    const double height = own_height(shape_of(atom).solid);
    const Build& build = shape_of(atom).build;
    const auto [entry, is_new] = layers_.try_emplace({material, height, atom.position.z(), build_key(build)},
                                                     request_.layer + static_cast<int>(layers_.size()));
    if (std::ssize(layers_) > most_layers || entry->second > highest_layer)
      refuse(number,
             "takes one layer too many, as each material, height and z has its own; use --csv, or a lower --layer");
    if (!is_new) return entry->second;
    nlohmann::json& layer = described_.emplace_back(nlohmann::json{{"layer", entry->second},
                                                                   {"datatype", request_.datatype},
                                                                   {"material", material},
                                                                   {"height", height},
                                                                   {"z", atom.position.z()}});
    if (build.sidewall_degrees != 0) layer["sidewall_degrees"] = build.sidewall_degrees;
    if (build.core_radius > 0) layer["inner_material"] = build.core_material;
    for (const Cap& cap : build.caps) layer["caps"].push_back({{"height", cap.height}, {"material", cap.material}});
    return entry->second;
  }

  Index cell_of(Index number) {
    constexpr double most_steps = 2e9, most_area_error = 0.1;
    const Atom& atom = problem_.atoms[number];
    const Shape& shape = shape_of(atom);
    if (atom.position.head<2>().norm() + shape.centre.norm() + shape.radius > most_steps * grid_)
      refuse(number, fmt::format("lies beyond the reach of GDSII on a grid of {:g} {}; use a coarser --grid", grid_,
                                 problem_.unit));
    const auto [known, is_new] = cell_of_kind_.try_emplace({atom.kind, atom.position.z()});
    if (!is_new) return known->second;
    const std::optional<Outline> outline = mask_outline(shape, grid_);
    if (!outline)
      refuse(number,
             fmt::format("is {}, which has no outline on a mask; use --csv",
                         std::holds_alternative<Ellipsoid>(shape.solid) ? "an ellipsoid" : "a sphere or a mesh"));
    if (outline->size() > GdsStream::most_corners)
      refuse(number, fmt::format("has more than {} corners with its holes; use fewer", GdsStream::most_corners));
    const double error =
        std::abs(signed_area(*outline) * grid_ * grid_ / measure_section(with_core_as_hollow(shape)).area - 1);
    if (error > most_area_error)
      refuse(number, fmt::format("would change its area by {:.0f} % on a grid of {:g} {}; use a finer --grid",
                                 100 * error, grid_, problem_.unit));
    worst_area_ = std::max(worst_area_, error);
    const int layer = layer_of(number);
    std::vector<double> key{static_cast<double>(layer)};
    for (const Vec2& corner : *outline) key.insert(key.end(), {corner.x(), corner.y()});
    const auto [cell, is_distinct] = cell_of_outline_.try_emplace(std::move(key), std::ssize(cell_of_outline_));
    if (is_distinct) {
      stream_.begin_cell(name_of_cell(cell->second));
      stream_.add_boundary(*outline, layer, request_.datatype);
      stream_.end_cell();
    }
    return known->second = cell->second;
  }

  const Case& problem_;
  const ExportRequest& request_;
  double metres_;  ///< In the case's unit.
  double grid_;
  GdsStream stream_;
  std::map<std::tuple<std::string, double, double, std::string>, int> layers_;
  nlohmann::json described_ = nlohmann::json::array();
  std::map<std::pair<Index, double>, Index> cell_of_kind_;
  std::map<std::vector<double>, Index> cell_of_outline_;
  double worst_area_ = 0;
};

}  // namespace

LayoutMask layout_mask(const Case& problem, const ExportRequest& request) {
  return MaskWriter(problem, request).run();
}

}  // namespace metavie
