#include "direction_blocks.hpp"

namespace metavie {
namespace {

/// Of the field at each reach.
constexpr double loose_mode_tolerance = 0.05, loose_skeleton_tolerance = 0.03;

/// Real, orthonormal columns that span the rows of all the `sets`, and the size that the rows have along each.
std::pair<Matrix, Vector> common_span(const std::vector<const SingleMatrix*>& sets, Index modes) {
  Matrix gram = Matrix::Zero(modes, modes);
  for (const SingleMatrix* set : sets) {
    const Matrix rows = split(set->cast<Complex>()).stacked();
    gram.topLeftCorner(rows.cols(), rows.cols()) += rows.transpose() * rows;
  }
  const Svd found = svd(std::move(gram));
  const Vector sizes = found.values.cwiseSqrt();
  const Index count = (sizes.array() >= 1e-3 * sizes[0]).count();
  return {found.u.leftCols(count), sizes.head(count)};
}

/// Adds orthonormal columns to `kept`, until what `fields` makes of all others is negligible.
void extend_to_cover(Matrix& kept, const Matrix& fields) {
  const Svd rest = svd(triangular_factor(fields - fields * kept * kept.transpose()));
  const double cut = loose_mode_tolerance * svd(triangular_factor(fields)).values[0];
  const Index added = (rest.values.array() >= cut).count();
  kept = (Matrix(kept.rows(), kept.cols() + added) << kept, rest.v.leftCols(added)).finished();
}

FewModes few_modes(const Green& green, const Shape& envelope, std::vector<Reach> reaches,
                   const std::vector<const SingleMatrix*>& sets) {
  const auto [span, sizes] = common_span(sets, reaches.front().modes);
  const Matrix usual = span * sizes.asDiagonal();
  Matrix kept(sizes.size(), 0);
  for (Index rung = std::ssize(reaches) - 1; rung >= 0; --rung) {
    auto& [gap, modes, skeleton] = reaches[rung];
    if (skeleton.points.rows() == 0) {
      extend_to_cover(kept, Matrix::Identity(sizes.size(), sizes.size()));
    } else {
      const Matrix r = point_factor(green, envelope, gap, skeleton.points);
      skeleton = combine(skeleton, usual.topRows(modes));
      extend_to_cover(kept, with_rows(Matrix(r * skeleton.strengths), source_components * r.rows()));
      skeleton = thinned(combine(skeleton, kept), r, loose_skeleton_tolerance);
    }
    modes = kept.cols();
  }
  return {usual * kept, span * sizes.cwiseInverse().asDiagonal() * kept, std::move(reaches)};
}

}  // namespace

template <class Real>
DirectionBlocks<Real>::DirectionBlocks(const Green& green, const SharedModes& shared, const StrongDirections& strong,
                                       PairBlocks<Real>& exact)
    : green_(green),
      shared_(shared),
      exact_(exact),
      blocks_(green, shared.array(), [this](Index test, Index source) { return compute(test, source); }) {
  std::vector<std::vector<const SingleMatrix*>> of_clan(shared.modes.size());
  for (size_t i = 0; i < strong.sets.size(); ++i) of_clan[strong.clan_of_set[i]].push_back(&strong.sets[i].from_modes);
  for (size_t c = 0; c < of_clan.size(); ++c)
    clans_.push_back(few_modes(green, shared.clans.all[c].envelope, shared.modes[c].reaches, of_clan[c]));
  for (size_t i = 0; i < strong.sets.size(); ++i) {
    const SingleMatrix& rows = strong.sets[i].from_modes;
    const Matrix& span = clans_[strong.clan_of_set[i]].from_all;
    directions_.emplace_back(rows * SingleMatrix(span.topRows(rows.cols()).cast<SingleComplex>()));
  }
}

template <class Real>
ComplexMatrix DirectionBlocks<Real>::compute(Index test, Index source) const {
  const Atom &a = shared_.array().atoms[test], &b = shared_.array().atoms[source];
  const double gap = shared_.array().gap(a, b);
  const auto skeleton_of = [&](const Atom& atom) -> const Skeleton& {
    return clans_[atom.kind].reaches[shared_.modes[atom.kind].rung_of(gap)].skeleton;
  };
  const Skeleton &rows = skeleton_of(a), &cols = skeleton_of(b);
  if (rows.points.rows() > 0 && cols.points.rows() > 0)
    return skeleton_interaction(green_, place(rows, a), place(cols, b));
  const ComplexMatrix block = exact_.between(test, source).template cast<Complex>();
  return projected(clans_[a.kind].currents.topRows(block.rows()), block, clans_[b.kind].currents.topRows(block.cols()));
}

template class DirectionBlocks<float>;
template class DirectionBlocks<double>;

}  // namespace metavie
