#pragma once

#include "coupling/images/image_halo.hpp"
#include "coupling/operator.hpp"

/// The maps that a stored operator gives.
namespace metavie {

struct OperatorMaps {
  SectorMap couple;  ///< C, as the envelopes have it.
  /// Likewise, with about what the modes that are left out would add: (A2) of docs/accuracy.md. Empty if none are.
  SectorMap couple_with_stand_ins;
  SectorMap sweep;  ///< About (I + S C)^-1, in the atoms' own axes. Empty if there is no factor.
};

/// Collective. They keep references to `stored`, and to what `rows` refers to.
template <class Real>
[[nodiscard]] OperatorMaps maps_of(const SystemRows& rows, const Operator<Real>& stored);

}  // namespace metavie
