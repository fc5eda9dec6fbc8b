#include "cost_model.hpp"

#include <algorithm>

#include "atoms/families/expected_cost.hpp"
#include "atoms/modes/skeleton.hpp"
#include "coupling/preconditioner/choice.hpp"
#include "coupling_guess.hpp"
#include "family_cost.hpp"
#include "fitted_rates.hpp"
#include "input/figure_requests.hpp"
#include "input/illumination.hpp"
#include "input/objective.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

/// Times are those of a usual core, which multiplies matrices at this rate.
constexpr double usual_flops = 1.5e10;
constexpr double bytes_per_second_per_core = 8e9;
constexpr double bytes_per_process = 5e7;  ///< With a share of the driver and the launcher.
constexpr double seconds_to_start = 0.25;  ///< Of each stage.

/// How much longer work takes on this core than on a usual one. Only part of it gains from faster products.
double slowness() {
  constexpr Index size = 128;
  const Matrix factor = Matrix::Ones(size, size);
  Matrix product(size, size);
  double least_seconds = 1;
  for (int trial = 0; trial < 20; ++trial) {
    const Stopwatch watch;
    product.noalias() = factor * factor;
    least_seconds = std::min(least_seconds, watch.seconds());
  }
  return std::clamp(std::pow(usual_flops * least_seconds / (2 * std::pow(size, 3)), 0.75), 0.3, 3.0);
}

/// About how many samples lie in or beside atoms.
double samples_among_atoms(const Outputs& outputs, const Array& array) {
  const Vec3 margin = Vec3::Constant(0.5 * std::ranges::max(array.shapes, {}, &Shape::radius).radius);
  const Bounds tight = array.bounds(), atoms(tight.min() - margin, tight.max() + margin);
  auto count =
      static_cast<double>(std::ranges::count_if(outputs.points, [&](const Vec3& at) { return atoms.contains(at); }));
  for (const Grid& grid : outputs.grids) {
    const Bounds whole = grid.bounds(), among = whole.intersection(atoms);
    if (among.isEmpty()) continue;
    const Eigen::Array3d sizes = whole.sizes();
    count += static_cast<double>(grid.size()) * (sizes > 0).select(among.sizes().array() / sizes, 1).prod();
  }
  return count;
}

/// For the blocks between atoms. A nested atom holds about 17 near blocks, on its first few dozen modes, and a leaf's
/// map; the paper's grow as N^1.5.
double coupling_bytes(Scheme scheme, const Array& array, const CouplingGuess& guess, double modes) {
  const auto atoms =
      static_cast<double>(array.scenes.empty() ? std::ssize(array.atoms) : array.scenes.front().atoms.size());
  if (scheme == Scheme::none) return 8 * atoms * (atoms - 1) * modes * modes;
  if (scheme == Scheme::pairwise) return 1700 * std::pow(atoms - 1, 1.5) * modes;
  const double reaching = std::min(modes, 3.3 * std::sqrt(modes));
  // A cell's atoms have images for partners.
  const double partners = array.scenes.empty() || !array.scenes.front().lattice ? std::min(atoms / 2, 17.0) : 17;
  const double holders = guess.has_tables || array.is_lattice() ? std::min(atoms, 20.0) : atoms;
  return 8 * holders * partners * reaching * reaching + (guess.has_tree && atoms > 50 ? 350 * atoms * modes : 0);
}

/// Every rank holds each beam's waves as they arrive, above the surface and below it; and twice while it makes one.
double beam_bytes(const Case& problem) {
  constexpr double bytes_per_wave = 400;
  double sum = 0, most = 0;
  for (const BeamSpan& span : beam_spans(problem))
    std::tie(sum, most) = std::pair(sum + span.waves, std::max(most, span.waves));
  return bytes_per_wave * (sum + most);
}

struct Term {
  Rate rate;
  double count = 0;
};

/// What a stage does and holds: the part that its ranks share out, and the part that each of them has in full.
struct Work {
  double shared_seconds = 0;
  double shared_bytes = 0;
  double bytes_on_each_rank = 0;
  double largest_share_bytes = 0;  ///< Where it is more than an even share by atoms.
  std::vector<Term> seconds{};     ///< Shared too, as are the next.
  std::vector<Term> bytes{};
};

