#include "coupling/grid/grid_product.hpp"

#include <map>

namespace metavie {
namespace {

/// Wide enough for the matrix product, and small enough to stay in cache.
constexpr size_t atoms_per_stamping = 24;

Bounds bounds_of_centres(const Array& array) {
  Bounds all;
  for (const Atom& atom : array.atoms) all.extend(atom.position);
  return all;
}

}  // namespace

template <class Real>
GridProduct<Real>::GridProduct(const SystemRows& rows, const GridCoupling<Real>& coupling)
    : rows_(rows),
      coupling_(coupling),
      step_(pi / (grid_oversampling * coupling.kernels.band)),
      bell_(coupling.tolerance, grid_oversampling),
      stamper_(bell_, {coupling.across.low / step_, coupling.across.high / step_, coupling.across.count}),
      centres_(bounds_of_centres(rows.model.envelopes)),
      far_modes_(coupling.stamped_modes()),
      convolution_(rows.world, coupling.kernels, rows.model.green->mixings(), bell_, step_, node_counts()),
      batches_(batches_in(convolution_.rows())),
      halo_(rows, rows.model.envelopes, member_slots(), far_modes_),
      overlap_(rows, far_modes_, coupling.overlap),
      grid_(convolution_.channels() * node_counts()[0], convolution_.rows().size()) {
  for (Batch& batch : batches_) {
    for (Member& member : batch.members) member.offset = halo_.offset(member.slot);
  }
  const Orbits orbits(rows.bases);
  std::vector<double> shares;
  for (const Index leader : orbits.leaders_in(rows.slots))
    shares.insert(shares.end(), rows.bases.modes[leader],
                  1 / static_cast<double>(orbits.slots(orbits.of(leader)).size()));
  shares_ = Vector::Map(shares.data(), std::ssize(shares));
}

template <class Real>
Eigen::Vector2d GridProduct<Real>::centre_of(Index slot) const {
  const Vec3 place = (rows_.envelope_at(slot).position - centres_.min()) / step_;
  return place.head<2>().array() - static_cast<double>(stamper_.reach(0).begin);
}

template <class Real>
std::array<Index, 2> GridProduct<Real>::node_counts() const {
  return {stamper_.nodes_for(centres_.sizes().x() / step_), stamper_.nodes_for(centres_.sizes().y() / step_)};
}

template <class Real>
std::vector<typename GridProduct<Real>::Batch> GridProduct<Real>::batches_in(Range grid_rows) const {
  // Along strips of the grid, so that its nodes stay in cache.
  std::vector<std::tuple<Index, Index, double, Index>> touching;
  for (Index slot = 0; slot < rows_.model.atom_count(); ++slot) {
    const Eigen::Vector2d centre = centre_of(slot);
    const Range reach = stamper_.reach(centre.y());
    if (std::max(reach.begin, grid_rows.begin) < std::min(reach.end, grid_rows.end))
      touching.emplace_back(coupling_.stamp_of[slot], reach.begin / (2 * reach.size()), centre.x(), slot);
  }
  std::ranges::sort(touching);
  std::vector<Batch> batches;
  for (const auto& [stamp, strip, x, slot] : touching) {
    if (batches.empty() || batches.back().stamp != &coupling_.stamps[stamp] ||
        batches.back().members.size() == atoms_per_stamping)
      batches.push_back({&coupling_.stamps[stamp], {}});
    batches.back().members.push_back({slot, stamper_.place(centre_of(slot))});
  }
  return batches;
}

template <class Real>
Indices GridProduct<Real>::member_slots() const {
  Indices slots;
  for (const Batch& batch : batches_) {
    for (const Member& member : batch.members) slots.push_back(member.slot);
  }
  return slots;
}

template <class Real>
void GridProduct<Real>::convolve(Numbers& buffer) {
  auto reals = MatrixOf<Real>::Map(reinterpret_cast<Real*>(grid_.data()), 2 * grid_.rows(), grid_.cols());
  MatrixOf<Real> amplitudes, parts;
  Eigen::VectorX<std::complex<Real>> square;
  const auto square_as_reals = [&] {
    return Eigen::VectorX<Real>::Map(reinterpret_cast<Real*>(square.data()), 2 * square.size());
  };
  grid_.setZero();
  for (const auto& [stamp, members] : batches_) {
    amplitudes.resize(stamp->cols(), 2 * std::ssize(members));
    for (Index i = 0; i < std::ssize(members); ++i) {
      amplitudes.col(2 * i) = buffer.row(0).segment(members[i].offset, stamp->cols()).real();
      amplitudes.col(2 * i + 1) = buffer.row(0).segment(members[i].offset, stamp->cols()).imag();
    }
    parts.noalias() = *stamp * amplitudes;
    square.resize(stamp->rows());
    for (Index i = 0; i < std::ssize(members); ++i) {
      const Real *re = &parts(0, 2 * i), *im = &parts(0, 2 * i + 1);
      for (Index j = 0; j < square.size(); ++j) square[j] = {re[j], im[j]};
      stamper_.add(members[i].place, square_as_reals(), reals, convolution_.rows());
    }
  }
  convolution_.apply(grid_);
  buffer.setZero();
  for (const auto& [stamp, members] : batches_) {
    parts.resize(stamp->rows(), 2 * std::ssize(members));
    square.resize(stamp->rows());
    for (Index i = 0; i < std::ssize(members); ++i) {
      stamper_.read(members[i].place, square_as_reals(), reals, convolution_.rows());
      Real *re = &parts(0, 2 * i), *im = &parts(0, 2 * i + 1);
      for (Index j = 0; j < square.size(); ++j) std::tie(re[j], im[j]) = std::pair(square[j].real(), square[j].imag());
    }
    amplitudes.noalias() = stamp->transpose() * parts;
    for (Index i = 0; i < std::ssize(members); ++i) {
      for (Index mode = 0; mode < stamp->cols(); ++mode)
        buffer(0, members[i].offset + mode) = {amplitudes(mode, 2 * i), amplitudes(mode, 2 * i + 1)};
    }
  }
}

template <class Real>
void GridProduct<Real>::add(const SectorColumns& y, ComplexMatrix& sums) {
  for (auto first = y.waves.begin(); first != y.waves.end();) {
    const auto end = std::upper_bound(first, y.waves.end(), *first);
    const Range columns{first - y.waves.begin(), end - y.waves.begin()};
    const Indices sectors = picked(y.sectors, indices_of(columns));
    Numbers buffer = halo_.spread(y.values.middleCols(columns.begin, columns.size()), sectors).colwise().sum();
    convolve(buffer);
    Numbers by_sector = buffer.replicate(columns.size(), 1);
    halo_.fold_images(by_sector, sectors);
    ComplexMatrix fields = ComplexMatrix::Zero(sums.rows(), columns.size());
    halo_.collect(by_sector, fields);
    sums.middleCols(columns.begin, columns.size()) += shares_.asDiagonal() * fields;
    first = end;
  }
  overlap_.add(y, sums, false);
}

template class GridProduct<float>;
template class GridProduct<double>;

}  // namespace metavie
