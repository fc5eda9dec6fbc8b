#include "observables/powers.hpp"

namespace metavie {

// The optical theorem, wave by wave.
double interference(const Green& green, const FarField& far, const Beam& beam, bool upward) {
  const Index layer = upward ? green.stack().top() : 0;
  const PlaneWaveSum& waves = beam.in_layers.at(layer).front();
  Indices leaving = indices_of({0, waves.size()});
  std::erase_if(leaving, [&](Index w) { return (upward ? 1 : -1) * waves.wavevectors(w, 2) <= 0; });
  const ComplexMatrix f =
      far.amplitudes(waves.wavevectors(leaving, Eigen::all) / green.bulk(layer).wavenumber().real());
  const ComplexVector to_origin = waves.phases(-waves.origin.transpose(), leaving).transpose();
  return -4 * pi / green.wavenumber() *
         (to_origin.asDiagonal() * waves.amplitudes(leaving, Eigen::seqN(0, 3)))
             .conjugate()
             .cwiseProduct(f)
             .sum()
             .imag();
}

}  // namespace metavie
