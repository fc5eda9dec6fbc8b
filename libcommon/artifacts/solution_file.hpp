#pragma once

#include <optional>
#include "artifacts/stage_run.hpp"
#include "solver/system.hpp"

/// solution.h5.
namespace metavie {

/// Collective. Joins the ranks' rows of a matrix that has a column for each incidence.
template <class Scalar>
void write_by_incidence(h5::OutputFile& file, const std::string& name, const MatrixOf<Scalar>& mine) {
  const MatrixOf<Scalar> rows = mine.transpose();
  file.write_joined<Scalar>(name, {rows.data(), static_cast<size_t>(rows.size())}, {rows.rows()});
}

template <class Scalar>
[[nodiscard]] MatrixOf<Scalar> read_by_incidence(const h5::InputFile& file, const std::string& name, Range rows) {
  return MatrixOf<Scalar>::Map(file.read_items<Scalar>(name, rows).data(), file.shape(name)[1], rows.size())
      .transpose();
}

/// Collective.
void write_solution(h5::OutputFile& file, const Model& model, const Responses& responses, const Solution& solution);

/// This rank's even share of the atoms, in either format.
[[nodiscard]] Solution read_solution(const Communicator& world, const h5::InputFile& file, const Model& model);

struct Guess {
  ComplexMatrix amplitudes;  ///< On the system's rows.
  std::string checksum;      ///< Of the file that it came from.
};

/// Collective. From the solution of the same incidences for another layout, if there is one. An atom takes the
/// amplitudes of the one that stood in its place, or had its number, if that had the same modes.
[[nodiscard]] std::optional<Guess> guess_from_last_solution(const StageRun& run, const System& system);

}  // namespace metavie
