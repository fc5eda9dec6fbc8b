#pragma once

#include "coupling/preconditioner/few_modes.hpp"
#include "coupling/preconditioner/strong_directions.hpp"

/// The coupling between the atoms' strong directions.
namespace metavie {

/// The directions that a list of them has in one atom.
struct AtomPart {
  Index atom = 0;
  Index first = 0;        ///< In the list.
  SingleMatrix to_modes;  ///< A column for each, on the family's few modes.

  [[nodiscard]] Index size() const { return to_modes.cols(); }
};

[[nodiscard]] inline Index directions_in(const std::vector<AtomPart>& parts) {
  return parts.empty() ? 0 : parts.back().first + parts.back().size();
}

/// C as loosely as a preconditioner needs it: on each family's few modes.
class DirectionBlocks {
 public:
  DirectionBlocks(const DirectionBlocks&) = delete;
  DirectionBlocks& operator=(const DirectionBlocks&) = delete;
  virtual ~DirectionBlocks() = default;

  /// An atom's L on those few modes, turned as it stands.
  [[nodiscard]] const SingleMatrix& directions(Index atom) const { return directions_[directions_of_atom_[atom]]; }
  /// L C L^T, with a row for each direction of `tests`. No atom is in both.
  [[nodiscard]] virtual SingleMatrix coupling(const std::vector<AtomPart>& tests,
                                              const std::vector<AtomPart>& sources) = 0;

 protected:
  /// Keeps a reference to the model.
  DirectionBlocks(const Model& model, const Responses& responses, const AtomBases& bases,
                  const StrongDirections& strong);

  [[nodiscard]] const FewModes& few_modes_of(Index atom) const { return families_[model_.family_of_atom[atom]]; }

  const Model& model_;
  ByFamily<FewModes> families_;
  std::vector<SingleMatrix> directions_;
  std::vector<FamilyId> family_of_directions_;
  Indices directions_of_atom_;
};

}  // namespace metavie
