#include "observables/powers.hpp"

namespace metavie {

// The optical theorem, wave by wave.
double upward_interference(const Green& green, const FarField& far, const Beam& beam) {
  Indices leaving;
  for (Index w = 0; w < beam.above.size(); ++w) {
    if (beam.above.wavevectors(w, 2) > 0) leaving.push_back(w);
  }
  const ComplexMatrix f = far.amplitudes(beam.above.wavevectors(leaving, Eigen::all) / green.wavenumber());
  return -4 * pi / green.wavenumber() *
         beam.above.amplitudes(leaving, Eigen::seqN(0, 3)).conjugate().cwiseProduct(f).sum().imag();
}

}  // namespace metavie
