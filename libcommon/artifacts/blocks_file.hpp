#pragma once

#include "artifacts/tool.hpp"
#include "physics/atom_model.hpp"

/// blocks.h5.
namespace metavie {

/// Collective. Each self block comes from its kind's owner.
void write_blocks(const Communicator& world, h5::OutputFile& file, const Model& model,
                  const std::vector<ComplexMatrix>& self_blocks);

/// From the mesh and the blocks that the run's input came from.
[[nodiscard]] Model read_model(const StageRun& run);
[[nodiscard]] ComplexMatrix read_self_block(const h5::InputFile& file, Index kind);

}  // namespace metavie
