#include "media/kernel_spectrum.hpp"

namespace metavie {
namespace {

/// The kernels are quotients by kr^2. Here both they and their limit are right to 1e-8.
constexpr double least_lateral_wavenumber = 1e-4;

ComplexMatrix direct_spectrum_at(Complex kz, const Vector& heights, bool is_whole) {
  const Eigen::ArrayXXcd phases =
      kz * (heights.replicate(1, heights.size()).rowwise() - heights.transpose()).array().abs();
  return is_whole ? ComplexMatrix(Complex(0, 0.5) / kz * (Complex(0, 1) * phases).exp())
                  : ComplexMatrix(-0.5 / kz * phases.sin());
}

ComplexVector climbs_from(Complex kz, const Vector& heights, const Faces& faces, Index layer, bool from_floor) {
  const Eigen::ArrayXd distances = from_floor ? Eigen::ArrayXd(heights.array() - faces.floor(layer))
                                              : Eigen::ArrayXd(faces.ceiling(layer) - heights.array());
  return (Complex(0, 1) * kz * distances).exp();
}

}  // namespace

Kernels kernel_spectrum(const Green& green, const LateralWave& wave, const Vector& heights,
                        const OmittedWaves& omitted) {
  const double k = green.wavenumber();
  const LayerWaves waves(wave.kr() < least_lateral_wavenumber ? LateralWave(green.stack(), least_lateral_wavenumber)
                                                              : wave);
  std::map<Index, Indices> by_host;
  for (Index i = 0; i < heights.size(); ++i) by_host[green.host_at(heights[i])].push_back(i);
  std::vector<ComplexMatrix> sums(green.kernel_count(), ComplexMatrix::Zero(heights.size(), heights.size()));
  for (const auto& [to, rows] : by_host) {
    const ComplexMatrix direct =
        direct_spectrum_at(k * waves.kz(to), heights(rows), std::ranges::count(omitted.even_halves, to) == 0);
    if (!green.is_layered()) return {split(direct)};
    sums[0](rows, rows) -= direct;
    sums[1](rows, rows) -= direct;
    sums[2](rows, rows) += direct / waves.permittivity(to);
    if (omitted.echoes) continue;
    for (const auto& [from, columns] : by_host) {
      for (const Route& route : routes_between(green.stack(), to, from)) {
        const ComplexMatrix both = Complex(0, 0.5) / (k * waves.kz(from)) *
                                   climbs_from(k * waves.kz(to), heights(rows), green.faces(), to, route.arrives_rising)
                                       .lazyProduct(climbs_from(k * waves.kz(from), heights(columns), green.faces(),
                                                                from, !route.leaves_rising)
                                                        .transpose());
        const Eigen::Array<Complex, 5, 1> kernels = RouteSpectra(waves, route).kernels();
        for (Index n = 0; n < std::ssize(sums); ++n) sums[n](rows, columns) += kernels[n] * both;
      }
    }
  }
  Kernels all;
  for (const ComplexMatrix& sum : sums) all.push_back(split(sum));
  return all;
}

}  // namespace metavie
