#pragma once

#include "coupling/near/near_coupling.hpp"
#include "platform/hdf5_file.hpp"

/// The near pairs of operator.h5, each set in a group of its own.
namespace metavie {

/// Collective. `slots` are this rank's.
template <class Real>
void write_near(const Communicator& world, h5::OutputFile& file, const std::string& group, Range slots,
                const NearCoupling<Real>& near);

template <class Real>
[[nodiscard]] NearCoupling<Real> read_near(const h5::InputFile& file, const std::string& group, Range slots);

/// The items of some slots, when each slot has `counts` of them.
[[nodiscard]] Range items_of(const Indices& counts, Range slots);

}  // namespace metavie
