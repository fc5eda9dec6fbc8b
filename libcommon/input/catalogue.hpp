#pragma once

#include <map>
#include <optional>
#include <string>
#include <utility>

#include <set>
#include "input/case.hpp"
#include "input/entry.hpp"
#include "input/shape_reader.hpp"

namespace metavie {

/// The definitions under "atoms" and "materials". It checks them all, and enters into the case the materials, shapes
/// and kinds that the layout asks for, each once.
class Catalogue {
 public:
  /// The case must have its file, unit, wavelengths and background already. A GDSII layout needs no `atoms`. The
  /// materials of a case that is `alike` are not read again.
  Catalogue(std::optional<Entry> atoms, Entry materials, Case& problem, const Case* alike = nullptr);

  /// The kind of the atom that `placement` names under "atom". Any key of an atom in `placement` overrides.
  [[nodiscard]] Index kind_for(const Entry& placement);

  /// The parts of a kind, for layouts that come from a file. The first two enter nothing into the case.
  [[nodiscard]] Entry definition_of(const Entry& atom_name) const { return atoms_.value().named_by(atom_name); }
  [[nodiscard]] Shape read_shape(const AtomKeys& atom);
  /// Refuses a part's material that is not defined. enter_shape() enters them.
  void check_materials(const AtomKeys& atom) const;
  [[nodiscard]] Index enter_shape(Shape shape);
  [[nodiscard]] Index material_for(const Entry& name);
  [[nodiscard]] Index own_material_of(const Entry& definition);
  /// A material that "materials" does not hold. The name is lengthened if it is taken there.
  [[nodiscard]] Index enter_material(std::string name, const Entry& material);
  [[nodiscard]] Index enter_kind(Kind kind);

  /// Refuses any key in `entry` but those of an atom, and `others`.
  static void allow_atom_keys(const Entry& entry, Words others = {});

 private:
  Index shape_for(const Entry& name, const AtomKeys& atom);
  Index enter_defined_material(const std::string& name);
  /// One whose parts all match the background.
  void refuse_invisible(const Kind& kind);

  std::optional<Entry> atoms_;
  Entry materials_;
  Case& problem_;
  const Case* alike_;
  ShapeReader shapes_;
  std::map<std::string, Index> shape_by_key_;
  std::map<std::string, Index> shape_by_atom_name_;  ///< For placements that override nothing of the shape.
  std::map<std::string, Index> material_by_name_;
  std::map<std::pair<Index, Index>, Index> kind_by_parts_;
  std::set<std::pair<Index, double>> like_background_;  ///< Materials, with the wavelengths at which they are.
};

}  // namespace metavie
