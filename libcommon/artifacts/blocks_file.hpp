#pragma once

#include "artifacts/stage_run.hpp"
#include "atoms/model.hpp"
#include "atoms/responses/response.hpp"

/// The families, as blocks.h5 holds them, and their responses, as operator.h5 does. A later artifact holds them too
/// where its tool had to make them anew.
namespace metavie {

/// Collective. Each family's anchor blocks come from the rank that owns it.
void write_families(const Communicator& world, h5::OutputFile& file, const Model& model);

/// The model keeps the file open.
[[nodiscard]] Model read_model(const StageRun& run, const h5::InputFile& file);

/// Likewise, for a model that has these families already. Its anchor blocks then serve on every rank.
void take_anchor_blocks(Model& model, const h5::InputFile& file);

/// Whether the file has families of the sort that the run's case needs.
[[nodiscard]] bool has_fit_families(const StageRun& run, const h5::InputFile& file);

/// Collective.
void write_responses(const Communicator& world, h5::OutputFile& file, const Model& model, const Responses& responses);
[[nodiscard]] Responses read_responses(const h5::InputFile& file);

/// The order of each atom, in a blocks.h5 of today's format. Throws InputError unless it is one, with the case's atoms.
[[nodiscard]] Indices read_orders(const std::filesystem::path& blocks, const Case& problem);

}  // namespace metavie
