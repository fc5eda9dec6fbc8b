#pragma once

#include "operator/operator.hpp"
#include "operator/skeleton.hpp"
#include "physics/atom_model.hpp"

namespace metavie {

/// What a kind needs toward partners that are at least `gap` away.
struct Reach {
  double gap = 0;
  Index modes = 0;
  Skeleton skeleton;  ///< Of those modes. It has no points where the gap is too narrow for point sources.
};

/// The modes of one kind as currents X, with B X = I. A block of C is the Galerkin block of these currents.
struct KindModes {
  Matrix currents;             ///< Empty when the modes are the unknowns themselves.
  Vector importance;           ///< Each mode's usual amplitude, relative to the largest.
  std::vector<Reach> reaches;  ///< By rising gap; the first also serves any narrower one.

  [[nodiscard]] const Reach& across(double gap) const;
};

/// The gaps at which a kind's modes are counted: they double from its narrowest.
[[nodiscard]] std::vector<double> gap_ladder(const Shape& shape, const Surroundings& surroundings);

struct ModeChoice {
  KindResponse response;
  KindModes modes;  ///< With no skeletons yet.
};

/// Keeps the modes that carry more than `tolerance` of what the atom scatters back across each gap of its ladder.
[[nodiscard]] ModeChoice choose_modes(const Model& model, Index kind, const Surroundings& surroundings,
                                      ComplexMatrix self_block, double tolerance);

/// B = I: nothing is compressed.
[[nodiscard]] ModeChoice keep_all_modes(ComplexMatrix self_block);

}  // namespace metavie
