#include "media/bloch.hpp"

#include "media/beams.hpp"

namespace metavie {
namespace {

LateralWave wave_off_anomalies(const Stack& stack, double kr) {
  constexpr double least_offset = least_normal_wavenumber * least_normal_wavenumber / 2;
  for (const double index : {1.0, stack.is_clear(0) ? stack.index(0).real() : 1}) {
    if (std::abs(kr - index) < least_offset * index) return {stack, index, least_offset * index};
  }
  return {stack, kr};
}

}  // namespace

Vec2 bloch_vector(const Green& green, const Incidence& wave) {
  return green.wavenumber() * source_index(green, wave.direction) * wave.direction.head<2>();
}

std::vector<Indices> by_bloch_vector(const Green& green, const std::vector<Incidence>& waves) {
  std::map<std::pair<double, double>, size_t> known;
  std::vector<Indices> groups;
  for (Index w = 0; w < std::ssize(waves); ++w) {
    const Vec2 steps = (1e11 / green.wavenumber() * bloch_vector(green, waves[w])).array().round();
    const auto [entry, is_new] = known.try_emplace({steps.x(), steps.y()}, groups.size());
    (is_new ? groups.emplace_back() : groups[entry->second]).push_back(w);
  }
  return groups;
}

std::vector<LatticeWave> lattice_waves(const Green& green, const Lattice& lattice, const Vec2& bloch, double band) {
  const Lattice reciprocal = lattice.reciprocal();
  std::vector<LatticeWave> waves;
  for (const Vec2& site : reciprocal.sites_within(-bloch, band)) {
    const Vec2 lateral = bloch + site;
    waves.push_back({reciprocal.steps_to(site).array().round().cast<Index>(), lateral,
                     wave_off_anomalies(green.stack(), lateral.norm() / green.wavenumber())});
  }
  std::ranges::sort(waves, {}, [](const LatticeWave& one) { return std::pair(one.order.x(), one.order.y()); });
  return waves;
}

double anomaly_tightening(const Green& green, const Lattice& lattice, const Vec2& bloch) {
  double share = 1;
  for (const LatticeWave& one : lattice_waves(green, lattice, bloch, 1.1 * green.surface_wavenumber())) {
    if (!green.is_layered()) share = std::min(share, 10 * std::abs(one.wave.kz_above()));
    const LayerWaves waves(one.wave);
    for (const Index host : green.hosts()) {
      // A p wave's response goes as the permittivity.
      for (const Index layer : {host, std::min(host + 1, green.stack().top())})
        share = std::min({share, 5 / std::abs(waves.response(s_wave, layer)),
                          5 * std::abs(waves.permittivity(host) / waves.response(p_wave, layer))});
    }
  }
  return share;
}

}  // namespace metavie
