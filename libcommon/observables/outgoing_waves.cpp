#include "observables/outgoing_waves.hpp"

#include "media/plane_wave.hpp"
#include "media/waves.hpp"
#include "platform/log.hpp"

namespace metavie {

OutgoingWaves::OutgoingWaves(Communicator world, Green green, const CurrentSpectrum& spectrum)
    : world_(std::move(world)), green_(std::move(green)), spectrum_(spectrum) {}

std::vector<OutgoingWaves::Sent> OutgoingWaves::sent_along(const std::vector<Ray>& rays) const {
  const double k = green_.wavenumber();
  const Index count = std::ssize(rays);
  Points outward(count, 3), lateral(count, 3);
  for (Index i = 0; i < count; ++i) {
    outward.row(i) << std::cos(rays[i].azimuth), std::sin(rays[i].azimuth), 0;
    lateral.row(i) = k * rays[i].wave.kr() * outward.row(i);
  }
  std::vector<Sent> all;
  for (const auto& [layer, bounds] : spectrum_.bounds_by_layer()) {
    ComplexVector kz(count);
    for (Index i = 0; i < count; ++i)
      kz[i] = i > 0 && rays[i].wave == rays[i - 1].wave ? kz[i - 1] : rays[i].wave.kz(layer);
    const BothWays sums = spectrum_.at(layer, lateral, k * kz);
    ComplexMatrix parts(count, 4 * spectrum_.incidences());
    for (Index w = 0; w < spectrum_.incidences(); ++w) {
      for (Index i = 0; i < count; ++i) {
        const double kr = rays[i].wave.kr();
        parts.row(i).segment<4>(4 * w)
            << parts_sent(kr, kz[i], outward.row(i), sums.upward.row(i).segment<3>(3 * w)).transpose(),
            parts_sent(kr, -kz[i], outward.row(i), sums.downward.row(i).segment<3>(3 * w)).transpose();
      }
    }
    world_.sum_in_place(parts);
    all.push_back(
        {green_.span(layer, bounds.min().z(), bounds.max().z()), bounds.min().z(), bounds.max().z(), std::move(parts)});
  }
  return all;
}

std::array<ComplexMatrix, 2> OutgoingWaves::far_fields(const std::vector<Ray>& rays,
                                                       const std::vector<Sent>& sent) const {
  const double k = green_.wavenumber();
  const Index count = std::ssize(rays);
  const std::array ends{green_.span(green_.stack().top(), top(), top()), green_.span(0, bottom(), bottom())};
  std::array<ComplexMatrix, 2> f{ComplexMatrix(count, 3 * spectrum_.incidences()),
                                 ComplexMatrix(count, 3 * spectrum_.incidences())};
  std::optional<LayerWaves> waves;
  // For each layer of sources, from its four parts to s and p at the top, and then at the bottom.
  std::vector<Eigen::Matrix4cd> passages(sent.size(), Eigen::Matrix4cd::Zero());
  for (Index i = 0; i < count; ++i) {
    if (!waves || waves->lateral() != rays[i].wave) {
      waves.emplace(rays[i].wave);
      for (size_t n = 0; n < sent.size() * 4; ++n) {
        const Sent& own = sent[n / 4];
        const auto way = static_cast<Index>(n / 2 % 2), part = static_cast<Index>(n % 2);
        Eigen::RowVector2cd passed = waves->passage(n % 2, ends[way], own.span).row(way);
        if (own.span.layer == ends[way].layer)
          passed[way] += std::exp(Complex(0, k * (way == 0 ? top() - own.top : own.bottom - bottom())) *
                                  waves->kz(own.span.layer));
        passages[n / 4](2 * way + part, Eigen::seqN(part, 2, 2)) =
            k / (4 * pi) * waves->kz(ends[way].layer) / waves->kz(own.span.layer) * passed;
      }
    }
    const Vec3 outward(std::cos(rays[i].azimuth), std::sin(rays[i].azimuth), 0);
    for (Index w = 0; w < spectrum_.incidences(); ++w) {
      Eigen::Vector4cd parts = Eigen::Vector4cd::Zero();
      for (size_t n = 0; n < sent.size(); ++n)
        parts += passages[n] * sent[n].parts.row(i).segment<4>(4 * w).transpose();
      for (Index way = 0; way < 2; ++way)
        f[way].row(i).segment<3>(3 * w) =
            field_of(*waves, ends[way].layer, way == 0, outward, parts[2 * way], parts[2 * way + 1]);
    }
  }
  return f;
}

std::array<ComplexMatrix, 2> OutgoingWaves::along(const std::vector<Ray>& rays) const {
  return far_fields(rays, sent_along(rays));
}

// In a lossless layer, what the sources receive of a wave is the conjugate of what they send: of the same wave if it
// travels, and of the opposite one if it is evanescent.
Vector OutgoingWaves::work_on_echoes(const LayerWaves& waves, const std::vector<Sent>& sent) const {
  Vector work = Vector::Zero(spectrum_.incidences());
  for (size_t n = 0; n < 2 * sent.size() * sent.size(); ++n) {
    const Sent &to = sent[n / 2 / sent.size()], &from = sent[n / 2 % sent.size()];
    const Complex kz = waves.kz(to.span.layer);
    Eigen::Matrix2cd passage = Complex(0, 0.5) / waves.kz(from.span.layer) * waves.passage(n % 2, to.span, from.span);
    if (n % 2 == p_wave) passage /= waves.permittivity(to.span.layer);
    if (kz.real() > kz.imag()) {
      passage *= std::exp(Complex(0, green_.wavenumber() * (to.top - to.bottom)) * kz);
    } else {
      passage.row(0).swap(passage.row(1));
    }
    for (Index w = 0; w < work.size(); ++w) {
      const auto both = Eigen::seqN(4 * w + static_cast<Index>(n % 2), 2, 2);
      const ComplexMatrix received = to.parts(Eigen::all, both), given = from.parts(Eigen::all, both);
      work[w] += received.conjugate().cwiseProduct(given.lazyProduct(passage.transpose())).sum().imag();
    }
  }
  return work;
}

// The trace of loss makes each pole a Lorentzian, whose area is what its wave carries, less what that leaks.
Vector OutgoingWaves::guided_power(double width, double tolerance) const {
  constexpr double broadest = 1e-4;
  Vector power = Vector::Zero(spectrum_.incidences());
  for (const Complex pole : green_.stack().poles) {
    if (std::abs(pole.imag()) > broadest) continue;
    const LateralWave wave(green_.stack(), pole.real());
    const std::vector<Ray> rays = ring_of(wave, 2 * radiating_degree(wave.kr() * width / 2, tolerance) + 5);
    const std::vector<Sent> sent = sent_along(rays);
    Vector density = std::pow(green_.wavenumber() / (2 * pi), 2) * work_on_echoes(LayerWaves(wave), sent);
    const std::array<ComplexMatrix, 2> f = far_fields(rays, sent);
    for (size_t way = 0; way < 2; ++way) {
      const double kz = (way == 0 ? wave.kz_above() : wave.kz_below()).real();
      for (Index w = 0; kz > 0 && w < power.size(); ++w) density[w] -= f[way].middleCols<3>(3 * w).squaredNorm() / kz;
    }
    power += pi * std::abs(pole.imag()) * wave.kr() * 2 * pi / static_cast<double>(rays.size()) * density;
  }
  return power;
}

double OutgoingWaves::lateral_reach(const Bounds& region) const {
  const Bounds& sources = spectrum_.bounds();
  const Vec3 apart = (region.max() - sources.min()).cwiseMax(sources.max() - region.min());
  return green_.wavenumber() * apart.head<2>().norm();
}

PhaseRates OutgoingWaves::rates_across(double width) const {
  const double twice = 2 * green_.wavenumber();
  const std::vector<double>& faces = green_.faces().heights;
  if (faces.empty()) return {width, twice * (top() - bottom())};
  return {width, twice * (top() - faces.back()), twice * (faces.front() - bottom())};
}

std::vector<WeightedWave> OutgoingWaves::rings_for(const Bounds& region, double tolerance) const {
  const double k = green_.wavenumber(), decay = -std::log(10 * tolerance);
  if (region.min().z() > top()) {
    PhaseRates rates = rates_across(lateral_reach(region));
    rates.above += k * (region.max().z() - top());
    return lateral_rule(green_.stack(), std::hypot(1, decay / (k * (region.min().z() - top()))), rates,
                        phase_per_node(tolerance));
  }
  const double end = std::hypot(std::sqrt(std::max(1.0, green_.stack().permittivities[0].real())),
                                decay / (k * (bottom() - region.max().z())));
  PhaseRates rates = rates_across(lateral_reach(region));
  rates.below += k * (bottom() - region.min().z());
  return lateral_rule(green_.stack(), end, rates, phase_per_node(tolerance));
}

Index OutgoingWaves::azimuths_for(const Bounds& region, const LateralWave& wave, double tolerance) const {
  return radiating_degree(wave.kr() * lateral_reach(region), tolerance) + 4;
}

PlaneWaveSum OutgoingWaves::field_in(const Bounds& region, double tolerance) const {
  return sum_over(rings_for(region, tolerance), region, region.min().z() > top(), tolerance);
}

PlaneWaveSum OutgoingWaves::travelling_field_in(const Bounds& region, bool upward, double tolerance) const {
  const PhaseRates rates = rates_across(lateral_reach(region));
  const double end = upward ? 1 : green_.stack().index(0).real();
  return sum_over(lateral_rule(green_.stack(), end, rates, phase_per_node(tolerance)), region, upward, tolerance);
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
    const Complex normal = upward ? wave.kz_above() : wave.kz_below();
    const ComplexMatrix e = along(rays)[upward ? 0 : 1] *
                            (Complex(0, k) * wave.kr() * weight / (normal * static_cast<double>(rays.size())));
    for (Index i = 0; i < e.rows(); ++i, ++next) {
      if (!kept.contains(next)) continue;
      const Index row = next - kept.begin;
      const ComplexVec3 wavevector = k * ComplexVec3(wave.kr() * std::cos(rays[i].azimuth),
                                                     wave.kr() * std::sin(rays[i].azimuth), upward ? normal : -normal);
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
