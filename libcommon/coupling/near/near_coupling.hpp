#pragma once

#include "atoms/families/family.hpp"

/// The blocks of C between near atoms, as they are stored. Atoms are numbered by slot.
namespace metavie {

/// A block on as many leading modes as the atoms' distance calls for. It is stored once, with `holder`, and has a row
/// for each mode of `partner`.
struct NearPair {
  Index holder = 0;
  Index partner = 0;
  Index holder_modes = 0;
  Index partner_modes = 0;
};

/// A pair whose block, or whose table, is that of many others.
struct RepeatedPair {
  Index holder = 0;
  Index partner = 0;
  Index block = 0;
};

/// Pairs that follow one another with the same holder and holder_modes lie one above the other, in one
/// column-major matrix.
struct Strip {
  Range pairs;
  Index first_entry = 0;
  Index rows = 0;
  Index cols = 0;
};

[[nodiscard]] std::vector<Strip> strips_of(const std::vector<NearPair>& pairs);
[[nodiscard]] Index entry_count(const std::vector<NearPair>& pairs);

/// Round envelopes of one family at one height, on so many leading modes.
struct RoundSide {
  FamilyId family{};
  double height = 0;
  Index modes = 0;
};

/// The block between two round envelopes, of which the test lies toward +x, over a range of lateral distances: (C2) of
/// docs/coupling.md.
template <class Real>
struct RadialTable {
  RoundSide test;
  RoundSide source;
  double low = 0;
  double high = 0;
  Index terms = 1;
  /// Between the modes that are even in y, and between the odd ones, in the order of ModesByParity. Each has its values
  /// at Chebyshev's nodes side by side.
  std::array<MatrixOf<std::complex<Real>>, 2> blocks{};
};

/// One rank's part. Every holder is a leader. It has either tables, or blocks.
template <class Real>
struct NearCoupling {
  std::vector<NearPair> pairs;             ///< Those held by this rank's slots.
  std::vector<std::complex<Real>> strips;  ///< End to end.
  std::vector<RepeatedPair> repeats;       ///< On a lattice: other such pairs, by rising holder.
  std::vector<MatrixOf<std::complex<Real>>> repeated_blocks;
  std::vector<RepeatedPair> tabled;       ///< Likewise, but each acts on its holder alone.
  std::vector<RadialTable<Real>> tables;  ///< The same on every rank.
};

/// Collective. The complex numbers of all ranks' blocks, and of the tables.
template <class Real>
[[nodiscard]] double held_entries(const Communicator& world, const NearCoupling<Real>& near) {
  auto own = static_cast<Index>(near.strips.size());
  for (const auto& block : near.repeated_blocks) own += block.size();
  for (const RadialTable<Real>& table : near.tables)
    own += world.is_root() ? table.blocks[0].size() + table.blocks[1].size() : 0;
  return world.sum(static_cast<double>(own));
}

}  // namespace metavie
