#pragma once

#include "coupling/images/orbits.hpp"
#include "platform/communicator.hpp"

/// Between the amplitudes of all of one rank's atoms and their parts in the sectors: (C1) of docs/coupling.md.
namespace metavie {

/// Amplitudes are in each atom's own axes. `lit` has, for each incidence, a bit for each sector that is kept.
class Folding {
 public:
  /// The slots are whole orbits. Keeps references to the responses.
  Folding(const Model& model, const Responses& responses, const AtomBases& bases, Range slots);

  /// Of this rank's leaders.
  [[nodiscard]] const Indices& atoms() const { return atoms_; }
  [[nodiscard]] const Indices& modes() const { return modes_; }
  /// For each of their rows, the root of its orbit's size. So weighted, the parts have the norm of the whole.
  [[nodiscard]] const Vector& weights() const { return weights_; }

  /// Collective. The sectors that have more than a share `least` of each column.
  [[nodiscard]] Indices lit_in(const Communicator& world, const ComplexMatrix& y, double least) const;
  [[nodiscard]] SectorColumns fold(const ComplexMatrix& y, const Indices& lit) const;
  /// The sum of the parts, for so many incidences.
  [[nodiscard]] ComplexMatrix unfold(const SectorColumns& parts, Index waves) const;
  /// Leaves an atom that is its own image only the modes that each column's sector allows it.
  void confine(ComplexMatrix& values, const Indices& sectors) const;

 private:
  /// A leader under one map.
  struct Image {
    const Response* response;
    Range leader_rows;  ///< Among the leaders'.
    Index first_row;    ///< Among all atoms'.
    Index map;
    PlaneMap of_modes;
    bool is_first;  ///< Of the maps that lead to this atom.
    bool is_leader;
  };

  Index sectors_;
  Index rows_ = 0;
  Indices atoms_;
  Indices modes_;
  Vector weights_;
  std::vector<Image> images_;
};

}  // namespace metavie
