#include "cost_model.hpp"

#include <algorithm>

#include "geometry/basis_size.hpp"

namespace metavie {
namespace {

constexpr double flops_per_core = 3e10;
constexpr double bytes_per_second_per_core = 5e9;
constexpr double bytes_per_process = 4e7;
constexpr double seconds_to_start = 2;

struct KindCost {
  double unknowns = 0;
  double modes = 0;
  double core_seconds = 0;
  bool is_lossy = false;
};

/// Near integrals go by the pairs of cells that are close, and the rest by all pairs and by the LU.
double assembly_core_seconds(const Mesh& mesh, Index order, double unknowns, bool charged) {
  const auto cells = static_cast<double>(mesh.size());
  const double nodes = std::pow(order + 2, 3), panels = charged ? 2.5 : 1;
  return panels * cells * nodes * (4e-5 * std::min(cells, 25.0) + 3e-9 * cells * nodes) +
         3 * std::pow(unknowns, 3) / flops_per_core;
}

KindCost cost_of_kind(const Case& problem, const Kind& kind, const Mesh& mesh, double gap) {
  const Shape& shape = problem.shapes[kind.shape];
  const double wavelength = std::ranges::min(problem.wavelengths), digits = -std::log10(problem.accuracy);
  const Tensor permittivity = problem.materials[kind.material].permittivity(wavelength);
  const bool charged = !is_isotropic(permittivity);
  const Index first = problem.mesh.order.value_or(first_order(mesh, problem.accuracy, charged));
  Index last = first;
  const double usual_unknowns = 200 * std::pow(2.4, digits) * std::max(1.0, static_cast<double>(mesh.size()) / 12);
  while (!problem.mesh.order && last < max_order &&
         static_cast<double>(basis_size(mesh, last + 1, charged)) <
             std::min<double>(usual_unknowns, most_unknowns_per_atom)) {
    ++last;
  }
  KindCost cost{0, 0, 0, permittivity.diagonal().imag().maxCoeff() > 0.1};
  for (Index order = std::max<Index>(1, first - 1); order <= last; ++order) {
    cost.unknowns = static_cast<double>(basis_size(mesh, order, charged));
    cost.core_seconds += assembly_core_seconds(mesh, order, cost.unknowns, charged);
  }
  const double size = 2 * pi * problem.background_index(wavelength) / wavelength * shape.radius;
  const double degree = size + (digits + 1) * (0.5 + 0.35 * std::min(3.0, std::sqrt(shape.radius / gap)));
  cost.modes = problem.compression.scheme == Scheme::nested ? std::min(cost.unknowns, 1.6 * degree * (degree + 2))
                                                            : cost.unknowns;
  cost.core_seconds +=
      3 * std::pow(cost.unknowns, 3) / flops_per_core + 4e-5 * cost.unknowns * std::min(cost.modes, 200.0);
  return cost;
}

/// For the blocks between atoms. A nested atom has about 24 near partners and a leaf's map; the paper's grow as N^1.5.
double coupling_bytes(Scheme scheme, double atoms, double modes) {
  if (scheme == Scheme::none) return 8 * atoms * (atoms - 1) * modes * modes;
  if (scheme == Scheme::pairwise) return 1700 * std::pow(atoms - 1, 1.5) * modes;
  return 8 * atoms * std::min(atoms / 2, 24.0) * modes * modes * 0.6 + (atoms > 50 ? 2500 * atoms * modes : 0);
}

}  // namespace

Cost estimate_cost(const Case& problem, const Array& array, Index ranks) {
  const auto surroundings = surroundings_by_kind(array.shapes, array.kinds, array.atoms, array.gaps);
  std::vector<KindCost> kinds;
  double core_seconds = 0, largest_block = 0, all_blocks = 0;
  for (size_t i = 0; i < array.kinds.size(); ++i) {
    const KindCost& kind = kinds.emplace_back(
        cost_of_kind(problem, array.kinds[i], array.meshes[array.kinds[i].shape], surroundings[i].gap));
    core_seconds += kind.core_seconds;
    largest_block = std::max(largest_block, sizeof(Complex) * kind.unknowns * kind.unknowns);
    all_blocks += sizeof(Complex) * kind.unknowns * kind.unknowns;
  }
  double unknowns = 0, modes = 0;
  for (const Atom& atom : array.atoms) {
    unknowns += kinds[atom.kind].unknowns;
    modes += kinds[atom.kind].modes;
  }
  const auto atoms = static_cast<double>(array.atoms.size()), waves = static_cast<double>(problem.incidences.size());
  const auto cores = static_cast<double>(ranks);
  const double iterations =
      std::min(static_cast<double>(problem.solver.max_iterations),
               std::ranges::all_of(kinds, &KindCost::is_lossy) ? 11 * std::cbrt(atoms) : 15 * std::sqrt(atoms));
  const double coupling = coupling_bytes(problem.compression.scheme, atoms, modes / atoms);
  const double krylov = sizeof(Complex) * modes * waves * iterations;
  core_seconds +=
      coupling * 3e-8 + iterations * (1.5 * coupling * std::sqrt(waves) + 2 * krylov) / bytes_per_second_per_core;

  const double dense = problem.solver.method == Method::lu ? 2 * coupling : 0;
  const double assembling = all_blocks + (2 * cores + 1) * largest_block;
  const double solving =
      std::min(cores, atoms) * all_blocks + coupling + dense + krylov + 4 * sizeof(Complex) * unknowns * waves;
  return {static_cast<Index>(unknowns), cores * bytes_per_process + std::max(assembling, solving),
          static_cast<double>(problem.wavelengths.size()) * (seconds_to_start + core_seconds / cores)};
}

}  // namespace metavie
