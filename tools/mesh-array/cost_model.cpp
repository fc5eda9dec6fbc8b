#include "cost_model.hpp"

#include <algorithm>

#include "geometry/basis_size.hpp"
#include "geometry/families.hpp"
#include "operator/preconditioner_choice.hpp"
#include "operator/skeleton.hpp"

namespace metavie {
namespace {

constexpr double flops_per_core = 5e10;
constexpr double bytes_per_second_per_core = 1.5e10;
constexpr double bytes_per_process = 6e7;
constexpr double seconds_to_start = 0.2;  ///< Of each stage.

/// The cost of one family, or of one of its atoms.
struct FamilyCost {
  double unknowns = 0;
  double modes = 0;
  double usual_modes = 0;  ///< At the default accuracy. The recursive factor follows these, whatever the accuracy.
  double block_bytes = 0;  ///< Of one self block.
  double anchors = 1;
  double working_bytes = 0;     ///< On a rank that is assembling it, or finding its modes.
  double trial_bytes = 0;       ///< On a rank that is trying its highest order.
  double assembly_seconds = 0;  ///< On one core, as are the next two.
  double mode_seconds = 0;
  double solve_seconds = 0;  ///< To factor the members that are not stored.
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
                last = likely_order(first), tried = highest_order_tried(last);
    FamilyCost cost{unknowns(last), modes(unknowns(last), digits_), modes(unknowns(max_order), 2),
                    sizeof(Complex) * std::pow(unknowns(last), 2) / classes_, anchors()};
    cost.is_lossy = permittivity_.diagonal().imag().maxCoeff() > 0.03 * permittivity_.cwiseAbs().maxCoeff();
    for (Index order = std::max<Index>(1, first - 1); order <= tried; ++order)
      cost.assembly_seconds += assembly_seconds(order);
    cost.assembly_seconds += (cost.anchors - 1) * assembly_seconds(last);
    const auto members = static_cast<double>(family_.members.size());
    // Modes and skeletons take the fields of every function at about twice as many points as there are modes.
    const double samples = std::min(cost.modes, 300.0),
                 nodes = static_cast<double>(mesh_.size()) * std::pow(last + 2, 3);
    cost.mode_seconds =
        members * lu_seconds(last) +
        (1 + cost.anchors / 2) * samples * (0.8e-6 * nodes + 5e-6 * cost.unknowns / classes_ + 1e-5 * samples);
    cost.trial_bytes = 4 * sizeof(Complex) * std::pow(unknowns(tried), 2) / classes_;
    cost.solve_seconds = members > 1 ? 1.3 * members * lu_seconds(last) : 0;
    cost.working_bytes = (2 * cost.anchors + 2) * cost.block_bytes +
                         50 * samples * cost.unknowns * std::sqrt(cost.anchors) + 1000 * samples * samples;
    return cost;
  }

 private:
  [[nodiscard]] double unknowns(Index order) const { return static_cast<double>(basis_size(mesh_, order, charged_)); }
  [[nodiscard]] double lu_seconds(Index order) const {
    return 3 * std::pow(unknowns(order), 3) / (classes_ * classes_ * flops_per_core);
  }

  [[nodiscard]] bool can_rise(Index order) const {
    return !problem_.mesh.order && order < max_order && unknowns(order + 1) <= most_unknowns_per_atom;
  }
  [[nodiscard]] bool is_metal() const { return permittivity_.diagonal().real().minCoeff() < 0; }
  /// Whether the inner wave turns, or decays, by over two radians in a cell.
  [[nodiscard]] bool is_coarse() const {
    const double inner = 2 * pi / wavelength_ * std::sqrt(permittivity_.cwiseAbs().maxCoeff());
    return inner * std::cbrt(shape_.volume / static_cast<double>(mesh_.size())) > 2.2;
  }

  /// One more for each further digit, and for a dielectric's coarse cells. A metal's field gathers in a narrow gap.
  [[nodiscard]] Index likely_order(Index order) const {
    const Index wanted =
        order + std::lround(std::max(0.0, digits_ - 2)) + static_cast<Index>(is_coarse() && !is_metal());
    const double for_gap = is_metal() ? std::min(4000.0, 110 * std::pow(shape_.radius / gap_, 2)) : 0;
    while (can_rise(order) && (order < wanted || unknowns(order) < for_gap)) ++order;
    return order;
  }

