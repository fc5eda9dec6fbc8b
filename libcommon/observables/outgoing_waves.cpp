#include "observables/outgoing_waves.hpp"

#include "media/plane_wave.hpp"
#include "media/waves.hpp"
#include "platform/log.hpp"

namespace metavie {

OutgoingWaves::OutgoingWaves(Communicator world, Green green, const CurrentSpectrum& spectrum)
    : world_(std::move(world)),
      green_(std::move(green)),
      spectrum_(spectrum),
      epsilon_(green_.substrate() ? green_.substrate()->permittivity() : 1) {}

// Each wave has a part s across the plane of incidence, and a part p within it, along (kr z - kz outward) / n.
std::array<ComplexMatrix, 2> OutgoingWaves::along(const std::vector<Ray>& rays) const {
  const double k = green_.wavenumber();
  const Index count = std::ssize(rays), columns = 3 * spectrum_.incidences();
  Points lateral(count, 3);
  ComplexVector kz(count);
  for (Index i = 0; i < count; ++i) {
    lateral.row(i) = k * rays[i].wave.kr * Vec3(std::cos(rays[i].azimuth), std::sin(rays[i].azimuth), 0);
    kz[i] = k * rays[i].wave.kz;
  }
  const BothWays sums = spectrum_.at(lateral, kz, bottom());
  ComplexMatrix both(count, 2 * columns);
  for (Index i = 0; i < count; ++i) {
    const LateralWave& wave = rays[i].wave;
    const ComplexVec3 outward(std::cos(rays[i].azimuth), std::sin(rays[i].azimuth), 0),
        across(-outward.y(), outward.x(), 0);
    const auto in_plane = [&](Complex normal) -> ComplexVec3 {
      return wave.kr * ComplexVec3::UnitZ() - normal * outward;
    };
    const Complex climb = std::exp(Complex(0, top() - bottom()) * kz[i]), r_s = climb * wave.r_s(),
                  r_p = climb * wave.r_p();
    for (Index c = 0; c < columns; c += 3) {
      const auto up = sums.upward.row(i).segment<3>(c), down = sums.downward.row(i).segment<3>(c);
      const Complex s = (down * across).value(), p = (down * in_plane(-wave.kz)).value();
      both.row(i).segment<3>(c) =
          ((up * across).value() + r_s * s) * across + ((up * in_plane(wave.kz)).value() + r_p * p) * in_plane(wave.kz);
      both.row(i).segment<3>(columns + c) =
          2.0 * wave.kz2 * (s / wave.d_s() * across + p / wave.d_p() * in_plane(-wave.kz2));
    }
  }
  both *= k / (4 * pi);
  world_.sum_in_place(both);
  return {both.leftCols(columns), both.rightCols(columns)};
}

double OutgoingWaves::lateral_reach(const Bounds& region) const {
  const Bounds& sources = spectrum_.bounds();
  const Vec3 apart = (region.max() - sources.min()).cwiseMax(sources.max() - region.min());
  return green_.wavenumber() * apart.head<2>().norm();
}

std::vector<WeightedWave> OutgoingWaves::rings_for(const Bounds& region, double tolerance) const {
  const double k = green_.wavenumber(), decay = -std::log(10 * tolerance), thickness = k * (top() - bottom());
  if (region.min().z() > top()) {
    const PhaseRates rates{lateral_reach(region), k * (region.max().z() - top()) + 2 * thickness, 0};
    return lateral_rule(epsilon_, std::hypot(1, decay / (k * (region.min().z() - top()))), rates,
                        phase_per_node(tolerance));
  }
  const double end = std::hypot(std::sqrt(std::max(1.0, epsilon_.real())), decay / (k * (bottom() - region.max().z())));
  return lateral_rule(epsilon_, end, {lateral_reach(region), thickness, k * (bottom() - region.min().z())},
                      phase_per_node(tolerance));
}

Index OutgoingWaves::azimuths_for(const Bounds& region, const LateralWave& wave, double tolerance) const {
  return radiating_degree(wave.kr * lateral_reach(region), tolerance) + 4;
}

PlaneWaveSum OutgoingWaves::field_in(const Bounds& region, double tolerance) const {
  return sum_over(rings_for(region, tolerance), region, region.min().z() > top(), tolerance);
}

PlaneWaveSum OutgoingWaves::travelling_field_in(const Bounds& region, bool upward, double tolerance) const {
  const PhaseRates rates{lateral_reach(region), 2 * green_.wavenumber() * (top() - bottom()), 0};
  const double end = upward ? 1 : std::sqrt(epsilon_).real();
  return sum_over(lateral_rule(epsilon_, end, rates, phase_per_node(tolerance)), region, upward, tolerance);
}

// Weyl's expansion: E is i / (2 pi) times the integral of f exp(i k . r) / k_z over the lateral wavevector.
PlaneWaveSum OutgoingWaves::sum_over(const std::vector<WeightedWave>& rings, const Bounds& region, bool upward,
                                     double tolerance) const {
  const double k = green_.wavenumber();
  Index total = 0, next = 0;
  for (const WeightedWave& ring : rings) total += azimuths_for(region, ring.wave, tolerance);
  const Range kept = world_.share(total);
  PlaneWaveSum sum{Points(kept.size(), 3),
                   Vector(kept.size()),
                   ComplexMatrix(kept.size(), field_components * spectrum_.incidences()),
                   {0, 0, upward ? top() : bottom()}};
  Progress progress(world_, "plane waves of the field", total);
  for (const auto& [wave, weight] : rings) {
    const std::vector<Ray> rays = ring_of(wave, azimuths_for(region, wave, tolerance));
    const Complex normal = upward ? wave.kz : wave.kz2;
    const ComplexMatrix e =
        along(rays)[upward ? 0 : 1] * (Complex(0, k) * wave.kr * weight / (normal * static_cast<double>(rays.size())));
    for (Index i = 0; i < e.rows(); ++i, ++next) {
      if (!kept.contains(next)) continue;
      const Index row = next - kept.begin;
      const ComplexVec3 wavevector = k * ComplexVec3(wave.kr * std::cos(rays[i].azimuth),
                                                     wave.kr * std::sin(rays[i].azimuth), upward ? normal : -normal);
      sum.wavevectors.row(row) = wavevector.real();
      sum.decays[row] = wavevector.z().imag();
      for (Index w = 0; w < spectrum_.incidences(); ++w) {
        sum.amplitudes.row(row).segment<field_components>(field_components * w) =
            fields_of(green_, PlaneWave{wavevector, e.row(i).segment<3>(3 * w)});
      }
    }
    progress.update(next);
  }
  return sum;
}

std::vector<Ray> ring_of(const LateralWave& wave, Index count) {
  std::vector<Ray> rays;
  rays.reserve(count);
  for (Index i = 0; i < count; ++i)
    rays.push_back({wave, 2 * pi * static_cast<double>(i) / static_cast<double>(count)});
  return rays;
}

}  // namespace metavie
