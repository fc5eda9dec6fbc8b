#include "media/lateral_wave.hpp"

namespace metavie {
namespace {

/// exp(i k_z distance); nothing comes from a face that is not there.
Complex phase_over(Complex kz, double distance) {
  if (distance == 0) return 1;
  return std::isinf(distance) ? 0 : std::exp(Complex(0, distance) * kz);
}

}  // namespace

LateralWave::LateralWave(const Stack& stack, double anchor, Complex offset, double loss)
    : stack_(&stack),
      anchor_(anchor),
      offset_(offset),
      loss_(loss),
      above_(normal_wavenumber(stack.top())),
      below_(normal_wavenumber(0)) {}

LateralWave LateralWave::from_above(const Stack& stack, double cosine) {
  const double square = std::clamp(cosine * cosine, 1e-30, 1.0);
  return {stack, 1, -square / (1 + std::sqrt(1 - square))};
}

LateralWave LateralWave::from_below(const Stack& stack, double cosine) {
  const double square = std::clamp(cosine * cosine, 1e-30, 1.0), index = stack.index(0).real();
  return {stack, index, -index * square / (1 + std::sqrt(1 - square))};
}

Complex LateralWave::permittivity(Index layer) const {
  const Complex own = stack_->permittivities[layer];
  return stack_->is_film(layer) ? own + Complex(0, loss_ * std::abs(own.real())) : own;
}

Complex LateralWave::kz(Index layer) const {
  return layer == stack_->top() ? above_ : layer == 0 ? below_ : normal_wavenumber(layer);
}

// It is never quite 0, which keeps the coefficients from 0 / 0.
Complex LateralWave::normal_wavenumber(Index layer) const {
  const Complex index = layer == stack_->top() ? 1 : std::sqrt(permittivity(layer));
  const Complex square = (index - anchor_ - offset_) * (index + anchor_ + offset_);
  return square == 0.0 ? Complex(0, 1e-15) : std::sqrt(Complex(square.real(), std::abs(square.imag())));
}

LayerWaves::LayerWaves(const LateralWave& wave) : wave_(wave) {
  const Index top = wave.stack().top();
  layers_.reserve(top + 1);
  for (Index layer = 0; layer <= top; ++layer) {
    const Complex kz = wave.kz(layer);
    layers_.push_back({wave.permittivity(layer), kz, phase_over(kz, wave.stack().thicknesses[layer])});
  }
  for (Index up = 1, down = top - 1; up <= top; ++up, --down) {
    layers_[up].floor = face_toward(layers_[up], layers_[up - 1], layers_[up - 1].floor);
    layers_[down].ceiling = face_toward(layers_[down], layers_[down + 1], layers_[down + 1].ceiling);
  }
}

// Fresnel's coefficients are in forms that keep their digits in the steepest waves.
LayerWaves::Face LayerWaves::face_toward(const InLayer& own, const InLayer& next, const Face& beyond) {
  const Complex over_s = 1.0 / (own.kz + next.kz), of_own = next.permittivity * own.kz,
                of_next = own.permittivity * next.kz, over_p = 1.0 / (of_own + of_next);
  Face face{{(own.permittivity - next.permittivity) * over_s * over_s, (of_own - of_next) * over_p},
            {2.0 * own.kz * over_s, 2.0 * of_own * over_p}};
  if (next.across == 0.0) return face;
  for (const size_t which : {s_wave, p_wave}) {
    const Complex back = beyond.reflects[which] * next.across * next.across,
                  trips = 1.0 / (1.0 + face.reflects[which] * back);
    face.reflects[which] = (face.reflects[which] + back) * trips;
    face.transmits[which] *= trips;
  }
  return face;
}

Eigen::Matrix2cd LayerWaves::passage(size_t polarization, const Span& to, const Span& from) const {
  const InLayer &own = layers_[from.layer], &there = layers_[to.layer];
  const Complex below = own.floor.reflects[polarization] * own.across,
                above = own.ceiling.reflects[polarization] * own.across;
  const Complex trips = 1.0 / (1.0 - above * below), up = trips * phase_over(own.kz, from.under_ceiling),
                down = trips * phase_over(own.kz, from.over_floor);
  // On the ceiling and on the floor, first of the source's layer, and then on their way from those of the target's.
  Eigen::RowVector2cd rising(up, below * down), falling(above * up, down);
  for (Index layer = from.layer; layer < to.layer; ++layer)
    rising *= (layer > from.layer ? layers_[layer].across : 1) * layers_[layer].ceiling.transmits[polarization];
  for (Index layer = from.layer; layer > to.layer; --layer)
    falling *= (layer < from.layer ? layers_[layer].across : 1) * layers_[layer].floor.transmits[polarization];
  const Complex off_floor = there.floor.reflects[polarization], off_ceiling = there.ceiling.reflects[polarization];
  Eigen::Matrix2cd both;
  if (to.layer == from.layer) {
    both << off_floor * falling, off_ceiling * rising;
  } else if (to.layer > from.layer) {
    both << rising, off_ceiling * there.across * rising;
  } else {
    both << off_floor * there.across * falling, falling;
  }
  both.row(0) *= phase_over(there.kz, to.over_floor);
  both.row(1) *= phase_over(there.kz, to.under_ceiling);
  return both;
}

Complex LayerWaves::response(size_t polarization, Index layer) const {
  if (layer == 0) return 0;
  const InLayer &own = layers_[layer], &under = layers_[layer - 1];
  const Complex above = own.ceiling.reflects[polarization] * own.across * own.across;
  return own.floor.transmits[polarization] * (1.0 + under.floor.reflects[polarization] * under.across * under.across) *
         (1.0 + above) * (polarization == p_wave ? own.permittivity : 1) /
         (2.0 * own.kz * (1.0 - above * own.floor.reflects[polarization]));
}

Index LayerWaves::most_responsive(size_t polarization) const {
  return std::ranges::max(indices_of({0, std::ssize(layers_)}), {},
                          [&](Index layer) { return std::norm(response(polarization, layer)); });
}

}  // namespace metavie
