#include "currents.hpp"

namespace metavie {

// It stops just short of any collapsed edge, where the Piola map is singular.
TensorRule cell_lattice() {
  const Rule line{Vector{{0, 0.5, 1 - 1e-5}}, Vector::Ones(3)};
  return {line, line, line};
}

void write_currents(const Communicator& world, h5::OutputFile& file, const Model& model, const Solution& solution) {
  constexpr Index points = cell_lattice_points;
  const TensorRule lattice = cell_lattice();
  const Index incidences = solution.coefficients.rows();
  std::vector<double> positions;
  std::vector<std::vector<Complex>> values(incidences);
  for (const SolvedGroup& group : group_solution(model, solution)) {
    const Mesh mesh = place(model.mesh_of(group.at_origin.kind), group.at_origin);
    for (size_t c = 0; c < mesh.size(); ++c) {
      const CellBasis& local = model.of(group.at_origin.kind).basis.cells[c];
      const Matrix functions = volume_elements(mesh[c].tangents(lattice)).cwiseInverse().asDiagonal() *
                               piola_values(mesh[c], local.coefficients, lattice);
      const ComplexMatrix p = real_times(with_rows(functions, 3 * points),
                                         local_coefficients(local.terms, local.size(), group.coefficients));
      const Points nodes = mesh[c].map(lattice);
      for (Index atom = 0; atom < group.size(); ++atom) {
        for (Index i = 0; i < 3 * points; ++i) {
          positions.push_back(nodes(i / 3, i % 3) + group.positions(atom, i % 3));
          for (Index w = 0; w < incidences; ++w)
            values[w].push_back(p(i % 3 * points + i / 3, w * group.size() + atom));
        }
      }
    }
  }
  file.write_joined<double>("currents/position", positions, {points, 3});
  std::vector<Complex> all;
  for (const std::vector<Complex>& mine : values) {
    const std::vector<Complex> joined = world.all_gather(mine);
    if (world.is_root()) all.insert(all.end(), joined.begin(), joined.end());
  }
  const auto cells = static_cast<Index>(world.sum(static_cast<double>(positions.size()))) / (3 * points);
  file.write_joined<Complex>("currents/P", all, {cells, points, 3});
}

}  // namespace metavie
