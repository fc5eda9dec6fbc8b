#include "media/plane_wave.hpp"

#include "media/waves.hpp"

namespace metavie {

BareWave::BareWave(const Green& green, const Vec3& direction, const ComplexVec3& amplitude, Index incidence)
    : green_(green), rises_(direction.z() > 0), source_layer_(rises_ ? 0 : green.stack().top()) {
  arriving_ = {green.bulk(source_layer_).wavenumber().real() * direction, amplitude, incidence};
  if (green.is_layered())
    meet_faces((rises_ ? LateralWave::from_below : LateralWave::from_above)(green.stack(), direction.z()),
               std::atan2(direction.y(), direction.x()));
}

BareWave::BareWave(const Green& green, const GivenWave& given)
    : green_(green), rises_(given.rises), source_layer_(rises_ ? 0 : green.stack().top()) {
  const double index = green.stack().index(source_layer_).real(), squared = (given.kz * given.kz).real(),
               kr = std::sqrt(std::max(0.0, index * index - squared));
  const ComplexVec3 along(kr * std::cos(given.azimuth), kr * std::sin(given.azimuth), rises_ ? given.kz : -given.kz);
  arriving_ = {green.wavenumber() * along, given.amplitude, 0, given.height};
  if (!green.is_layered()) return;
  meet_faces(
      kr < index / 2 ? LateralWave(green.stack(), kr) : LateralWave(green.stack(), index, -squared / (index + kr)),
      given.azimuth);
}

void BareWave::meet_faces(const LateralWave& wave, double azimuth) {
  const LayerWaves& waves = waves_.emplace(wave);
  outward_ = {std::cos(azimuth), std::sin(azimuth), 0};
  const double face = rises_ ? green_.faces().heights.front() : green_.faces().heights.back();
  const ComplexVec3 on_face = arriving_.phase_at(face * Vec3::UnitZ()) * arriving_.amplitude;
  const Complex kz = rises_ ? waves.kz(source_layer_) : -waves.kz(source_layer_);
  parts_ = {outward_.x() * on_face.y() - outward_.y() * on_face.x(),
            waves.lateral().kr() * on_face.z() - kz * (outward_.x() * on_face.x() + outward_.y() * on_face.y())};
}

PlaneWave BareWave::wave_in(Index layer, bool rising, Complex s, Complex p) const {
  const Faces& faces = green_.faces();
  const bool is_from_floor = rising ? layer > 0 : layer == faces.top_layer();
  return {green_.wavenumber() * wavevector_of(*waves_, layer, rising, outward_),
          field_of(*waves_, layer, rising, outward_, s, p), arriving_.incidence,
          is_from_floor ? faces.floor(layer) : faces.ceiling(layer)};
}

PlaneWave BareWave::passed(Index layer, bool rising) const {
  const auto part = [&](size_t which) {
    return parts_[which] * waves_->passage(which, {layer}, {source_layer_})(rising ? 0 : 1, rises_ ? 0 : 1);
  };
  return wave_in(layer, rising, part(s_wave), part(p_wave));
}

std::vector<PlaneWave> BareWave::in(Index layer) const {
  if (!waves_) return {arriving_};
  std::vector<PlaneWave> all;
  if (layer == source_layer_) all.push_back(wave_in(layer, rises_, parts_[s_wave], parts_[p_wave]));
  if (layer > 0) all.push_back(passed(layer, true));
  if (layer < green_.stack().top()) all.push_back(passed(layer, false));
  return all;
}

PlaneWave BareWave::leaving(bool upward) const {
  if (waves_) return passed(upward ? green_.stack().top() : 0, upward);
  return {arriving_.wavevector, upward == rises_ ? arriving_.amplitude : ComplexVec3::Zero(), arriving_.incidence};
}

Eigen::RowVector<Complex, field_components> fields_of(const Green& green, const PlaneWave& wave) {
  const ComplexVec3 &e = wave.amplitude, n = green.background_index() / green.wavenumber() * wave.wavevector;
  return {
      e.x(), e.y(), e.z(), n.y() * e.z() - n.z() * e.y(), n.z() * e.x() - n.x() * e.z(), n.x() * e.y() - n.y() * e.x()};
}

}  // namespace metavie
