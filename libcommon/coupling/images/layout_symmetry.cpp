#include "coupling/images/layout_symmetry.hpp"

#include <algorithm>

#include "geometry/built_in_mesh.hpp"

namespace metavie {
namespace {

/// A ring of many like atoms has as many planes that might be mirrors.
constexpr size_t most_mirrors_tried = 24;

class SymmetrySearch {
 public:
  SymmetrySearch(const Array& array, double accuracy, const AtomsMatch& match)
      : atoms_(array.atoms),
        match_(match),
        slack_(std::min(1e-4 * accuracy, angle_slack / 2)),
        reach_(slack_ * std::ranges::min(array.shapes, {}, &Shape::radius).radius) {
    std::vector<Bounds> places;
    for (const Atom& atom : atoms_) {
      places.emplace_back(atom.position);
      centre_.head<2>() += atom.position.head<2>();
    }
    centre_ /= static_cast<double>(atoms_.size());
    tree_ = BoundsTree(places, 4);
  }

  [[nodiscard]] LayoutSymmetry run() const {
    std::vector<std::pair<PlaneMap, Indices>> generators;
    for (const double angle : mirror_angles()) {
      if (add_if_symmetry({angle, true}, generators)) break;
    }
    add_if_symmetry({pi, false}, generators);
    LayoutSymmetry found{centre_.head<2>()};
    for (const auto& [map, images] : generators) found.maps.push_back(map);
    if (generators.size() == 2) found.maps.push_back({found.maps[1].angle + pi, true});
    for (Index atom = 0; atom < std::ssize(atoms_) && !generators.empty(); ++atom) {
      found.images.push_back(atom);
      for (const auto& [map, images] : generators) found.images.push_back(images[atom]);
      if (generators.size() == 2) found.images.push_back(generators[1].second[generators[0].second[atom]]);
    }
    return found;
  }

 private:
  /// A mirror takes the outermost atom to one like it that is as far out.
  [[nodiscard]] std::vector<double> mirror_angles() const {
    const auto offset = [&](const Atom& atom) {
      return Complex(atom.position.x() - centre_.x(), atom.position.y() - centre_.y());
    };
    const Atom& outermost = *std::ranges::max_element(atoms_, {}, [&](const Atom& a) { return std::norm(offset(a)); });
    std::vector<double> angles{0, pi};
    for (const Atom& atom : atoms_) {
      const double apart = std::abs(offset(outermost)) - std::abs(offset(atom));
      if (atom.kind == outermost.kind && apart <= reach_ && angles.size() < most_mirrors_tried)
        angles.push_back(std::arg(offset(outermost) * offset(atom)));
    }
    return angles;
  }

  [[nodiscard]] std::optional<Index> image_of(Index atom, const PlaneMap& map, const Eigen::Matrix3d& matrix) const {
    const Vec3 place = centre_ + matrix * (atoms_[atom].position - centre_);
    std::optional<Index> found;
    tree_.select([&](const Bounds& box) { return box.exteriorDistance(place) <= reach_; },
                 [&](Index other) {
                   if (atoms_[other].kind == atoms_[atom].kind && (atoms_[other].position - place).norm() <= reach_ &&
                       match_(atom, other, map.between(atoms_[atom], atoms_[other]), slack_))
                     found = other;
                 });
    return found;
  }

  bool add_if_symmetry(const PlaneMap& map, std::vector<std::pair<PlaneMap, Indices>>& generators) const {
    const Eigen::Matrix3d matrix = map.matrix();
    Indices images;
    for (Index atom = 0; atom < std::ssize(atoms_); ++atom) {
      const std::optional<Index> image = image_of(atom, map, matrix);
      if (!image) return false;
      images.push_back(*image);
    }
    generators.emplace_back(map, std::move(images));
    return true;
  }

