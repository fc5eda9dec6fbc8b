#pragma once

#include "input/case.hpp"

namespace metavie {

/// The atoms as the layout "table" reads them back, given the same "atoms" and "materials".
[[nodiscard]] std::string layout_csv(const Case& problem);

}  // namespace metavie
