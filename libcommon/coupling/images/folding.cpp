#include "coupling/images/folding.hpp"

namespace metavie {

Folding::Folding(const Model& model, const Responses& responses, const AtomBases& bases, Range slots)
    : sectors_(bases.symmetry.size()) {
  const Orbits orbits(bases);
  std::vector<double> weights;
  for (const Index orbit : indices_of(orbits.led_from(slots))) {
    const Range members = orbits.slots(orbit);
    const Index leader = atoms_.emplace_back(bases.order[members.begin]);
    const Index modes = modes_.emplace_back(bases.modes[members.begin]);
    const Range leader_rows{std::ssize(weights), std::ssize(weights) + modes};
    weights.insert(weights.end(), modes, std::sqrt(members.size()));
    for (Index map = 0; map < sectors_; ++map) {
      const Index atom = bases.symmetry.image(leader, map);
      Index slot = members.begin;
      while (bases.order[slot] != atom) ++slot;
      images_.push_back({&responses[model.family_of_atom[atom]], leader_rows, rows_ + (slot - members.begin) * modes,
                         map, bases.symmetry.maps[map].between(model.array.atoms[leader], model.array.atoms[atom]),
                         orbits.map_to(slot) == map, atom == leader});
    }
    rows_ += members.size() * modes;
  }
  weights_ = Vector::Map(weights.data(), std::ssize(weights));
}

Indices Folding::lit_in(const Communicator& world, const ComplexMatrix& y, double least) const {
  Indices lit(y.cols(), sectors_ == 1 ? 1 : 0);
  if (sectors_ == 1) return lit;
  Matrix squares(sectors_, y.cols());
  for (Index sector = 0; sector < sectors_; ++sector)
    squares.row(sector) =
        (weights_.asDiagonal() * fold(y, Indices(y.cols(), 1 << sector)).values).colwise().squaredNorm();
  world.sum_in_place(squares);
  for (Index w = 0; w < y.cols(); ++w) {
    for (Index sector = 0; sector < sectors_; ++sector) {
      if (!(squares(sector, w) < least * least * squares.col(w).sum())) lit[w] |= 1 << sector;
    }
  }
  return lit;
}

SectorColumns Folding::fold(const ComplexMatrix& y, const Indices& lit) const {
  SectorColumns parts;
  for (Index column = 0; column < sectors_ * y.cols(); ++column) {
    if ((lit[column / sectors_] >> column % sectors_ & 1) == 0) continue;
    parts.sectors.push_back(column % sectors_);
    parts.waves.push_back(column / sectors_);
  }
  parts.values.setZero(weights_.size(), std::ssize(parts.waves));
  ComplexMatrix own;
  for (const Image& image : images_) {
    own = y.middleRows(image.first_row, image.leader_rows.size());
    map_modes(*image.response, image.of_modes.inverse(), own);
    for (Index column = 0; column < parts.values.cols(); ++column) {
      parts.values.col(column).segment(image.leader_rows.begin, own.rows()) +=
          character(parts.sectors[column], image.map) / static_cast<double>(sectors_) * own.col(parts.waves[column]);
    }
  }
  return parts;
}

ComplexMatrix Folding::unfold(const SectorColumns& parts, Index waves) const {
  ComplexMatrix y = ComplexMatrix::Zero(rows_, waves);
  for (const Image& image : images_) {
    if (!image.is_first) continue;
    auto own = y.middleRows(image.first_row, image.leader_rows.size());
    for (Index column = 0; column < parts.values.cols(); ++column) {
      own.col(parts.waves[column]) += static_cast<double>(character(parts.sectors[column], image.map)) *
                                      parts.values.col(column).segment(image.leader_rows.begin, own.rows());
    }
    map_modes(*image.response, image.of_modes, own);
  }
  return y;
}

// The mean with each image in turn is the mean over them all, as the maps commute.
void Folding::confine(ComplexMatrix& values, const Indices& sectors) const {
  for (const Image& image : images_) {
    if (!image.is_leader || image.map == 0) continue;
    auto own = values.middleRows(image.leader_rows.begin, image.leader_rows.size());
    ComplexMatrix mapped = own;
    map_modes(*image.response, image.of_modes, mapped);
    for (Index column = 0; column < own.cols(); ++column)
      own.col(column) = (own.col(column) + character(sectors[column], image.map) * mapped.col(column)) / 2;
  }
}

}  // namespace metavie
