#pragma once

#include <map>
#include "atoms/families/family.hpp"
#include "galerkin/source_map.hpp"
#include "geometry/placement.hpp"
#include "input/error_budget.hpp"

/// The array at one wavelength: what every stage after assembly works on.
namespace metavie {

/// An atom is a family, some sizes, a position and an angle.
struct Model {
  Model() = default;
  /// The array has its kinds split by height. Each family takes its pattern, and any mesh, from a member.
  Model(const Case& problem, double wavelength, Array whole_array, ByFamily<Family> all_families,
        std::vector<FamilyId> family_ids);

  Array array;
  std::vector<Sizes> sizes;  ///< Of each kind.
  ByFamily<Family> families;
  std::vector<FamilyId> family_of_atom;
  Array envelopes;  ///< The same atoms, as the coupling sees them.
  std::shared_ptr<const Green> green;
  ErrorBudget budget;
  bool is_by_kind = false;  ///< As needs_cells_by_kind() asks.
  /// As AnchorBlocks, for any family.
  std::function<ComplexMatrix(FamilyId, Index function_class)> anchor_blocks;
  /// What SelfBlocks has factored of late, by family, kind, and the orders left out.
  mutable std::map<std::tuple<FamilyId, Index, Index>, BlockLu> kept_factors;
  /// The same of AtomScattering's tables, by table and weights. Only the model of a few atoms has it.
  std::shared_ptr<std::map<std::pair<const ComplexMatrix*, std::vector<double>>, Vector>> kept_blends;

  /// In vacuum.
  [[nodiscard]] double wavelength() const { return 2 * pi * green->background_index() / green->wavenumber(); }
  [[nodiscard]] Index atom_count() const { return std::ssize(array.atoms); }
  [[nodiscard]] const Family& family_of(Index atom) const { return families[family_of_atom[atom]]; }
  [[nodiscard]] const Sizes& sizes_of(Index atom) const { return sizes[array.atoms[atom].kind]; }
  [[nodiscard]] const Shape& envelope_of(Index atom) const { return envelopes.shape_of(envelopes.atoms[atom]); }
  /// Around the envelopes in each layer that has some.
  [[nodiscard]] std::map<Index, Bounds> bounds_by_host() const;
  /// The angle by which an atom's amplitudes turn, where its modes do not.
  [[nodiscard]] double turn_of(Index atom) const { return array.atoms[atom].angle - envelopes.atoms[atom].angle; }
  [[nodiscard]] std::unique_ptr<Body> body_of(Index atom) const {
    return family_of(atom).body(sizes_of(atom), green->wavenumber());
  }

  [[nodiscard]] Index unknowns_of(Index atom) const { return family_of(atom).unknowns(); }
  [[nodiscard]] Index unknowns() const;
  /// Where each of these atoms' unknowns start when they lie end to end; the total comes last.
  [[nodiscard]] Indices unknown_offsets(const Indices& atoms) const;
  /// The sources of an atom on cells, where it stands.
  [[nodiscard]] SourceMap sources_of(Index atom) const;
  /// `tolerance`, tightened so far that it also holds for the extinction of the least lossy family.
  [[nodiscard]] double tightened(double tolerance) const;
  /// A tolerance of the coupling, which must also serve the family whose compression is refined most.
  [[nodiscard]] double tightened_for_coupling(double tolerance) const;
};

/// Z of any atom. It holds the anchors of the last family, and a reference to the model.
class SelfBlocks {
 public:
  explicit SelfBlocks(const Model& model) : model_(model) {}
  [[nodiscard]] BlockDiagonal of(Index atom) { return blend_for(atom, false); }
  /// The LU of Z, or of its part on Family::coarser_unknowns(), with one degree less among the anchors. It is the
  /// model's, and lasts until the next call.
  [[nodiscard]] const BlockLu& factors_of(Index atom, Index fewer_orders = 0);

 private:
  [[nodiscard]] BlockDiagonal blend_for(Index atom, bool is_coarser);

  const Model& model_;
  std::optional<FamilyId> held_;
  std::vector<ComplexMatrix> anchors_;
};

/// Places in a list of atoms: those of one family, and of one kind if `by_kind`. The groups of a family follow one
/// another, and the kinds within a group.
[[nodiscard]] std::vector<Indices> group_alike(const Model& model, const Indices& atoms, bool by_kind);

/// The `places` among `atoms` in that order, in portions of one family whose unknowns fit in memory for so many
/// `waves`.
[[nodiscard]] std::vector<Indices> in_portions(const Model& model, const Indices& atoms, const Indices& places,
                                               Index waves);

/// Whether a point of the array is `distance` or more from an atom's envelope.
[[nodiscard]] bool is_beyond(const Model& model, Index atom, const Vec3& point, double distance);

}  // namespace metavie