/// The work of a stage on all families. Ranks take one family at a time.
FamilyWork joined(const ByFamily<FamilyCost>& families, FamilyWork FamilyCost::*stage) {
  FamilyWork all;
  for (const FamilyCost& family : families) {
    all.seconds += (family.*stage).seconds;
    all.working_bytes = std::max(all.working_bytes, (family.*stage).working_bytes);
  }
  return all;
}

/// At one wavelength. Each costs solve about what an incidence does.
double adjoints_of(const Case& problem) {
  if (!problem.wants_gradient()) return 0;
  const std::vector<Target>& targets = problem.objective->targets;
  const double wavelength = targets.front().wavelength.value_or(problem.wavelengths.front());
  Index count = 0;
  for (const Target& target : targets)
    count += std::ranges::count_if(problem.incidences,
                                   [&](const Incidence& wave) { return counts_in(target, wavelength, wave); });
  return static_cast<double>(count);
}

class ArrayEstimate {
 public:
  ArrayEstimate(const Case& problem, const Array& array, const Indices& known_orders)
      : problem_(problem),
        array_(array),
        points_(static_cast<double>(problem.all_points().size())),
        atoms_(static_cast<double>(array.atoms.size()) / points_),
        waves_(static_cast<double>(problem.incidences.size())),
        medium_(problem.is_layered() ? 1.5 : 1),
        slowness_(slowness()),
        wavelength_(std::ranges::min(problem.wavelengths)),
        wavenumber_(2 * pi * problem.background_index(wavelength_) / wavelength_),
        plan_(plan_families(problem, array, wavelength_)),
        guess_(guess_coupling(problem, array, plan_, wavelength_)) {
    add_families(known_orders);
    const ErrorBudget budget(problem);
    double factor_size = 0;
    for (size_t i = 0; i < array.atoms.size(); ++i) {
      const FamilyId id = plan_.family_of_atom[i];
      const double distance = std::max(plan_.gaps[i], plan_.families[id].family.crowding.source_distance);
      factor_size += std::pow(families_[id].factor_modes, 1.6);
      unknowns_ += families_[id].unknowns;
      modes_ += problem.compression.scheme != Scheme::nested
                    ? families_[id].unknowns
                    : std::min(families_[id].unknowns, expected_modes(wavenumber_, envelopes_[id], distance, budget));
    }
    for (double* count : {&factor_size, &unknowns_, &modes_}) *count /= points_;
    if (problem.compression.scheme == Scheme::nested) add_galerkin_blocks();
    const bool is_lossy = std::ranges::all_of(families_, &FamilyCost::is_lossy);
    const auto material_of = [&](Index atom) -> Tensor {
      return plan_.families[plan_.family_of_atom[atom]].family.inverse_contrast().leading();
    };
    const bool is_factored =
        problem.compression.scheme == Scheme::nested && points_ == 1 &&
        wants_recursive_factor({array, wavenumber_, material_of}, problem.compression.preconditioner);
    const double strength = std::min(1.0, std::ranges::max(families_, {}, &FamilyCost::strength).strength / 3);
    const double unaided = 5 + strength * strength * (is_lossy ? 11 * std::cbrt(atoms_) : 10 * std::sqrt(atoms_));
    iterations_ =
        std::min(static_cast<double>(problem.solver.max_iterations), is_factored ? 1 + 2 * std::log(atoms_) : unaided);
    // A cell's patch has its images too.
    if (array.lattice() != nullptr) factor_size *= std::pow(1 + 6.4 / std::sqrt(atoms_), 2);
    // A patch has more levels the larger it is.
    if (is_factored) factor_size_ = guess_.leaders_share * factor_size * std::min(1.0, std::log2(atoms_) / 11);
    coupling_bytes_ = coupling_bytes(problem.compression.scheme, array, guess_, modes_ / atoms_);
    // The couplings of boxes grow with the array's side.
    tree_bytes_ = guess_.has_tree && atoms_ > 50 ? 3000 * medium_ * medium_ * std::pow(modes_, 0.75) : 0;
  }

