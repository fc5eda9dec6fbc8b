#pragma once

#include "coupling/images/layout_symmetry.hpp"
#include "geometry/images.hpp"

/// The order of the system's rows, in which each leader is followed by its images.
namespace metavie {

/// Atoms are numbered by *slot*, their place in this order.
struct AtomBases {
  Indices order;     ///< The atom in each slot.
  Indices modes;     ///< For each slot.
  double error = 0;  ///< Of the blocks of C, relatively, on the modes that they have.
  LayoutSymmetry symmetry{};
  /// Those that a periodic cell's blocks reach, as with_images() appends them. They take the last slots, which no rank
  /// owns, and every slot is then its atom's number.
  std::vector<AtomImage> images{};

  [[nodiscard]] Index owned_slots() const { return std::ssize(order) - std::ssize(images); }
};

/// With the leaders in the given order.
[[nodiscard]] Indices order_by_orbits(const LayoutSymmetry& symmetry, const Indices& leaders);

class Orbits {
 public:
  /// Keeps a reference to `bases`.
  explicit Orbits(const AtomBases& bases);

  [[nodiscard]] Index count() const { return std::ssize(first_) - 1; }
  /// The first is the leader's.
  [[nodiscard]] Range slots(Index orbit) const { return {first_[orbit], first_[orbit + 1]}; }
  /// An image in another cell counts to its atom's.
  [[nodiscard]] Index of(Index slot) const {
    if (slot >= first_.back()) return bases_.images[slot - first_.back()].atom;
    return std::ranges::upper_bound(first_, slot) - first_.begin() - 1;
  }
  [[nodiscard]] bool leads(Index slot) const { return first_[of(slot)] == slot; }
  /// The first map that takes the leader there.
  [[nodiscard]] Index map_to(Index slot) const;

  /// The orbits whose leaders are among some slots; those leaders; and all the slots of those orbits.
  [[nodiscard]] Range led_from(Range slots) const;
  [[nodiscard]] Indices leaders_in(Range slots) const { return picked(first_, indices_of(led_from(slots))); }
  [[nodiscard]] Range whole(Range slots) const { return {first_[led_from(slots).begin], first_[led_from(slots).end]}; }

 private:
  const AtomBases& bases_;
  Indices first_;
};

/// Fields that each lie in one sector, and so are known from the leaders alone.
struct SectorColumns {
  ComplexMatrix values;  ///< A row for each mode of this rank's leaders.
  Indices sectors;       ///< Of each column.
  Indices waves;         ///< Likewise, rising: the incidence that it is a part of.
};

/// Collective. It keeps each column in its sector, but for the atoms that are their own images.
using SectorMap = std::function<ComplexMatrix(const SectorColumns&)>;

}  // namespace metavie
