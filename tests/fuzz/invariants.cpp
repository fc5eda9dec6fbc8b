#include "fuzz/invariants.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <nlohmann/json.hpp>

namespace metavie::fuzz {
namespace {

bool is_positive(double value) {
  return std::isfinite(value) && value > 0;
}

bool is_place_in(Index place, const auto& list) {
  return 0 <= place && place < std::ssize(list);
}

bool has_unit_length(const auto& vector) {
  return std::abs(vector.norm() - 1) < 1e-12;
}

/// Names and notes go into results.json, and writing it throws for any text but UTF-8.
void check_text(const std::string& text) {
  (void)nlohmann::json(text).dump();
}

void check_shape(const Shape& shape) {
  require(is_positive(shape.volume) && is_positive(shape.area) && is_positive(shape.radius), "a shape has a size");
  require(shape.low.allFinite() && shape.high.allFinite() && (shape.low.array() <= shape.high.array()).all(),
          "a shape has finite bounds");
  if (const auto* mesh = std::get_if<UserMesh>(&shape.solid)) check_mesh(*mesh->data);
  const auto* polygon = std::get_if<Polygon>(&shape.solid);
  if (polygon == nullptr) return;
  require(signed_area(polygon->outline) > 0, "an outline runs counter-clockwise");
  for (const Outline& hole : polygon->holes) require(signed_area(hole) < 0, "a hole runs clockwise");
}

void check_materials(const Case& problem, double wavelength) {
  require(is_positive(wavelength), "a wavelength is positive");
  require(is_positive(problem.background_index(wavelength)), "the background's index is positive");
  require(!problem.substrate || problem.substrate->permittivity(wavelength).allFinite(), "the substrate is finite");
  for (const Material& material : problem.materials) {
    require(material.permittivity(wavelength).allFinite(), "a permittivity is finite");
  }
}

void check_layout(const Case& problem) {
  require(!problem.atoms.empty(), "there is an atom");
  for (const Shape& shape : problem.shapes) check_shape(shape);
  for (const Material& material : problem.materials) check_text(material.name);
  for (const Kind& kind : problem.kinds) {
    require(is_place_in(kind.shape, problem.shapes) && is_place_in(kind.material, problem.materials),
            "a kind's shape and material exist");
  }
  for (const Atom& atom : problem.atoms) {
    require(is_place_in(atom.kind, problem.kinds), "an atom's kind exists");
    require(atom.position.allFinite() && std::isfinite(atom.angle), "an atom's place is finite");
  }
  check_text(describe_atom(problem, std::ssize(problem.atoms) - 1));
}

void check_incidence(const Incidence& light) {
  check_text(light.name);
  require(light.position.allFinite() && light.polarization.allFinite(), "a source is finite");
  if (light.source == Source::dipole) return;
  require(has_unit_length(light.direction) && has_unit_length(light.polarization), "a wave has unit vectors");
  require(std::abs(light.direction.cast<Complex>().dot(light.polarization)) < 1e-12, "a wave is transverse");
  require(!light.is_beam() || is_positive(light.width), "a beam has a width");
}

void check_outputs(const Outputs& outputs) {
  for (const Vec3& point : outputs.points) require(point.allFinite(), "a point is finite");
  for (const Vec3& direction : outputs.far_field.directions) {
    require(has_unit_length(direction), "a direction has unit length");
  }
  for (const Grid& grid : outputs.grids) {
    check_text(grid.name);
    require(grid.size() > 0 && grid.point(grid.size() - 1).allFinite(), "a grid has finite samples");
  }
}

void check_target(const Target& target) {
  require(target.point.allFinite() && has_unit_length(target.direction), "a target has a place and a direction");
  require(!target.form || target.form->weights.allFinite(), "a target's weights are finite");
  if (!target.field) return;
  const SampledField& field = *target.field;
  require(field.x.size() > 1 && field.y.size() > 1 && field.x.allFinite() && field.y.allFinite(), "a field has a grid");
  require(field.parts[0].allFinite() && field.parts[1].allFinite(), "a field is finite");
}

}  // namespace

void require(bool holds, const char* promise) {
  if (holds) return;
  fmt::print(stderr, "broken invariant: {}\n", promise);
  std::abort();
}

void check_notes(const std::vector<std::string>& notes) {
  for (const std::string& note : notes) check_text(note);
}

void check_mesh(const MeshData& mesh) {
  require(is_positive(mesh.volume) && is_positive(mesh.area) && std::isfinite(mesh.deviation), "a mesh has a size");
  for (const SolidCell& cell : mesh.cells) {
    require(cell.nodes.allFinite() && degree_of(cell) == degree_of(mesh.cells[0]), "cells are finite, of one degree");
  }
  const Surface& surface = mesh.boundary;
  require(surface.triangles.size() >= 4 && surface.triangles.size() % 2 == 0, "a closed surface pairs all its edges");
  for (const Vec3& point : surface.points) require(point.allFinite(), "a surface is finite");
  for (size_t t = 0; t < surface.triangles.size(); ++t) {
    for (const Index point : surface.triangles[t]) require(is_place_in(point, surface.points), "a corner exists");
    require(is_place_in(surface.shell_of.at(t), surface.shells), "a triangle's shell exists");
  }
  for (const SurfaceShell& shell : surface.shells) {
    require(is_place_in(shell.outer, surface.shells) && surface.shells[shell.outer].outer == shell.outer,
            "a cavity lies in a body");
  }
}

void check_case(const Case& problem) {
  require(!problem.wavelengths.empty() && !problem.incidences.empty(), "there is light");
  for (const double wavelength : problem.wavelengths) check_materials(problem, wavelength);
  check_layout(problem);
  for (const Incidence& light : problem.incidences) check_incidence(light);
  check_outputs(problem.outputs);
  if (problem.objective) std::ranges::for_each(problem.objective->targets, check_target);
  check_notes(problem.notes);
  check_notes(problem.warnings);
}

bool accepts_case(const std::string& json) {
  const auto problem = unless_refused([&] { return parse_case(json, scratch_path() / "case.json"); });
  if (problem) check_case(*problem);
  return problem.has_value();
}

}  // namespace metavie::fuzz