  [[nodiscard]] Index unknowns() const { return static_cast<Index>(unknowns_); }

  /// In the order of all_stages. Meshing takes little beyond its start, and is given one rank.
  [[nodiscard]] StageCosts stages(Index ranks) const {
    return {cost_of({}, 1), cost_of(assemble(), ranks), cost_of(compress(ranks), ranks),
            cost_of(for_all_points(solve(ranks), 0.05), ranks), cost_of(for_all_points(postproc(), 0.01), ranks)};
  }

 private:
  void add_families(const Indices& known_orders) {
    ByFamily<double> gaps(plan_.families.count(), std::numeric_limits<double>::infinity());
    ByFamily<Index> orders(plan_.families.count(), 0);
    for (size_t i = 0; i < array_.atoms.size(); ++i) {
      const FamilyId id = plan_.family_of_atom[i];
      gaps[id] = std::min(gaps[id], plan_.gaps[i]);
      if (!known_orders.empty()) orders[id] = std::max(orders[id], known_orders[i]);
    }
    for (const FamilyId id : gaps.ids()) {
      families_.add(family_cost(problem_, plan_.families[id], wavelength_, gaps[id], orders[id]));
      envelopes_.add(plan_.families[id].family.envelope());
      family_bytes_ = std::max(family_bytes_, families_[id].block_bytes);
      block_bytes_ += families_[id].block_bytes;
    }
  }

  /// For the gaps that no skeleton can reach across. A lattice has only a few such blocks, which recur.
  void add_galerkin_blocks() {
    const double tolerance = ErrorBudget(problem_).skeletons();
    double close_atoms = 0;
    for (size_t i = 0; i < array_.atoms.size() && atoms_ > 1; ++i) {
      const FamilyId id = plan_.family_of_atom[i];
      const FamilyCost& cost = families_[id];
      if (plan_.families[id].family.carrier != Carrier::unknowns ||
          skeleton_can_reach(envelopes_[id], plan_.gaps[i], tolerance))
        continue;
      ++close_atoms;
      galerkin_entries_ = std::max(galerkin_entries_, cost.unknowns * cost.unknowns);
    }
    if (close_atoms > 0) galerkin_blocks_ = std::clamp(close_atoms - 1, 1.0, array_.is_lattice() ? 4 : atoms_);
  }

  /// Each rank solves one point at a time, each in so many `seconds` more, and keeps only their amplitudes.
  [[nodiscard]] Work for_all_points(Work work, double seconds) const {
    if (points_ == 1) return work;
    work.shared_seconds = points_ * (work.shared_seconds + seconds);
    for (Term& term : work.seconds) term.count *= points_;
    work.bytes_on_each_rank += work.shared_bytes + 4 * sizeof(Complex) * modes_ * modes_ + 2e4 * points_;
    for (const FamilyCost& family : families_) work.bytes_on_each_rank += family.solve.working_bytes;
    work.shared_bytes = points_ * waves_ * (8 * sizeof(Complex) * modes_ + 3 * sizeof(Complex) * values_of_run());
    return work;
  }

  /// The complex numbers of its samples and of its pattern.
  [[nodiscard]] double values_of_run() const {
    const Outputs& outputs = problem_.outputs;
    auto samples = static_cast<double>(outputs.points.size());
    for (const Grid& grid : outputs.grids) samples += static_cast<double>(grid.size());
    const bool has_pattern = problem_.all_points().front().lattice() == nullptr;
    return 6 * samples +
           (has_pattern ? 4 * static_cast<double>(outputs.far_field.polar_samples * outputs.far_field.azimuth_samples)
                        : 0);
  }

  [[nodiscard]] Work assemble() const {
    const FamilyWork own = joined(families_, &FamilyCost::assemble);
    return {.shared_seconds = own.seconds,
            .shared_bytes = block_bytes_,
            .bytes_on_each_rank = own.working_bytes,
            .largest_share_bytes = family_bytes_};
  }

