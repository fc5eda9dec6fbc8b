#include "pair_blocks.hpp"

#include "physics/galerkin.hpp"

namespace metavie {

template <class Real>
typename PairBlocks<Real>::Key PairBlocks<Real>::key_of(Index test, Index source) const {
  const Atom &a = shared_.array().atoms[test], &b = shared_.array().atoms[source];
  const double step = 1e-7 * shared_.array().shape_of(a).radius;
  const Vec3 offset = ((a.position - b.position) / step).array().round();
  const double height = model_.green->substrate() ? std::round(a.position.z() / step) : 0;
  return {offset.x(), offset.y(), offset.z(), height, static_cast<double>(a.kind), static_cast<double>(b.kind),
          a.angle,    b.angle};
}

template <class Real>
const typename PairBlocks<Real>::Block& PairBlocks<Real>::between(Index test, Index source) {
  const Key key = key_of(test, source);
  if (const auto found = remembered_.find(key); found != remembered_.end()) {
    ++hits_less_misses_;
    return found->second;
  }
  const auto reversed = remembered_.find(key_of(source, test));
  const bool is_known = reversed != remembered_.end();
  hits_less_misses_ += is_known ? 1 : -1;
  latest_ =
      is_known ? Block(reversed->second.transpose()) : Block(compute(test, source).template cast<std::complex<Real>>());
  // Close pairs have the large blocks. They are the dearest, and the preconditioner asks for them again at each level.
  const bool pays = hits_less_misses_ > 0 || (!is_known && latest_.size() > 5000);
  if (remembered_entries_ > (pays ? 150'000'000 : 4'000'000)) return latest_;
  remembered_entries_ += latest_.size();
  return remembered_[key] = std::move(latest_);
}

template <class Real>
ComplexMatrix PairBlocks<Real>::compute(Index test, Index source) const {
  const Atom &a = shared_.array().atoms[test], &b = shared_.array().atoms[source];
  const double gap = shared_.array().gap(a, b);
  const Reach &rows = shared_.across(a, gap), &cols = shared_.across(b, gap);
  if (rows.skeleton.points.rows() > 0 && cols.skeleton.points.rows() > 0) {
    return skeleton_interaction(*model_.green, place(rows.skeleton, a), place(cols.skeleton, b));
  }
  // By Galerkin's integrals, between each anchor of one and each of the other, where those atoms stand.
  ComplexMatrix block = ComplexMatrix::Zero(rows.modes, cols.modes);
  const Indices &tests = shared_.clans.all[a.kind].anchors, &sources = shared_.clans.all[b.kind].anchors;
  const Matrix &test_currents = shared_.modes[a.kind].currents, &source_currents = shared_.modes[b.kind].currents;
  for (Index i = 0; i < std::ssize(tests); ++i) {
    for (Index j = 0; j < std::ssize(sources); ++j) {
      ComplexMatrix full = mutual_interaction(*model_.green, model_.sources_of({tests[i], a.position, a.angle}),
                                              model_.sources_of({sources[j], b.position, b.angle}),
                                              model_.of(tests[i]).quadrature_tolerance);
      if (test_currents.size() == 0) return full;
      block += projected(test_currents.block(i * full.rows(), 0, full.rows(), rows.modes), full,
                         source_currents.block(j * full.cols(), 0, full.cols(), cols.modes));
    }
  }
  return block;
}

template class PairBlocks<float>;
template class PairBlocks<double>;

}  // namespace metavie
