#pragma once

#include "observables/observe.hpp"
#include "platform/hdf5_file.hpp"

namespace metavie {

/// Collective. The contents of fields.h5. Of a bundle, each rank has the runs of its own points, in their order; of any
/// other case, every rank has all.
void write_fields(const Communicator& world, h5::OutputFile& file, const Case& problem,
                  const std::vector<Observation>& observations);

}  // namespace metavie