  [[nodiscard]] Work compress(Index ranks) const {
    const FamilyWork own = joined(families_, &FamilyCost::compress);
    const double galerkin_seconds = 8e-7 * galerkin_entries_ * galerkin_blocks_;
    // Beyond the working bytes, on a rank that makes such a block.
    const double galerkin_bytes =
        galerkin_blocks_ > 0 ? std::max(0.0, 7e7 + 2.3 * sizeof(Complex) * galerkin_entries_ - own.working_bytes) : 0;
    const double galerkin_ranks = std::min(galerkin_blocks_, static_cast<double>(ranks));
    return {.shared_seconds = own.seconds + galerkin_seconds + 7e-8 * medium_ * coupling_bytes_,
            .shared_bytes = std::max(block_bytes_, galerkin_ranks * galerkin_bytes) + coupling_bytes_,
            .bytes_on_each_rank = own.working_bytes + 2 * tree_bytes_,
            .largest_share_bytes = std::max(family_bytes_, galerkin_bytes),
            .seconds = {{seconds_for::factor, bytes_for::factor.value * factor_size_},
                        {seconds_for::tables, problem_.is_layered() ? guess_.grid_nodes : 0}},
            // The level that is written is copied.
            .bytes = {{bytes_for::factor, 1.2 * factor_size_}}};
  }

  [[nodiscard]] Work solve(Index ranks) const {
    const FamilyWork own = joined(families_, &FamilyCost::solve);
    const double waves = waves_ + adjoints_of(problem_);
    const bool is_tight = wants_tight_factor(std::ssize(problem_.incidences),
                                             bytes_for::factor.value * factor_size_ / static_cast<double>(ranks));
    const double factor_size = (is_tight ? 3 : 1) * factor_size_,
                 iterations = is_tight && factor_size > 0 ? iterations_ / 2 : iterations_;
    const double solved = guess_.leaders_share * guess_.sectors * modes_ * waves,
                 krylov = sizeof(Complex) * solved * iterations;
    // The estimate of the error takes a loose iteration, and a few products.
    const double products = 1.4 * iterations + 8;
    const bool is_stored = problem_.compression.scheme != Scheme::nested || atoms_ <= 50;
    const double product_seconds = is_stored         ? coupling_bytes_ * std::sqrt(waves) / bytes_per_second_per_core
                                   : guess_.has_tree ? 2e-6 * medium_ * modes_ * waves
                                                     : 0;
    const double dense = problem_.solver.method == Method::lu ? 2 * coupling_bytes_ : 0;
    Work work{.shared_seconds =
                  2 * own.seconds + products * product_seconds + 2 * iterations * krylov / bytes_per_second_per_core,
              .shared_bytes = 1.2 * coupling_bytes_ + dense,
              .bytes_on_each_rank = own.working_bytes + tree_bytes_,
              .seconds = {{seconds_for::grid_products, products * waves * guess_.grid_nodes},
                          {seconds_for::near_products, is_stored || guess_.has_tree ? 0 : products * solved},
                          {seconds_for::estimate, medium_ * modes_ * waves},
                          {seconds_for::factor, is_tight ? bytes_for::factor.value * factor_size : 0}},
              .bytes = {{bytes_for::factor, factor_size},
                        {bytes_for::grid, guess_.grid_nodes},
                        {bytes_for::solutions, modes_ * waves}}};
    // The estimate's copies of the solution come when the Krylov vectors have gone, but for those of its own iteration.
    work.shared_bytes += std::max(0.3 * krylov, krylov - 0.5 * bytes_for::solutions.value * modes_ * waves);
    return work;
  }

