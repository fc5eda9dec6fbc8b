#pragma once

#include "coupling/near/near_coupling.hpp"
#include "coupling/near/pair_kernel.hpp"

/// Round envelopes couple alike in every direction, so their blocks depend on one distance: (C2) of docs/coupling.md.
namespace metavie {

/// Some leading modes of a round envelope, parted into those that are even in y and the odd ones.
struct ModesByParity {
  ModesByParity(const Response& response, Index count);

  /// Each starts with the twins that a turn mixes, and ends with those of harmonic 0.
  std::array<Indices, 2> modes;
  Indices harmonics;  ///< Of the twins.
};

/// Envelopes of one family at one height are of one sort. The sort of each atom, and an atom of each sort; the lists
/// end early if the sorts are too many for tables.
[[nodiscard]] std::pair<Indices, Indices> round_sorts(const Array& envelopes);
/// Whether all envelopes are round, and of so few families and heights that tables serve them.
[[nodiscard]] bool suits_radial_tables(const Array& envelopes, const ByFamily<Family>& families);

/// Collective. Fills in the tables, and the pairs that this rank's leaders hold.
template <class Real>
void add_radial_tables(const SystemRows& rows, const PartnersOf& partners, const PairKernel& kernel, double tolerance,
                       NearCoupling<Real>& near);

/// From the table that comes nearest to two sides and a distance, with the modes in their own order.
template <class Real>
[[nodiscard]] ComplexMatrix block_along_x(const std::vector<RadialTable<Real>>& tables, const Responses& responses,
                                          const RoundSide& test, const RoundSide& source, double distance);

}  // namespace metavie
