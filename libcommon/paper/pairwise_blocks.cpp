#include "paper/pairwise_blocks.hpp"

#include <fmt/format.h>

#include "atoms/exact_blocks.hpp"
#include "paper/cross_approximation.hpp"
#include "paper/grid.hpp"
#include "platform/balance.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

/// Errors add as squares, so entries that are this much tighter than the tolerance hardly change a rank.
constexpr double tightness = 0.1;

/// The atoms on one side of a block, each with the basis that its nearest partner calls for.
struct BlockSide {
  Indices atoms;
  std::vector<const TightBasis*> bases;
  Indices first_reduced;
  Indices first_full;

  /// From a row for each column of the bases to a row for each unknown.
  [[nodiscard]] ComplexMatrix expanded(const ComplexMatrix& reduced) const {
    ComplexMatrix full(first_full.back(), reduced.cols());
    for (size_t i = 0; i < atoms.size(); ++i) {
      const Matrix& columns = bases[i]->columns;
      full.middleRows(first_full[i], columns.rows()) =
          real_times(columns, reduced.middleRows(first_reduced[i], columns.cols()));
    }
    return full;
  }
};

class BlockMaker {
 public:
  BlockMaker(const Communicator& world, const Model& model, double tolerance)
      : model_(model), grid_(paper_grid(model)), exact_(world, model, tightness * tolerance) {
    Indices entries;
    for (const BlockShape& block : grid_.blocks) entries.push_back(block.rows * block.cols);
    const Indices owners = least_loaded_owners(entries, world.size());
    for (size_t i = 0; i < owners.size(); ++i) {
      if (owners[i] == world.rank()) mine_.push_back(grid_.blocks[i]);
    }
  }

  [[nodiscard]] const Indices& order() const { return grid_.order; }
  /// Ranks are not known yet, so blocks are dealt by their sizes.
  [[nodiscard]] const std::vector<BlockShape>& mine() const { return mine_; }

  [[nodiscard]] BlockSide side_of(Range slots, Range partners) const {
    BlockSide side{Indices(order().begin() + slots.begin, order().begin() + slots.end), {}, {0}, {}};
    for (const Index atom : side.atoms) {
      double gap = std::numeric_limits<double>::infinity();
      for (const Index partner : indices_of(partners)) {
        gap = std::min(gap, model_.array.gap(model_.array.atoms[atom], model_.array.atoms[order()[partner]]));
      }
      side.bases.push_back(&exact_.across(atom, gap));
      side.first_reduced.push_back(side.first_reduced.back() + side.bases.back()->columns.cols());
    }
    side.first_full = model_.unknown_offsets(side.atoms);
    return side;
  }

  [[nodiscard]] ComplexMatrix form(const BlockSide& rows, const BlockSide& cols, bool in_full) const {
    const Indices& first_row = in_full ? rows.first_full : rows.first_reduced;
    const Indices& first_col = in_full ? cols.first_full : cols.first_reduced;
    ComplexMatrix block(first_row.back(), first_col.back());
    for (size_t j = 0; j < cols.atoms.size(); ++j) {
      for (size_t i = 0; i < rows.atoms.size(); ++i) {
        ComplexMatrix pair = exact_.between(rows.atoms[i], *rows.bases[i], cols.atoms[j], *cols.bases[j]);
        if (in_full) pair = projected(rows.bases[i]->columns.transpose(), pair, cols.bases[j]->columns.transpose());
        block.block(first_row[i], first_col[j], pair.rows(), pair.cols()) = pair;
      }
    }
    return block;
  }

 private:
  const Model& model_;
  PaperGrid grid_;
  ExactBlocks exact_;
  std::vector<BlockShape> mine_;
};

LowRank factor_block(ComplexMatrix block, const CompressOptions& options) {
  if (options.factorization == Factorization::cross) return cross_approximation(std::move(block), options.tolerance);
  return qr_factors(std::move(block), options.tolerance);
}

/// Orthonormal rows change neither the pivots of QR nor its R, so the block is first cut down to a few of them. Its
/// columns stay the true ones.
LowRank factor_reduced(const ComplexMatrix& reduced, const BlockSide& rows, const BlockSide& cols,
                       const CompressOptions& options) {
  const LowRank tight = sampled_range(reduced, tightness * options.tolerance);
  LowRank found = factor_block(cols.expanded(tight.right).transpose(), options);
  return {rows.expanded(tight.left * found.left), std::move(found.right)};
}

AtomBases full_bases(const Model& model, Indices order) {
  AtomBases bases{std::move(order), {}, 0};
  for (const Index atom : bases.order) bases.modes.push_back(model.unknowns_of(atom));
  return bases;
}

}  // namespace

PairwiseOperator compress_pairwise(const Communicator& world, const Model& model, const CompressOptions& options,
                                   Index most_formed_entries) {
  const Stopwatch since_start;
  const BlockMaker maker(world, model, options.tolerance);
  PairwiseOperator result{full_bases(model, maker.order()), world.share(model.atom_count()), {}};
  // The Frobenius norm is blind to how small a share of the whole the extinction is.
  const double shortfall = options.tolerance / model.tightened(options.tolerance);
  if (model.atom_count() > 1)
    result.bases.error = ErrorBudget::error_per_pairwise_compression * options.tolerance * shortfall;
  double factoring = 0;
  Progress progress(world, "blocks", std::ssize(maker.mine()));
  for (BlockShape shape : maker.mine()) {
    const BlockSide rows = maker.side_of(shape.targets, shape.sources),
                    cols = maker.side_of(shape.sources, shape.targets);
    const bool in_full = shape.rows * shape.cols <= most_formed_entries;
    ComplexMatrix block = maker.form(rows, cols, in_full);
    const Stopwatch since_formed;
    const LowRank found =
        in_full ? factor_block(std::move(block), options) : factor_reduced(block, rows, cols, options);
    factoring += since_formed.seconds();
    shape.rank = found.left.cols();
    result.held.shapes.push_back(shape);
    for (const ComplexMatrix* factor : {&found.left, &found.right}) {
      result.held.factors.insert(result.held.factors.end(), factor->data(), factor->data() + factor->size());
    }
    progress.update(std::ssize(result.held.shapes));
  }
  result.assembly_seconds = world.sum(since_start.seconds() - factoring);
  result.factorization_seconds = world.sum(factoring);
  report(world, fmt::format("{:.0f} blocks and their mirror images in {:.1f} MB",
                            world.sum(static_cast<double>(result.held.shapes.size())),
                            world.sum(static_cast<double>(2 * result.held.factors.size() * sizeof(Complex))) / 1e6));
  return result;
}

PairwiseCount count_pairwise(const Communicator& world, const Model& model, double tolerance) {
  const BlockMaker maker(world, model, tolerance);
  PairwiseCount count{tolerance, {}};
  Progress progress(world, fmt::format("counting ranks at {:g}", tolerance), std::ssize(maker.mine()));
  for (BlockShape shape : maker.mine()) {
    const BlockSide rows = maker.side_of(shape.targets, shape.sources),
                    cols = maker.side_of(shape.sources, shape.targets);
    shape.rank =
        factor_reduced(maker.form(rows, cols, false), rows, cols, {Scheme::pairwise, tolerance, {}}).left.cols();
    count.shapes.push_back(shape);
    progress.update(std::ssize(count.shapes));
  }
  return count;
}

}  // namespace metavie
