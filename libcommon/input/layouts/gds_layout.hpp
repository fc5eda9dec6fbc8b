#pragma once

#include "input/catalogue.hpp"

namespace metavie {

/// The atoms of a layout of kind "gds", by the rules in docs/layouts.md. Sets the case's atom_origin, and adds notes.
[[nodiscard]] std::vector<Atom> gds_atoms(const Entry& layout, Catalogue& catalogue, Case& problem);

}  // namespace metavie
