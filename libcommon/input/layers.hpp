#pragma once

#include "input/case.hpp"
#include "input/entry.hpp"

namespace metavie {

/// Sets the case's `layers`, whose materials are named in `materials`. The background and the substrate must be set
/// already.
void read_layers(const Entry& layers, const Entry& materials, Case& problem);

}  // namespace metavie
