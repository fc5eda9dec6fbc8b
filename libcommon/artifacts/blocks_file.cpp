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
  file.write_vector(group + "/mirrors", basis.mirrors);
  file.write_vector(group + "/parities", basis.parities);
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
              {},
              file.read_vector<Index>(group + "/mirrors"),
              file.read_vector<Index>(group + "/parities")};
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

std::string self_block_name(Index kind, size_t block) {
  return fmt::format("kinds/{}/self_block/{}", kind, block);
}

}  // namespace

void write_blocks(const Communicator& world, h5::OutputFile& file, const Model& model,
                  const std::vector<BlockDiagonal>& self_blocks) {
  for (Index f = 0; f < std::ssize(model.families); ++f) {
    const std::string group = fmt::format("families/{}", f);
    const AtomModel& family = model.families[f];
    write_basis(world, file, group + "/basis", family.basis);
    file.write_matrix<Complex>(group + "/inverse_susceptibility", family.inverse_susceptibility);
    file.write_value(group + "/quadrature_tolerance", family.quadrature_tolerance);
    file.write_value(group + "/mesh_error", family.mesh_error);
    file.write_value(group + "/loss_ratio", family.loss_ratio);
    file.write_vector(group + "/anchors", family.anchors);
    const int owner = world.owner_of(f);
    const ComplexMatrix none;
    for (const Index kind : family.anchors) {
      for (size_t c = 0, count = family.basis.classes().size(); c < count; ++c) {
        file.write_matrix(self_block_name(kind, c), owner == world.rank() ? self_blocks[kind].blocks[c] : none, owner);
      }
    }
  }
  Indices families;
  std::vector<double> weights;
  for (const Blend& kind : model.kinds) {
    families.push_back(kind.family);
    weights.insert(weights.end(), kind.weights.begin(), kind.weights.end());
  }
  file.write_vector("kinds/family", families);
  file.write_vector("kinds/weights", weights);
}

Model read_model(const StageRun& run) {
  Model model{split_by_height(run.problem, read_array(run.input(Stage::mesh_array), run.problem)),
              {},
              {},
              make_green(run.problem, run.wavelength)};
  const h5::InputFile& file = run.input(Stage::assemble);
  const auto families = file.read_vector<Index>("kinds/family");
  for (Index f = 0, last = std::ranges::max(families); f <= last; ++f) {
    const std::string group = fmt::format("families/{}", f);
    model.families.push_back(
        {read_basis(file, group + "/basis"), file.read_matrix<Complex>(group + "/inverse_susceptibility"),
         file.read_value<double>(group + "/quadrature_tolerance"), file.read_value<double>(group + "/mesh_error"),
         file.read_value<double>(group + "/loss_ratio"), file.read_vector<Index>(group + "/anchors")});
  }
  const auto weights = file.read_vector<double>("kinds/weights");
  const double* next = weights.data();
  for (const Index family : families) {
    model.kinds.push_back({family, Vector::Map(next, std::ssize(model.families[family].anchors))});
    next += model.kinds.back().weights.size();
  }
  return model;
}

SelfBlockSource stored_self_blocks(const StageRun& run, const Model& model) {
  return blended_self_blocks(model, [&file = run.input(Stage::assemble), &model](Index kind) {
    BlockDiagonal block{model.of(kind).basis.classes(), {}};
    for (size_t c = 0; c < block.classes.size(); ++c)
      block.blocks.push_back(file.read_matrix<Complex>(self_block_name(kind, c)));
    return block;
  });
}

}  // namespace metavie
