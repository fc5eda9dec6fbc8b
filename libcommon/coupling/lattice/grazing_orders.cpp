#include "coupling/lattice/grazing_orders.hpp"

namespace metavie {

GrazingOrders::GrazingOrders(const SystemRows& rows, double area)
    : world_(rows.world),
      green_(*rows.model.green),
      slabs_(rows.model.bounds_by_host()),
      area_(area),
      first_mode_(offsets_of(picked(rows.bases.modes, indices_of(rows.slots)))),
      sorts_(radiator_sorts(rows.model, rows.responses, indices_of(rows.slots))) {}

OmittedWaves GrazingOrders::unbounded_waves(const LayerWaves& waves) const {
  // A steeper wave is not magnified. One that varies across the slab would leave a rest that its few heights cannot
  // hold.
  constexpr double most_decay = 0.5, most_echo = 20;
  OmittedWaves taken;
  for (const auto& [host, slab] : slabs_) {
    const Complex kz = waves.kz(host);
    const bool grazes = green_.wavenumber() * std::abs(kz) * slab.sizes().z() <= 1 && kz.imag() <= most_decay;
    if (grazes) taken.even_halves.push_back(host);
    const Span span = green_.span(host, slab.min().z(), slab.max().z());
    for (const size_t which : {s_wave, p_wave})
      taken.echoes |= grazes || waves.passage(which, span, span).norm() > most_echo * std::max(1.0, std::abs(kz));
  }
  return taken;
}

ComplexMatrix GrazingOrders::mixing_of(const LayerWaves& waves, const OmittedWaves& taken) const {
  const auto middle = [&](Index host) {
    return green_.span(host, slabs_.at(host).center().z(), slabs_.at(host).center().z());
  };
  ComplexMatrix mixing = ComplexMatrix::Zero(4 * std::ssize(slabs_), 4 * std::ssize(slabs_));
  for (Index row = 0; const auto& [to, target] : slabs_) {
    for (Index column = 0; const auto& [from, source] : slabs_) {
      for (const size_t which : {s_wave, p_wave}) {
        Eigen::Matrix2cd both = waves.passage(which, middle(to), middle(from));
        if (to == from && std::ranges::count(taken.even_halves, to) > 0) both.diagonal().array() += 0.5;
        const auto part = static_cast<Index>(which);
        mixing(Eigen::seqN(row + part, 2, 2), Eigen::seqN(column + part, 2, 2)) =
            Complex(0, -0.5) /
            (green_.wavenumber() * waves.kz(from) * area_ * (which == p_wave ? waves.permittivity(to) : 1)) * both;
      }
      column += 4;
    }
    row += 4;
  }
  return mixing;
}

OmittedWaves GrazingOrders::take(const LatticeWave& order) {
  const LayerWaves waves(order.wave);
  OmittedWaves taken = unbounded_waves(waves);
  if (!taken.echoes) return taken;
  Order& own = orders_.emplace_back(Order{mixing_of(waves, taken)});
  const double k = green_.wavenumber();
  const Complex i(0, 1);
  const Vec3 outward = order.outward();
  for (const auto& [host, skeleton, places, shifts] : sorts_) {
    const double middle = slabs_.at(host).center().z();
    const Complex rising = waves.kz(host);
    const Index first = 4 * std::distance(slabs_.begin(), slabs_.find(host));
    const Index points = skeleton.points.rows();
    const auto on_modes = [&, &skeleton = skeleton](double sign) -> ComplexMatrix {
      ComplexMatrix fields = ComplexMatrix::Zero(source_components * points, own.mixing.cols());
      for (Index column = 0; column < 4; ++column) {
        const Complex kz = column < 2 ? rising : -rising;
        const ComplexVec3 along = column % 2 == 0 ? ComplexVec3(Vec3::UnitZ().cross(outward))
                                                  : ComplexVec3(order.wave.kr() * Vec3::UnitZ() - kz * outward);
        const ComplexVector phases =
            (sign * i *
             ((skeleton.points * in_space(order.lateral)).array() + k * kz * (skeleton.points.col(2).array() - middle)))
                .exp();
        for (Index c = 0; c < 3; ++c) fields.col(first + column).segment(c * points, points) = along[c] * phases;
      }
      return real_times(skeleton.by_function().transpose(), fields).transpose();
    };
    own.sent.push_back(on_modes(-1));
    own.received.push_back(on_modes(1));
    own.phases.emplace_back((i * (shifts * in_space(order.lateral)).array()).exp());
  }
  return taken;
}

void GrazingOrders::add(const ComplexMatrix& y, ComplexMatrix& sums) const {
  if (orders_.empty()) return;
  const Index each = 4 * std::ssize(slabs_);
  ComplexMatrix waves = ComplexMatrix::Zero(each * std::ssize(orders_), y.cols()), on_modes;
  const auto for_each_sort = [&](const auto& action) {
    for (Index number = 0; number < std::ssize(orders_); ++number) {
      for (size_t sort = 0; sort < sorts_.size(); ++sort)
        action(orders_[number], sort, waves.middleRows(each * number, each));
    }
  };
  for_each_sort([&](const Order& order, size_t sort, auto own) {
    on_modes.setZero(order.sent[sort].cols(), y.cols());
    for (Index i = 0; const Index place : sorts_[sort].places)
      on_modes += std::conj(order.phases[sort][i++]) * y.middleRows(first_mode_[place], on_modes.rows());
    own += order.sent[sort] * on_modes;
  });
  world_.sum_in_place(waves);
  for_each_sort([&](const Order& order, size_t sort, auto own) {
    on_modes = order.received[sort].transpose() * ComplexMatrix(order.mixing * own);
    for (Index i = 0; const Index place : sorts_[sort].places)
      sums.middleRows(first_mode_[place], on_modes.rows()) += order.phases[sort][i++] * on_modes;
  });
}

}  // namespace metavie
