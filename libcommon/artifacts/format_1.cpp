#include "artifacts/format_1.hpp"

#include <fmt/format.h>
#include "artifacts/mesh_file.hpp"
#include "atoms/families/envelopes.hpp"
#include "atoms/find_responses.hpp"
#include "input/strata.hpp"

namespace metavie {
namespace {

Basis read_format_1_basis(const h5::InputFile& file, const std::string& group) {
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
  for (size_t c = 0; c + 1 < first.size(); ++c)
    basis.cells.push_back({by_component.middleCols(3 * first[c], 3 * (first[c + 1] - first[c])).transpose(), {}, {}});
  const auto terms = file.read_matrix<Index>(group + "/terms");
  const auto weights = file.read_vector<double>(group + "/weights");
  for (Index i = 0; i < terms.cols(); ++i)
    basis.cells[terms(0, i)].terms.push_back({terms(1, i), terms(2, i), weights[i]});
  const auto boundary = file.read_matrix<Index>(group + "/boundary_faces");
  for (const auto& entry : boundary.colwise()) basis.cells[entry[0]].boundary_faces.push_back(entry[1]);
  return basis;
}

/// What the kinds of a stored family share.
struct StoredFamily {
  Family family;
  Indices anchors;  ///< The kinds whose self blocks are stored.
};

StoredFamily read_format_1_family(const h5::InputFile& file, Index number) {
  const std::string group = fmt::format("families/{}", number);
  Family family;
  family.inverse_susceptibility = file.read_matrix<Complex>(group + "/inverse_susceptibility");
  family.basis = std::make_shared<const Basis>(read_format_1_basis(file, group + "/basis"));
  family.order = family.basis->order;
  family.classes = family.basis->classes();
  family.mesh_error = file.read_value<double>(group + "/mesh_error");
  family.loss_ratio = file.read_value<double>(group + "/loss_ratio");
  return {std::move(family), file.read_vector<Index>(group + "/anchors")};
}

/// A kind's self block is a weighted sum of its anchors'.
struct Blend {
  Indices anchors;
  std::vector<double> weights;
};

/// The share of a dipole's image in an atom that lies in finer ripples than its stars can hold.
double format_1_dipole_error(const Model& model, Index number, const Vec3& position) {
  const Atom& atom = model.array.atoms[number];
  const Shape& shape = model.array.shape_of(atom);
  const double degree =
      1.1 * shape.radius * std::sqrt(4 * pi * static_cast<double>(model.family_of(number).basis->stars) / shape.area);
  const double u = 2 * degree * std::log1p(distance_to(shape, atom, position) / shape.radius);
  return std::exp(-u) * (1 + u + u * u / 2);
}

}  // namespace

Model read_format_1_model(const StageRun& run) {
  const h5::InputFile &meshes = run.input(Stage::mesh_array), &file = run.input(Stage::assemble);
  Array array = split_by_height(run.problem, read_array(meshes, run.problem));
  const std::vector<Sizes> sizes = kind_sizes(array, strata_of(run.problem).faces);
  const auto stored_family_of = file.read_vector<Index>("kinds/family");
  const auto weights = file.read_vector<double>("kinds/weights");
  std::vector<StoredFamily> stored;
  while (std::ssize(stored) <= std::ranges::max(stored_family_of))
    stored.push_back(read_format_1_family(file, std::ssize(stored)));

  ByFamily<Family> families;
  ByFamily<Blend> blends;
  std::vector<FamilyId> family_of_kind, family_of_atom;
  for (auto next = weights.begin(); const Index number : stored_family_of) {
    const size_t kind = family_of_kind.size();
    const auto& [shared, anchors] = stored[number];
    Family& own = families[family_of_kind.emplace_back(families.add(shared))];
    own.anchors = SizeGrid::listed({sizes[kind]});
    own.mesh = read_mesh(meshes, fmt::format("shapes/{}", array.kinds[kind].shape));
    blends.add({anchors, {next, next + std::ssize(anchors)}});
    next += std::ssize(anchors);
  }
  for (const Atom& atom : array.atoms) family_of_atom.push_back(family_of_kind[atom.kind]);
  Model model(run.problem, run.wavelength, std::move(array), std::move(families), std::move(family_of_atom));
  model.anchor_blocks = [file, blends](FamilyId id, Index function_class) {
    ComplexMatrix sum;
    for (size_t a = 0; a < blends[id].anchors.size(); ++a) {
      const ComplexMatrix term =
          blends[id].weights[a] *
          file.read_matrix<Complex>(fmt::format("kinds/{}/self_block/{}", blends[id].anchors[a], function_class));
      sum = a == 0 ? term : ComplexMatrix(sum + term);
    }
    sum.resize(sum.size(), 1);
    return sum;
  };
  return model;
}

double format_1_error(const StageRun& run, const Model& model, const Solution& solution, Index incidence) {
  const Incidence& source = run.problem.incidences[incidence];
  double mesh = std::ranges::max_element(model.families, {}, &Family::mesh_error)->mesh_error;
  for (Index atom = 0; source.source == Source::dipole && atom < model.atom_count(); ++atom)
    mesh = std::max(mesh, format_1_dipole_error(model, atom, source.position));
  return mesh + run.input(Stage::solve).read_value<double>("compression_error") +
         3 * solution.convergence[incidence].preconditioned_residual;
}

Responses format_1_responses(const Model& model) {
  return Responses([&model](FamilyId id) { return unknowns_as_modes(model.families[id]); });
}

}  // namespace metavie
