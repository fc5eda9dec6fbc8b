#pragma once

#include "accuracy/verdict.hpp"
#include "atoms/model.hpp"
#include "atoms/responses/response.hpp"
#include "platform/hdf5_file.hpp"
#include "solver/solution.hpp"

/// solution.h5.
namespace metavie {

/// Some rows of a matrix that has a column for each incidence.
template <class Scalar>
[[nodiscard]] MatrixOf<Scalar> read_by_incidence(const h5::InputFile& file, const std::string& name, Range rows) {
  return MatrixOf<Scalar>::Map(file.read_items<Scalar>(name, rows).data(), file.shape(name)[1], rows.size())
      .transpose();
}

/// What solve finds for a case, or for one point of a bundle. Its atoms are numbered within that point.
struct SolvedPoint {
  Index place = 0;  ///< In the bundle.
  Solution solution{};
  Solution shadow{};
  std::vector<Finding> findings{};  ///< Empty in format 1, which has no shadow either.
  Index refinements = 0;            ///< How many of the log's steps it has had.
  Matrix gradients{};               ///< As Gradients::values(); empty unless the case wants them.
};

/// Collective. Each rank has some `points` of a bundle whole; or else all have their part of the only one.
void write_solutions(const Communicator& world, h5::OutputFile& file, const Model& model, const Responses& responses,
                     std::span<const SolvedPoint> points, const RefinementLog& log);

/// Reads either format.
class StoredSolutions {
 public:
  /// Keeps a reference to `file`.
  StoredSolutions(const h5::InputFile& file, const Model& model);

  [[nodiscard]] const RefinementLog& log() const { return log_; }
  [[nodiscard]] bool has_converged() const { return std::ranges::all_of(convergence_, &Convergence::converged); }
  /// This rank's even share of a point's atoms.
  [[nodiscard]] SolvedPoint point(const Communicator& sharing, Index place) const;

 private:
  void read_runs();

  const h5::InputFile& file_;
  Index waves_;
  Indices atoms_;
  Indices modes_;
  Indices first_mode_;
  Indices stored_place_;  ///< Of each point: where it comes in the file.
  Indices first_atom_;    ///< This and the rest are in the file's order.
  Indices refinements_;
  std::vector<Convergence> convergence_;
  std::vector<Finding> findings_;
  std::array<std::vector<double>, 2> mutual_powers_;  ///< Of the solutions, and of the shadows.
  RefinementLog log_;
};

}  // namespace metavie
