#include "near_product.hpp"

namespace metavie {
namespace {

Indices partners_of(const std::vector<NearPair>& pairs) {
  Indices partners;
  partners.reserve(pairs.size());
  for (const NearPair& pair : pairs) partners.push_back(pair.partner);
  return partners;
}

}  // namespace

template <class Real>
NearProduct<Real>::NearProduct(const Communicator& comm, const Indices& modes, const NestedCoupling<Real>& coupling)
    : coupling_(coupling),
      halo_(comm, coupling.slots, partners_of(coupling.pairs), modes),
      strips_(strips_of(coupling.pairs)) {
  for (const NearPair& pair : coupling.pairs) partner_offsets_.push_back(halo_.offset(pair.partner));
}

template <class Real>
ComplexMatrix NearProduct<Real>::apply(const ComplexMatrix& y) const {
  // With the right sides as rows, each atom's numbers are contiguous.
  const Index width = y.cols();
  Numbers in(width, halo_.length()), out = Numbers::Zero(width, halo_.length());
  in.leftCols(y.rows()) = y.transpose().cast<std::complex<Real>>();
  halo_.fill_ghosts(in, width);

  Numbers partners_in, partners_out;
  for (const Strip& strip : strips_) {
    const auto for_each_partner = [&](const auto& action) {
      for (Index p = strip.pairs.begin, row = 0; p < strip.pairs.end; row += coupling_.pairs[p++].partner_modes) {
        action(row, partner_offsets_[p], coupling_.pairs[p].partner_modes);
      }
    };
    const Eigen::Map<const Numbers> block(coupling_.strips.data() + strip.first_entry, strip.rows, strip.cols);
    const Index holder = halo_.offset(coupling_.pairs[strip.pairs.begin].holder);
    partners_in.resize(width, strip.rows);
    for_each_partner([&](Index row, Index at, Index n) { partners_in.middleCols(row, n) = in.middleCols(at, n); });
    out.middleCols(holder, strip.cols).noalias() += partners_in * block;
    partners_out.noalias() = in.middleCols(holder, strip.cols) * block.transpose();
    for_each_partner([&](Index row, Index at, Index n) { out.middleCols(at, n) += partners_out.middleCols(row, n); });
  }
  halo_.add_to_owners(out, width);
  return out.leftCols(y.rows()).transpose().template cast<Complex>();
}

template class NearProduct<float>;
template class NearProduct<double>;

}  // namespace metavie
