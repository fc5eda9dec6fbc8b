#include "artifacts/mesh_file.hpp"

#include <fmt/format.h>
#include <algorithm>
#include "geometry/built_in_mesh.hpp"

namespace metavie {
namespace {

void write_mesh(const Communicator& world, h5::OutputFile& file, const std::string& group, const Mesh& mesh) {
  Indices vertices, parts;
  std::vector<double> nodes;
  for (const Index c : indices_of(world.share(std::ssize(mesh)))) {
    vertices.insert(vertices.end(), mesh[c].vertices().begin(), mesh[c].vertices().end());
    parts.push_back(mesh[c].part());
    for (const double coordinate : mesh[c].nodes().reshaped<Eigen::RowMajor>()) nodes.push_back(coordinate);
  }
  file.write_joined<Index>(group + "/vertices", vertices, {8});
  if (std::ranges::any_of(mesh, &Cell::part)) file.write_joined<Index>(group + "/parts", parts);
  file.write_joined<double>(group + "/nodes", nodes, {mesh.front().nodes().rows(), 3});
}

}  // namespace

Mesh read_mesh(const h5::InputFile& file, const std::string& group) {
  const auto vertices = file.read_matrix<Index>(group + "/vertices");
  const auto nodes = file.read_vector<double>(group + "/nodes");
  const Index per_cell = file.shape(group + "/nodes")[1];
  const Indices parts =
      file.contains(group + "/parts") ? file.read_vector<Index>(group + "/parts") : Indices(vertices.cols());
  Mesh mesh;
  for (Index c = 0; c < vertices.cols(); ++c) {
    std::array<Index, 8> corners{};
    std::ranges::copy(vertices.col(c), corners.begin());
    mesh.emplace_back(corners, Eigen::Map<const Matrix>(&nodes[3 * per_cell * c], 3, per_cell).transpose(), parts[c]);
  }
  return mesh;
}

void write_array(const Communicator& world, h5::OutputFile& file, const Array& array, const ShapeMeshes& cells) {
  for (size_t m = 0; m < cells.meshes.size(); ++m)
    write_mesh(world, file, fmt::format("meshes/{}", m), cells.meshes[m]);
  file.write_vector("shapes/mesh", cells.mesh_of_shape);
  file.write_matrix("shapes/stretch", cells.stretches);
  Indices shapes, kinds;
  std::vector<double> positions, angles;
  for (const Kind& kind : array.kinds) shapes.push_back(kind.shape);
  for (const Index i : indices_of(world.share(std::ssize(array.atoms)))) {
    const Atom& atom = array.atoms[i];
    kinds.push_back(atom.kind);
    positions.insert(positions.end(), atom.position.begin(), atom.position.end());
    angles.push_back(atom.angle);
  }
  file.write_vector("kinds/shape", shapes);
  file.write_joined<Index>("atoms/kind", kinds);
  file.write_joined<double>("atoms/position", positions, {3});
  file.write_joined<double>("atoms/angle", angles);
  file.write_vector("atoms/gap", array.gaps);
}

Array read_array(const h5::InputFile& file, const Case& problem) {
  Array array{problem.shapes, std::vector<Mesh>(problem.shapes.size()), problem.kinds, {}, {}, problem.scenes};
  const Indices mesh_of_shape = file.contains("meshes") ? file.read_vector<Index>("shapes/mesh") : Indices{};
  for (size_t s = 0; s < array.shapes.size(); ++s) {
    if (is_built_in(array.shapes[s].solid)) continue;
    array.meshes[s] = read_mesh(
        file, mesh_of_shape.empty() ? fmt::format("shapes/{}", s) : fmt::format("meshes/{}", mesh_of_shape[s]));
  }
  const auto kinds = file.read_vector<Index>("atoms/kind");
  const auto positions = file.read_matrix<double>("atoms/position");
  const auto angles = file.read_vector<double>("atoms/angle");
  for (Index i = 0; i < std::ssize(kinds); ++i) array.atoms.push_back({kinds[i], positions.col(i), angles[i]});
  array.gaps = file.read_vector<double>("atoms/gap");
  return array;
}

}  // namespace metavie