  /// Every rank gets the E and H of every sample, and holds copies while the ranks sum them.
  [[nodiscard]] Work postproc() const {
    const Outputs& outputs = problem_.outputs;
    const FamilyWork own = joined(families_, &FamilyCost::postproc);
    auto samples = static_cast<double>(outputs.points.size());
    for (const Grid& grid : outputs.grids) samples += static_cast<double>(grid.size());
    const Bounds atoms = array_.bounds();
    double focal_samples = 0;
    for (const FocalPlaneRequest& plane : outputs.focal_planes)
      focal_samples = std::max(focal_samples, static_cast<double>(samples_of_plane(plane, atoms, problem_)));
    // The plane waves of a far field, or of a focus, are as many as the array's area holds. A sparse one does without.
    const double lobes = std::min(100 * atoms_, wavenumber_ * wavenumber_ * atoms.sizes().head<2>().prod()) * waves_;
    const auto planes = static_cast<double>(outputs.focal_planes.size()) + (outputs.focus ? 1 : 0);
    const double among_atoms = samples_among_atoms(outputs, array_);
    // Postproc fits the finer skeleton only for many samples, each of which is near several atoms.
    const FamilyWork near = among_atoms > 400 ? joined(families_, &FamilyCost::near_samples) : FamilyWork{};
    return {.shared_seconds =
                own.seconds + medium_ * (2e-8 * waves_ * samples * atoms_ + near.seconds + 2e-3 * among_atoms),
            .bytes_on_each_rank = own.working_bytes + near.working_bytes + beam_bytes(problem_) +
                                  3 * sizeof(Complex) * (values_of_run() + 18 * focal_samples) * waves_,
            .seconds = {{seconds_for::radiators, medium_ * modes_ * waves_},
                        {seconds_for::waves, lobes * (1 + planes * std::pow(lobes, 0.25))}},
            // A far field alone takes only the spectrum's grid.
            .bytes = {{bytes_for::radiators, modes_ * waves_}, {bytes_for::waves, planes > 0 ? lobes : 0.3 * lobes}}};
  }

  [[nodiscard]] StageCost cost_of(Work work, Index ranks) const {
    const auto cores = static_cast<double>(ranks);
    StageCost cost{.ranks = ranks};
    const auto add = [](const std::vector<Term>& terms, double& sum, std::map<std::string, double>& parts,
                        double times) {
      for (const auto& [rate, count] : terms) {
        sum += rate.value * count;
        parts[rate.name] += times * rate.value * count;
      }
    };
    add(work.seconds, work.shared_seconds, cost.fitted_seconds, slowness_ / cores);
    add(work.bytes, work.shared_bytes, cost.fitted_bytes, 1);
    add({{bytes_for::case_file, atoms_}}, work.bytes_on_each_rank, cost.fitted_bytes, cores);
    const double own = bytes_per_process + work.bytes_on_each_rank;
    cost.work_seconds = slowness_ * work.shared_seconds;
    cost.seconds = slowness_ * seconds_to_start + cost.work_seconds / cores;
    cost.peak_bytes = cores * own + work.shared_bytes;
    cost.rank_bytes = own + std::max(work.largest_share_bytes, work.shared_bytes * std::ceil(atoms_ / cores) / atoms_);
    return cost;
  }

  const Case& problem_;
  const Array& array_;
  double points_;  ///< Of a bundle. The counts below are those of one.
  double atoms_;
  double waves_;
  double medium_;  ///< How much dearer a coupling is than in free space.
  double slowness_;
  double wavelength_;  ///< The shortest.
  double wavenumber_;
  ArrayPlan plan_;
  CouplingGuess guess_;
  ByFamily<FamilyCost> families_;
  ByFamily<Shape> envelopes_;
  double unknowns_ = 0;
  double modes_ = 0;
  double iterations_ = 0;
  double galerkin_blocks_ = 0;
  double galerkin_entries_ = 0;  ///< Of the largest such block.
  double family_bytes_ = 0;      ///< The stored self blocks of the largest family.
  double block_bytes_ = 0;       ///< Those of all families.
  double coupling_bytes_ = 0;
  double factor_size_ = 0;  ///< What the recursive factor's bytes follow; 0 if there is none.
  double tree_bytes_ = 0;   ///< On every rank.
};

}  // namespace

Cost estimate_cost(const Case& problem, const Array& array, Index ranks, const Indices& known_orders) {
  const ArrayEstimate estimate(problem, array, known_orders);
  Cost cost{estimate.unknowns(), estimate.stages(ranks)};
  for (const Stage stage : all_stages) {
    const size_t repeats = stage == Stage::mesh_array ? 1 : problem.wavelengths.size();
    cost.seconds += static_cast<double>(repeats) * cost.of(stage).seconds;
    cost.peak_bytes = std::max(cost.peak_bytes, cost.of(stage).peak_bytes);
  }
  return cost;
}

}  // namespace metavie
