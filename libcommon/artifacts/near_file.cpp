#include "artifacts/near_file.hpp"

#include <map>

#include "artifacts/matrix_list.hpp"

namespace metavie {
namespace {

template <class Real>
void write_strips(h5::OutputFile& file, const std::string& group, Range slots, const NearCoupling<Real>& near) {
  Indices table, pairs(slots.size()), entries(slots.size());
  for (const NearPair& pair : near.pairs) {
    table.insert(table.end(), {pair.holder, pair.partner, pair.holder_modes, pair.partner_modes});
    ++pairs[pair.holder - slots.begin];
    entries[pair.holder - slots.begin] += pair.holder_modes * pair.partner_modes;
  }
  file.write_joined<Index>(group + "/pairs_by_slot", pairs);
  file.write_joined<Index>(group + "/strips_by_slot", entries);
  file.write_joined<Index>(group + "/pairs", table, {4});
  file.write_joined<std::complex<Real>>(group + "/strips", near.strips);
}

/// The items of a list that some slots hold.
template <class T>
std::vector<T> read_held(const h5::InputFile& file, const std::string& name, Range slots) {
  return file.read_items<T>(name, items_of(file.read_vector<Index>(name + "_by_slot"), slots));
}

/// The blocks' numbers are raised by that of the blocks that come `earlier`.
void write_repeated_pairs(h5::OutputFile& file, const std::string& name, Range slots,
                          const std::vector<RepeatedPair>& pairs, Index earlier) {
  Indices table, counts(slots.size());
  for (const auto& [holder, partner, block] : pairs) {
    table.insert(table.end(), {holder, partner, earlier + block});
    ++counts[holder - slots.begin];
  }
  file.write_joined<Index>(name + "_by_slot", counts);
  file.write_joined<Index>(name, table, {3});
}

std::vector<RepeatedPair> read_repeated_pairs(const h5::InputFile& file, const std::string& name, Range slots) {
  const auto table = read_held<Index>(file, name, slots);
  std::vector<RepeatedPair> pairs;
  for (size_t i = 0; i < table.size(); i += 3) pairs.push_back({table[i], table[i + 1], table[i + 2]});
  return pairs;
}

template <class Real>
void write_radial_tables(const Communicator& world, h5::OutputFile& file, const std::string& group,
                         const std::vector<RadialTable<Real>>& all) {
  const auto tables = std::span(all).first(world.is_root() ? all.size() : 0);
  Indices labels;
  std::vector<double> places;
  for (const auto& [test, source, low, high, terms, blocks] : tables) {
    labels.insert(labels.end(), {static_cast<Index>(test.family), test.modes, static_cast<Index>(source.family),
                                 source.modes, terms});
    places.insert(places.end(), {test.height, source.height, low, high});
  }
  file.write_joined<Index>(group + "/labels", labels, {5});
  file.write_joined<double>(group + "/places", places, {4});
  write_matrices(
      file, group + "/even", tables, [](const RadialTable<Real>& one) -> auto& { return one.blocks[0]; });
  write_matrices(
      file, group + "/odd", tables, [](const RadialTable<Real>& one) -> auto& { return one.blocks[1]; });
}

template <class Real>
std::vector<RadialTable<Real>> read_radial_tables(const h5::InputFile& file, const std::string& group) {
  const auto labels = file.read_matrix<Index>(group + "/labels");
  const auto places = file.read_matrix<double>(group + "/places");
  const StoredMatrices even(file, group + "/even"), odd(file, group + "/odd");
  std::vector<RadialTable<Real>> tables;
  for (Index i = 0; i < labels.cols(); ++i) {
    tables.push_back({{FamilyId{labels(0, i)}, places(0, i), labels(1, i)},
                      {FamilyId{labels(2, i)}, places(1, i), labels(3, i)},
                      places(2, i),
                      places(3, i),
                      labels(4, i),
                      {even.read<std::complex<Real>>(i), odd.read<std::complex<Real>>(i)}});
  }
  return tables;
}

}  // namespace

Range items_of(const Indices& counts, Range slots) {
  const Indices first = offsets_of(counts);
  return {first[slots.begin], first[slots.end]};
}

template <class Real>
void write_near(const Communicator& world, h5::OutputFile& file, const std::string& group, Range slots,
                const NearCoupling<Real>& near) {
  if (!near.tables.empty()) {
    write_repeated_pairs(file, group + "/tabled", slots, near.tabled, 0);
    return write_radial_tables(world, file, group + "/tables", near.tables);
  }
  write_strips(file, group, slots, near);
  const Index earlier = offsets_of(world.all_gather(Indices{std::ssize(near.repeated_blocks)}))[world.rank()];
  write_repeated_pairs(file, group + "/repeats", slots, near.repeats, earlier);
  write_matrices(file, group + "/repeated_blocks", near.repeated_blocks);
}

template <class Real>
NearCoupling<Real> read_near(const h5::InputFile& file, const std::string& group, Range slots) {
  NearCoupling<Real> near;
  if (file.contains(group + "/tables")) {
    near.tabled = read_repeated_pairs(file, group + "/tabled", slots);
    near.tables = read_radial_tables<Real>(file, group + "/tables");
    return near;
  }
  const auto table = read_held<Index>(file, group + "/pairs", slots);
  for (size_t i = 0; i < table.size(); i += 4)
    near.pairs.push_back({table[i], table[i + 1], table[i + 2], table[i + 3]});
  near.strips = read_held<std::complex<Real>>(file, group + "/strips", slots);
  near.repeats = read_repeated_pairs(file, group + "/repeats", slots);
  const StoredMatrices blocks(file, group + "/repeated_blocks");
  std::map<Index, Index> places;
  for (RepeatedPair& pair : near.repeats) {
    const auto [entry, is_new] = places.try_emplace(pair.block, std::ssize(places));
    if (is_new) near.repeated_blocks.push_back(blocks.read<std::complex<Real>>(pair.block));
    pair.block = entry->second;
  }
  return near;
}

template void write_near(const Communicator&, h5::OutputFile&, const std::string&, Range, const NearCoupling<float>&);
template void write_near(const Communicator&, h5::OutputFile&, const std::string&, Range, const NearCoupling<double>&);
template NearCoupling<float> read_near(const h5::InputFile&, const std::string&, Range);
template NearCoupling<double> read_near(const h5::InputFile&, const std::string&, Range);

}  // namespace metavie
