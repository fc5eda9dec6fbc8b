#include "physics/incident.hpp"

#include "physics/waves.hpp"

namespace metavie {
namespace {

/// exp(i wavevector . r) - 1, right to its last digit however small.
ComplexVector phase_change(const Points& points, const ComplexVec3& wavevector) {
  const SplitMatrix half = phasors(points * wavevector.real() / 2);
  const ComplexVector turn = Complex(0, 2) * half.joined().cwiseProduct(half.im);
  if (wavevector.imag().isZero(0)) return turn;
  return turn.array() + (turn.array() + 1) * (-points * wavevector.imag()).array().expm1();
}

}  // namespace

// The field is its value at the origin plus its change from there. A loop sees the change alone, which at low
// frequency would be lost in the rounding of the sum.
ComplexMatrix test_wavelets(const SourceMap& sources, const std::vector<Wavelet>& wavelets, double wavenumber) {
  const Index count = std::ssize(wavelets);
  ComplexMatrix tested = ComplexMatrix::Zero(count + 3, sources.unknowns);
  for (const Panel& panel : sources.panels) {
    if (panel.is_charge) continue;
    const Index nodes = panel.nodes.rows();
    ComplexMatrix field = ComplexMatrix::Zero(3 * nodes, count + 3);
    for (Index w = 0; w < count; ++w) {
      field.col(w) = (phase_change(panel.nodes, wavelets[w].wavevector) * wavelets[w].amplitude.transpose()).reshaped();
    }
    for (Index axis = 0; axis < 3; ++axis) field.col(count + axis).segment(axis * nodes, nodes).setOnes();
    add_by_unknown(tested, panel.terms, real_times(panel.by_function().transpose(), field).transpose());
  }
  tested.bottomLeftCorner(3, sources.loops).setZero();
  ComplexMatrix result = tested.topRows(count).transpose();
  for (Index w = 0; w < count; ++w) result.col(w) += tested.bottomRows<3>().transpose() * wavelets[w].amplitude;
  return result / wavenumber;
}

IncidentField::IncidentField(const Green& green, const std::vector<PlaneWave>& waves)
    : green_(green), irradiances_(Vector::Ones(std::ssize(waves))) {
  for (Index w = 0; w < count(); ++w) {
    if (green.substrate()) {
      add_over_substrate(waves[w], w);
    } else {
      above_.push_back({green.wavenumber() * waves[w].direction, waves[w].polarization, w});
    }
  }
}

// A wave is its part across the plane of incidence, and its part along (kr z - kz outward) / n within it. From below,
// Fresnel's coefficients of reflection change their signs.
void IncidentField::add_over_substrate(const PlaneWave& wave, Index incidence) {
  const Substrate& substrate = *green_.substrate();
  const Complex epsilon = substrate.permittivity(), n = std::sqrt(epsilon);
  const bool from_below = wave.direction.z() > 0;
  const LateralWave lateral =
      (from_below ? LateralWave::from_below : LateralWave::from_above)(epsilon, wave.direction.z());
  const double azimuth = std::atan2(wave.direction.y(), wave.direction.x());
  const ComplexVec3 outward(std::cos(azimuth), std::sin(azimuth), 0), across(-outward.y(), outward.x(), 0);
  const auto in_plane = [&](Complex kz, Complex index) -> ComplexVec3 {
    return (lateral.kr * ComplexVec3::UnitZ() - kz * outward) / index;
  };
  const Complex arriving = from_below ? lateral.kz2 : -lateral.kz, source_index = from_below ? n : 1;
  const Complex s = across.dot(wave.polarization), p = in_plane(arriving, source_index).dot(wave.polarization);
  const auto part = [&](Complex kz, Complex index, Complex of_s, Complex of_p) -> Wavelet {
    const double k = green_.wavenumber();
    const Complex to_surface = std::exp(Complex(0, -k * substrate.surface()) * kz);
    return {k * (lateral.kr * outward + kz * ComplexVec3::UnitZ()),
            to_surface * (of_s * s * across + of_p * p * in_plane(kz, index)), incidence};
  };
  const Complex r_s = lateral.r_s(), r_p = lateral.r_p();
  if (from_below) {
    below_.insert(below_.end(), {part(lateral.kz2, n, 1, 1), part(-lateral.kz2, n, -r_s, -r_p)});
    above_.push_back(part(lateral.kz, 1, 1.0 - r_s, n * (1.0 - r_p)));
    irradiances_[incidence] = n.real();
  } else {
    above_.insert(above_.end(), {part(-lateral.kz, 1, 1, 1), part(lateral.kz, 1, r_s, r_p)});
    below_.push_back(part(-lateral.kz2, n, 1.0 + r_s, (1.0 + r_p) / n));
  }
}

ComplexMatrix IncidentField::fields(const Points& points) const {
  const double per_wavenumber = green_.background_index() / green_.wavenumber();
  ComplexMatrix result = ComplexMatrix::Zero(field_components * points.rows(), count());
  for (Index i = 0; i < points.rows(); ++i) {
    for (const Wavelet& wavelet : green_.is_above(points(i, 2)) ? above_ : below_) {
      const auto& [k, e, incidence] = wavelet;
      const Complex phase = wavelet.phase_at(points.row(i));
      for (Index a = 0; a < 3; ++a) {
        const Index b = (a + 1) % 3, c = (a + 2) % 3;
        result(a * points.rows() + i, incidence) += phase * e[a];
        result((3 + a) * points.rows() + i, incidence) += phase * per_wavenumber * (k[b] * e[c] - k[c] * e[b]);
      }
    }
  }
  return result;
}

ComplexMatrix IncidentField::test(const SourceMap& at_origin) const {
  return test_wavelets(at_origin, above_, green_.wavenumber());
}

ComplexMatrix IncidentField::moved(const ComplexMatrix& tested, const Vec3& position) const {
  ComplexMatrix result = ComplexMatrix::Zero(tested.rows(), count());
  for (Index w = 0; w < tested.cols(); ++w)
    result.col(above_[w].incidence) += above_[w].phase_at(position) * tested.col(w);
  return result;
}

}  // namespace metavie
