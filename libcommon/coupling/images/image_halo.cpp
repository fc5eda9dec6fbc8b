#include "coupling/images/image_halo.hpp"

namespace metavie {
namespace {

Halo halo_of_orbits(const SystemRows& rows, const Orbits& orbits, Indices needed, const Indices& kept) {
  for (Index& slot : needed) slot = orbits.of(slot);
  return {rows.world, orbits.led_from(rows.slots), std::move(needed),
          picked(kept, orbits.leaders_in({0, std::ssize(kept)}))};
}

}  // namespace

template <class Real>
ImageHalo<Real>::ImageHalo(const SystemRows& rows, const Array& poses, Indices needed, const Indices& kept)
    : orbits_(rows.bases), halo_(halo_of_orbits(rows, orbits_, needed, kept)), image_slots_(std::move(needed)) {
  Index row = 0;
  for (const Index slot : orbits_.leaders_in(rows.slots)) {
    own_rows_.push_back({row, row + kept[slot]});
    row += rows.bases.modes[slot];
  }
  std::ranges::sort(image_slots_);
  image_slots_.erase(std::unique(image_slots_.begin(), image_slots_.end()), image_slots_.end());
  std::erase_if(image_slots_, [&](Index slot) { return orbits_.leads(slot); });
  const auto pose_at = [&](Index slot) { return poses.atoms[rows.bases.order[slot]]; };
  for (const Index slot : image_slots_) {
    const Index orbit = orbits_.of(slot), map = orbits_.map_to(slot);
    const Index image = slot - rows.bases.owned_slots();
    const Vec2 shift = image >= 0 ? rows.bases.images[image].shift : Vec2::Zero();
    const Index first = images_.empty() ? halo_.length() : images_.back().columns.end;
    images_.push_back({&rows.response_at(slot), halo_.offset(orbit), Range{first, first + kept[slot]}, map,
                       rows.bases.symmetry.maps[map].between(pose_at(orbits_.slots(orbit).begin), pose_at(slot)),
                       std::complex<Real>(std::polar(1.0, rows.bloch.dot(shift)))});
  }
}

template <class Real>
Index ImageHalo<Real>::offset(Index slot) const {
  if (orbits_.leads(slot)) return halo_.offset(orbits_.of(slot));
  return images_[std::ranges::lower_bound(image_slots_, slot) - image_slots_.begin()].columns.begin;
}

template <class Real>
typename ImageHalo<Real>::Numbers ImageHalo<Real>::spread(const Eigen::Ref<const ComplexMatrix>& values,
                                                          const Indices& sectors) const {
  Numbers buffer(values.cols(), images_.empty() ? halo_.length() : images_.back().columns.end);
  for (Index next = 0; const Range rows : own_rows_) {
    buffer.middleCols(next, rows.size()) =
        values.middleRows(rows.begin, rows.size()).transpose().cast<std::complex<Real>>();
    next += rows.size();
  }
  halo_.fill_ghosts(buffer, buffer.rows());
  for (const auto& [response, leader_offset, columns, map, of_modes, phase] : images_) {
    auto own = buffer.middleCols(columns.begin, columns.size());
    for (Index row = 0; row < own.rows(); ++row)
      own.row(row) =
          static_cast<Real>(character(sectors[row], map)) * phase * buffer.row(row).segment(leader_offset, own.cols());
    map_modes(*response, of_modes, own.transpose());
  }
  return buffer;
}

template <class Real>
void ImageHalo<Real>::fold_images(Numbers& buffer, const Indices& sectors) const {
  for (const auto& [response, leader_offset, columns, map, of_modes, phase] : images_) {
    auto own = buffer.middleCols(columns.begin, columns.size());
    map_modes(*response, of_modes.inverse(), own.transpose());
    for (Index row = 0; row < own.rows(); ++row)
      buffer.row(row).segment(leader_offset, own.cols()) +=
          static_cast<Real>(character(sectors[row], map)) * phase * own.row(row);
  }
}

template <class Real>
void ImageHalo<Real>::collect(Numbers& buffer, Eigen::Ref<ComplexMatrix> sums) const {
  halo_.add_to_owners(buffer, buffer.rows());
  for (Index next = 0; const Range rows : own_rows_) {
    sums.middleRows(rows.begin, rows.size()) +=
        buffer.middleCols(next, rows.size()).transpose().template cast<Complex>();
    next += rows.size();
  }
}

template class ImageHalo<float>;
template class ImageHalo<double>;

}  // namespace metavie
