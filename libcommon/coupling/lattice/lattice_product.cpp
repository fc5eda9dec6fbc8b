#include "coupling/lattice/lattice_product.hpp"

#include "media/waves.hpp"

namespace metavie {

template <class Real>
LatticeProduct<Real>::LatticeProduct(const SystemRows& rows, const Lattice& lattice, const GridCoupling<Real>& coupling)
    : rows_(rows),
      coupling_(coupling),
      far_modes_(coupling.stamped_modes()),
      overlap_(rows, far_modes_, coupling.overlap),
      grazing_(rows, lattice.area()),
      first_mode_(offsets_of(picked(rows.bases.modes, indices_of(rows.slots)))) {
  for (const Index slot : indices_of(rows.slots)) {
    const auto [entry, is_new] = stamped_.try_emplace(coupling.stamp_of[slot]);
    if (is_new) entry->second.stamp = coupling.stamps[entry->first].template cast<std::complex<Real>>();
    entry->second.places.push_back(slot - rows.slots.begin);
  }
  const Vec2 shortest = lattice.reduced().vectors.col(0);
  std::map<double, std::vector<LatticeWave>> lines;
  for (const LatticeWave& order : lattice_waves(*rows.model.green, lattice, rows.bloch, coupling.kernels.band))
    lines[std::round((order.lateral - rows.bloch).dot(shortest) / (2 * pi))].push_back(order);
  const Eigen::Rotation2Dd to_frame(-coupling.frame);
  Vector along_y(lines.size());
  for (const auto& [number, orders] : lines) {
    along_y[std::ssize(lines_)] = (to_frame * orders.front().lateral).y();
    Vector along_x(orders.size());
    for (Index i = 0; i < along_x.size(); ++i) along_x[i] = (to_frame * orders[i].lateral).x();
    lines_.push_back({{std::ssize(kernels_), std::ssize(kernels_) + along_x.size()}, phases_along(0, along_x)});
    for (const LatticeWave& order : orders) add_order(order, lattice.area());
  }
  phases_along_y_ = phases_along(1, along_y);
}

template <class Real>
void LatticeProduct<Real>::add_order(const LatticeWave& order, double area) {
  const SmoothKernels& smooth = coupling_.kernels;
  const double place = order.lateral.norm() / smooth.step();
  const Index n = smooth.heights, first = std::clamp<Index>(static_cast<Index>(place) + 1 - spectrum_stencil / 2, 0,
                                                            smooth.smoothing.cols() - spectrum_stencil);
  Eigen::Vector<double, spectrum_stencil> weights;
  fill_even_weights(weights, place - static_cast<double>(first));
  ComplexMatrix kernels =
      smooth.smoothing.middleCols<spectrum_stencil>(first).lazyProduct(weights).reshaped(n, Eigen::AutoSize);
  for (Index next = 0;
       const SplitMatrix& kernel : kernel_spectrum(*rows_.model.green, order.wave, smooth.levels, grazing_.take(order)))
    kernels.middleCols(n * next++, n) += kernel.joined();
  kernels_.emplace_back(kernels / area);
}

template <class Real>
typename LatticeProduct<Real>::Numbers LatticeProduct<Real>::phases_along(Index axis, const Vector& wavenumbers) const {
  const Vector nodes = coupling_.across.nodes();
  Vector places(nodes.size() * rows_.slots.size());
  for (Index i = 0; i < rows_.slots.size(); ++i) {
    const Vec2 centre =
        Eigen::Rotation2Dd(-coupling_.frame) * rows_.envelope_at(rows_.slots.begin + i).position.template head<2>();
    places.segment(i * nodes.size(), nodes.size()) = nodes.array() + centre[axis];
  }
  return phasors(-places * wavenumbers.transpose()).joined().template cast<std::complex<Real>>();
}

template <class Real>
ComplexMatrix LatticeProduct<Real>::to_orders(const Eigen::Ref<const ComplexVector>& y) {
  const Index across = coupling_.across.count, channels = source_components * coupling_.kernels.heights,
              row = channels * across;
  by_lines_.resize(row * rows_.slots.size(), std::ssize(lines_));
  Numbers amplitudes, squares, all(channels, std::ssize(kernels_));
  for (const auto& [number, alike] : stamped_) {
    amplitudes.resize(alike.stamp.cols(), std::ssize(alike.places));
    for (Index i = 0; i < amplitudes.cols(); ++i)
      amplitudes.col(i) =
          y.segment(first_mode_[alike.places[i]], amplitudes.rows()).template cast<std::complex<Real>>();
    squares.noalias() = alike.stamp * amplitudes;
    for (Index i = 0; const Index place : alike.places)
      by_lines_.middleRows(place * row, row).noalias() =
          Numbers::Map(&squares(0, i++), row, across) * phases_along_y_.middleRows(place * across, across);
  }
  for (Index number = 0; const auto& [orders, phases] : lines_)
    all.middleCols(orders.begin, orders.size()).noalias() =
        Numbers::Map(by_lines_.col(number++).data(), channels, phases.rows()) * phases;
  return all.template cast<Complex>();
}

template <class Real>
void LatticeProduct<Real>::add_from_orders(const Numbers& potentials, Eigen::Ref<ComplexVector> sums) {
  const Index across = coupling_.across.count, row = potentials.rows() * across;
  for (Index number = 0; const auto& [orders, phases] : lines_)
    Numbers::Map(by_lines_.col(number++).data(), potentials.rows(), phases.rows()).noalias() =
        potentials.middleCols(orders.begin, orders.size()) * phases.adjoint();
  Numbers squares, fields;
  for (const auto& [number, alike] : stamped_) {
    squares.resize(alike.stamp.rows(), std::ssize(alike.places));
    for (Index i = 0; const Index place : alike.places)
      Numbers::Map(&squares(0, i++), row, across).noalias() =
          by_lines_.middleRows(place * row, row) * phases_along_y_.middleRows(place * across, across).adjoint();
    fields.noalias() = alike.stamp.transpose() * squares;
    for (Index i = 0; i < fields.cols(); ++i)
      sums.segment(first_mode_[alike.places[i]], fields.rows()) += fields.col(i).template cast<Complex>();
  }
}

template <class Real>
void LatticeProduct<Real>::add(const SectorColumns& y, ComplexMatrix& sums) {
  const std::vector<Mixing>& mixings = rows_.model.green->mixings();
  const Index n = coupling_.kernels.heights;
  ComplexMatrix mixed(n * std::ssize(mixings), source_components);
  for (Index column = 0; column < y.values.cols(); ++column) {
    ComplexMatrix orders = to_orders(y.values.col(column));
    rows_.world.sum_in_place(orders);
    for (Index order = 0; order < orders.cols(); ++order) {
      auto own = ComplexMatrix::Map(&orders(0, order), n, source_components);
      for (Index kernel = 0; kernel < std::ssize(mixings); ++kernel)
        mixed.middleRows(kernel * n, n) = own.lazyProduct(mixings[kernel].transpose());
      own = kernels_[order].lazyProduct(mixed);
    }
    add_from_orders(orders.template cast<std::complex<Real>>(), sums.col(column));
  }
  grazing_.add(y.values, sums);
  overlap_.add(y, sums, false);
}

template class LatticeProduct<float>;
template class LatticeProduct<double>;

}  // namespace metavie
