#include "coupling/compress.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "atoms/model_parts.hpp"
#include "coupling/far/tree_coupling.hpp"
#include "coupling/grid/grid_plan.hpp"
#include "coupling/lattice/cell_plan.hpp"
#include "coupling/near/near_blocks.hpp"
#include "coupling/near/radial_tables.hpp"
#include "coupling/preconditioner/choice.hpp"
#include "coupling/preconditioner/recursive_factoring.hpp"
#include "platform/checksum.hpp"
#include "platform/errors.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

constexpr double most_dense_bytes = 16e9;

ErrorBudget budget_for(const Model& model, const CompressOptions& options) {
  ErrorBudget budget = model.budget;
  budget.compression = options.tolerance;
  return budget;
}

/// Skeletons and tree are a few times as good as their tolerances.
double block_error(const Model& model, const CompressOptions& options) {
  return options.scheme == Scheme::nested ? 0.15 * model.tightened_for_coupling(budget_for(model, options).skeletons())
                                          : 0;
}

Indices modes_of_atoms(const Model& model, const Responses& responses) {
  Indices modes;
  for (Index atom = 0; atom < model.atom_count(); ++atom)
    modes.push_back(responses[model.family_of_atom[atom]].modes_for(model.envelopes.gaps[atom]));
  return modes;
}

/// What needs each kind alone also needs every block of Z.
LayoutSymmetry symmetry_for(const Model& model, const Indices& modes, const CompressOptions& options) {
  return options.symmetry && options.scheme == Scheme::nested && !model.is_by_kind && model.array.lattice() == nullptr
             ? find_symmetry(model, modes)
             : LayoutSymmetry{};
}

double far_tolerance(const Model& model, const CompressOptions& options) {
  const double usual = budget_for(model, options).tree();
  // A cell's figures are shares of the incident power, so a tiny extinction needs no digits of its own.
  return std::max(model.tightened_for_coupling(usual), model.array.lattice() != nullptr ? usual / 30 : 0);
}

/// Makes C. The far scheme is settled first, since it orders the slots and tells which pairs are near.
template <class Real>
class Coupler {
 public:
  Coupler(const Communicator& world, const Model& model, const Responses& responses, const CompressOptions& options,
          PairBlocks<Real>& blocks)
      : model_(model),
        options_(options),
        blocks_(blocks),
        is_nested_(options.scheme == Scheme::nested),
        is_radial_(is_nested_ && suits_radial_tables(model.envelopes, model.families)),
        tolerance_(far_tolerance(model, options)),
        modes_(modes_of_atoms(model, responses)),
        rows_{world, model, responses, result_.bases, {}} {
    result_.bases.error = block_error(model, options);
    const auto [fewest, most] = std::ranges::minmax(modes_);
    report(world, fmt::format("{} to {} modes for each atom", fewest, most));
  }

  Operator<Real> run() && {
    const FarScheme far = is_nested_
                              ? options_.far.value_or(far_scheme_for(model_.envelopes, is_radial_, model_.is_by_kind))
                              : FarScheme::none;
    const std::unique_ptr<GridPlan> grid =
        far == FarScheme::grid ? GridPlan::of(rows_.world, model_, rows_.responses, tolerance_) : nullptr;
    const TreePlan plan =
        grid || far == FarScheme::none
            ? TreePlan{}
            : plan_tree(model_.envelopes, *model_.green, within_reach(options_.tree, model_, rows_.responses));
    if (grid) {
      order_by_symmetry(grid->cell());
      couple_on_grid(*grid);
    } else if (plan.levels > 0) {
      couple_on_tree(plan);
    } else {
      couple_all_as_near();
    }
    return std::move(result_);
  }

  /// For the model of a periodic cell that has the plan's images.
  Operator<Real> run(CellPlan plan) && {
    result_.bases.order = indices_of({0, model_.atom_count()});
    result_.bases.images = std::move(plan.images);
    result_.bases.error = std::max(result_.bases.error, 0.15 * plan.tolerance);
    tolerance_ = plan.tolerance;
    couple_on_grid(GridPlan(model_, rows_.responses, plan.slab, std::move(plan.smooth), tolerance_, plan.frame));
    return std::move(result_);
  }

 private:
  /// The leaders lie along a Z-curve of such cells, so that a rank's are close together.
  void order_by_symmetry(double cell) {
    AtomBases& bases = result_.bases;
    bases.symmetry = symmetry_for(model_, modes_, options_);
    const Indices leaders = leaders_of(bases.symmetry, model_.array);
    const Vec3 origin = model_.envelopes.bounds().min();
    std::vector<GridPlace> cells;
    for (const Index atom : leaders) {
      const Vec3 place = (model_.envelopes.centre_of(model_.envelopes.atoms[atom]) - origin) / cell;
      cells.push_back({static_cast<Index>(place.x()), static_cast<Index>(place.y()), 0});
    }
    bases.order = order_by_orbits(bases.symmetry, picked(leaders, BoxTree(cells, 1).order()));
    if (bases.symmetry.size() > 1) {
      report(rows_.world, fmt::format("the layout has {}: {} of {} atoms stand for all",
                                      describe_symmetry(bases.symmetry), leaders.size(), model_.atom_count()));
    }
  }

