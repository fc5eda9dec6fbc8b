#pragma once

#include <filesystem>
#include "atoms/model.hpp"
#include "platform/communicator.hpp"

/// The work of the tool assemble: each family's discretisation and self blocks.
namespace metavie {

/// Collective. Takes what it can from the `library`, which may be empty, and leaves the rest there. The model's
/// anchor_blocks serve only on the rank that is the owner_of() their family. The families are the same with any
/// `refinements`.
[[nodiscard]] Model assemble(const Communicator& world, const Case& problem, Array array, double wavelength,
                             const std::filesystem::path& library = {},
                             const ByFamily<Refinement>& refinements = ByFamily<Refinement>());

}  // namespace metavie
