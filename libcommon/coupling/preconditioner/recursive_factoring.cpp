#include "coupling/preconditioner/recursive_factoring.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <random>
#include <utility>

#include "coupling/near/radial_tables.hpp"
#include "coupling/preconditioner/radial_direction_blocks.hpp"
#include "coupling/preconditioner/shaped_direction_blocks.hpp"
#include "coupling/preconditioner/witnesses.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

/// A box with so few directions keeps them all.
constexpr Index most_unreduced = 64;

/// One direction of one atom.
struct Direction {
  Index place = 0;
  Index row = 0;
};

/// A box as its parent sees it.
struct Seen {
  std::vector<Direction> skeleton;  ///< By rising place.
  SingleMatrix scattering;
};

/// Each row is a random mix of `directions`, so that on average the rows together have their Gram matrix.
SingleMatrix mixed_rows(const SingleMatrix& directions, Index count, std::mt19937& random) {
  if (count >= directions.rows()) return directions;
  const auto sign = [&] { return SingleComplex((random() & 1) != 0 ? 1.0F : -1.0F); };
  return SingleMatrix(SingleMatrix::NullaryExpr(count, directions.rows(), sign)) * directions /
         std::sqrt(static_cast<float>(count));
}

class Factoring {
 public:
  Factoring(const Array& envelopes, const Indices& order, const RecursiveFactor& factor, DirectionBlocks& blocks,
            float least_gain)
      : atoms_(picked(order, factor.patches.slots)),
        witnesses_(envelopes, factor.patches.halves, atoms_),
        factor_(factor),
        blocks_(blocks),
        least_gain_(least_gain) {}

  [[nodiscard]] Seen of_atoms(Range places) const {
    if (places.size() == 0) return {};
    const Patches& patches = factor_.patches;
    Seen seen{{},
              static_cast<float>(patches.strengths[places.begin]) *
                  factor_.directions[factor_.directions_of[patches.slots[places.begin]]].scattering};
    for (Index row = 0; row < seen.scattering.rows(); ++row) seen.skeleton.push_back({places.begin, row});
    return seen;
  }

  /// With J = [I, A; B, I] and H = (I - B A)^-1, its inverse is [I + A H B, -A H; -H B, H].
  Seen join(Index depth, Index box, const Seen& first, const Seen& second, RecursiveFactor::Box& result) {
    const Index m = std::ssize(first.skeleton), n = std::ssize(second.skeleton);
    std::vector<Direction> both = first.skeleton;
    both.insert(both.end(), second.skeleton.begin(), second.skeleton.end());
    Seen seen;
    const SingleMatrix p = interpolation(depth, box, both, seen.skeleton);

    const SingleMatrix c = blocks_.coupling(parts_of(first.skeleton), parts_of(second.skeleton));
    const SingleMatrix a = first.scattering * c, b = second.scattering * c.transpose();
    const SingleMatrix h = inverse_of(SingleMatrix::Identity(n, n) - b * a), hb = h * b, ch = c * h;
    SingleMatrix across(m + n, m + n), up = p;
    across.topLeftCorner(m, m).noalias() = -c * hb;
    across.topRightCorner(m, n) = ch;
    across.bottomLeftCorner(n, m) = ch.transpose();
    across.bottomRightCorner(n, n).noalias() = -a.transpose() * ch;
    const SingleMatrix pa = p.leftCols(m) * a - p.rightCols(n);
    up.leftCols(m).noalias() += pa * hb;
    up.rightCols(n).noalias() = -pa * h;
    seen.scattering = up.leftCols(m) * first.scattering * p.leftCols(m).transpose();
    seen.scattering.noalias() += up.rightCols(n) * second.scattering * p.rightCols(n).transpose();
    result = {RoundedMatrix::of(up), RoundedMatrix::of(across)};
    return seen;
  }

 private:
  [[nodiscard]] std::vector<AtomPart> parts_of(const std::vector<Direction>& skeleton) const {
    std::vector<AtomPart> parts;
    for (Index i = 0; i < std::ssize(skeleton);) {
      const Index first = i, place = skeleton[i].place;
      Indices rows;
      for (; i < std::ssize(skeleton) && skeleton[i].place == place; ++i) rows.push_back(skeleton[i].row);
      parts.push_back({atoms_[place], first, blocks_.directions(atoms_[place])(rows, Eigen::all).transpose()});
    }
    return parts;
  }

