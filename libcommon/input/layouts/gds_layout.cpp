#include "input/layouts/gds_layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/arcs.hpp"
#include "input/layouts/gds_mask.hpp"
#include "input/layouts/gds_sections.hpp"
#include "input/layouts/rounding.hpp"
#include "input/limits.hpp"
#include "input/shape_parts.hpp"
#include "input/shape_section.hpp"
#include "input/text/cells.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

/// A piece of the mask, with its section in the top cell's axes.
struct GdsInstance {
  const GdsPiece& piece;
  PlacedSection section;
};

bool is_same_in_all_turns(const Material& material, const Case& problem) {
  return std::ranges::all_of(problem.wavelengths, [&](double wavelength) {
    const Tensor e = material.permittivity(wavelength);
    return e(0, 0) == e(1, 1) && e(0, 1) == -e(1, 0) && e.col(2).head<2>().isZero(0) && e.row(2).head<2>().isZero(0);
  });
}

/// The same body, turned by `angle` within its own axes.
Solid with_turn_built_in(Solid solid, double angle) {
  if (is_built_in(solid) && !std::holds_alternative<Cylinder>(solid)) {
    const Vec2 axis = turned_by(Vec2::UnitX(), angle);
    const bool has_two_axes = !std::holds_alternative<RegularPolygon>(solid);
    if (has_two_axes && axis.prod() == 0) {
      const auto swap_axes = [](auto& each) {
        if constexpr (requires { each.size; }) std::swap(each.size.x(), each.size.y());
      };
      if (axis.x() == 0) std::visit(swap_axes, solid);
      return solid;
    }
    solid = with_arcs({outline_around(solid), {}, own_height(solid)}, 2e-3 * measure_section(solid).reach);
  }
  if (auto* polygon = std::get_if<Polygon>(&solid)) {
    for (Vec2& corner : polygon->outline) corner = turned_by(corner, angle);
    for (Outline& hole : polygon->holes) {
      for (Vec2& corner : hole) corner = turned_by(corner, angle);
    }
  }
  return solid;
}

class GdsLayoutReader {
 public:
  GdsLayoutReader(const Entry& layout, Catalogue& catalogue, Case& problem)
      : catalogue_(catalogue),
        problem_(problem),
        mask_(read_gds_mask(layout, problem.file, problem.unit, std::ranges::max(problem.wavelengths))),
        sections_(mask_.library) {}

  std::vector<Atom> read() {
    for (const GdsLayer& layer : mask_.layers) {
      materials_.push_back(catalogue_.material_for(layer.material));
      bool may_turn = is_same_in_all_turns(problem_.materials[materials_.back()], problem_);
      catalogue_.check_materials({layer.entry, layer.entry});
      for (const Entry& name : layer.part_materials) {
        const Index material = catalogue_.material_for(name);
        may_turn &= is_same_in_all_turns(problem_.materials[material], problem_);
      }
      may_turn_.push_back(may_turn);
    }
    for (const GdsPiece& piece : mask_.pieces) place(piece);
    for (const GdsLayer& layer : mask_.layers) refuse_idle_keys(layer);
    find_elliptical_layers();
    std::vector<Atom> atoms;
    atoms.reserve(instances_.size());
    for (const GdsInstance& instance : instances_) atoms.push_back(atom_of(instance));
    add_notes();
    set_origins();
    return atoms;
  }

 private:
  [[noreturn]] void refuse(const GdsPiece& piece, const std::string& mend) const {
    throw InputError(mask_.library.file, mask_.library.place(piece.cell, piece.figure->offset), "", mend);
  }

  /// The file's size bounds all work but that on copies.
  void count_copied_vertices(size_t vertices, const GdsPiece& piece) {
    copied_vertices_ += static_cast<Index>(vertices);
    if (copied_vertices_ <= limits::gds_copied_vertices) return;
    refuse(piece,
           fmt::format("magnified copies, and turned ones of an anisotropic material, have over {} vertices; use fewer "
                       "magnifications, angles or vertices",
                       limits::gds_copied_vertices));
  }

  void place(const GdsPiece& piece) {
    const GdsTransform& transform = piece.transform;
    const auto [known, is_new] =
        section_by_view_.try_emplace({piece.drawing(), transform.mirrored, transform.magnification});
    if (is_new && transform.magnification != 1)
      count_copied_vertices(placed_points(mask_.library, piece).size(), piece);
    if (is_new) known->second = sections_.add(piece);
    PlacedSection section = known->second;
    const double angle = transform.degrees * pi / 180;
    section.centre = transform.origin + turned_by(section.centre, angle);
    section.angle += angle;
    instances_.push_back({piece, section});
  }

  void refuse_idle_keys(const GdsLayer& layer) const {
    if (layer.corner_radius == 0 && layer.build.core_material.empty()) return;
    std::set<SectionForm> forms;
    for (const GdsInstance& one : instances_) {
      if (mask_.layers[one.piece.layer].number == layer.number) forms.insert(one.section.form);
    }
    if (forms.empty()) return;
    if (layer.corner_radius > 0 && !forms.contains(SectionForm::rectangle))
      layer.entry.find("corner_radius")->refuse("it rounds sharp rectangles, and the layer has none; leave it out");
    if (!layer.build.core_material.empty() && !forms.contains(SectionForm::ring))
      layer.entry.find("inner_material")->refuse("it fills round rings, and the layer has none; leave it out");
  }

  /// Their few circles join the ellipses' family, which spares them one of their own.
  void find_elliptical_layers() {
    Indices excess(mask_.layers.size());
    for (const GdsInstance& instance : instances_) {
      if (instance.section.form == SectionForm::ellipse) ++excess[instance.piece.layer];
      if (instance.section.form == SectionForm::circle) --excess[instance.piece.layer];
    }
    for (const Index more : excess) is_mostly_elliptical_.push_back(more > 0);
  }

