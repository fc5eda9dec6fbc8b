#pragma once

#include <filesystem>
#include <map>

#include "geometry/placement.hpp"

namespace metavie {

/// A case of its own, for another layout of the same atoms.
struct BestCase {
  std::string text;
  std::string layout;
  std::map<std::string, std::filesystem::path>
      inputs;  ///< The files that it names, and where each is to be copied from.
};

/// Throws InputError if a table cannot hold the atoms.
[[nodiscard]] BestCase best_case(const Case& problem, const Array& layout);

/// Not collective. The case comes last, so that it is whole if it is there.
void write_best_case(const BestCase& best, const std::filesystem::path& folder);

}  // namespace metavie