  /// Where the order is in doubt, assemble tries the next one too.
  [[nodiscard]] Index highest_order_tried(Index kept) const {
    const bool is_in_doubt = is_metal() ? is_coarse() || gap_ < 0.3 * shape_.radius : gap_ < 0.2 * shape_.radius;
    return kept + static_cast<Index>(is_in_doubt && can_rise(kept));
  }

  /// Near integrals go by the pairs of cells that are close, and the rest by all pairs.
  [[nodiscard]] double assembly_seconds(Index order) const {
    const auto cells = static_cast<double>(mesh_.size());
    const double nodes = std::pow(order + 2, 3), panels = (charged_ ? 2.5 : 1) * (problem_.substrate ? 2.5 : 1);
    return panels * cells * nodes * (2e-5 * std::min(cells, 25.0) + 1e-8 * cells * nodes) / classes_ +
           5e-7 * cells * nodes * nodes + lu_seconds(order);
  }

  [[nodiscard]] double modes(double unknowns, double digits) const {
    if (problem_.compression.scheme != Scheme::nested) return unknowns;
    const double size = 2 * pi * problem_.background_index(wavelength_) / wavelength_ * shape_.radius;
    const double degree = size + (digits + 1) * (0.6 + 0.55 * std::min(3.0, std::sqrt(shape_.radius / gap_)));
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

bool will_be_factored(const Case& problem, const Array& array) {
  const double wavelength = std::ranges::min(problem.wavelengths);
  Model outline{{array.shapes, {}, array.kinds, array.atoms, {}}, {}, {}, make_green(problem, wavelength)};
  for (const Material& material : problem.materials) {
    const Complex relative =
        material.permittivity(wavelength).trace() / 3.0 / std::pow(outline.green->background_index(), 2);
    outline.families.push_back({{}, Tensor::Identity() / (relative - 1.0)});
  }
  for (const Kind& kind : array.kinds) outline.kinds.push_back({kind.material, {}});
  return problem.compression.scheme == Scheme::nested &&
         wants_recursive_factor(outline, problem.compression.preconditioner);
}

/// For the blocks between atoms. A nested atom holds about 17 near blocks, on its first few dozen modes, and a leaf's
/// map; the paper's grow as N^1.5.
double coupling_bytes(Scheme scheme, const Array& array, double modes) {
  const auto atoms = static_cast<double>(array.atoms.size());
  if (scheme == Scheme::none) return 8 * atoms * (atoms - 1) * modes * modes;
  if (scheme == Scheme::pairwise) return 1700 * std::pow(atoms - 1, 1.5) * modes;
  const double reaching = std::min(modes, 3.3 * std::sqrt(modes));
  const double holders = array.is_lattice() ? std::min(atoms, 20.0) : atoms;
  return 8 * holders * std::min(atoms / 2, 17.0) * reaching * reaching + (atoms > 50 ? 350 * atoms * modes : 0);
}

/// What a stage does and holds: the part that its ranks share out, and the part that each of them has in full.
struct Work {
  double shared_seconds = 0;
  double shared_bytes = 0;
  double bytes_on_each_rank = 0;
  double largest_share_bytes = 0;  ///< Where it is more than an even share by atoms.
};

class ArrayEstimate {
 public:
  ArrayEstimate(const Case& problem, const Array& array)
      : problem_(problem),
        atoms_(static_cast<double>(array.atoms.size())),
        waves_(static_cast<double>(problem.incidences.size())),
        medium_(problem.substrate ? 1.5 : 1) {
    const std::vector<FamilyCost> of_kind = add_families(array);
    double usual_modes = 0;
    for (const Atom& atom : array.atoms) {
      usual_modes += of_kind[atom.kind].usual_modes;
      unknowns_ += of_kind[atom.kind].unknowns;
      modes_ += of_kind[atom.kind].modes;
    }
    if (problem.compression.scheme == Scheme::nested) add_galerkin_blocks(array, of_kind);
    const bool is_lossy = std::ranges::all_of(of_kind, &FamilyCost::is_lossy);
    const bool is_factored = will_be_factored(problem, array);
    const double unaided = is_lossy ? 11 * std::cbrt(atoms_) : 15 * std::sqrt(atoms_);
    iterations_ = std::min(static_cast<double>(problem.solver.max_iterations),
                           is_factored ? 3 * std::pow(atoms_, 0.25) : unaided);
    const bool is_wide =
        is_lossy && (atoms_ > 10'000 || problem.compression.preconditioner == Preconditioner::recursive);
    if (is_factored) factor_bytes_ = (is_wide ? 1.4 : 0.7) * std::log2(atoms_) * usual_modes * usual_modes / atoms_;
    coupling_bytes_ = coupling_bytes(problem.compression.scheme, array, modes_ / atoms_);
    // The couplings of boxes grow with the array's side.
    tree_bytes_ = atoms_ > 50 ? 2500 * medium_ * medium_ * std::pow(modes_, 0.75) : 0;
  }

  [[nodiscard]] Index unknowns() const { return static_cast<Index>(unknowns_); }

  /// In the order of all_stages. Meshing takes little beyond its start, and is given one rank.
  [[nodiscard]] StageCosts stages(Index ranks) const {
    return {cost_of({}, 1), cost_of(assemble(), ranks), cost_of(compress(ranks), ranks), cost_of(solve(), ranks),
            cost_of(postproc(), ranks)};
  }

 private:
  /// Returns the cost of each kind's family.
  std::vector<FamilyCost> add_families(const Array& array) {
    const auto surroundings = surroundings_by_kind(array.shapes, array.kinds, array.atoms, array.gaps);
    std::vector<FamilyCost> of_kind(array.kinds.size());
    for (const Family& family : find_families(problem_, array)) {
      const Index closest = std::ranges::min(family.members, {}, [&](Index kind) { return surroundings[kind].gap; });
      const FamilyCost cost = FamilyEstimate(problem_, array, family, surroundings[closest].gap).cost();
      for (const Index kind : family.members) of_kind[kind] = cost;
      assembly_seconds_ += cost.assembly_seconds;
      mode_seconds_ += cost.mode_seconds;
      solve_seconds_ += cost.solve_seconds;
      working_bytes_ = std::max(working_bytes_, cost.working_bytes);
      trial_bytes_ = std::max(trial_bytes_, cost.trial_bytes);
      family_bytes_ = std::max(family_bytes_, cost.anchors * cost.block_bytes);
      block_bytes_ += cost.anchors * cost.block_bytes;
    }
    return of_kind;
  }

  /// For the gaps that no skeleton can reach across. A lattice has only a few such blocks, which recur.
  void add_galerkin_blocks(const Array& array, const std::vector<FamilyCost>& of_kind) {
    const double tolerance = skeleton_tolerance_share * problem_.compression.tolerance_for(problem_.accuracy);
    double close_atoms = 0;
    for (size_t i = 0; i < array.atoms.size() && atoms_ > 1; ++i) {
      const FamilyCost& cost = of_kind[array.atoms[i].kind];
      if (skeleton_can_reach(array.shape_of(array.atoms[i]), array.gaps[i], tolerance, cost.anchors > 1)) continue;
      ++close_atoms;
      galerkin_entries_ = std::max(galerkin_entries_, cost.unknowns * cost.unknowns);
    }
    if (close_atoms > 0) galerkin_blocks_ = std::clamp(close_atoms - 1, 1.0, array.is_lattice() ? 4 : atoms_);
  }

  [[nodiscard]] Work assemble() const {
    return {.shared_seconds = assembly_seconds_,
            .shared_bytes = block_bytes_,
            .bytes_on_each_rank = std::max(working_bytes_, trial_bytes_),
            .largest_share_bytes = family_bytes_};
  }

  [[nodiscard]] Work compress(Index ranks) const {
    const double galerkin_seconds = 6e-7 * galerkin_entries_ * galerkin_blocks_;
    // Beyond the working bytes, on a rank that makes such a block.
    const double galerkin_bytes =
        galerkin_blocks_ > 0 ? std::max(0.0, 7e7 + 2.3 * sizeof(Complex) * galerkin_entries_ - working_bytes_) : 0;
    const double galerkin_ranks = std::min(galerkin_blocks_, static_cast<double>(ranks));
    return {
        .shared_seconds = mode_seconds_ + galerkin_seconds + 2e-8 * medium_ * coupling_bytes_ + 8e-8 * factor_bytes_,
        .shared_bytes = std::max({block_bytes_, coupling_bytes_ + factor_bytes_, galerkin_ranks * galerkin_bytes}),
        .bytes_on_each_rank = working_bytes_,
        .largest_share_bytes = std::max(family_bytes_, galerkin_bytes)};
  }

  [[nodiscard]] Work solve() const {
    const double krylov = sizeof(Complex) * modes_ * waves_ * iterations_;
    const double product_seconds = problem_.compression.scheme == Scheme::nested && atoms_ > 50
                                       ? 4e-7 * medium_ * modes_ * waves_
                                       : coupling_bytes_ * std::sqrt(waves_) / bytes_per_second_per_core;
    const double dense = problem_.solver.method == Method::lu ? 2 * coupling_bytes_ : 0;
    return {.shared_seconds = solve_seconds_ + (iterations_ + 3) * product_seconds +
                              2 * iterations_ * krylov / bytes_per_second_per_core,
            .shared_bytes = 1.2 * (coupling_bytes_ + factor_bytes_) + dense + krylov + 3 * current_bytes(),
            .bytes_on_each_rank = 1.5 * block_bytes_ + tree_bytes_};
  }

  /// Every rank gets the E and H of every sample, and holds a second copy while the ranks sum them.
  [[nodiscard]] Work postproc() const {
    auto samples = static_cast<double>(problem_.outputs.points.size());
    for (const Grid& grid : problem_.outputs.grids) samples += static_cast<double>(grid.size());
    // The plane waves of a far field, or of a focus, are as many as the array's area holds.
    const double spectrum = (problem_.outputs.focus ? 1.5e-6 : 3e-8) * atoms_ * atoms_;
    return {.shared_seconds = medium_ * waves_ * (5e-7 * unknowns_ + spectrum + 1.5e-8 * samples * atoms_),
            .shared_bytes = 3 * current_bytes(),
            .bytes_on_each_rank = 2 * 6 * sizeof(Complex) * samples * waves_};
  }

  [[nodiscard]] double current_bytes() const { return sizeof(Complex) * unknowns_ * waves_; }

  [[nodiscard]] StageCost cost_of(const Work& work, Index ranks) const {
    const auto cores = static_cast<double>(ranks);
    const double own = bytes_per_process + work.bytes_on_each_rank;
    const double share = std::max(work.largest_share_bytes, work.shared_bytes * std::ceil(atoms_ / cores) / atoms_);
    return {seconds_to_start + work.shared_seconds / cores, cores * own + work.shared_bytes, own + share, ranks};
  }

  const Case& problem_;
  double atoms_;
  double waves_;
  double medium_;  ///< How much dearer a coupling is than in free space.
  double unknowns_ = 0;
  double modes_ = 0;
  double iterations_ = 0;
  double assembly_seconds_ = 0;
  double mode_seconds_ = 0;
  double solve_seconds_ = 0;
  double working_bytes_ = 0;
  double trial_bytes_ = 0;
  double galerkin_blocks_ = 0;
  double galerkin_entries_ = 0;  ///< Of the largest such block.
  double family_bytes_ = 0;      ///< The stored self blocks of the largest family.
  double block_bytes_ = 0;       ///< Those of all families.
  double coupling_bytes_ = 0;
  double factor_bytes_ = 0;
  double tree_bytes_ = 0;  ///< On every rank.
};

}  // namespace

Cost estimate_cost(const Case& problem, const Array& array, Index ranks) {
  const ArrayEstimate estimate(problem, array);
  Cost cost{estimate.unknowns(), estimate.stages(ranks)};
  for (const Stage stage : all_stages) {
    const size_t repeats = stage == Stage::mesh_array ? 1 : problem.wavelengths.size();
    cost.seconds += static_cast<double>(repeats) * cost.of(stage).seconds;
    cost.peak_bytes = std::max(cost.peak_bytes, cost.of(stage).peak_bytes);
  }
  return cost;
}

}  // namespace metavie
