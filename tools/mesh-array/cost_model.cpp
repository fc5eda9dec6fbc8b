#include "cost_model.hpp"

#include <algorithm>

#include "geometry/basis_size.hpp"
#include "geometry/families.hpp"

namespace metavie {
namespace {

constexpr double flops_per_core = 2e10;
constexpr double bytes_per_second_per_core = 8e9;
constexpr double bytes_per_process = 6e7;
constexpr double seconds_to_start = 2.5;

/// The cost of one family, or of one of its atoms.
struct FamilyCost {
  double unknowns = 0;
  double modes = 0;
  double block_bytes = 0;  ///< Of one self block.
  double anchors = 1;
  double working_bytes = 0;  ///< On a rank that is assembling it, or finding its modes.
  double core_seconds = 0;
  double seconds_on_each_rank = 0;
  bool is_lossy = false;
};

class FamilyEstimate {
 public:
  FamilyEstimate(const Case& problem, const Array& array, const Family& family, double gap)
      : problem_(problem),
        family_(family),
        shape_(array.shape_of({family.members[0]})),
        mesh_(array.meshes[array.kinds[family.members[0]].shape]),
        wavelength_(std::ranges::min(problem.wavelengths)),
        digits_(-std::log10(problem.accuracy)),
        gap_(gap),
        permittivity_(problem.materials[array.kinds[family.members[0]].material].permittivity(wavelength_)),
        charged_(!is_isotropic(permittivity_)) {
    const bool has_mirrors = family.sizes.cols() > 0 && !problem.mesh.paper && permittivity_.isDiagonal();
    classes_ = !has_mirrors ? 1 : problem.substrate ? 4 : 8;
  }

  [[nodiscard]] FamilyCost cost() const {
    const Index first = problem_.mesh.order.value_or(first_order(mesh_, problem_.accuracy, charged_)),
                last = likely_order(first);
    FamilyCost cost{unknowns(last), modes(unknowns(last)), sizeof(Complex) * std::pow(unknowns(last), 2) / classes_,
                    anchors()};
    cost.is_lossy = permittivity_.diagonal().imag().maxCoeff() > 0.03 * permittivity_.cwiseAbs().maxCoeff();
    for (Index order = std::max<Index>(1, first - 1); order <= last; ++order)
      cost.core_seconds += assembly_seconds(order);
    const auto members = static_cast<double>(family_.members.size());
    // Modes and skeletons take the fields of every function at about twice as many points as there are modes.
    const double samples = std::min(cost.modes, 300.0),
                 nodes = static_cast<double>(mesh_.size()) * std::pow(last + 2, 3);
    cost.core_seconds +=
        (cost.anchors - 1) * assembly_seconds(last) + members * lu_seconds(last) +
        (1 + cost.anchors / 2) * samples * (1.5e-6 * nodes + 1e-5 * cost.unknowns / classes_ + 2e-5 * samples);
    cost.seconds_on_each_rank = members > 1 ? 2 * members * lu_seconds(last) : 0;
    cost.working_bytes = (2 * cost.anchors + 2) * cost.block_bytes +
                         100 * samples * cost.unknowns * std::sqrt(cost.anchors) + 3000 * samples * samples;
    return cost;
  }

 private:
  [[nodiscard]] double unknowns(Index order) const { return static_cast<double>(basis_size(mesh_, order, charged_)); }
  [[nodiscard]] double lu_seconds(Index order) const {
    return 3 * std::pow(unknowns(order), 3) / (classes_ * classes_ * flops_per_core);
  }

  /// One more for each further digit, and one where the inner wave turns by over two radians in a cell.
  [[nodiscard]] Index likely_order(Index order) const {
    const double inner = 2 * pi / wavelength_ * std::sqrt(permittivity_.cwiseAbs().maxCoeff());
    const bool is_coarse = inner * std::cbrt(shape_.volume / static_cast<double>(mesh_.size())) > 2.2;
    const Index wanted =
        problem_.mesh.order ? order : order + std::lround(std::max(0.0, digits_ - 2)) + static_cast<Index>(is_coarse);
    while (order < std::min(wanted, max_order) && unknowns(order + 1) <= most_unknowns_per_atom) ++order;
    return order;
  }

  /// Near integrals go by the pairs of cells that are close, and the rest by all pairs.
  [[nodiscard]] double assembly_seconds(Index order) const {
    const auto cells = static_cast<double>(mesh_.size());
    const double nodes = std::pow(order + 2, 3), panels = (charged_ ? 2.5 : 1) * (problem_.substrate ? 2.5 : 1);
    return panels * cells * nodes * (2e-5 * std::min(cells, 25.0) + 1e-8 * cells * nodes) / classes_ +
           5e-7 * cells * nodes * nodes + lu_seconds(order);
  }

