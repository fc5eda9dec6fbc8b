#include "platform/halo.hpp"

#include <algorithm>

namespace metavie {
namespace {

template <class Scalar>
Eigen::Map<Eigen::VectorX<Scalar>> slice_of(MatrixOf<Scalar>& buffer, Range range, Index width) {
  return {buffer.data() + range.begin * width, range.size() * width};
}

template <class Numbers>
Communicator::Message message_of(int peer, Numbers&& numbers) {
  return {peer, std::as_writable_bytes(std::span(numbers.data(), static_cast<size_t>(numbers.size())))};
}

}  // namespace

Halo::Halo(Communicator comm, Range owned, Indices needed, const Indices& sizes)
    : comm_(std::move(comm)), owned_(owned), ghosts_(std::move(needed)) {
  std::erase_if(ghosts_, [&](Index item) { return owned.contains(item); });
  std::ranges::sort(ghosts_);
  ghosts_.erase(std::unique(ghosts_.begin(), ghosts_.end()), ghosts_.end());
  Indices local_sizes(sizes.begin() + owned.begin, sizes.begin() + owned.end);
  for (const Index item : ghosts_) local_sizes.push_back(sizes[item]);
  offsets_ = offsets_of(local_sizes);

  const Indices ends = comm_.all_gather(Indices{owned.end});
  std::vector<Indices> wanted(comm_.size());
  for (const Index item : ghosts_) wanted[std::ranges::upper_bound(ends, item) - ends.begin()].push_back(item);
  const std::vector<Indices> asked = comm_.all_to_all(wanted);
  const auto extent = [&](Index item) { return Range{offset(item), offset(item) + sizes[item]}; };
  for (int rank = 0; rank < comm_.size(); ++rank) {
    if (!wanted[rank].empty())
      lenders_.push_back({rank, {offset(wanted[rank].front()), extent(wanted[rank].back()).end}});
    if (asked[rank].empty()) continue;
    Borrower& borrower = borrowers_.emplace_back(Borrower{rank, {}, 0});
    for (const Index item : asked[rank]) borrower.length += borrower.items.emplace_back(extent(item)).size();
  }
}

Index Halo::offset(Index item) const {
  if (owned_.contains(item)) return offsets_[item - owned_.begin];
  return offsets_[owned_.size() + (std::ranges::lower_bound(ghosts_, item) - ghosts_.begin())];
}

template <class Scalar>
std::vector<Communicator::Message> Halo::ghost_messages(MatrixOf<Scalar>& buffer, Index width) const {
  std::vector<Communicator::Message> messages;
  messages.reserve(lenders_.size());
  for (const Lender& lender : lenders_)
    messages.push_back(message_of(lender.rank, slice_of(buffer, lender.ghosts, width)));
  return messages;
}

template <class Scalar>
void Halo::fill_ghosts(MatrixOf<Scalar>& buffer, Index width) const {
  std::vector<std::vector<Scalar>> parcels(borrowers_.size());
  std::vector<Communicator::Message> sends;
  for (size_t i = 0; i < borrowers_.size(); ++i) {
    parcels[i].reserve(borrowers_[i].length * width);
    for (const Range item : borrowers_[i].items) {
      parcels[i].insert(parcels[i].end(), buffer.data() + item.begin * width, buffer.data() + item.end * width);
    }
    sends.push_back(message_of(borrowers_[i].rank, parcels[i]));
  }
  comm_.exchange(sends, ghost_messages(buffer, width));
}

template <class Scalar>
void Halo::add_to_owners(MatrixOf<Scalar>& buffer, Index width) const {
  std::vector<MatrixOf<Scalar>> parcels(borrowers_.size());
  std::vector<Communicator::Message> receives;
  for (size_t i = 0; i < borrowers_.size(); ++i) {
    parcels[i].resize(borrowers_[i].length, width);
    receives.push_back(message_of(borrowers_[i].rank, parcels[i]));
  }
  comm_.exchange(ghost_messages(buffer, width), receives);
  for (size_t i = 0; i < borrowers_.size(); ++i) {
    Index next = 0;
    for (const Range item : borrowers_[i].items) {
      slice_of(buffer, item, width) += slice_of(parcels[i], {next, next + item.size()}, width);
      next += item.size();
    }
  }
}

template void Halo::fill_ghosts(MatrixOf<float>&, Index) const;
template void Halo::fill_ghosts(MatrixOf<double>&, Index) const;
template void Halo::fill_ghosts(MatrixOf<std::complex<float>>&, Index) const;
template void Halo::fill_ghosts(MatrixOf<std::complex<double>>&, Index) const;
template void Halo::add_to_owners(MatrixOf<float>&, Index) const;
template void Halo::add_to_owners(MatrixOf<double>&, Index) const;
template void Halo::add_to_owners(MatrixOf<std::complex<float>>&, Index) const;
template void Halo::add_to_owners(MatrixOf<std::complex<double>>&, Index) const;

}  // namespace metavie
