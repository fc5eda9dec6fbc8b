#pragma once

#include "accuracy/estimate.hpp"
#include "platform/hdf5_file.hpp"

/// The group `estimate` of solution.h5.
namespace metavie {

struct StoredEstimate {
  Solution shadow;
  std::vector<Finding> findings;
  RefinementLog log;
};

/// Collective. The shadow's atoms are in the order of the solution's.
void write_estimate(h5::OutputFile& file, const Estimate& estimate, const RefinementLog& log);

/// For the same share of the atoms as the `solution` that was read from this file.
[[nodiscard]] StoredEstimate read_estimate(const Communicator& world, const h5::InputFile& file,
                                           const Solution& solution);

}  // namespace metavie
