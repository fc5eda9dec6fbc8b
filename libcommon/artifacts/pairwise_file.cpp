#include "artifacts/pairwise_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "artifacts/operator_file.hpp"
#include "platform/balance.hpp"

namespace metavie {
namespace {

void write_block_shapes(h5::OutputFile& file, const std::string& name, const std::vector<BlockShape>& shapes) {
  Indices table;
  for (const auto& [level, targets, sources, rows, cols, rank] : shapes) {
    table.insert(table.end(), {level, targets.begin, targets.end, sources.begin, sources.end, rows, cols, rank});
  }
  file.write_joined<Index>(name, table, {8});
}

std::vector<BlockShape> read_block_shapes(const h5::InputFile& file, const std::string& name) {
  const auto table = file.read_matrix<Index>(name);
  std::vector<BlockShape> shapes;
  for (const auto& row : table.colwise()) {
    shapes.push_back({row[0], {row[1], row[2]}, {row[3], row[4]}, row[5], row[6], row[7]});
  }
  return shapes;
}

}  // namespace

void write_pairwise(h5::OutputFile& file, const PairwiseOperator& system) {
  write_bases(file, system.bases);
  write_block_shapes(file, "pairwise/blocks", system.held.shapes);
  file.write_joined<Complex>("pairwise/factors", system.held.factors);
  file.write_value("pairwise/assembly_seconds", system.assembly_seconds);
  file.write_value("pairwise/factorization_seconds", system.factorization_seconds);
}

PairwiseOperator read_pairwise(const Communicator& world, const h5::InputFile& file, const Model& model) {
  const Range slots = world.share(model.atom_count());
  PairwiseOperator system{read_bases(file),
                          slots,
                          {},
                          file.read_value<double>("pairwise/assembly_seconds"),
                          file.read_value<double>("pairwise/factorization_seconds")};
  const std::vector<BlockShape> stored = read_block_shapes(file, "pairwise/blocks"), all = with_mirrors(stored);
  const Indices first = offsets_of(weights_of(stored)), owners = least_loaded_owners(weights_of(all), world.size());
  Indices mine;
  for (Index i = 0; i < std::ssize(all); ++i) {
    if (owners[i] != world.rank()) continue;
    mine.push_back(i);
    system.held.shapes.push_back(all[i]);
  }
  std::vector<Complex>& factors = system.held.factors;
  factors.reserve(offsets_of(weights_of(system.held.shapes)).back());
  for (const Index i : mine) {
    const Index original = i % std::ssize(stored);
    auto both = file.read_items<Complex>("pairwise/factors", {first[original], first[original + 1]});
    if (i != original) std::rotate(both.begin(), both.begin() + all[i].cols * all[i].rank, both.end());
    factors.insert(factors.end(), both.begin(), both.end());
  }
  return system;
}

void write_counts(h5::OutputFile& file, const std::vector<PairwiseCount>& counts) {
  for (size_t i = 0; i < counts.size(); ++i) {
    file.write_value(fmt::format("counted/{}/tolerance", i), counts[i].tolerance);
    write_block_shapes(file, fmt::format("counted/{}/blocks", i), counts[i].shapes);
  }
}

std::vector<PairwiseCount> read_counts(const h5::InputFile& file) {
  std::vector<PairwiseCount> counts;
  while (file.contains(fmt::format("counted/{}", counts.size()))) {
    const std::string group = fmt::format("counted/{}", counts.size());
    counts.push_back({file.read_value<double>(group + "/tolerance"), read_block_shapes(file, group + "/blocks")});
  }
  return counts;
}

}  // namespace metavie
