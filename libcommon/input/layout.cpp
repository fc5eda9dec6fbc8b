#include "input/layout.hpp"

#include <fmt/format.h>

#include <Eigen/Geometry>
#include <cmath>
#include <limits>
#include <set>

#include "input/catalogue.hpp"
#include "input/layouts/gds_layout.hpp"
#include "input/layouts/lattice_sites.hpp"
#include "input/layouts/phase_layout.hpp"
#include "input/layouts/table_layout.hpp"
#include "input/limits.hpp"
#include "input/named_file.hpp"
#include "input/shape_walls.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

std::vector<Atom> vogel_atoms(const Entry& layout, Catalogue& catalogue) {
  layout.allow_keys({"kind", "atom", "count", "spacing", "z", "shift"});
  const Index kind = catalogue.kind_for(layout);
  const Index count = layout.at("count", "the number of atoms").integer(1, limits::atoms);
  const double spacing = layout.at("spacing", "the first atom's distance from the origin").positive_length();
  constexpr double golden_angle = 2 * pi / (std::numbers::phi * std::numbers::phi);
  std::vector<Atom> atoms;
  for (Index i = 1; i <= count; ++i) {
    const auto n = static_cast<double>(i);
    const Complex z = std::polar(spacing * std::sqrt(n), n * golden_angle);
    atoms.push_back({.kind = kind, .position = {z.real(), z.imag(), 0}});
  }
  return atoms;
}

std::vector<Atom> lattice_atoms(const Entry& layout, Catalogue& catalogue) {
  layout.allow_keys({"kind", "atom", "pattern", "pitch", "counts", "aperture_radius", "z", "shift"});
  const Index kind = catalogue.kind_for(layout);
  const LatticePattern pattern(layout);
  const auto aperture = layout.find("aperture_radius");
  const Entry counts = layout.at("counts", "[columns, rows]");
  const Index columns = counts.items(2, 2)[0].integer(1, limits::atoms);
  const Index rows = counts.items(2, 2)[1].integer(1, limits::atoms);
  if (columns * rows > limits::atoms) counts.refuse(fmt::format("their product must be at most {}", limits::atoms));
  std::vector<Atom> atoms;
  for (const Vec3& site :
       pattern.sites(columns, rows, aperture ? aperture->positive_length() : std::numeric_limits<double>::infinity()))
    atoms.push_back({.kind = kind, .position = site});
  if (atoms.empty()) aperture->refuse("no site of the lattice lies within it; use a larger radius");
  return atoms;
}

std::vector<Atom> listed_atoms(const Entry& layout, Catalogue& catalogue) {
  layout.allow_keys({"kind", "items", "shift"});
  std::vector<Atom> atoms;
  for (const Entry& item : layout.at("items", "a list of atoms with their positions").items(1, limits::json_entries)) {
    Catalogue::allow_atom_keys(item, {"atom", "position", "angle"});
    const auto angle = item.find("angle");
    atoms.push_back({.kind = catalogue.kind_for(item),
                     .position = item.at("position", "[x, y, z]").vector(),
                     .angle = angle ? angle->number() * pi / 180 : 0.0});
  }
  return atoms;
}

Vec3 read_shift(const Entry& shift, const Case& problem) {
  Vec3 vector = Vec3::Zero();
  if (shift.is_list()) {
    const std::vector<Entry> parts = shift.items(2, 3);
    for (Index axis = 0; axis < std::ssize(parts); ++axis) vector[axis] = parts[axis].number();
  } else if (shift.is_text() && shift.word({"center"}) == "center") {
    vector.head<2>() -= layout_bounds(problem).center().head<2>();
  } else {
    shift.refuse(R"(must be [x, y], [x, y, z] or "center")");
  }
  return vector;
}

void refuse_closing_walls(const Case& problem) {
  for (Index shape = 0; shape < std::ssize(problem.shapes); ++shape) {
    const std::string closing = closing_of(problem.shapes[shape]);
    if (closing.empty()) continue;
    throw InputError(problem.file, "layout", "",
                     fmt::format("{}: {}", describe_atom_of_shape(problem, shape), closing));
  }
}

void note_smooth_polygons(Case& problem) {
  const auto is_curved = [](const Shape& shape) {
    const auto* polygon = std::get_if<Polygon>(&shape.solid);
    return polygon != nullptr && polygon->is_curved;
  };
  if (const auto curved = std::ranges::count_if(problem.shapes, is_curved); curved > 0)
    problem.notes.push_back(fmt::format("polygons whose outlines are taken as smooth curves: {}", curved));
}

