#include "compress.hpp"

#include <fmt/format.h>

#include "level_skeletons.hpp"
#include "near_blocks.hpp"
#include "platform/balance.hpp"
#include "platform/errors.hpp"
#include "platform/log.hpp"
#include "shared_modes.hpp"

namespace metavie {
namespace {

constexpr double most_dense_bytes = 16e9;
/// Measured on spirals of gold and silicon spheres; the field near the atoms has the largest error.
constexpr double error_per_tolerance = 2;

/// The tolerance of each approximation, such that each adds about as much error as the others.
struct Tolerances {
  Tolerances(const Model& model, const CompressOptions& options)
      : modes(options.tolerance),
        atom_skeletons(model.tightened(0.3 * options.tolerance)),
        tree(model.tightened(0.2 * options.tolerance)) {}

  double modes;  ///< Dropping real modes conserves energy, so a small extinction does not tighten this one.
  double atom_skeletons;
  double tree;
};

std::vector<KindModes> find_modes(const Communicator& world, const Model& model, const SelfBlockSource& self_block,
                                  const CompressOptions& options, std::vector<KindResponse>& responses) {
  const Array& array = model.array;
  const auto surroundings = surroundings_by_kind(array.shapes, array.kinds, array.atoms, array.gaps);
  const Tolerances tolerances(model, options);
  std::vector<KindModes> kinds(array.kinds.size());
  responses.resize(kinds.size());
  Progress progress(world, "atom bases", std::ssize(kinds));
  for (Index kind = 0; kind < std::ssize(kinds); ++kind) {
    if (world.owner_of(kind) != world.rank()) continue;
    ModeChoice choice = options.scheme == Scheme::none
                            ? keep_all_modes(self_block(kind))
                            : choose_modes(model, kind, surroundings[kind], self_block(kind), tolerances.modes);
    responses[kind] = std::move(choice.response);
    kinds[kind] = std::move(choice.modes);
    progress.update(kind + 1);
  }
  share_modes(world, kinds);
  fit_reaches(world, model, kinds, tolerances.atom_skeletons);
  return kinds;
}

template <class Real>
void add_far_field(const Communicator& world, const Model& model, const std::vector<KindModes>& kinds,
                   const TreePlan& plan, const BoxTree& tree, double tolerance, NestedCoupling<Real>& coupling) {
  const Green green = model.green->seen_from(plan.origin.z());
  LevelSkeletons skeletons = choose_level_skeletons(world, green, plan, tree, tolerance);
  coupling.couplings = couple_boxes(world, green, plan, tree, skeletons, tolerance);
  const LeafInterpolation onto_leaf(green, plan, skeletons.points[0], tolerance);
  for (Index slot = 0; slot < model.atom_count(); ++slot) {
    const Index index = tree.order()[slot];
    Atom atom = model.array.atoms[index];
    const Reach& reach = kinds[atom.kind].across(std::max(plan.far_gap(), model.array.gaps[index]));
    coupling.far_modes[slot] = reach.modes;
    if (!coupling.slots.contains(slot)) continue;
    atom.position -= plan.corner(0, coupling.leaves[index]);
    const Skeleton sources = place(reach.skeleton, atom);
    const Matrix map = onto_leaf.weights(sources.points) * sources.strengths;
    coupling.leaf_maps.insert(coupling.leaf_maps.end(), map.data(), map.data() + map.size());
  }
  coupling.levels = std::move(skeletons.levels);

  Indices points;
  for (const TreeLevel& level : coupling.levels) points.push_back(level.points);
  report(world, fmt::format("{} leaves; skeletons of {} points", tree.boxes(0).size(), fmt::join(points, ", ")));
}

}  // namespace

CompressOptions compress_options(const Case& problem, const Model& model) {
  const auto unknowns = static_cast<double>(model.unknowns());
  const double dense_bytes = unknowns * unknowns / 2 * sizeof(Complex);
  if (problem.compression.scheme == Scheme::none && dense_bytes > most_dense_bytes) {
    throw InputError(problem.file, "compression.scheme", "\"none\"",
                     fmt::format("{} unknowns would take {:.0f} GB, and the limit is {:.0f} GB; use \"nested\"",
                                 model.unknowns(), dense_bytes / 1e9, most_dense_bytes / 1e9));
  }
  const CompressionSettings& asked = problem.compression;
  const double usual = problem.accuracy / 10;
  return {asked.scheme,
          asked.tolerance.value_or(asked.scheme == Scheme::pairwise ? model.tightened(usual) : usual),
          {},
          asked.factorization};
}

bool fits_single_precision(const Model& model, const CompressOptions& options) {
  return options.scheme != Scheme::none && model.tightened(options.tolerance) >= single_precision_limit;
}

template <class Real>
Operator<Real> compress(const Communicator& world, const Model& model, const SelfBlockSource& self_block,
                        const CompressOptions& options) {
  Operator<Real> result;
  auto& [bases, coupling] = result;
  const bool nested = options.scheme == Scheme::nested;
  const std::vector<KindModes> kinds = find_modes(world, model, self_block, options, bases.kinds);
  const TreePlan plan = nested ? plan_tree(model.array, *model.green, options.tree) : TreePlan{};
  coupling.leaves = plan.leaves(model.array);
  const BoxTree tree(coupling.leaves, std::max<Index>(plan.levels, 1));

  bases.order = tree.order();
  bases.error = nested && model.atom_count() > 1 ? error_per_tolerance * options.tolerance : 0;
  for (const Index atom : bases.order) {
    bases.modes.push_back(kinds[model.array.atoms[atom].kind].across(model.array.gaps[atom]).modes);
  }
  const auto [fewest, most] = std::ranges::minmax(bases.modes);
  report(world, fmt::format("{} to {} modes for each atom", fewest, most));

  coupling.slots = balanced_share(world, near_counts(tree));
  coupling.far_modes.assign(bases.order.size(), 0);
  if (plan.levels > 0) add_far_field(world, model, kinds, plan, tree, Tolerances(model, options).tree, coupling);
  coupling.pairs = list_near_pairs(model.array, kinds, tree, coupling.slots);
  coupling.strips = fill_strips<Real>(world, model, kinds, bases.order, coupling.pairs);
  report(world, fmt::format("{:.0f} near pairs in {:.1f} MB", world.sum(static_cast<double>(coupling.pairs.size())),
                            world.sum(static_cast<double>(coupling.strips.size() * 2 * sizeof(Real))) / 1e6));
  return result;
}

template Operator<float> compress(const Communicator&, const Model&, const SelfBlockSource&, const CompressOptions&);
template Operator<double> compress(const Communicator&, const Model&, const SelfBlockSource&, const CompressOptions&);

}  // namespace metavie
