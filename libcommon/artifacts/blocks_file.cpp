#include "artifacts/blocks_file.hpp"

#include <fmt/core.h>

#include "artifacts/mesh_file.hpp"

namespace metavie {
namespace {

void write_basis(const Communicator& world, h5::OutputFile& file, const std::string& group, const Basis& basis) {
  Indices counts, terms, boundary;
  std::vector<double> coefficients, weights;
  for (const Index c : indices_of(world.share(std::ssize(basis.cells)))) {
    const CellBasis& cell = basis.cells[c];
    counts.push_back(cell.size());
    for (const auto& [local, unknown, weight] : cell.terms) {
      terms.insert(terms.end(), {c, local, unknown});
      weights.push_back(weight);
    }
    for (const double value : cell.coefficients.reshaped<Eigen::RowMajor>()) coefficients.push_back(value);
    for (const Index face : cell.boundary_faces) boundary.insert(boundary.end(), {c, face});
  }
  file.write_value(group + "/order", basis.order);
  file.write_value(group + "/loops", basis.loops);
  file.write_value(group + "/stars", basis.stars);
  file.write_value(group + "/charged", basis.charged);
  file.write_joined<Index>(group + "/functions_in_cell", counts);
  file.write_joined<Index>(group + "/terms", terms, {3});
  file.write_joined<double>(group + "/weights", weights);
  file.write_joined<double>(group + "/coefficients", coefficients, {3, basis.cells.front().coefficients.cols()});
  file.write_joined<Index>(group + "/boundary_faces", boundary, {2});
}

Basis read_basis(const h5::InputFile& file, const std::string& group) {
  Basis basis{file.read_value<Index>(group + "/order"),
              file.read_value<Index>(group + "/loops"),
              file.read_value<Index>(group + "/stars"),
              file.read_value<Index>(group + "/charged"),
              {}};
  const Indices first = offsets_of(file.read_vector<Index>(group + "/functions_in_cell"));
  const auto coefficients = file.read_vector<double>(group + "/coefficients");
  const Eigen::Map<const Matrix> by_component(coefficients.data(), file.shape(group + "/coefficients")[2],
                                              3 * first.back());
  for (size_t c = 0; c + 1 < first.size(); ++c) {
    basis.cells.push_back({by_component.middleCols(3 * first[c], 3 * (first[c + 1] - first[c])).transpose(), {}, {}});
  }
  const auto terms = file.read_matrix<Index>(group + "/terms");
  const auto weights = file.read_vector<double>(group + "/weights");
  for (Index i = 0; i < terms.cols(); ++i)
    basis.cells[terms(0, i)].terms.push_back({terms(1, i), terms(2, i), weights[i]});
  const auto boundary = file.read_matrix<Index>(group + "/boundary_faces");
  for (const auto& entry : boundary.colwise()) basis.cells[entry[0]].boundary_faces.push_back(entry[1]);
  return basis;
}

}  // namespace

void write_blocks(const Communicator& world, h5::OutputFile& file, const Model& model,
                  const std::vector<ComplexMatrix>& self_blocks) {
  for (Index kind = 0; kind < std::ssize(model.kinds); ++kind) {
    const std::string group = fmt::format("kinds/{}", kind);
    const AtomModel& atom = model.kinds[kind];
    write_basis(world, file, group + "/basis", atom.basis);
    file.write_matrix<Complex>(group + "/inverse_susceptibility", atom.inverse_susceptibility);
    file.write_value(group + "/quadrature_tolerance", atom.quadrature_tolerance);
    file.write_value(group + "/mesh_error", atom.mesh_error);
    file.write_value(group + "/loss_ratio", atom.loss_ratio);
    file.write_matrix(group + "/self_block", self_blocks[kind], world.owner_of(kind));
  }
}

Model read_model(const StageRun& run) {
  Model model{split_by_height(run.problem, read_array(run.input(Stage::mesh_array), run.problem)),
              {},
              make_green(run.problem, run.wavelength)};
  const h5::InputFile& file = run.input(Stage::assemble);
  for (size_t kind = 0; kind < model.array.kinds.size(); ++kind) {
    const std::string group = fmt::format("kinds/{}", kind);
    model.kinds.push_back(
        {read_basis(file, group + "/basis"), file.read_matrix<Complex>(group + "/inverse_susceptibility"),
         file.read_value<double>(group + "/quadrature_tolerance"), file.read_value<double>(group + "/mesh_error"),
         file.read_value<double>(group + "/loss_ratio")});
  }
  return model;
}

ComplexMatrix read_self_block(const h5::InputFile& file, Index kind) {
  return file.read_matrix<Complex>(fmt::format("kinds/{}/self_block", kind));
}

}  // namespace metavie