  [[nodiscard]] double modes(double unknowns) const {
    if (problem_.compression.scheme != Scheme::nested) return unknowns;
    const double size = 2 * pi * problem_.background_index(wavelength_) / wavelength_ * shape_.radius;
    const double degree = size + (digits_ + 1) * (0.6 + 0.55 * std::min(3.0, std::sqrt(shape_.radius / gap_)));
    return std::min(unknowns, 1.8 * degree * (degree + 2));
  }

  /// The polynomials of degree five in the sizes that vary.
  [[nodiscard]] double anchors() const {
    double count = 1, varying = 0;
    for (const auto& size : family_.sizes.colwise()) {
      if (size.maxCoeff() > size.minCoeff()) count *= 1 + 5 / ++varying;
    }
    return std::min(count, static_cast<double>(family_.members.size()));
  }

  const Case& problem_;
  const Family& family_;
  const Shape& shape_;
  const Mesh& mesh_;
  double wavelength_;
  double digits_;
  double gap_;
  Tensor permittivity_;
  bool charged_;
  double classes_ = 1;
};

/// For the blocks between atoms. A nested atom has about 24 near partners, which see its first few dozen modes, and a
/// leaf's map; the paper's grow as N^1.5.
double coupling_bytes(Scheme scheme, double atoms, double modes) {
  if (scheme == Scheme::none) return 8 * atoms * (atoms - 1) * modes * modes;
  if (scheme == Scheme::pairwise) return 1700 * std::pow(atoms - 1, 1.5) * modes;
  const double reaching = std::min(modes, 3.3 * std::sqrt(modes));
  return 8 * atoms * std::min(atoms / 2, 24.0) * reaching * reaching + (atoms > 50 ? 1000 * atoms * modes : 0);
}

}  // namespace

Cost estimate_cost(const Case& problem, const Array& array, Index ranks) {
  const auto surroundings = surroundings_by_kind(array.shapes, array.kinds, array.atoms, array.gaps);
  const auto cores = static_cast<double>(ranks), atoms = static_cast<double>(array.atoms.size()),
             waves = static_cast<double>(problem.incidences.size());
  std::vector<FamilyCost> of_kind(array.kinds.size());
  double core_seconds = 0, working = 0, all_blocks = 0;
  for (const Family& family : find_families(problem, array)) {
    const Index closest = std::ranges::min(family.members, {}, [&](Index kind) { return surroundings[kind].gap; });
    const FamilyCost cost = FamilyEstimate(problem, array, family, surroundings[closest].gap).cost();
    for (const Index kind : family.members) of_kind[kind] = cost;
    core_seconds += cost.core_seconds + cores * cost.seconds_on_each_rank;
    working = std::max(working, cost.working_bytes);
    all_blocks += cost.anchors * cost.block_bytes;
  }
  double unknowns = 0, modes = 0;
  for (const Atom& atom : array.atoms) {
    unknowns += of_kind[atom.kind].unknowns;
    modes += of_kind[atom.kind].modes;
  }
  const Preconditioner asked = problem.compression.preconditioner;
  const bool is_lossy = std::ranges::all_of(of_kind, &FamilyCost::is_lossy);
  const bool is_factored =
      asked == Preconditioner::recursive || (asked == Preconditioner::automatic && !is_lossy && atoms >= 12);
  const double iterations =
      std::min(static_cast<double>(problem.solver.max_iterations), is_factored ? 20
                                                                   : is_lossy  ? 11 * std::cbrt(atoms)
                                                                               : 15 * std::sqrt(atoms));
  const double factor = is_factored ? 0.7 * std::log2(atoms) * modes * modes / atoms : 0;
  const double coupling = coupling_bytes(problem.compression.scheme, atoms, modes / atoms) + factor;
  const double krylov = sizeof(Complex) * modes * waves * iterations;
  core_seconds +=
      (problem.substrate ? 1.5 : 1) *
      (coupling * 3e-8 + iterations * (1.5 * coupling * std::sqrt(waves) + 2 * krylov) / bytes_per_second_per_core);

  const double dense = problem.solver.method == Method::lu ? 2 * coupling : 0;
  const double solving =
      std::min(cores, atoms) * all_blocks + 1.5 * coupling + dense + krylov + 3 * sizeof(Complex) * unknowns * waves;
  return {static_cast<Index>(unknowns), cores * bytes_per_process + std::max(all_blocks + cores * working, solving),
          static_cast<double>(problem.wavelengths.size()) * (seconds_to_start + core_seconds / cores)};
}

}  // namespace metavie