/// A file of a mesh states no unit, and lengths in another than the case's are otherwise valid.
void note_specks(Case& problem) {
  constexpr double least_wavelengths = 1e-3;
  double largest = 0;
  std::set<std::filesystem::path> named;
  for (const Shape& shape : problem.shapes) {
    const double across = (shape.high - shape.low).maxCoeff() / std::ranges::min(problem.wavelengths);
    largest = std::max(largest, across);
    const auto* mesh = std::get_if<UserMesh>(&shape.solid);
    if (mesh == nullptr || across >= least_wavelengths || !named.insert(mesh->data->file).second) continue;
    problem.notes.push_back(fmt::format(
        R"({}: its atom is only {:.2g} wavelengths across; if the file is not in {}, give the atom its "unit")",
        mesh->data->file.filename().string(), across, problem.unit));
  }
  if (largest >= least_wavelengths || !named.empty() || problem.layout == LayoutKind::table) return;
  problem.notes.push_back(fmt::format(
      R"(the largest atom is only {:.2g} wavelengths across; check that all lengths are in the case's "unit", {})",
      largest, problem.unit));
}

}  // namespace

Bounds layout_bounds(const Case& problem) {
  Bounds all;
  for (const Atom& atom : problem.atoms) {
    const Shape& shape = problem.shapes[problem.kinds[atom.kind].shape];
    const Eigen::AngleAxisd turn(is_round(shape) ? 0 : atom.angle, Vec3::UnitZ());
    all.extend(Bounds(shape.low, shape.high).transformed(Eigen::Translation3d(atom.position) * turn));
  }
  return all;
}

void read_layout(const Entry& root, Case& problem, const Case* alike) {
  const Entry layout = root.at("layout", "the places of the atoms");
  const std::string kind = layout.kind({"vogel", "lattice", "list", "table", "gds", "phase"});
  Catalogue catalogue(
      kind == "gds" ? root.find("atoms") : root.at("atoms", "each atom's shape and material, under a name"),
      root.at("materials", "each material's index or permittivity, under a name"), problem, alike);
  if (kind == "vogel") {
    problem.layout = LayoutKind::vogel;
    problem.atoms = vogel_atoms(layout, catalogue);
  } else if (kind == "lattice") {
    problem.layout = LayoutKind::lattice;
    problem.atoms = lattice_atoms(layout, catalogue);
  } else if (kind == "table") {
    problem.layout = LayoutKind::table;
    problem.atoms = table_atoms(layout, catalogue, problem);
  } else if (kind == "gds") {
    problem.layout = LayoutKind::gds;
    problem.atoms = gds_atoms(layout, catalogue, problem);
  } else if (kind == "phase") {
    problem.layout = LayoutKind::phase;
    problem.atoms = phase_atoms(layout, catalogue, problem);
  } else {
    problem.layout = LayoutKind::list;
    problem.atoms = listed_atoms(layout, catalogue);
  }
  refuse_closing_walls(problem);
  note_smooth_polygons(problem);
  note_specks(problem);
  for (const char* key : {"file", "table"}) {
    if (const auto name = layout.find(key)) problem.layout_file = named_file(*name, problem.file);
  }
  if (const auto z = layout.find("z")) {
    const double lift = z->number();
    for (Atom& atom : problem.atoms) atom.position.z() += lift;
  }
  if (const auto shift = layout.find("shift")) {
    const Vec3 vector = read_shift(*shift, problem);
    for (Atom& atom : problem.atoms) atom.position += vector;
    if (problem.unit_cells) problem.unit_cells->face += vector.z();
  }
}

std::string describe_atom_of_shape(const Case& problem, Index shape) {
  const auto first =
      std::ranges::find(problem.atoms, shape, [&](const Atom& atom) { return problem.kinds[atom.kind].shape; });
  return first == problem.atoms.end() ? "an atom" : describe_atom(problem, first - problem.atoms.begin());
}

std::string describe_atom(const Case& problem, Index atom) {
  const Vec3& position = problem.atoms[atom].position;
  const std::string where = fmt::format("at ({:g}, {:g}, {:g})", position.x(), position.y(), position.z());
  if (problem.atom_origin) return fmt::format("{} {}", problem.atom_origin(atom), where);
  if (problem.layout == LayoutKind::list) return fmt::format("layout.items[{}] {}", atom, where);
  return fmt::format("atom {} {}", atom + 1, where);
}

}  // namespace metavie
