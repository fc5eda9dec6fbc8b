#include "coupling/lattice/grazing_orders.hpp"

namespace metavie {

GrazingOrders::GrazingOrders(const SystemRows& rows, const Bounds& slab, double area)
    : world_(rows.world),
      green_(*rows.model.green),
      slab_(slab),
      area_(area),
      first_mode_(offsets_of(picked(rows.bases.modes, indices_of(rows.slots)))),
      sorts_(radiator_sorts(rows.model, rows.responses, indices_of(rows.slots))) {}

bool GrazingOrders::take(const LatticeWave& order) {
  // A steeper wave is not magnified. One that varies across the slab would leave a rest that its few heights cannot
  // hold.
  constexpr double most_decay = 0.5;
  const LateralWave& wave = order.wave;
  const double k = green_.wavenumber(), middle = slab_.center().z();
  if (k * std::abs(wave.kz) * slab_.sizes().z() > 1 || wave.kz.imag() > most_decay) return false;
  const Complex i(0, 1),
      climb = green_.substrate() ? std::exp(2.0 * i * k * wave.kz * (middle - green_.substrate()->surface())) : 0;
  Order& own = orders_.emplace_back(Order{Eigen::Matrix4cd::Identity() / 2});
  own.mixing(0, 2) = climb * wave.r_s();
  own.mixing(1, 3) = climb * wave.r_p();
  own.mixing *= -i / (2 * k * wave.kz * area_);
  const Vec3 outward = order.outward();
  for (const auto& [skeleton, places, shifts] : sorts_) {
    const Index points = skeleton.points.rows();
    const auto on_modes = [&, &skeleton = skeleton](double sign) -> ComplexMatrix {
      ComplexMatrix fields = ComplexMatrix::Zero(source_components * points, 4);
      for (Index column = 0; column < 4; ++column) {
        const Complex kz = column < 2 ? wave.kz : -wave.kz;
        const ComplexVec3 along = column % 2 == 0 ? ComplexVec3(Vec3::UnitZ().cross(outward))
                                                  : ComplexVec3(wave.kr * Vec3::UnitZ() - kz * outward);
        const ComplexVector phases =
            (sign * i *
             ((skeleton.points * in_space(order.lateral)).array() + k * kz * (skeleton.points.col(2).array() - middle)))
                .exp();
        for (Index c = 0; c < 3; ++c) fields.col(column).segment(c * points, points) = along[c] * phases;
      }
      return real_times(skeleton.by_function().transpose(), fields).transpose();
    };
    own.sent.push_back(on_modes(-1));
    own.received.push_back(on_modes(1));
    own.phases.emplace_back((i * (shifts * in_space(order.lateral)).array()).exp());
  }
  return true;
}

void GrazingOrders::add(const ComplexMatrix& y, ComplexMatrix& sums) const {
  if (orders_.empty()) return;
  ComplexMatrix waves = ComplexMatrix::Zero(4 * std::ssize(orders_), y.cols()), on_modes;
  const auto for_each_sort = [&](const auto& action) {
    for (Index number = 0; number < std::ssize(orders_); ++number) {
      for (size_t sort = 0; sort < sorts_.size(); ++sort)
        action(orders_[number], sort, waves.middleRows(4 * number, 4));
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
