#pragma once

#include "input/catalogue.hpp"

namespace metavie {

/// The atoms of the layout "phase": docs/design.md. It also gives the case its `unit_cells`, if there is a table.
[[nodiscard]] std::vector<Atom> phase_atoms(const Entry& layout, Catalogue& catalogue, Case& problem);

}  // namespace metavie
