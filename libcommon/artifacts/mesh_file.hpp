#pragma once

#include "geometry/placement.hpp"
#include "platform/hdf5_file.hpp"

/// mesh.h5; docs/artifacts.md has the layout of each artifact.
namespace metavie {

/// Collective.
void write_array(const Communicator& world, h5::OutputFile& file, const Array& array);
/// The exact shapes come from the case that the file was made of.
[[nodiscard]] Array read_array(const h5::InputFile& file, const Case& problem);

}  // namespace metavie
