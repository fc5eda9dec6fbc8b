#pragma once

#include <map>

#include "coupling/preconditioner/direction_blocks.hpp"

namespace metavie {

/// For round envelopes. Each two twins of the few modes are joined into the waves exp(+-i m phi), so that a turn only
/// changes their phases. The blocks along x are interpolated between distances, each worked out when it is first
/// needed.
class RadialDirectionBlocks final : public DirectionBlocks {
 public:
  /// Between two atoms' envelopes, as if the test lay at that distance toward +x, across a gap that serves these
  /// reaches.
  using ExactAlongX = std::function<ComplexMatrix(Index test, Index source, double gap, double distance)>;

  /// `exact` serves the gaps that are too narrow for the first few points of the skeletons.
  RadialDirectionBlocks(const Model& model, const Responses& responses, const AtomBases& bases,
                        const StrongDirections& strong, ExactAlongX exact);

  [[nodiscard]] SingleMatrix coupling(const std::vector<AtomPart>& tests,
                                      const std::vector<AtomPart>& sources) override;

 private:
  /// The blocks between two sorts of envelope, for one reach of each, over exp(i k distance).
  struct Ladder {
    double step = 0;
    std::map<Index, SingleMatrix> nodes{};
  };

  using PartPair = std::pair<const AtomPart*, const AtomPart*>;

  [[nodiscard]] double gap_of(Index a, Index b) const {
    return model_.envelopes.gap(model_.envelopes.atoms[a], model_.envelopes.atoms[b]);
  }
  [[nodiscard]] Index far_modes(Index atom) const;
  /// The gap from which two atoms' radiators serve.
  [[nodiscard]] double far_gap(Index test, Index source) const;
  [[nodiscard]] const SingleMatrix& node(Ladder& ladder, Index number, Index test, Index source, double gap);
  /// Fills `block` from its top left corner, and returns how many rows and columns that takes.
  std::array<Index, 2> put_block(Eigen::Ref<SingleMatrix> block, Index test, Index source, double gap);
  /// Leaves zeros for the pairs that are `close`, and lists those.
  void couple_far_pairs(std::span<const AtomPart> tests, std::span<const AtomPart> sources, SingleMatrix& result,
                        std::vector<PartPair>& close);

  ExactAlongX exact_;
  Indices sorts_;                ///< Of each atom.
  ByFamily<Indices> harmonics_;  ///< Of each wave, with its sign.
  ByFamily<Index> radiators_;    ///< Their rung.
  Index highest_harmonic_ = 0;
  std::map<std::array<Index, 4>, Ladder> ladders_;
  /// Room to work in.
  std::vector<SingleComplex> turns_, row_phases_;
  SingleMatrix panel_, fields_;
};

}  // namespace metavie
