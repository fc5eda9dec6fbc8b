#pragma once

#include <bit>

#include "coupling/preconditioner/rounded_matrix.hpp"
#include "platform/communicator.hpp"

/// A loose factorisation of each patch of the array. On its strongest directions an atom's S is L^T T L, scaled so that
/// T is unitary and an entry of L C L^T is the gain of one crossing. A patch is halved again and again. A box answers
/// the field a that comes in on its skeleton with u - T_box a, where u is what it sends out unlit. For its two halves,
/// which a block C couples, and with J = I + T_halves C,
///
///     u_box = P J^-1 u_halves,    a_halves = (P J^-1)^T a_box + C J^-1 u_halves,    T_box = P J^-1 T_halves P^T,
///
/// where P interpolates onto the skeleton.
namespace metavie {

/// The patches' atoms lie end to end, in *places*. The patches are the boxes at the first depth, and each depth halves
/// the boxes of the one before. At the last, a box has one atom or none.
struct Bisection {
  Indices starts;  ///< Of each patch, and last the number of places. The patches are a power of two.

  [[nodiscard]] Index patches() const { return std::ssize(starts) - 1; }
  [[nodiscard]] Index first_depth() const { return std::countr_zero(starts.size() - 1); }
  [[nodiscard]] Index last_depth() const;
  [[nodiscard]] Range places(Index depth, Index box) const;

  /// A box belongs to the rank that has its first half.
  [[nodiscard]] static int owner(const Communicator& comm, Index depth, Index box) {
    return static_cast<int>(box * comm.size() >> depth);
  }
  [[nodiscard]] static Range owned(const Communicator& comm, Index depth);
  /// The boxes whose parents belong to another rank.
  [[nodiscard]] static Indices on_borders(const Communicator& comm, Index depth);
};

/// An item for each box that a rank owns at one depth, and for the next, which may be the half of one of its own.
template <class T>
class OwnBoxes {
 public:
  OwnBoxes(const Communicator& comm, Index depth, const T& value = {})
      : owned_(Bisection::owned(comm, depth)), items_(owned_.size() + 2, value) {}

  /// All other boxes share one spare item.
  [[nodiscard]] T& operator[](Index box) {
    return box >= owned_.begin && box <= owned_.end ? items_[box - owned_.begin] : items_.back();
  }

 private:
  Range owned_;
  std::vector<T> items_;
};

/// Each leader lies in the core of one patch. The atoms around a core are in its patch too, and lose more of their
/// light the farther out they are, so that little comes back from the rim.
struct Patches {
  Bisection halves;
  Indices slots;                  ///< At each place.
  std::vector<double> strengths;  ///< Likewise: the share of its T that the atom keeps. It is 1 in the core alone.
};

struct RecursiveFactor {
  struct Directions {
    SingleMatrix from_modes;  ///< L.
    SingleMatrix scattering;  ///< T.
  };
  struct Box {
    RoundedMatrix up;      ///< P J^-1.
    RoundedMatrix across;  ///< C J^-1.
  };

  Patches patches;
  Indices directions_of;  ///< For each slot.
  std::vector<Directions> directions;
  std::vector<std::vector<Box>> boxes;  ///< For each depth but the last: those that this rank owns.

  [[nodiscard]] double box_bytes() const;
};

}  // namespace metavie