  /// A leader's work goes as its partners and its modes.
  void deal_slots(const PartnersOf& partners) {
    AtomBases& bases = result_.bases;
    bases.modes = picked(modes_, bases.order);
    const Orbits orbits(bases);
    Indices own;
    for (const Index slot : indices_of(rows_.world.share(bases.owned_slots())))
      own.push_back(orbits.leads(slot) ? (1 + std::ssize(partners(slot))) * bases.modes[slot] : 0);
    result_.coupling.work = rows_.world.all_gather(own);
    rows_.slots = result_.coupling.slots = share_of_slots(rows_.world, bases, result_.coupling.work);
  }

  void add_near(const PartnersOf& partners, const PairKernel& kernel, PairBlocks<Real>& blocks,
                NearCoupling<Real>& near) const {
    if (is_radial_) return add_radial_tables(rows_, partners, kernel, tolerance_, near);
    add_near_blocks(rows_, partners, kernel, is_nested_, blocks, near);
  }

  void add_true_near_pairs(const PartnersOf& partners) {
    const Green& green = *model_.green;
    const PairKernel kernel{
        [this](Index atom, double gap) -> const Reach& { return reach_of(model_, rows_.responses, atom, gap); },
        [&](const auto& atoms, const auto& reaches, const Vec2& offset) {
          const Atom& source = model_.envelopes.atoms[atoms[1]];
          Atom test = model_.envelopes.atoms[atoms[0]];
          test.position.head<2>() = source.position.head<2>() + offset;
          return skeleton_interaction(green, place(reaches[0]->skeleton, test), place(reaches[1]->skeleton, source));
        },
        green.wavenumbers_above(model_.envelopes.bounds().min().z()).x()};
    NearCoupling<Real>& near = result_.coupling.near;
    add_near(partners, kernel, blocks_, near);
    const auto pairs = static_cast<double>(near.pairs.size() + near.repeats.size() + near.tabled.size());
    report(rows_.world, fmt::format("{:.0f} near pairs in {:.1f} MB", rows_.world.sum(pairs),
                                    held_entries(rows_.world, near) * 2 * sizeof(Real) / 1e6));
  }

  void couple_all_as_near() {
    order_by_symmetry(std::numeric_limits<double>::infinity());
    const PartnersOf all_others = [this](Index slot) {
      Indices others = indices_of({0, model_.atom_count()});
      std::erase(others, slot);
      return others;
    };
    deal_slots(all_others);
    add_true_near_pairs(all_others);
  }

  void couple_on_tree(const TreePlan& plan) {
    NestedCoupling<Real>& coupling = result_.coupling;
    coupling.leaves = plan.leaves(model_.envelopes);
    const BoxTree tree(coupling.leaves, plan.levels);
    result_.bases.order = tree.order();
    deal_slots(partners_in_tree(tree));
    add_tree(rows_.world, model_, rows_.responses, plan, tree, tolerance_, coupling);
    add_true_near_pairs(partners_in_tree(tree));
  }

  void couple_on_grid(const GridPlan& plan) {
    const PartnersOf with_itself = plan.partners(result_.bases), others = [&](Index slot) {
      Indices found = with_itself(slot);
      std::erase(found, slot);
      return found;
    };
    deal_slots(others);
    GridCoupling<Real>& grid = result_.coupling.grid.emplace(plan.coupling<Real>(result_.bases));
    report(rows_.world, grid.kernels.levels.size() > 0
                            ? fmt::format("a sum over the orders up to {:.3g} wavenumbers, at {} heights",
                                          grid.kernels.band / model_.green->wavenumber(), grid.kernels.heights)
                            : fmt::format("a grid with steps of {:.3g} wavelengths, at {} heights",
                                          model_.green->wavenumber() / (2 * grid_oversampling * grid.kernels.band),
                                          grid.kernels.heights));
    const PairKernel smooth = plan.overlap();
    PairBlocks<Real> blocks(*model_.green, model_.envelopes, [&](Index test, Index source) {
      const Vec3 offset = model_.envelopes.atoms[test].position - model_.envelopes.atoms[source].position;
      return smooth.block({test, source}, {}, offset.head<2>());
    });
    add_near(with_itself, smooth, blocks, grid.overlap);
    add_true_near_pairs(others);
  }

