#pragma once

#include <string>

#include "platform/hdf5_file.hpp"

namespace metavie {

/// Collective. Gives the file the attribute `length_unit`, and each of its physical quantities the attribute `unit`.
void label_units(h5::OutputFile& file, const std::string& length_unit);

}  // namespace metavie
