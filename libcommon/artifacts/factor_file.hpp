#pragma once

#include <optional>

#include "coupling/preconditioner/recursive_factor.hpp"
#include "platform/hdf5_file.hpp"

/// The group "factor" of operator.h5.
namespace metavie {

/// Collective.
void write_factor(const Communicator& world, h5::OutputFile& file, const RecursiveFactor& factor);

/// This rank's part, whatever the number of ranks that wrote it.
[[nodiscard]] std::optional<RecursiveFactor> read_factor(const Communicator& world, const h5::InputFile& file);

}  // namespace metavie
