#pragma once

#include "coupling/operator.hpp"
#include "platform/hdf5_file.hpp"

/// operator.h5. Any number of ranks can read it, whatever the number that wrote it.
namespace metavie {

/// Collective. What every scheme has.
void write_bases(h5::OutputFile& file, const AtomBases& bases);
[[nodiscard]] AtomBases read_bases(const h5::InputFile& file);

/// Collective.
template <class Real>
void write_operator(const Communicator& world, h5::OutputFile& file, const Operator<Real>& system);

[[nodiscard]] bool is_single_precision(const h5::InputFile& file);

/// This rank's part, in either precision. The slots are cut so that the ranks have equal work.
template <class Real>
[[nodiscard]] Operator<Real> read_operator(const Communicator& world, const h5::InputFile& file);

/// With no factor, and with this rank's share of the boxes' couplings: as compression leaves it.
template <class Real>
[[nodiscard]] Operator<Real> read_coupling(const Communicator& world, const h5::InputFile& file);

}  // namespace metavie
