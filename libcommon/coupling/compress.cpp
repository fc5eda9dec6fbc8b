#include "coupling/compress.hpp"

#include <fmt/format.h>

#include <map>

#include "coupling/far/level_skeletons.hpp"
#include "coupling/near/near_blocks.hpp"
#include "coupling/preconditioner/choice.hpp"
#include "coupling/preconditioner/recursive_factoring.hpp"
#include "platform/balance.hpp"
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

/// An atom reaches its leaf through a skeleton, so far leaves must lie where every family has one.
TreeOptions within_reach(TreeOptions options, const Model& model, const Responses& responses) {
  for (const FamilyId id : model.families.ids()) {
    const std::vector<Reach>& reaches = responses[id].reaches;
    const auto first =
        std::ranges::find_if(reaches, [](const Reach& reach) { return reach.skeleton.points.rows() > 0; });
    if (first != reaches.begin()) options.least_far_gap = std::max(options.least_far_gap, first->gap);
  }
  return options;
}

/// Skeletons and tree are a few times as good as their tolerances.
double block_error(const Model& model, const CompressOptions& options) {
  return options.scheme == Scheme::nested ? 0.15 * model.tightened_for_coupling(budget_for(model, options).skeletons())
                                          : 0;
}

template <class Real>
void add_leaf_maps(const Model& model, const Responses& responses, const TreePlan& plan, const BoxTree& tree,
                   const LeafInterpolation& onto_leaf, NestedCoupling<Real>& coupling) {
  const Array& array = model.envelopes;
  const auto far_skeleton = [&](Index atom) -> const Skeleton& {
    return reach_of(model, responses, atom, std::max(plan.far_gap(), array.gaps[atom])).skeleton;
  };
  std::map<const Skeleton*, Index> places;
  for (const Index atom : tree.order()) {
    const auto [entry, is_new] = places.try_emplace(&far_skeleton(atom), std::ssize(places));
    if (is_new) coupling.far_sources.push_back(entry->first->by_function().template cast<Real>());
    coupling.far_source_of.push_back(entry->second);
  }
  const Indices first = offsets_of(coupling.leaf_map_entries());
  coupling.leaf_maps.reserve(first[coupling.slots.end] - first[coupling.slots.begin]);
  for (const Index slot : indices_of(coupling.slots)) {
    const Index index = tree.order()[slot];
    Atom atom = array.atoms[index];
    atom.position -= plan.corner(0, coupling.leaves[index]);
    const Matrix map = onto_leaf.weights(place(far_skeleton(index).points, atom));
    coupling.leaf_maps.insert(coupling.leaf_maps.end(), map.data(), map.data() + map.size());
  }
}

template <class Real>
void add_far_field(const Communicator& world, const Model& model, const Responses& responses, const TreePlan& plan,
                   const BoxTree& tree, double tolerance, NestedCoupling<Real>& coupling) {
  const Medium& medium = *model.green;
  LevelSkeletons skeletons = choose_level_skeletons(world, medium, plan, tree, tolerance);
  coupling.couplings = couple_boxes<Real>(world, medium, plan, tree, skeletons, tolerance);
  coupling.levels = std::move(skeletons.levels);
  add_leaf_maps(model, responses, plan, tree, LeafInterpolation(medium, plan, skeletons.points[0], tolerance),
                coupling);

  Indices points;
  for (const TreeLevel& level : coupling.levels) points.push_back(level.points);
  report(world, fmt::format("{} leaves; skeletons of {} points", tree.boxes(0).size(), fmt::join(points, ", ")));
}

template <class Real>
Operator<Real> couple_atoms(const Communicator& world, const Model& model, const Responses& responses,
                            const CompressOptions& options, PairBlocks<Real>& blocks) {
  Operator<Real> result;
  AtomBases& bases = result.bases;
  NestedCoupling<Real>& coupling = result.coupling;
  const bool nested = options.scheme == Scheme::nested;
  const Array& array = model.envelopes;
  const TreePlan plan =
      nested ? plan_tree(array, *model.green, within_reach(options.tree, model, responses)) : TreePlan{};
  coupling.leaves = plan.leaves(array);
  const BoxTree tree(coupling.leaves, std::max<Index>(plan.levels, 1));
  bases.order = tree.order();
  bases.error = block_error(model, options);
  for (const Index atom : bases.order)
    bases.modes.push_back(responses[model.family_of_atom[atom]].modes_for(array.gaps[atom]));
  const auto [fewest, most] = std::ranges::minmax(bases.modes);
  report(world, fmt::format("{} to {} modes for each atom", fewest, most));

  coupling.slots = balanced_share(world, near_counts(tree));
  if (plan.levels > 0)
    add_far_field(world, model, responses, plan, tree, model.tightened_for_coupling(budget_for(model, options).tree()),
                  coupling);
  add_near_pairs(world, model, responses, tree, nested, blocks, coupling);
  size_t entries = coupling.strips.size();
  for (const auto& block : coupling.repeated_blocks) entries += block.size();
  report(world, fmt::format("{:.0f} near pairs in {:.1f} MB",
                            world.sum(static_cast<double>(coupling.pairs.size() + coupling.repeats.size())),
                            world.sum(static_cast<double>(entries * 2 * sizeof(Real))) / 1e6));
  return result;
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
  double tolerance = ErrorBudget(problem).compression;
  if (asked.scheme == Scheme::pairwise && !asked.tolerance) tolerance = model.tightened(tolerance);
  return {asked.scheme, tolerance, {}, asked.factorization, asked.preconditioner};
}

bool fits_single_precision(const Model& model, const CompressOptions& options) {
  return options.scheme != Scheme::none && model.tightened_for_coupling(options.tolerance) >= single_precision_limit;
}

Responses responses_for(const Communicator& world, const Model& model, const CompressOptions& options,
                        const std::filesystem::path& library) {
  if (options.scheme != Scheme::nested) return uncompressed_responses(world, model);
  return find_responses(world, model, budget_for(model, options), library);
}

std::string coupling_key(const Model& model, const Responses& responses) {
  std::string text;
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
  PairBlocks<Real> blocks(*model.green, model.envelopes,
                          [&](Index test, Index source) { return block_between(model, responses, test, source); });
  Operator<Real> result = known ? std::move(*known) : couple_atoms(world, model, responses, options, blocks);
  if (!result.factor && options.scheme == Scheme::nested &&
      wants_recursive_factor(scatterers_of(model), options.preconditioner))
    result.factor = factor_recursively(world, model, responses, result.bases, blocks, options.preconditioner);
  return result;
}

template Operator<float> compress(const Communicator&, const Model&, const Responses&, const CompressOptions&,
                                  std::optional<Operator<float>>);
template Operator<double> compress(const Communicator&, const Model&, const Responses&, const CompressOptions&,
                                   std::optional<Operator<double>>);

}  // namespace metavie
