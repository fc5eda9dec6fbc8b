#include "atoms/model.hpp"

#include <algorithm>
#include "atoms/families/envelopes.hpp"
#include "geometry/neighbours.hpp"
#include "geometry/pose.hpp"
#include "input/strata.hpp"

namespace metavie {

Model::Model(const Case& problem, double wavelength, Array whole_array, ByFamily<Family> all_families,
             std::vector<FamilyId> family_ids)
    : array(std::move(whole_array)),
      sizes(kind_sizes(array, strata_of(problem).faces)),
      families(std::move(all_families)),
      family_of_atom(std::move(family_ids)),
      green(make_green(problem, wavelength)),
      budget(problem) {
  for (Index atom = 0; atom < atom_count(); ++atom) {
    Family& family = families[family_of_atom[atom]];
    if (family.host_permittivities.empty())
      family.find_hosts(*green, array.shape_of(array.atoms[atom]), array.atoms[atom].position.z());
    if (family.pattern.volume > 0) continue;
    family.pattern = array.shape_of(array.atoms[atom]);
    if (family.mesh.empty()) family.mesh = array.meshes[array.kinds[array.atoms[atom].kind].shape];
  }
  envelopes = as_envelopes(array, sizes, families, family_of_atom);
  for (const Neighbour& nearest : nearest_neighbours(envelopes)) envelopes.gaps.push_back(nearest.gap);
}

std::map<Index, Bounds> Model::bounds_by_host() const {
  if (green->hosts().size() == 1) return {{green->hosts().front(), envelopes.bounds()}};
  std::map<Index, Bounds> all;
  for (Index atom = 0; atom < atom_count(); ++atom) {
    const Shape& envelope = envelope_of(atom);
    const Bounds whole = Pose(envelopes.atoms[atom]).to_outer(Bounds(envelope.low, envelope.high));
    for (const Index host : indices_of(family_of(atom).hosts)) {
      Bounds part = whole;
      part.min().z() = std::max(part.min().z(), green->faces().floor(host));
      part.max().z() = std::min(part.max().z(), green->faces().ceiling(host));
      all[host].extend(part);
    }
  }
  return all;
}

Index Model::unknowns() const {
  return unknown_offsets(indices_of({0, atom_count()})).back();
}

Indices Model::unknown_offsets(const Indices& atoms) const {
  Indices counts;
  counts.reserve(atoms.size());
  for (const Index atom : atoms) counts.push_back(unknowns_of(atom));
  return offsets_of(counts);
}

SourceMap Model::sources_of(Index atom) const {
  const Family& family = family_of(atom);
  return map_sources(place(family.cells(sizes_of(atom)), array.atoms[atom]), *family.basis, green->wavenumber());
}

double Model::tightened(double tolerance) const {
  return metavie::tightened(tolerance, std::ranges::min_element(families, {}, &Family::loss_ratio)->loss_ratio);
}

double Model::tightened_for_coupling(double tolerance) const {
  double share = 1;
  for (const Family& family : families) share = std::min(share, family.refinement.compression);
  return tightened(share * tolerance);
}

const BlockLu& SelfBlocks::factors_of(Index atom, Index fewer_orders) {
  constexpr Index most_kept_entries = 8'000'000;
  auto& kept = model_.kept_factors;
  const std::tuple key(model_.family_of_atom[atom], model_.array.atoms[atom].kind, fewer_orders);
  if (const auto found = kept.find(key); found != kept.end()) return found->second;
  Index entries = 0;
  for (const auto& [other, factors] : kept) {
    for (const LuFactors& block : factors.blocks) entries += block.factors.size();
  }
  // A model that is by kind iterates on its unknowns, and needs all its factors at each step.
  if (entries > most_kept_entries && !model_.is_by_kind)
    std::erase_if(kept, [&](const auto& entry) { return std::get<1>(entry.first) != std::get<1>(key); });
  if (fewer_orders == 0) return kept[key] = lu_factor(of(atom));
  const Family& family = model_.family_of(atom);
  BlockDiagonal whole = blend_for(atom, true);
  if (family.detuning > 0) {
    const BlockDiagonal shift = model_.body_of(atom)->mass(family.inverse_susceptibility.times(family.detuning));
    for (size_t c = 0; c < whole.blocks.size(); ++c) whole.blocks[c] += shift.blocks[c];
  }
  return kept[key] = lu_factor(whole.part_on(family.coarser_unknowns(fewer_orders)));
}

BlockDiagonal SelfBlocks::blend_for(Index atom, bool is_coarser) {
  const FamilyId id = model_.family_of_atom[atom];
  const Family& family = model_.families[id];
  if (std::exchange(held_, id) != id) {
    anchors_.clear();
    for (Index c = 0; c < std::ssize(family.classes); ++c) anchors_.push_back(model_.anchor_blocks(id, c));
  }
  BlockDiagonal block{family.classes, {}};
  if (family.anchors.count() > 1) {
    const Sizes& sizes = model_.sizes_of(atom);
    const Vector weights = is_coarser ? family.anchors.coarser_weights(sizes) : family.anchors.weights(sizes);
    for (const ComplexMatrix& blocks : anchors_) block.blocks.push_back(blended(blocks, weights));
    return block;
  }
  // An only anchor may take gigabytes, so it is handed over.
  held_.reset();
  block.blocks = std::exchange(anchors_, {});
  for (Index c = 0; c < std::ssize(block.blocks); ++c)
    block.blocks[c].resize(family.block_size(c), family.block_size(c));
  return block;
}

std::vector<Indices> group_alike(const Model& model, const Indices& atoms, bool by_kind) {
  const auto key_of = [&](Index place) {
    return std::pair(model.family_of_atom[atoms[place]], model.array.atoms[atoms[place]].kind);
  };
  Indices places = indices_of({0, std::ssize(atoms)});
  std::ranges::stable_sort(places, {}, key_of);
  std::vector<Indices> groups;
  for (const Index place : places) {
    const auto key = key_of(place), last = groups.empty() ? key : key_of(groups.back().back());
    if (groups.empty() || (by_kind ? key != last : key.first != last.first)) groups.emplace_back();
    groups.back().push_back(place);
  }
  return groups;
}

std::vector<Indices> in_portions(const Model& model, const Indices& atoms, const Indices& places, Index waves) {
  constexpr Index most_entries = 8'000'000;
  std::vector<Indices> portions;
  for (const Indices& alike : group_alike(model, picked(atoms, places), false)) {
    const Index each = waves * model.unknowns_of(atoms[places[alike.front()]]);
    for (const Range some : batches_of(std::ssize(alike), most_entries / each + 1))
      portions.push_back(picked(places, picked(alike, indices_of(some))));
  }
  return portions;
}

bool is_beyond(const Model& model, Index atom, const Vec3& point, double distance) {
  const Atom& placed = model.envelopes.atoms[atom];
  const Shape& envelope = model.envelope_of(atom);
  return (point - placed.position).norm() > distance + envelope.radius + envelope.centre.norm() ||
         distance_to(envelope, placed, point) >= distance;
}

}  // namespace metavie