  const std::vector<Atom>& atoms_;
  const AtomsMatch& match_;
  double slack_;  ///< Of an angle; and of a place, in radii.
  double reach_;
  Vec3 centre_ = Vec3::Zero();
  BoundsTree tree_;
};

}  // namespace

bool keeps_family(const Family& family, const PlaneMap& map, double slack) {
  if (family.harmonics) return true;
  const std::optional<Index> axes = map.mirrored_axes(slack);
  if (!axes || *axes == 0) return axes.has_value();
  if (family.pattern.centre.head<2>().norm() > slack * family.pattern.radius) return false;
  const auto has_mirror = [&](Index axis) {
    return (*axes >> axis & 1) == 0 || std::ranges::count(family.basis->mirrors, axis) > 0;
  };
  if (has_mirror(0) && has_mirror(1)) return true;
  // A tensor with skew axes has the half turn but neither mirror. Modes on orbit points have their parities anyway.
  return *axes == 3 && family.carrier != Carrier::unknowns && is_built_in(family.pattern.solid) &&
         family.inverse_susceptibility.is_kept_by({-1, -1, 1});
}

Eigen::Matrix3d PlaneMap::matrix() const {
  return rotation_of({0, Vec3::Zero(), angle}) * Vec3(1, flips ? -1 : 1, 1).asDiagonal();
}

std::optional<Index> PlaneMap::mirrored_axes(double slack) const {
  const double half_turns = std::round(angle / pi);
  if (std::abs(angle - pi * half_turns) > slack) return {};
  return (flips ? 2 : 0) ^ (std::fmod(half_turns, 2) == 0 ? 0 : 3);
}

LayoutSymmetry find_symmetry(const Array& array, double accuracy, const AtomsMatch& match) {
  return array.atoms.size() > 1 ? SymmetrySearch(array, accuracy, match).run() : LayoutSymmetry{};
}

LayoutSymmetry find_symmetry(const Model& model, const Indices& modes) {
  return find_symmetry(model.array, model.budget.accuracy,
                       [&](Index atom, Index other, const PlaneMap& map, double slack) {
                         return model.family_of_atom[other] == model.family_of_atom[atom] &&
                                modes[other] == modes[atom] && keeps_family(model.family_of(atom), map, slack);
                       });
}

Indices leaders_of(const LayoutSymmetry& symmetry, const Array& array) {
  // Halfway between two mirror planes; or nearly along y, so that a half turn cuts a lattice between its rows.
  const PlaneMap& last = symmetry.maps.back();
  const double angle = last.flips ? last.angle / 2 + pi / 4 : pi / 2 - 1e-5;
  const Vec3 toward(std::cos(angle), std::sin(angle), 0);
  const auto rank_of = [&](Index atom) { return std::pair(toward.dot(array.atoms[atom].position), atom); };
  Indices leaders = indices_of({0, std::ssize(array.atoms)});
  for (Index map = 1; map < symmetry.size(); ++map)
    std::erase_if(leaders, [&](Index atom) { return rank_of(symmetry.image(atom, map)) > rank_of(atom); });
  return leaders;
}

Index sectors_lit_by(const LayoutSymmetry& symmetry, const Incidence& source, double wavelength) {
  constexpr double rounding = 1e-11;
  const Vec3 from_centre = source.position - Vec3(symmetry.centre.x(), symmetry.centre.y(), 0);
  Index lit = (Index{1} << symmetry.size()) - 1;
  for (Index map = 1; map < symmetry.size() && source.source != Source::given_waves; ++map) {
    const Eigen::Matrix3d matrix = symmetry.maps[map].matrix();
    const auto moves = [&](const Vec3& vector, double unit) {
      return (matrix * vector - vector).norm() > rounding * unit;
    };
    if ((source.source != Source::dipole && moves(source.direction, 1)) ||
        (source.source != Source::plane_wave && moves(from_centre, wavelength)))
      continue;
    for (Index sector = 0; sector < symmetry.size(); ++sector) {
      const ComplexVec3 part = source.polarization + character(sector, map) * (matrix * source.polarization);
      if (part.norm() <= rounding * source.polarization.norm()) lit &= ~(Index{1} << sector);
    }
  }
  return lit;
}

std::string describe_symmetry(const LayoutSymmetry& symmetry) {
  if (symmetry.size() == 2) return symmetry.maps[1].flips ? "a mirror plane" : "a half turn";
  return symmetry.size() == 1 ? "no symmetry" : "two mirror planes";
}

}  // namespace metavie
