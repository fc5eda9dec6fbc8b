#pragma once

#include <fstream>
#include <nlohmann/json.hpp>

#include "support/sample_case.hpp"
#include "support/scratch_folder.hpp"

namespace metavie {

/// The sample case after both merge patches, with its layout's "file" set to a new file of that name and content.
inline Case case_with_layout_file(const std::string& name, const std::string& content, const std::string& patch,
                                  const std::string& second_patch) {
  const ScratchFolder folder;
  std::ofstream(folder / name, std::ios::binary) << content;
  auto changes = nlohmann::json::parse(patch);
  changes.merge_patch(nlohmann::json::parse(second_patch));
  changes["layout"]["file"] = (folder / name).string();
  return sample_case(changes.dump());
}

inline const Shape& shape_of_atom(const Case& problem, Index atom) {
  return problem.shapes[problem.kinds[problem.atoms.at(atom).kind].shape];
}

}  // namespace metavie
