#pragma once

#include "operator/operator.hpp"
#include "physics/atom_model.hpp"

namespace metavie {

/// The block-diagonal steps of the compressed system, for one rank's slots. Atoms that are alike go through one
/// matrix product. Vectors of modes have a row for each mode of those slots, and a column for each wave.
class AtomResponses {
 public:
  /// Keeps references to `model` and `bases`.
  AtomResponses(const Model& model, const AtomBases& bases, Range slots, const std::vector<PlaneWave>& waves);

  [[nodiscard]] const Indices& atoms() const { return atoms_; }
  /// B Z_ii^-1 v: the modes that each atom would have alone.
  [[nodiscard]] ComplexMatrix lone_modes() const;
  /// S c, for the coupling c = C y.
  [[nodiscard]] ComplexMatrix scatter(const ComplexMatrix& coupled) const;
  /// x = Z_ii^-1 (v - B^T c), laid out as Solution::coefficients.
  [[nodiscard]] ComplexMatrix currents(const ComplexMatrix& coupled) const;

 private:
  /// Atoms of one kind, by their place in atoms(), that use the same number of modes.
  struct Batch {
    Index kind;
    Index modes;
    Indices members;
  };
  /// A plane wave reaches the atoms of a group with only a phase between them.
  struct LitGroup {
    AtomGroup group;
    ComplexMatrix currents_at_origin;
  };

  [[nodiscard]] ComplexVector phases(Index member) const;
  /// One wave's modes, with a column for each member.
  [[nodiscard]] ComplexMatrix gather(const Batch& batch, const ComplexMatrix& vectors, Index wave) const;

  const Model& model_;
  const AtomBases& bases_;
  std::vector<PlaneWave> waves_;
  Indices atoms_;
  Indices first_mode_;
  std::vector<Batch> batches_;
  std::vector<LitGroup> lit_;
};

}  // namespace metavie
