#pragma once

#include "coupling/near/pair_blocks.hpp"
#include "coupling/preconditioner/direction_blocks.hpp"
#include "coupling/preconditioner/point_coupling.hpp"

namespace metavie {

/// For envelopes of any shape: through the first few points of their skeletons.
class ShapedDirectionBlocks final : public DirectionBlocks {
 public:
  /// `exact` serves the gaps that are too narrow for those.
  ShapedDirectionBlocks(const Model& model, const Responses& responses, const AtomBases& bases,
                        const StrongDirections& strong, ExactBlock exact);

  [[nodiscard]] SingleMatrix coupling(const std::vector<AtomPart>& tests,
                                      const std::vector<AtomPart>& sources) override;

 private:
  [[nodiscard]] ComplexMatrix compute(Index test, Index source) const;
  [[nodiscard]] const Reach& farthest_reach(Index atom) const { return few_modes_of(atom).reaches.back(); }
  [[nodiscard]] std::vector<PointCurrents> from_afar(const std::vector<AtomPart>& parts) const;
  void couple_by_pairs(const std::vector<AtomPart>& tests, const std::vector<AtomPart>& sources, SingleMatrix& result);
  /// Replaces what from_afar() gave for pairs that are too close for it.
  void mend_close_pairs(const std::vector<AtomPart>& tests, const std::vector<AtomPart>& sources, SingleMatrix& result);

  ExactBlock exact_;
  PairBlocks<float> blocks_;
  bool goes_by_pairs_;  ///< On a lattice, most pairs' blocks are known already.
};

}  // namespace metavie
