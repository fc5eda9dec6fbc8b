#pragma once

#include "artifacts/artifact.hpp"

/// A stage's warnings stay in its artifact, so that a run which reuses it still tells of them.
namespace metavie {

/// Collective. Writes what any rank has warned of into `output`, if anything. Returns the warnings of the `earlier`
/// artifacts and then these, each text once.
[[nodiscard]] std::vector<std::string> keep_warnings(const Communicator& world, h5::OutputFile& output,
                                                     const std::vector<Artifact>& earlier);

}  // namespace metavie
