#include "artifacts/solution_file.hpp"

#include <fmt/core.h>

namespace metavie {

void write_solution(h5::OutputFile& file, const Solution& solution) {
  const ComplexMatrix& x = solution.coefficients;
  file.write_joined<Index>("atoms", solution.atoms);
  file.write_joined<Complex>("coefficients", {x.data(), static_cast<size_t>(x.size())}, {x.rows()});
  file.write_value("compression_error", solution.compression_error);
  file.write_vector("mutual_power", solution.mutual_power);
  file.write_value("metrics", solution.metrics);
  for (size_t w = 0; w < solution.convergence.size(); ++w) {
    const std::string group = fmt::format("incidences/{}", w);
    file.write_value(group + "/converged", static_cast<Index>(solution.convergence[w].converged));
    file.write_value(group + "/residual", solution.convergence[w].residual);
    file.write_value(group + "/preconditioned_residual", solution.convergence[w].preconditioned_residual);
    file.write_vector(group + "/residual_history", solution.convergence[w].history);
  }
}

Solution read_solution(const Communicator& world, const h5::InputFile& file, const Model& model) {
  const auto atoms = file.read_vector<Index>("atoms");
  const Indices first = model.unknown_offsets(atoms);
  const Range mine = world.share(std::ssize(atoms)), unknowns{first[mine.begin], first[mine.end]};
  const Index incidences = file.shape("coefficients")[1];
  Solution solution{
      Indices(atoms.begin() + mine.begin, atoms.begin() + mine.end),
      ComplexMatrix::Map(file.read_items<Complex>("coefficients", unknowns).data(), incidences, unknowns.size()),
      {},
      file.read_value<double>("compression_error"),
      file.read_value<std::string>("metrics"),
      file.read_vector<double>("mutual_power")};
  for (Index w = 0; w < incidences; ++w) {
    const std::string group = fmt::format("incidences/{}", w);
    solution.convergence.push_back({file.read_value<Index>(group + "/converged") != 0,
                                    file.read_value<double>(group + "/residual"),
                                    file.read_vector<double>(group + "/residual_history"),
                                    file.read_value<double>(group + "/preconditioned_residual")});
  }
  return solution;
}

}  // namespace metavie
