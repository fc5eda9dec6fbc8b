#include "observables/field_sampler.hpp"

#include <algorithm>

#include "media/dipole.hpp"
#include "media/wave_planes.hpp"
#include "observables/grid_interpolation.hpp"

namespace metavie {
namespace {

constexpr double unbounded = std::numeric_limits<double>::max();

/// In flops, a source at a sample takes about 3000, and a plane wave on a line 500. A source takes 25 in
/// each plane wave, or once as much as a hundred samples to go onto the spectrum's grid.
bool plane_waves_pay(const Communicator& world, const CurrentSpectrum& spectrum, const OutgoingWaves& waves,
                     const Bounds& region, const Green& green, double sources, double samples, double tolerance) {
  const double wavenumber = green.wavenumber();
  constexpr double most_waves_on_rank = 2e7;
  if (wavenumber * Bounds(region).extend(Vec3(0, 0, waves.top())).diagonal().norm() > 1e5 ||
      std::abs(green.stack().permittivities[0]) > 1e3)
    return false;
  double count = 0, widest = 0;
  for (const WeightedWave& ring : waves.rings_for(region, tolerance)) {
    count += static_cast<double>(waves.azimuths_for(region, ring.wave, tolerance));
    widest = std::max(widest, ring.wave.kr());
  }
  const double for_each_source =
      spectrum.is_on_grid_up_to(wavenumber * widest) ? std::min(3e5, 25 * count) : 25 * count;
  return count < most_waves_on_rank * world.size() &&
         for_each_source * sources + count * (500 * std::sqrt(samples) + 5000) < 3000 * sources * samples;
}

/// Positive if the source's light comes up to the atoms, and negative if down. A dipole within a wavelength of their
/// faces is one emitter with them, and has 0.
double rise_toward(const Bounds& atoms, const Incidence& source, double wavenumber) {
  if (source.source != Source::dipole) return source.direction.z();
  const double z = source.position.z(), wavelength = 2 * pi / wavenumber;
  return z < atoms.min().z() - wavelength ? 1 : z > atoms.max().z() + wavelength ? -1 : 0;
}

/// Whether the grid is a stack of level planes, each with so many lines that a transform is the quicker way.
bool suits_transform(const Grid& grid, const PlaneWaveSum& waves) {
  return grid.axes.row(2).head<2>().isZero(0) && std::min(grid.samples[0], grid.samples[1]) > 4 &&
         waves.size() > 20 * grid.samples[0];
}

}  // namespace

FieldSampler::FieldSampler(Communicator world, const Model& model, AtomFields& atoms,
                           const std::vector<Incidence>& incidences, const Bounds& region, Index samples,
                           double tolerance, Light light, const StandIn& stand_in)
    : world_(std::move(world)),
      model_(model),
      atoms_(atoms),
      incident_(*model.green, incidences, region, tolerance),
      tolerance_(tolerance),
      light_(light),
      array_(model.array.bounds()) {
  const Faces& faces = model.green->faces();
  for (const auto& [w, beam] : incident_.beams()) {
    for (const auto& [layer, sums] : beam.in_layers) {
      for (const PlaneWaveSum& sum : sums)
        add_beam_zone({faces.floor(layer), std::nextafter(faces.ceiling(layer), -unbounded), &sum, w});
    }
  }
  if (stand_in) {
    outgoing_[0] = stand_in(region);
    zones_.push_back({-unbounded, unbounded, &outgoing_[0], 0, true});
  } else if (light == Light::travelling) {
    add_travelling_zone(region);
  } else {
    add_scattered_zones(region, samples);
  }
}

void FieldSampler::add_scattered_zones(const Bounds& region, Index samples) {
  const double k = model_.green->wavenumber();
  const CurrentSpectrum spectrum(world_, model_, atoms_.radiators(), incident_.count(), tolerance_);
  const OutgoingWaves waves(world_, *model_.green, spectrum);
  // The radiators hold only beyond the near zone, and nearer than half a wavelength the evanescent waves are too many.
  const double margin =
      std::max(3 / k, near_zone * std::ranges::max(model_.envelopes.shapes, {}, &Shape::radius).radius);
  const double sources = 100 * static_cast<double>(model_.atom_count());
  const std::array<Zone, 2> sides{{{waves.top() + margin, unbounded, &outgoing_[0], 0, true},
                                   {-unbounded, waves.bottom() - margin, &outgoing_[1], 0, true}}};
  for (size_t side = 0; side < sides.size(); ++side) {
    const Bounds part = region.intersection(
        {Vec3(-unbounded, -unbounded, sides[side].lowest), Vec3(unbounded, unbounded, sides[side].highest)});
    if (part.isEmpty() || !plane_waves_pay(world_, spectrum, waves, part, *model_.green, sources,
                                           static_cast<double>(samples), tolerance_))
      continue;
    outgoing_[side] = waves.field_in(part, tolerance_);
    zones_.push_back(sides[side]);
  }
}

void FieldSampler::add_travelling_zone(const Bounds& region) {
  const double z = region.center().z();
  CurrentSpectrum spectrum(world_, model_, atoms_.radiators(), incident_.count(), tolerance_);
  for (Index w = 0; w < incident_.count(); ++w) {
    const Incidence& source = incident_.incidences()[w];
    if (has_joined_atoms(w))
      spectrum.add_dipole(source.position, dipole_current(*model_.green, source), w, world_.is_root());
  }
  outgoing_[0] =
      OutgoingWaves(world_, *model_.green, spectrum).travelling_field_in(region, z > array_.center().z(), tolerance_);
  zones_.push_back({-unbounded, unbounded, &outgoing_[0], 0, true});
}

bool FieldSampler::is_before_atoms(Index incidence, double z) const {
  constexpr double level = 1e-9;
  const double rise = rise_toward(array_, incident_.incidences()[incidence], model_.green->wavenumber());
  return light_ != Light::total && ((rise > level && z < array_.min().z()) || (rise < -level && z > array_.max().z()));
}

bool FieldSampler::has_joined_atoms(Index incidence) const {
  const Incidence& source = incident_.incidences()[incidence];
  return light_ == Light::travelling && source.source == Source::dipole &&
         rise_toward(array_, source, model_.green->wavenumber()) == 0;
}

bool FieldSampler::is_reflected(Index incidence, double kz) const {
  return model_.green->is_layered() && kz * incident_.incidences()[incidence].direction.z() < 0;
}

void FieldSampler::add_beam_zone(const Zone& zone) {
  const bool rises = is_before_atoms(zone.first, -unbounded);
  Zone before = zone, rest = zone;
  if (rises) {
    rest.lowest = std::max(zone.lowest, array_.min().z());
    before.highest = std::min(zone.highest, std::nextafter(array_.min().z(), -unbounded));
  } else if (is_before_atoms(zone.first, unbounded)) {
    rest.highest = std::min(zone.highest, array_.max().z());
    before.lowest = std::max(zone.lowest, std::nextafter(array_.max().z(), unbounded));
  } else {
    zones_.push_back(zone);
    return;
  }
  const PlaneWaveSum& all = *zone.waves;
  Indices back = indices_of({0, all.size()});
  std::erase_if(back, [&](Index i) { return !is_reflected(zone.first, all.wavevectors(i, 2)); });
  reflections_.push_back(
      {all.wavevectors(back, Eigen::all), all.decays(back), all.amplitudes(back, Eigen::all), all.origin});
  before.waves = &reflections_.back();
  zones_.insert(zones_.end(), {before, rest});
}

ComplexMatrix FieldSampler::simple_sources_at(const Points& points) const {
  const Green& green = *model_.green;
  ComplexMatrix fields = incident_.fields_but_for_beams(points);
  for (Index i = 0; i < points.rows() && light_ != Light::total; ++i) {
    for (const PlaneWave& wave : incident_.plane_waves(green.faces().layer_at(points(i, 2)))) {
      if (!is_before_atoms(wave.incidence, points(i, 2)) || is_reflected(wave.incidence, wave.wavevector.z().real()))
        continue;
      fields.row(i).segment<field_components>(field_components * wave.incidence) -=
          wave.phase_at(points.row(i)) * fields_of(green, wave);
    }
  }
  for (Index w = 0; w < incident_.count() && light_ != Light::total; ++w) {
    if (incident_.incidences()[w].source != Source::dipole) continue;
    auto own = fields.middleCols<field_components>(field_components * w);
    Indices before = indices_of({0, points.rows()});
    std::erase_if(before, [&](Index i) { return !is_before_atoms(w, points(i, 2)); });
    own(before, Eigen::all) = incident_.echo_fields(w, points(before, Eigen::all));
    if (has_joined_atoms(w)) own.setZero();
  }
  return fields;
}

std::vector<bool> FieldSampler::left_to_atoms(const Points& points) const {
  std::vector<bool> left;
  for (const double z : points.col(2))
    left.push_back(std::ranges::none_of(zones_, [&](const Zone& zone) { return zone.is_scattered && zone.holds(z); }));
  return left;
}

ComplexMatrix FieldSampler::waves_at(const Points& points) const {
  ComplexMatrix sum = ComplexMatrix::Zero(points.rows(), field_components * incident_.count());
  const Indices mine = indices_of(world_.share(points.rows()));
  sum(mine, Eigen::all) = simple_sources_at(points(mine, Eigen::all));
  for (const Zone& zone : zones_) {
    Indices within = zone.is_scattered ? indices_of({0, points.rows()}) : mine;
    std::erase_if(within, [&](Index i) { return !zone.holds(points(i, 2)); });
    sum(within, Eigen::seqN(field_components * zone.first, zone.waves->amplitudes.cols())) +=
        zone.waves->at(points(within, Eigen::all));
  }
  return sum;
}

// The ranks share out a beam's planes if there are enough, and else its waves.
void FieldSampler::add_by_planes(ComplexMatrix& sum, const Grid& grid, const Zone& zone) const {
  const PlanePoints plane{{grid.step(0), grid.step(1)}, {grid.samples[0], grid.samples[1]}};
  Indices planes = indices_of({0, grid.samples[2]});
  std::erase_if(planes, [&](Index i) { return !zone.holds(grid.point(i * plane.size()).z()); });
  const bool by_planes = !zone.is_scattered && std::ssize(planes) >= Index{8} * world_.size();
  if (by_planes) planes = picked(planes, indices_of(world_.share(std::ssize(planes))));
  Points starts(std::ssize(planes), 3);
  for (Index i = 0; i < starts.rows(); ++i) starts.row(i) = grid.point(planes[i] * plane.size());
  const Index waves = zone.waves->size();
  const ComplexMatrix values = sum_on_planes(
      *zone.waves, by_planes || zone.is_scattered ? Range{0, waves} : world_.share(waves), starts, plane, tolerance_);
  for (Index i = 0; i < starts.rows(); ++i) {
    sum.block(planes[i] * plane.size(), field_components * zone.first, plane.size(), values.cols()) +=
        values.middleRows(i * plane.size(), plane.size());
  }
}

ComplexMatrix FieldSampler::waves_on(const Grid& grid, Index level_axis, const Points& points) const {
  const Index count = grid.samples[level_axis],
              stride = std::array{Index{1}, grid.samples[0], grid.samples[0] * grid.samples[1]}[level_axis];
  const auto samples_of = [&](const Indices& starts) {
    Indices samples;
    for (const Index start : starts) {
      for (Index i = 0; i < count; ++i) samples.push_back(start + i * stride);
    }
    return samples;
  };
  Indices all_starts;
  for (Index line = 0; line < grid.size() / count; ++line)
    all_starts.push_back(line / stride * stride * count + line % stride);
  const Indices starts = picked(all_starts, indices_of(world_.share(std::ssize(all_starts))));
  ComplexMatrix sum = ComplexMatrix::Zero(points.rows(), field_components * incident_.count());
  sum(samples_of(starts), Eigen::all) = simple_sources_at(points(samples_of(starts), Eigen::all));
  for (const Zone& zone : zones_) {
    if (suits_transform(grid, *zone.waves)) {
      add_by_planes(sum, grid, zone);
      continue;
    }
    Indices within = zone.is_scattered ? all_starts : starts;
    std::erase_if(within, [&](Index i) { return !zone.holds(points(i, 2)); });
    sum(samples_of(within), Eigen::seqN(field_components * zone.first, zone.waves->amplitudes.cols())) +=
        zone.waves->along_lines(points(within, Eigen::all), grid.step(level_axis), count, tolerance_);
  }
  return sum;
}

ComplexMatrix FieldSampler::at(const Points& points, const ComplexMatrix& further) const {
  const std::vector<bool> left = left_to_atoms(points);
  Indices targets = indices_of({0, points.rows()});
  std::erase_if(targets, [&](Index i) { return !left[i]; });
  FieldSums sums(points.rows(), incident_.count());
  if (further.size() > 0) sums.scattered = further;
  if (!targets.empty()) atoms_.add(world_, sums, points, [&](Index) -> const Indices& { return targets; });
  return sums.total(world_, waves_at(points));
}

ComplexMatrix FieldSampler::on(const Grid& grid) const {
  Points points(grid.size(), 3);
  for (Index i = 0; i < points.rows(); ++i) points.row(i) = grid.point(i);
  FieldSums sums(points.rows(), incident_.count());
  add_on_grid(world_, sums, atoms_, *model_.green, grid, points, left_to_atoms(points), tolerance_);
  Index level_axis = -1;
  for (Index axis = 0; axis < 3; ++axis) {
    if (grid.axes(2, axis) == 0 && (level_axis < 0 || grid.samples[axis] > grid.samples[level_axis])) level_axis = axis;
  }
  return sums.total(
      world_, level_axis >= 0 && grid.samples[level_axis] > 4 ? waves_on(grid, level_axis, points) : waves_at(points));
}

}  // namespace metavie
