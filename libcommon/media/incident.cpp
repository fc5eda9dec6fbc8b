#include "media/incident.hpp"

#include "media/beams.hpp"
#include "media/dipole.hpp"

namespace metavie {
namespace {

std::vector<PlaneWaveSum> sums_by_height(const Green& green, const std::vector<PlaneWave>& waves) {
  std::map<double, std::vector<PlaneWave>> by_height;
  for (const PlaneWave& wave : waves) by_height[wave.height].push_back(wave);
  std::vector<PlaneWaveSum> sums;
  for (const auto& [height, some] : by_height) sums.push_back(sum_of(green, some));
  return sums;
}

Beam make_beam(const Green& green, const Incidence& incidence, const Bounds& region, double tolerance) {
  const double index = source_index(green, incidence.direction), k = green.wavenumber() * index;
  const Faces& faces = green.faces();
  std::map<Index, std::vector<PlaneWave>> in_layers{{0, {}}, {faces.top_layer(), {}}};
  for (Index film = 1; film < faces.top_layer(); ++film) {
    const double slack = 1e-6 / k;
    if (faces.floor(film) <= region.max().z() + slack && faces.ceiling(film) >= region.min().z() - slack)
      in_layers[film];
  }
  Beam beam;
  std::vector<PlaneWave> arriving;
  for (const auto& [direction, amplitude, solid_angle] : beam_waves(green, incidence, region, tolerance)) {
    const BareWave bare(green, direction, amplitude);
    for (auto& [layer, waves] : in_layers) std::ranges::copy(bare.in(layer), std::back_inserter(waves));
    arriving.push_back({k * direction, amplitude});
    // A wave's power goes as its k_z |E|^2, and the last one in a half-space is the one that leaves.
    const double per_flux = index * std::pow(2 * pi / k, 2) / solid_angle;
    const auto flux_in = [&, &direction = direction](Index layer, double way) {
      const PlaneWave& leaving = in_layers[layer].back();
      const double kz = way * leaving.wavevector.z().real();
      return kz > 0 ? per_flux * leaving.amplitude.squaredNorm() * kz / std::abs(k * direction.z()) : 0;
    };
    beam.power += per_flux * amplitude.squaredNorm();
    beam.upward_power += flux_in(faces.top_layer(), 1);
    beam.downward_power += flux_in(0, -1);
  }
  for (const auto& [layer, waves] : in_layers) beam.in_layers[layer] = sums_by_height(green, waves);
  beam.arriving = sum_of(green, arriving);
  return beam;
}

/// Only as the atoms have it.
Beam beam_of_given_waves(const Green& green, const std::vector<GivenWave>& given) {
  std::map<Index, std::vector<PlaneWave>> in_hosts;
  for (const GivenWave& wave : given) {
    const BareWave bare(green, wave);
    for (const Index host : green.hosts()) std::ranges::copy(bare.in(host), std::back_inserter(in_hosts[host]));
  }
  Beam beam;
  for (const Index host : green.hosts()) beam.in_layers[host] = sums_by_height(green, in_hosts[host]);
  return beam;
}

}  // namespace

PlaneWaveSum sum_of(const Green& green, const std::vector<PlaneWave>& waves) {
  const Index count = std::ssize(waves);
  PlaneWaveSum sum{Points(count, 3), Vector(count), ComplexMatrix(count, field_components)};
  if (count > 0) sum.origin.z() = waves.front().height;
  for (Index w = 0; w < count; ++w) {
    sum.wavevectors.row(w) = waves[w].wavevector.real();
    sum.decays[w] = waves[w].wavevector.z().imag();
    sum.amplitudes.row(w) = fields_of(green, waves[w]);
  }
  return sum;
}

IncidentField::IncidentField(const Green& green, std::vector<Incidence> incidences, const Bounds& region,
                             double tolerance)
    : green_(green),
      for_dipoles_(green.finer(1e-3)),
      incidences_(std::move(incidences)),
      tolerance_(tolerance),
      plane_waves_(green.stack().top() + 1) {
  for (Index w = 0; w < count(); ++w) {
    const Incidence& incidence = incidences_[w];
    if (incidence.source == Source::plane_wave) {
      const BareWave bare(green, incidence.direction, incidence.polarization, w);
      for (Index layer = 0; layer <= green.stack().top(); ++layer)
        std::ranges::copy(bare.in(layer), std::back_inserter(plane_waves_[layer]));
      for (const Index host : green.hosts()) plane_wave_sums_[{host, w}] = sums_by_height(green, bare.in(host));
    }
    if (incidence.is_beam()) beams_[w] = make_beam(green, incidence, region, tolerance);
    if (incidence.source == Source::given_waves) beams_[w] = beam_of_given_waves(green, *incidence.waves);
  }
}

ComplexMatrix IncidentField::fields_but_for_beams(const Points& points) const {
  ComplexMatrix result = ComplexMatrix::Zero(points.rows(), field_components * count());
  for (Index i = 0; i < points.rows(); ++i) {
    for (const PlaneWave& wave : plane_waves_[green_.faces().layer_at(points(i, 2))]) {
      result.row(i).segment<field_components>(field_components * wave.incidence) +=
          wave.phase_at(points.row(i)) * fields_of(green_, wave);
    }
  }
  for (Index w = 0; w < count(); ++w) {
    if (incidences_[w].source != Source::dipole) continue;
    result.middleCols<field_components>(field_components * w) =
        direct_dipole_fields(green_, incidences_[w], points) + echo_fields(w, points);
  }
  return result;
}

ComplexMatrix IncidentField::fields(const Points& points) const {
  ComplexMatrix result = fields_but_for_beams(points);
  for (const auto& [layer, rows] : green_.by_layer(points)) {
    for (const auto& [w, beam] : beams_) {
      for (const PlaneWaveSum& sum : beam.in_layers.at(layer))
        result(rows, Eigen::seqN(field_components * w, field_components)) += sum.at(points(rows, Eigen::all));
    }
  }
  return result;
}

ComplexMatrix IncidentField::echo_fields(Index dipole, const Points& points) const {
  if (!green_.is_layered()) return ComplexMatrix::Zero(points.rows(), field_components);
  return dipole_echoes(for_dipoles_, incidences_[dipole], points);
}

ComplexVec3 IncidentField::reflected_onto(Index dipole) const {
  return echo_fields(dipole, incidences_[dipole].position.transpose()).row(0).head<3>();
}

}  // namespace metavie
