#include "media/incident.hpp"

#include "media/beams.hpp"
#include "media/dipole.hpp"

namespace metavie {
namespace {

Beam make_beam(const Green& green, const Incidence& incidence, const Bounds& region, double tolerance) {
  const double index = source_index(green, incidence.direction), k = green.wavenumber() * index;
  Beam beam;
  SidedWaves waves;
  std::vector<PlaneWave> arriving;
  for (const auto& [direction, amplitude, solid_angle] : beam_waves(green, incidence, region, tolerance)) {
    waves.add(green, direction, amplitude, 0);
    arriving.push_back({k * direction, amplitude});
    // A wave's power goes as its k_z |E|^2, and the last one above the surface is the one that leaves.
    const double per_flux = index * std::pow(2 * pi / k, 2) / solid_angle;
    const PlaneWave& leaving = waves.above.back();
    beam.power += per_flux * amplitude.squaredNorm();
    if (leaving.wavevector.z().real() > 0) {
      beam.upward_power +=
          per_flux * leaving.amplitude.squaredNorm() * leaving.wavevector.z().real() / std::abs(k * direction.z());
    }
  }
  beam.above = sum_of(green, waves.above);
  beam.below = sum_of(green, waves.below);
  beam.arriving = sum_of(green, arriving);
  return beam;
}

}  // namespace

PlaneWaveSum sum_of(const Green& green, const std::vector<PlaneWave>& waves) {
  const Index count = std::ssize(waves);
  PlaneWaveSum sum{Points(count, 3), Vector(count), ComplexMatrix(count, field_components)};
  for (Index w = 0; w < count; ++w) {
    sum.wavevectors.row(w) = waves[w].wavevector.real();
    sum.decays[w] = waves[w].wavevector.z().imag();
    sum.amplitudes.row(w) = fields_of(green, waves[w]);
  }
  return sum;
}

IncidentField::IncidentField(const Green& green, std::vector<Incidence> incidences, const Bounds& region,
                             double tolerance)
    : green_(green), incidences_(std::move(incidences)), tolerance_(tolerance) {
  if (green.substrate()) for_dipoles_ = green.substrate()->finer(1e-3);
  for (Index w = 0; w < count(); ++w) {
    const Incidence& incidence = incidences_[w];
    if (incidence.source == Source::plane_wave) {
      const Index before = std::ssize(plane_waves_.above);
      plane_waves_.add(green, incidence.direction, incidence.polarization, w);
      plane_wave_sums_[w] = sum_of(green, {plane_waves_.above.begin() + before, plane_waves_.above.end()});
    }
    if (incidence.is_beam()) beams_[w] = make_beam(green, incidence, region, tolerance);
  }
}

ComplexMatrix IncidentField::fields_but_for_beams(const Points& points) const {
  ComplexMatrix result = ComplexMatrix::Zero(points.rows(), field_components * count());
  for (Index i = 0; i < points.rows(); ++i) {
    for (const PlaneWave& wave : green_.is_above(points(i, 2)) ? plane_waves_.above : plane_waves_.below) {
      result.row(i).segment<field_components>(field_components * wave.incidence) +=
          wave.phase_at(points.row(i)) * fields_of(green_, wave);
    }
  }
  for (Index w = 0; w < count(); ++w) {
    if (incidences_[w].source != Source::dipole) continue;
    result.middleCols<field_components>(field_components * w) =
        direct_dipole_fields(green_, incidences_[w], points) + substrate_fields(w, points);
  }
  return result;
}

ComplexMatrix IncidentField::fields(const Points& points) const {
  ComplexMatrix result = fields_but_for_beams(points);
  std::array<Indices, 2> sides;
  for (Index i = 0; i < points.rows(); ++i) sides[green_.is_above(points(i, 2)) ? 0 : 1].push_back(i);
  for (const auto& [w, beam] : beams_) {
    const auto columns = Eigen::seqN(field_components * w, field_components);
    result(sides[0], columns) = beam.above.at(points(sides[0], Eigen::all));
    result(sides[1], columns) = beam.below.at(points(sides[1], Eigen::all));
  }
  return result;
}

ComplexMatrix IncidentField::substrate_fields(Index dipole, const Points& points) const {
  if (!for_dipoles_) return ComplexMatrix::Zero(points.rows(), field_components);
  return substrate_dipole_fields(green_, *for_dipoles_, incidences_[dipole], points);
}

ComplexVec3 IncidentField::reflected_onto(Index dipole) const {
  return substrate_fields(dipole, incidences_[dipole].position.transpose()).row(0).head<3>();
}

}  // namespace metavie
