#pragma once

#include "atoms/model.hpp"
#include "atoms/responses/response.hpp"

/// The sources of a periodic cell's plane waves. Beside a Wood anomaly those are magnified, so the coupling and the
/// results must take them from the very same points.
namespace metavie {

/// Atoms whose radiators differ only by a lateral shift, with those of the radiators that lie in one layer.
struct RadiatorSort {
  Index host = 0;
  Skeleton skeleton;  ///< Turned and lifted as their envelopes are, about the z axis.
  Indices places{};   ///< In the list of atoms.
  Points shifts{};
};

[[nodiscard]] std::vector<RadiatorSort> radiator_sorts(const Model& model, const Responses& responses,
                                                       const Indices& atoms);

}  // namespace metavie
