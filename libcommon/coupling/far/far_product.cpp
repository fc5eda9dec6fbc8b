#include "coupling/far/far_product.hpp"

#include <algorithm>
#include <map>

namespace metavie {
namespace {

/// Columns of a box for each right side.
constexpr Index columns_per_side = 2 * source_components;
/// Wide enough for the matrix product, and small enough to stay in cache.
constexpr Index columns_per_batch = 96;

Range owned_boxes(const std::vector<BoxTree::Box>& boxes, Range slots) {
  const auto first_from = [&](Index slot) {
    return std::ranges::lower_bound(boxes, slot, {}, [](const BoxTree::Box& box) { return box.slots.begin; }) -
           boxes.begin();
  };
  return {first_from(slots.begin), first_from(slots.end)};
}

/// The boxes that hold any of the slots; the first may belong to an earlier rank.
Range touched_boxes(const std::vector<BoxTree::Box>& boxes, Range slots) {
  Range range = owned_boxes(boxes, slots);
  if (slots.size() > 0 && range.begin > 0 && boxes[range.begin - 1].slots.end > slots.begin) --range.begin;
  return range;
}

/// Adds map(source's box) to the target's box for each link, a batch at a time. The map sees only the given components.
template <class Numbers, class Map>
void add_linked(const Numbers& source, const Indices& from, Numbers& target, const Indices& to, Index width,
                const Map& map, Range components = all_components) {
  const bool whole = components.size() == source_components;
  const Index runs = whole ? 1 : width / source_components, run = whole ? width : components.size();
  Numbers gathered;
  for (const Range some : batches_of(std::ssize(from), std::max<Index>(1, columns_per_batch / (runs * run)))) {
    const Index count = runs * some.size();
    const auto columns = [&](auto& numbers, Index first) {
      return Numbers::Map(&numbers(0, first), numbers.rows() * run, 1);
    };
    const auto place = [&](const Indices& boxes, Index i) {
      return boxes[some.begin + i / runs] * width + i % runs * source_components + components.begin;
    };
    gathered.resize(source.rows(), count * run);
    for (Index i = 0; i < count; ++i)
      std::copy_n(&source(0, place(from, i)), source.rows() * run, &gathered(0, i * run));
    Numbers mapped = map(gathered);
    for (Index i = 0; i < count; ++i) columns(target, place(to, i)) += columns(mapped, i * run);
  }
}

/// `products` holds [Re S, Im S]^T times real and imaginary parts. Joins them into t = S^T x, mixes t's components,
/// and lays it out so that [Re T, Im T] times the result is T t. A mixing has one entry in each row.
template <class Real>
MatrixOf<Real> mix_in_rank_space(const MatrixOf<Real>& products, const MatrixOf<Real>& mixing) {
  const Index q = products.rows() / 2, components = mixing.rows();
  MatrixOf<Real> result(products.rows(), products.cols());
  for (Index to = 0, from = 0; to < components; ++to) {
    mixing.row(to).cwiseAbs().maxCoeff(&from);
    const Real weight = mixing(to, from);
    for (Index first = 0; first < products.cols(); first += 2 * components) {
      const Real *re = &products(0, first + from), *im = re + components * 2 * q;
      Real *out_re = &result(0, first + to), *out_im = out_re + components * 2 * q;
#pragma omp simd
      for (Index i = 0; i < q; ++i) {
        const Real t_re = weight * (re[i] - im[q + i]), t_im = weight * (re[q + i] + im[i]);
        out_re[i] = out_im[q + i] = t_re;
        out_re[q + i] = -t_im;
        out_im[i] = t_im;
      }
    }
  }
  return result;
}

}  // namespace

template <class Real>
FarProduct<Real>::FarProduct(const Communicator& comm, const Array& envelopes, const Medium& medium,
                             const Operator<Real>& stored)
    : coupling_(stored.coupling) {
  const BoxTree tree(coupling_.leaves, std::ssize(coupling_.levels));
  for (Index level = 0; level < tree.levels(); ++level) add_level(comm, tree, level, medium);
  Indices leaf_places;
  for (const Index leaf : indices_of(touched_boxes(tree.boxes(0), coupling_.slots))) {
    const Index end = std::min(coupling_.slots.end, tree.boxes(0)[leaf].slots.end);
    leaf_places.resize(end - coupling_.slots.begin, levels_[0].halo.offset(leaf));
  }
  leaf_maps_ = {envelopes, stored.bases, coupling_, leaf_places};
}

template <class Real>
void FarProduct<Real>::add_level(const Communicator& comm, const BoxTree& tree, Index level, const Medium& medium) {
  const std::vector<Mixing>& mixings = medium.mixings();
  const Index per_row = medium.depends_on_height() ? 1 : 0;
  const auto& boxes = tree.boxes(level);
  const Range owned = owned_boxes(boxes, coupling_.slots);
  Indices needed = indices_of(touched_boxes(boxes, coupling_.slots));
  std::map<std::pair<GridPlace, Index>, Links> by_offset;  // With the row of the source.
  for (Index target = owned.begin; target < owned.end; ++target) {
    for (const Index source : tree.far_boxes(level, target)) {
      Links& links =
          by_offset[{offset_between(boxes[source].place, boxes[target].place), per_row * boxes[source].place[2]}];
      links.from.push_back(source);
      links.to.push_back(target - owned.begin);
      needed.push_back(source);
    }
  }
  const TreeLevel& shared = coupling_.levels[level];
  Level& mine = levels_.emplace_back(Level{shared.points, Halo(comm, owned, needed, Indices(boxes.size(), 1)), {}, {}});
  for (auto& [offset, links] : by_offset) {
    for (Index& source : links.from) source = mine.halo.offset(source);
  }
  for (const BoxCoupling<Real>& stored : coupling_.couplings) {
    const auto add = [&](const std::pair<GridPlace, Index>& offset, const Numbers& target_factor,
                         const Numbers& source_factor, bool is_reversed) {
      if (stored.level != level || !by_offset.contains(offset)) return;
      const Range used = mixed_components(mixings[stored.kernel]);
      Matrix mixing = mixings[stored.kernel].block(used.begin, used.begin, used.size(), used.size());
      if (is_reversed) mixing.transposeInPlace();
      mine.crossings.push_back({target_factor, source_factor, used, mixing.cast<Real>(), by_offset[offset]});
    };
    add({stored.offset, stored.row}, stored.target_factor, stored.source_factor, false);
    add({offset_between(stored.offset, {}), stored.row + per_row * stored.offset[2]}, stored.source_factor,
        stored.target_factor, true);
  }
  if (level == 0) return;
  for (const Matrix& matrix : shared.from_children) mine.transfers.push_back({matrix.cast<Real>(), {}});
  const Range children = owned_boxes(tree.boxes(level - 1), coupling_.slots);
  for (Index child = children.begin; child < children.end; ++child) {
    const BoxTree::Box& box = tree.boxes(level - 1)[child];
    Links& links = mine.transfers[octant_of(box.place)].links;
    links.from.push_back(child - children.begin);
    links.to.push_back(mine.halo.offset(box.parent));
  }
}

template <class Real>
std::vector<MatrixOf<Real>> FarProduct<Real>::go_up(const ComplexMatrix& y) const {
  const Index width = columns_per_side * y.cols();
  std::vector<Numbers> sources;
  for (const Level& level : levels_) sources.push_back(Numbers::Zero(level.points, width * level.halo.length()));
  leaf_maps_.add_to_leaves(y, sources[0]);
  for (size_t i = 0; i < levels_.size(); ++i) {
    for (const Transfer& transfer : levels_[i].transfers) {
      add_linked(sources[i - 1], transfer.links.from, sources[i], transfer.links.to, width,
                 [&](const Numbers& children) -> Numbers { return transfer.matrix * children; });
    }
    levels_[i].halo.add_to_owners(sources[i], levels_[i].points * width);
    levels_[i].halo.fill_ghosts(sources[i], levels_[i].points * width);
  }
  return sources;
}

template <class Real>
MatrixOf<Real> FarProduct<Real>::go_across(const Level& level, const Numbers& sources, Index width) const {
  Numbers potentials = Numbers::Zero(sources.rows(), sources.cols());
  for (const Crossing& crossing : level.crossings) {
    // A factor that many batches use is transposed once, here.
    const bool is_busy =
        std::ssize(crossing.links.from) * width / source_components * crossing.components.size() > columns_per_batch;
    const Numbers transposed = is_busy ? Numbers(crossing.source_factor.transpose()) : Numbers();
    const auto couple = [&](const Numbers& x) -> Numbers {
      const Numbers products = is_busy ? Numbers(transposed * x) : Numbers(crossing.source_factor.transpose() * x);
      return crossing.target_factor * mix_in_rank_space(products, crossing.mixing);
    };
    add_linked(sources, crossing.links.from, potentials, crossing.links.to, width, couple, crossing.components);
  }
  return potentials;
}

template <class Real>
ComplexMatrix FarProduct<Real>::apply(const ComplexMatrix& y) const {
  const Index width = columns_per_side * y.cols();
  std::vector<Numbers> boxes = go_up(y);
  for (size_t i = 0; i < levels_.size(); ++i) boxes[i] = go_across(levels_[i], boxes[i], width);
  for (Index i = std::ssize(levels_) - 1; i >= 0; --i) {
    levels_[i].halo.fill_ghosts(boxes[i], levels_[i].points * width);
    for (const Transfer& transfer : levels_[i].transfers) {
      add_linked(boxes[i], transfer.links.to, boxes[i - 1], transfer.links.from, width,
                 [&](const Numbers& parents) -> Numbers { return transfer.matrix.transpose() * parents; });
    }
  }
  ComplexMatrix result = ComplexMatrix::Zero(y.rows(), y.cols());
  leaf_maps_.add_to_modes(boxes[0], result);
  return result;
}

template class FarProduct<float>;
template class FarProduct<double>;

}  // namespace metavie
