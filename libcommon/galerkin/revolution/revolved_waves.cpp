// Plane waves tested by RevolvedBody's functions: (R10) of docs/revolution.md.

#include <map>

#include "galerkin/revolution/revolved_body.hpp"
#include "galerkin/revolution/ring_panels.hpp"
#include "media/waves.hpp"

namespace metavie {
namespace {

/// Waves that differ only in azimuth and amplitude, and so share their integrals over the section.
struct Cone {
  Complex lateral_square;  ///< k_x^2 + k_y^2
  Complex vertical;        ///< k_z
  Indices waves;
};

/// Wavevectors that agree to 13 digits count as equal.
std::vector<Cone> cones_of(const std::vector<PlaneWave>& waves) {
  std::vector<Cone> cones;
  std::map<std::array<double, 5>, size_t> known;
  for (Index w = 0; w < std::ssize(waves); ++w) {
    const ComplexVec3& k = waves[w].wavevector;
    const double unit = std::exp2(std::ceil(std::log2(k.norm() + 1e-150)));
    const Complex square = k.x() * k.x() + k.y() * k.y();
    const Complex lateral = 1e13 * square / (unit * unit), vertical = 1e13 * k.z() / unit;
    const std::array key{unit, std::round(lateral.real()), std::round(lateral.imag()), std::round(vertical.real()),
                         std::round(vertical.imag())};
    const auto [entry, is_new] = known.try_emplace(key, cones.size());
    if (is_new) cones.push_back({square, k.z(), {}});
    cones[entry->second].waves.push_back(w);
  }
  return cones;
}

/// Column n, below `count`, is the sum over j of (-y)^j n! / (j! (n + j)!), which is J_n(x) over its leading term at
/// y = x^2 / 4. The series is summed at an order where it cannot cancel, and the recurrence is stable downward.
Eigen::ArrayXXcd reduced_bessels(const Eigen::ArrayXcd& y, Index count) {
  const double largest = std::sqrt(y.abs2().maxCoeff());
  const auto series = [&](Index n) {
    Eigen::ArrayXcd sum = Eigen::ArrayXcd::Ones(y.size()), term = sum;
    double bound = 1;
    for (Index j = 1; bound > 1e-16; ++j) {
      const double inverse = 1 / static_cast<double>(j * (n + j));
      term *= -inverse * y;
      sum += term;
      bound *= inverse * largest;
    }
    return sum;
  };
  const Index top = std::max(count, static_cast<Index>(largest / 2));
  Eigen::ArrayXXcd result(y.size(), count);
  Eigen::ArrayXcd above = series(top + 1), present = series(top);
  for (Index n = top; n > 0; --n) {
    above = present - (1 / static_cast<double>(n * (n + 1))) * y * above;
    above.swap(present);
    if (n <= count) result.col(n - 1) = present;
  }
  return result;
}

/// For each order n, f_n of (R10): a row for each node, and each cone's real part beside its imaginary part.
std::vector<Matrix> section_waves(const MeridianPoints& nodes, std::span<const Cone> cones, double radius,
                                  Index orders) {
  std::vector<Matrix> all(orders, Matrix(nodes.rows(), 2 * std::ssize(cones)));
  const Eigen::ArrayXd quarter_squares = nodes.col(0).square() / 4;
  for (Index c = 0; c < std::ssize(cones); ++c) {
    const Eigen::ArrayXXcd bessels = reduced_bessels(cones[c].lateral_square * quarter_squares, orders);
    const Eigen::ArrayXd decay = (-cones[c].vertical.imag() * nodes.col(1)).exp();
    Eigen::ArrayXcd leading = phasors(cones[c].vertical.real() * nodes.col(1)).joined().array() * decay;
    for (Index n = 0; n < orders; ++n) {
      const Eigen::ArrayXcd values = leading * bessels.col(n);
      all[n].col(2 * c) = values.real();
      all[n].col(2 * c + 1) = values.imag();
      leading *= nodes.col(0) * (1 / (radius * static_cast<double>(n + 1)));
    }
  }
  return all;
}

/// What multiplies the integral of each amplitude in (R10), with a column for the even copy and one for the odd.
Eigen::Matrix<Complex, 3, 2> azimuth_factors(const PlaneWave& wave, Index harmonic, double radius) {
  const ComplexVec3 &k = wave.wavevector, &e = wave.amplitude;
  constexpr Complex i(0, 1);
  const Complex plus = e.x() + i * e.y(), minus = e.x() - i * e.y();
  const Complex ahead = radius / 2 * (i * k.x() - k.y()), behind = radius / 2 * (i * k.x() + k.y());
  Eigen::Matrix<Complex, 3, 2> factors;
  for (Index amplitude = ring_up; amplitude <= ring_z; ++amplitude) {
    Complex forward = std::array{minus, plus, e.z()}[amplitude], backward = std::array{plus, minus, e.z()}[amplitude];
    for (Index n = 0; n < pattern_order(harmonic, amplitude); ++n) {
      forward *= ahead;
      backward *= behind;
    }
    factors.row(amplitude) << (forward + backward) / 2.0, (forward - backward) / (2.0 * i);
  }
  return factors;
}

/// For each amplitude, its integrals against section_waves(), which are given for each cell.
std::array<Matrix, 3> section_integrals(const Sector& sector, std::span<const RingPanel> cells,
                                        const std::vector<Matrix>& waves) {
  std::array<Matrix, 3> integrals;
  for (Matrix& own : integrals) own.setZero(sector.size(), waves[0].cols());
  Index first = 0;
  for (const RingPanel& cell : cells) {
    const Matrix strengths = cell.strengths(sector, 1);
    for (Index amplitude = ring_up; amplitude <= ring_z; ++amplitude) {
      integrals[amplitude](cell.functions_of(sector), Eigen::all) +=
          Matrix(strengths.middleRows(amplitude * cell.size(), cell.size()).transpose() *
                 waves[pattern_order(sector.harmonic, amplitude)].middleRows(first, cell.size()));
    }
    first += cell.size();
  }
  return integrals;
}

/// What quadrature on arcs leaves of the net current of each loop, which truly has none; 0 for a star. A small
/// conductor's eddy currents would take it for a drive. It lies in the amplitude whose pattern is uniform.
Vector stray_currents(const Sector& sector, const std::vector<RingPanel>& panels) {
  Vector net = Vector::Zero(sector.size());
  if (sector.harmonic > 1) return net;
  const Index uniform = sector.harmonic == 0 ? ring_z : ring_down;
  for (const RingPanel& panel : panels) {  // The sides come last.
    const Indices& functions = panel.functions_of(sector);
    if (panel.is_charge) {
      net(functions).setZero();
    } else {
      net(functions) +=
          panel.strengths(sector, 1).middleRows(uniform * panel.size(), panel.size()).colwise().sum().transpose();
    }
  }
  return net;
}

/// Fills a sector's rows for the waves of some cones, from their section_integrals().
void set_tested(ComplexMatrix& result, const Sector& sector, const std::array<Matrix, 3>& integrals,
                std::span<const Cone> cones, const std::vector<PlaneWave>& waves, double radius) {
  Eigen::Matrix<Complex, Eigen::Dynamic, 3> own(sector.size(), 3);
  for (Index c = 0; c < std::ssize(cones); ++c) {
    for (Index amplitude = ring_up; amplitude <= ring_z; ++amplitude) {
      own.col(amplitude).real() = sector.scales.cwiseProduct(integrals[amplitude].col(2 * c));
      own.col(amplitude).imag() = sector.scales.cwiseProduct(integrals[amplitude].col(2 * c + 1));
    }
    for (const Index w : cones[c].waves) {
      const auto factors = azimuth_factors(waves[w], sector.harmonic, radius);
      for (Index copy = 0; copy < 2; ++copy) {
        if (sector.first[copy] < 0) continue;
        result.col(w).segment(sector.first[copy], sector.size()) =
            own.col(0) * factors(0, copy) + own.col(1) * factors(1, copy) + own.col(2) * factors(2, copy);
      }
    }
  }
}

}  // namespace

ComplexMatrix RevolvedBody::tested(const std::vector<PlaneWave>& waves, HeightRange layer) const {
  constexpr Index cones_at_once = 32;  // Their values at the nodes stay in the cache.
  std::vector<RingPanel> panels = ring_panels(*basis_);
  std::erase_if(panels, [&](const RingPanel& panel) { return !layer.holds(panel.middle); });
  if (panels.empty()) return ComplexMatrix::Zero(size(), std::ssize(waves));
  const std::span<const RingPanel> cells(panels.data(), std::ranges::count(panels, false, &RingPanel::is_charge));
  MeridianPoints nodes(0, 2);
  for (const RingPanel& cell : cells) {
    nodes.conservativeResize(nodes.rows() + cell.size(), 2);
    nodes.bottomRows(cell.size()) = cell.nodes;
  }
  const double radius = basis_->section().radius;
  const std::vector<Cone> all_cones = cones_of(waves);
  ComplexMatrix result(size(), std::ssize(waves));
  for (const Range batch : batches_of(std::ssize(all_cones), cones_at_once)) {
    const auto cones = std::span(all_cones).subspan(batch.begin, batch.size());
    const std::vector<Matrix> values = section_waves(nodes, cones, radius, basis_->highest_harmonic() + 2);
    for (const Sector& sector : basis_->sectors()) {
      std::array<Matrix, 3> integrals = section_integrals(sector, cells, values);
      const auto real_parts = Eigen::seqN(0, batch.size(), 2);
      integrals[sector.harmonic == 0 ? ring_z : ring_down](Eigen::all, real_parts).colwise() -=
          stray_currents(sector, panels);
      set_tested(result, sector, integrals, cones, waves, radius);
    }
  }
  return result;
}

}  // namespace metavie
