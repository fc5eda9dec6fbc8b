#pragma once

#include <filesystem>
#include <map>

#include "input/entry.hpp"
#include "input/shape.hpp"

/// Reads an atom's shape from its keys. docs/shapes.md lists them.
namespace metavie {

/// The definition of an atom, with an entry whose keys override it.
struct AtomKeys {
  const Entry& definition;
  const Entry& overrides;

  [[nodiscard]] std::optional<Entry> find(const std::string& key) const;
  /// `hint` says what to give if the key is missing.
  [[nodiscard]] Entry at(const std::string& key, const std::string& hint) const;
};

/// The value of a key "shape".
[[nodiscard]] std::string read_shape_name(const Entry& name);

/// 0 if it is absent, or given as that.
[[nodiscard]] double read_optional_length(const std::optional<Entry>& entry);

/// From an extrusion's "sidewall_degrees" and "caps". A cap of no height is left out, so that a sweep may start there.
[[nodiscard]] Build read_build(const AtomKeys& atom);

/// Where the keys name the materials of parts.
[[nodiscard]] std::vector<Entry> part_material_entries(const AtomKeys& atom);

/// Turns the keys of atoms into shapes. It reads each mesh file once.
class ShapeReader {
 public:
  /// Paths are relative to `case_file`, and lengths are in `unit`.
  ShapeReader(std::filesystem::path case_file, std::string unit);

  /// "shape", and the keys of all shapes.
  [[nodiscard]] static const Words& keys();

  /// Refuses a key of another shape among the overrides. Where they change "shape", the definition's keys that the new
  /// shape lacks are left aside.
  [[nodiscard]] Shape read(const AtomKeys& atom);

 private:
  Shape read_mesh(const AtomKeys& atom);
  const std::pair<UserMesh, Build>& mesh_in(const Entry& file, const AtomKeys& atom);

  std::filesystem::path case_file_;
  std::string unit_;
  /// By its path, and what its volumes are made of.
  std::map<std::vector<std::string>, std::pair<UserMesh, Build>> mesh_by_file_;
  std::map<std::pair<const MeshData*, double>, Shape> shape_by_mesh_and_scale_;
};

}  // namespace metavie