  /// A film's crystal axes do not turn with the figures etched in it, but an atom's do.
  Atom atom_of(const GdsInstance& instance) {
    const PlacedSection& section = instance.section;
    const double angle = std::remainder(sections_.angle_of(section), 2 * pi) + 0.0;
    const double built_in = may_turn_[instance.piece.layer] ? 0 : angle;
    const auto [kind, is_new] =
        kind_by_class_.try_emplace({section.form, section.number, section.detail, instance.piece.layer, built_in});
    if (is_new) kind->second = new_kind(instance, built_in);
    const Vec3 position(without_rounding_noise(mask_.grid * section.centre.x()),
                        without_rounding_noise(mask_.grid * section.centre.y()), mask_.layers[instance.piece.layer].z);
    if (position.head<2>().norm() > limits::largest_number) refuse_lengths(instance);
    return {.kind = kind->second, .position = position, .angle = angle - built_in};
  }

  Index new_kind(const GdsInstance& instance, double built_in_angle) {
    const GdsLayer& layer = mask_.layers[instance.piece.layer];
    Solid solid = sections_.solid_of(instance.section, mask_.grid, layer.height);
    if (auto* box = std::get_if<Box>(&solid); box && box->corner_radius == 0)
      box->corner_radius = std::min(layer.corner_radius, box->size.head<2>().minCoeff() / 2);
    if (instance.section.form == SectionForm::circle && is_mostly_elliptical_[instance.piece.layer]) {
      const double diameter = 2 * std::get<Cylinder>(solid).radius;
      solid = Ellipse{{diameter, diameter, layer.height}};
    } else if (built_in_angle != 0) {
      solid = with_turn_built_in(std::move(solid), built_in_angle);
      const auto* polygon = std::get_if<Polygon>(&solid);
      count_copied_vertices(polygon ? polygon->outline.size() : 0, instance.piece);
    }
    Shape shape = make_shape_with_core(std::move(solid), layer.build);
    const Vec2 extent = (shape.high - shape.low).head<2>();
    if (extent.minCoeff() < limits::smallest_length || extent.maxCoeff() > limits::largest_number)
      refuse_lengths(instance);
    return catalogue_.enter_kind({catalogue_.enter_shape(std::move(shape)), materials_[instance.piece.layer]});
  }

  [[noreturn]] void refuse_lengths(const GdsInstance& instance) const {
    refuse(instance.piece,
           fmt::format(
               "the figure's size or position is outside {:g} to {:g} {}; check the file's units and magnifications",
               limits::smallest_length, limits::largest_number, problem_.unit));
  }

  void add_notes() {
    const auto note = [&](const std::string& text) {
      problem_.notes.push_back(fmt::format("{}: {}", mask_.library.file.filename().string(), text));
    };
    const auto count = [&](SectionForm form) {
      return std::ranges::count(instances_, form, [](const GdsInstance& instance) { return instance.section.form; });
    };
    std::string others;
    for (const auto& [form, name] :
         {std::pair(SectionForm::ellipse, "ellipses"), std::pair(SectionForm::rounded_rectangle, "rounded rectangles"),
          std::pair(SectionForm::cross, "crosses"), std::pair(SectionForm::regular_polygon, "regular polygons")}) {
      if (count(form) > 0) others += fmt::format("{}: {}; ", name, count(form));
    }
    note(fmt::format("cell {}, on a grid of {:g} {}; circles: {}; rings: {}; rectangles: {}; {}polygons: {}; kinds: {}",
                     quoted_excerpt(mask_.library.cells[mask_.top].name), mask_.grid, problem_.unit,
                     count(SectionForm::circle), count(SectionForm::ring), count(SectionForm::rectangle), others,
                     count(SectionForm::polygon), problem_.kinds.size()));
    for (const std::string& text : mask_.notes) note(text);
    if (std::ranges::count(may_turn_, false) > 0)
      note("tensors are in the top cell's axes, so each angle is a kind of its own");
  }

  void set_origins() {
    std::vector<std::string> names;
    for (const GdsCell& cell : mask_.library.cells) names.push_back(cell.name);
    std::vector<std::pair<size_t, size_t>> places;
    for (const GdsPiece& piece : mask_.pieces) places.emplace_back(piece.cell, piece.figure->offset);
    problem_.atom_origin = [file = mask_.library.file.filename().string(), names = std::move(names),
                            places = std::move(places)](Index atom) {
      return fmt::format("the figure in cell {} (byte {} of {})", quoted_excerpt(names[places[atom].first]),
                         places[atom].second, file);
    };
  }

  Catalogue& catalogue_;
  Case& problem_;
  GdsMask mask_;
  GdsSections sections_;
  Indices materials_;           ///< For each layer.
  std::vector<bool> may_turn_;  ///< Likewise.
  std::vector<bool> is_mostly_elliptical_;
  std::map<std::tuple<const void*, bool, double>, PlacedSection> section_by_view_;
  std::map<std::tuple<SectionForm, Index, Index, size_t, double>, Index> kind_by_class_;
  std::vector<GdsInstance> instances_;
  Index copied_vertices_ = 0;
};

}  // namespace

std::vector<Atom> gds_atoms(const Entry& layout, Catalogue& catalogue, Case& problem) {
  layout.allow_keys({"kind", "file", "layers", "cell", "region", "z", "shift"});
  return GdsLayoutReader(layout, catalogue, problem).read();
}

}  // namespace metavie