  const Model& model_;
  const CompressOptions& options_;
  PairBlocks<Real>& blocks_;
  bool is_nested_;
  bool is_radial_;
  double tolerance_;  ///< Of the far part, and of the tables.
  Indices modes_;     ///< Of each atom.
  Operator<Real> result_;
  SystemRows rows_;
};

}  // namespace

// The grid needs blocks that recur, for its overlap. With those, a small array is cheapest with no far part at all.
FarScheme far_scheme_for(const Array& envelopes, bool is_radial, bool is_by_kind) {
  constexpr size_t most_atoms_all_near = 100;
  if (is_by_kind || !(is_radial || envelopes.is_lattice())) return FarScheme::tree;
  return envelopes.atoms.size() <= most_atoms_all_near ? FarScheme::none : FarScheme::grid;
}

CompressOptions compress_options(const Case& problem, const Model& model) {
  const auto unknowns = static_cast<double>(model.unknowns());
  const double dense_bytes = unknowns * unknowns / 2 * sizeof(Complex);
  if (problem.compression.scheme == Scheme::none && dense_bytes > most_dense_bytes) {
    throw InputError(problem.file, "compression.scheme", "\"none\"",
                     fmt::format("{} unknowns would take {:.0f} GB, and the limit is {:.0f} GB; use \"nested\"",
                                 model.unknowns(), dense_bytes / 1e9, most_dense_bytes / 1e9));
  }
  const CompressionSettings& asked = problem.compression;
  double tolerance = ErrorBudget(problem).compression;
  if (asked.scheme == Scheme::pairwise && !asked.tolerance) tolerance = model.tightened(tolerance);
  return {asked.scheme, tolerance, {}, asked.factorization, asked.preconditioner, asked.symmetry};
}

bool fits_single_precision(const Model& model, const CompressOptions& options) {
  return options.scheme != Scheme::none && model.tightened_for_coupling(options.tolerance) >= single_precision_limit;
}

Responses responses_for(const Communicator& world, const Model& model, const CompressOptions& options,
                        const std::filesystem::path& library) {
  if (options.scheme != Scheme::nested) return uncompressed_responses(world, model);
  return find_responses(world, model, budget_for(model, options), library);
}

std::string coupling_key(const Model& model, const Responses& responses, const CompressOptions& options) {
  const LayoutSymmetry symmetry = symmetry_for(model, modes_of_atoms(model, responses), options);
  std::string text;
  for (const PlaneMap& map : symmetry.maps) text += fmt::format("{} {}\n", map.angle, map.flips);
  if (const Lattice* lattice = model.array.lattice())
    text += fmt::format("{}\n", fmt::join(std::span(lattice->vectors.data(), 4), " "));
  for (Index atom = 0; atom < model.atom_count(); ++atom) {
    const Atom& placed = model.envelopes.atoms[atom];
    fmt::format_to(std::back_inserter(text), "{} {} {} {} {}\n", responses[model.family_of_atom[atom]].key,
                   placed.position.x(), placed.position.y(), placed.position.z(), placed.angle);
  }
  return checksum_of(program_checksum() + text);
}

template <class Real>
Operator<Real> compress(const Communicator& world, const Model& model, const Responses& responses,
                        const CompressOptions& options, std::optional<Operator<Real>> known) {
  const bool wants_factor =
      options.scheme == Scheme::nested && wants_recursive_factor(scatterers_of(model), options.preconditioner);
  if (known && (known->factor || !wants_factor)) return std::move(*known);
  std::optional<CellPlan> cell;
  std::optional<Model> tiled;
  if (model.array.lattice() != nullptr) {
    if (!known) cell = plan_cell(world, model, far_tolerance(model, options), wants_factor ? overlap_spacings : 0);
    tiled = with_images(model, known ? known->bases.images : cell->images);
  }
  const Model& all = tiled ? *tiled : model;
  PairBlocks<Real> blocks(*all.green, all.envelopes,
                          [&](Index test, Index source) { return block_between(all, responses, test, source); });
  const auto coupler = [&] { return Coupler<Real>(world, all, responses, options, blocks); };
  Operator<Real> result = known ? std::move(*known) : cell ? coupler().run(std::move(*cell)) : coupler().run();
  if (wants_factor)
    result.factor =
        factor_recursively(world, all, responses, result, blocks,
                           choose_patches(all.envelopes, result.bases, options.most_core_atoms), options.gains);
  return result;
}

template Operator<float> compress(const Communicator&, const Model&, const Responses&, const CompressOptions&,
                                  std::optional<Operator<float>>);
template Operator<double> compress(const Communicator&, const Model&, const Responses&, const CompressOptions&,
                                   std::optional<Operator<double>>);

}  // namespace metavie