  /// P, and the `skeleton`: those `directions` whose coupling to all that is outside gives the others'.
  SingleMatrix interpolation(Index depth, Index box, const std::vector<Direction>& directions,
                             std::vector<Direction>& skeleton) {
    const Index n = std::ssize(directions);
    if (depth == factor_.patches.halves.first_depth()) return SingleMatrix(0, n);
    if (n <= most_unreduced) {
      skeleton = directions;
      return SingleMatrix::Identity(n, n);
    }
    const std::vector<AtomPart> inside = parts_of(directions);
    SingleMatrix gram = SingleMatrix::Zero(n, n);
    std::vector<AtomPart> batch;
    Index rows = 0;
    const auto add_batch = [&] {
      add_gram(gram, blocks_.coupling(std::exchange(batch, {}), inside));
      rows = 0;
    };
    std::mt19937 random(1);
    for (const auto& [place, weight, distance] : witnesses_.of(depth, box)) {
      const SingleMatrix& all = blocks_.directions(atoms_[place]);
      const Index count = distance < 1.2 ? all.rows() : distance < near_witnesses ? all.rows() / 4 + 3 : 5;
      batch.push_back({atoms_[place], rows, static_cast<float>(weight) * mixed_rows(all, count, random).transpose()});
      rows += batch.back().to_modes.cols();
      if (rows > 500) add_batch();
    }
    add_batch();

    const PivotedQr<SingleComplex> qr = truncated_qr_of_gram(std::move(gram), least_gain_);
    SingleMatrix weights = qr.unpivoted_r();
    if (qr.rank() > 0) qr.r.leftCols(qr.rank()).triangularView<Eigen::Upper>().solveInPlace(weights);
    Indices sorted = indices_of({0, qr.rank()});
    std::ranges::sort(sorted, {}, [&](Index i) { return qr.pivots[i]; });
    for (const Index i : sorted) skeleton.push_back(directions[qr.pivots[i]]);
    return weights(sorted, Eigen::all);
  }

  Indices atoms_;  ///< At each place.
  Witnesses witnesses_;
  const RecursiveFactor& factor_;
  DirectionBlocks& blocks_;
  float least_gain_;
};

void add_boxes(const Communicator& world, Factoring factoring, RecursiveFactor& factor) {
  const Bisection& bisection = factor.patches.halves;
  const Index first = bisection.first_depth(), last = bisection.last_depth();
  factor.boxes.resize(last);
  OwnBoxes<Seen> halves(world, last);
  for (const Index box : indices_of(Bisection::owned(world, last)))
    halves[box] = factoring.of_atoms(bisection.places(last, box));
  double largest = 0;
  Progress progress(world, "levels of the preconditioner", last - first);
  for (Index depth = last - 1; depth >= first; --depth) {
    for (const Index box : Bisection::on_borders(world, depth + 1)) {
      world.broadcast(halves[box].skeleton, Bisection::owner(world, depth + 1, box));
      world.broadcast(halves[box].scattering, Bisection::owner(world, depth + 1, box));
    }
    OwnBoxes<Seen> boxes(world, depth);
    for (const Index box : indices_of(Bisection::owned(world, depth))) {
      auto& result = factor.boxes[depth].emplace_back();
      boxes[box] = factoring.join(depth, box, std::exchange(halves[2 * box], {}),
                                  std::exchange(halves[2 * box + 1], {}), result);
      largest = std::max(largest, static_cast<double>(result.across.rows()));
    }
    halves = std::move(boxes);
    progress.update(last - depth);
  }
  report(world,
         fmt::format("a recursive preconditioner of {} patch{} in {:.1f} MB; its largest box has {:.0f} directions",
                     bisection.patches(), bisection.patches() == 1 ? "" : "es", world.sum(factor.box_bytes()) / 1e6,
                     world.max(largest)));
}

}  // namespace

template <class Real>
RecursiveFactor factor_recursively(const Communicator& world, const Model& model, const Responses& responses,
                                   const Operator<Real>& stored, PairBlocks<Real>& blocks, Patches patches,
                                   const FactorGains& gains) {
  const std::vector<RadialTable<Real>>& tables = stored.coupling.near.tables;
  const std::vector<Atom>& envelopes = model.envelopes.atoms;
  const auto along_x = [&](Index test, Index source, double gap, double distance) {
    const auto side_of = [&](Index atom) {
      return RoundSide{model.family_of_atom[atom], envelopes[atom].position.z(),
                       reach_of(model, responses, atom, gap).modes};
    };
    return block_along_x(tables, responses, side_of(test), side_of(source), distance);
  };
  // A turn leaves a block's norm as it is, and the strong directions need no more.
  const ExactBlock exact = [&](Index test, Index source) -> ComplexMatrix {
    if (tables.empty()) return blocks.between(test, source).template cast<Complex>();
    return along_x(test, source, model.envelopes.gap(envelopes[test], envelopes[source]),
                   Vec3(envelopes[test].position - envelopes[source].position).head<2>().norm());
  };
  StrongDirections strong = find_strong_directions(world, model, responses, stored.bases, exact, gains.of_atom);
  std::unique_ptr<DirectionBlocks> loose;
  if (tables.empty()) {
    loose = std::make_unique<ShapedDirectionBlocks>(model, responses, stored.bases, strong, exact);
  } else {
    loose = std::make_unique<RadialDirectionBlocks>(model, responses, stored.bases, strong, along_x);
  }
  RecursiveFactor factor{std::move(patches), std::move(strong.set_of_slot), std::move(strong.sets), {}};
  add_boxes(world, {model.envelopes, stored.bases.order, factor, *loose, gains.of_box}, factor);
  return factor;
}

template RecursiveFactor factor_recursively(const Communicator&, const Model&, const Responses&, const Operator<float>&,
                                            PairBlocks<float>&, Patches, const FactorGains&);
template RecursiveFactor factor_recursively(const Communicator&, const Model&, const Responses&,
                                            const Operator<double>&, PairBlocks<double>&, Patches, const FactorGains&);

}  // namespace metavie
