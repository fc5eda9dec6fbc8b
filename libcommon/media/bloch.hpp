#pragma once

#include "media/green.hpp"
#include "media/lateral_wave.hpp"

/// The plane waves of a periodic array: docs/periodic.md.
namespace metavie {

/// The lateral wavevector of a plane wave, which every cell repeats with its own phase.
[[nodiscard]] Vec2 bloch_vector(const Green& green, const Incidence& wave);
/// The places of those waves that have the same one.
[[nodiscard]] std::vector<Indices> by_bloch_vector(const Green& green, const std::vector<Incidence>& waves);

/// Its waves upward and downward, with one lateral wavevector.
struct LatticeWave {
  Eigen::Vector2<Index> order;
  Vec2 lateral;
  LateralWave wave;

  [[nodiscard]] Vec3 outward() const { return lateral.isZero(0) ? Vec3::UnitX() : in_space(lateral.normalized()); }
};

/// An order whose k_z is smaller than this, over k, is given this much decay. It then stands for the limit on a Wood
/// anomaly, where the coupling in a homogeneous medium has no bound.
inline constexpr double least_normal_wavenumber = 1e-5;

/// Those with a lateral wavenumber up to `band`, by rising order.
[[nodiscard]] std::vector<LatticeWave> lattice_waves(const Green& green, const Lattice& lattice, const Vec2& bloch,
                                                     double band);

/// Beside such an anomaly, an error of the amplitudes comes back magnified. A residual must be tighter by this factor.
[[nodiscard]] double anomaly_tightening(const Green& green, const Lattice& lattice, const Vec2& bloch);

}  // namespace metavie
