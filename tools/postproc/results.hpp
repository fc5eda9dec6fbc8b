#pragma once

#include <nlohmann/json_fwd.hpp>

#include "platform/hdf5_file.hpp"
#include "postproc.hpp"

namespace metavie {

/// The contents of results.json for one wavelength, but for `stages`.
[[nodiscard]] nlohmann::json results_json(const Case& problem, const Model& model, double wavelength,
                                          const Solution& solution, const std::vector<Observation>& observations);

/// Collective. The contents of fields.h5.
void write_fields(const Communicator& world, h5::OutputFile& file, const Case& problem,
                  const std::vector<Observation>& observations);

}  // namespace metavie
