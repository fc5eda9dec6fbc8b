#pragma once

#include "atoms/model.hpp"
#include "atoms/responses/response.hpp"

/// The steps on all of some atoms' unknowns. Each size costs an LU, so they are taken only on request.
namespace metavie {

/// Vectors have a column for each incidence, and a row for each mode (y, c) or each unknown (x, v) of the atoms.
class AtomUnknowns {
 public:
  /// Each of the `atoms` has so many `modes`. Keeps references to the model and the responses.
  AtomUnknowns(const Model& model, const Responses& responses, Indices atoms, const Indices& modes);

  [[nodiscard]] const Indices& atoms() const { return atoms_; }
  /// B x, and B^T c.
  [[nodiscard]] ComplexMatrix to_modes(const ComplexMatrix& x) const;
  [[nodiscard]] ComplexMatrix from_modes(const ComplexMatrix& c) const;
  /// Z_ii x.
  [[nodiscard]] ComplexMatrix self_product(const ComplexMatrix& x) const;
  /// Z_ii^-1 v, or the currents of a basis with fewer orders. One that has too few of them keeps all.
  [[nodiscard]] ComplexMatrix solve_self(const ComplexMatrix& v, Index fewer_orders = 0) const;
  /// The power that the currents take in that form, with a row for each atom.
  [[nodiscard]] Matrix powers(Form form, const ComplexMatrix& x) const;

 private:
  /// Gets one of the atoms, and columns that run through the incidences and then the atoms of its kind.
  using KindMap = std::function<ComplexMatrix(Index atom, const ComplexMatrix&)>;
  /// `from` and `to` tell where each atom's rows begin, before and after. Rows that an atom lacks count as 0.
  [[nodiscard]] ComplexMatrix by_kind(const ComplexMatrix& in, const Indices& from, const Indices& to,
                                      const KindMap& map) const;
  /// The action gets B, and the modes and the unknowns that it joins, for each copy of each class.
  template <class Action>
  void for_each_block(Index atom, const Action& action) const;

  const Model& model_;
  const Responses& responses_;
  Indices atoms_;
  Indices first_mode_;
  Indices first_unknown_;
  std::vector<Indices> kinds_;  ///< Places among the atoms.
  /// A model that is by kind iterates on its unknowns, so its kinds' blocks are kept.
  mutable std::map<FamilyId, BlockDiagonal> blocks_;
};

}  // namespace metavie
