#include "solver/krylov_file.hpp"

#include <fmt/format.h>

namespace metavie {

void write_columns(h5::OutputFile& file, const std::string& group, const Eigen::Ref<const ComplexMatrix>& mine) {
  file.write_value(group + "/count", mine.cols());
  for (Index j = 0; j < mine.cols(); ++j)
    file.write_joined<Complex>(fmt::format("{}/{}", group, j), {mine.col(j).data(), static_cast<size_t>(mine.rows())});
}

void write_so_far(h5::OutputFile& file, const KrylovResult& result) {
  write_columns(file, "solutions", result.solutions);
  for (size_t w = 0; w < result.convergence.size(); ++w) {
    file.write_value(fmt::format("incidences/{}/residual", w), result.convergence[w].residual);
    file.write_vector(fmt::format("incidences/{}/residual_history", w), result.convergence[w].history);
  }
}

SavedIteration::SavedIteration(const Communicator& comm, h5::InputFile file, Index rows) : file_(std::move(file)) {
  const Index first = offsets_of(comm.all_gather(Indices{rows}))[comm.rank()];
  rows_ = {first, first + rows};
}

ComplexVector SavedIteration::column(const std::string& group, Index j) const {
  return ComplexVector::Map(file_.read_items<Complex>(fmt::format("{}/{}", group, j), rows_).data(), rows_.size());
}

ComplexMatrix SavedIteration::columns(const std::string& group) const {
  ComplexMatrix all(rows_.size(), file_.read_value<Index>(group + "/count"));
  for (Index j = 0; j < all.cols(); ++j) all.col(j) = column(group, j);
  return all;
}

KrylovResult SavedIteration::so_far() const {
  KrylovResult result{columns("solutions"), {}};
  for (Index w = 0; w < result.solutions.cols(); ++w) {
    result.convergence.push_back({false, file_.read_value<double>(fmt::format("incidences/{}/residual", w)),
                                  file_.read_vector<double>(fmt::format("incidences/{}/residual_history", w))});
  }
  return result;
}

std::optional<SavedIteration> saved_iteration(const Communicator& comm, const KrylovOptions& options, Index rows) {
  std::optional<h5::InputFile> file = options.checkpoint != nullptr ? options.checkpoint->saved() : std::nullopt;
  if (!file) return {};
  return SavedIteration(comm, std::move(*file), rows);
}

}  // namespace metavie
