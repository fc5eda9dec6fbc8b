#include "media/echo_tables.hpp"

namespace metavie {

const SommerfeldTable& EchoTables::within_layer(const Route& route) {
  if (const auto found = within_layers_.find(route); found != within_layers_.end()) return found->second;
  const auto spectrum = [route](const LayerWaves& waves, SommerfeldTable::Spectra& f) {
    const Eigen::Array<Complex, 5, 1> kernels = RouteSpectra(waves, route).kernels();
    f = kernels.head<4>();
    f(3) += kernels[4];
  };
  return within_layers_
      .try_emplace(route, *stack_, WaveTrip{route.from, route.to, route.least_way(*stack_)}, 1, spectrum, tolerance_)
      .first->second;
}

const SommerfeldTable& EchoTables::fields_at(const Route& route, double depth) {
  std::map<double, SommerfeldTable>& known = by_depth_[route];
  if (const auto found = known.find(depth); found != known.end()) return found->second;
  if (std::ssize(known) == most_depths()) known.clear();
  const auto spectrum = [route, depth](const LayerWaves& waves, SommerfeldTable::Spectra& f) {
    f = RouteSpectra(waves, route).fields() * std::exp(Complex(0, depth) * waves.kz(route.to));
  };
  return known
      .try_emplace(depth, *stack_, WaveTrip{route.from, route.to, route.least_way(*stack_) + depth, depth}, 2, spectrum,
                   tolerance_)
      .first->second;
}

// The two layers' k_z differ by at most the root of their permittivities' difference, and n of Chebyshev's nodes leave
// 2 (phase / 4)^n / n! of a wave.
double EchoTables::stretch_length(const Route& route) const {
  constexpr double longest = 16;
  const double phase = 4 * std::pow(tolerance_ * std::tgamma(depth_nodes + 1) / 2, 1.0 / depth_nodes);
  const double contrast = std::sqrt(std::abs(stack_->permittivities[route.to] - stack_->permittivities[route.from]));
  return std::min({longest, phase / contrast, 1.001 * stack_->thicknesses[route.to]});
}

const SommerfeldTable& EchoTables::kernels_in(const Route& route, Index stretch) {
  if (const auto found = by_stretch_.find({route, stretch}); found != by_stretch_.end()) return found->second;
  const double length = stretch_length(route), start = static_cast<double>(stretch) * length;
  const Vector nodes = ChebyshevNodes{0, length, depth_nodes}.nodes();
  const auto spectrum = [route, start, nodes](const LayerWaves& waves, SommerfeldTable::Spectra& f) {
    const Eigen::Array<Complex, 5, 1> kernels = RouteSpectra(waves, route).kernels();
    for (Index node = 0; node < depth_nodes; ++node) {
      const Complex rest =
          std::exp(Complex(0, 1) * (waves.kz(route.to) * (start + nodes[node]) - waves.kz(route.from) * nodes[node]));
      f.col(node) = rest * kernels.head<4>();
      f(node % 4, depth_nodes + node / 4) = rest * kernels[4];
    }
  };
  // Within the stretch the phase turns by less than pi over all wavenumbers, which needs no further nodes.
  const WaveTrip trip{route.from, route.to, route.least_way(*stack_) + start, start};
  return by_stretch_.try_emplace({route, stretch}, *stack_, trip, depth_nodes + 2, spectrum, tolerance_).first->second;
}

}  // namespace metavie
