#pragma once

#include <map>
#include "atoms/bodies/orbit_points.hpp"
#include "atoms/modes/skeleton.hpp"
#include "platform/record.hpp"

/// The search for a family's modes: (10) and (11) of docs/method.md. It knows nothing of what carries them.
namespace metavie {

/// From so many radii beyond its envelope, an atom takes only a hundred points or so: its *radiators*.
inline constexpr double near_zone = 2;

/// What a family needs toward partners that are at least `gap` away.
struct Reach {
  double gap = 0;
  double distance = 0;  ///< From the envelope, at which the skeleton's own field is right.
  Index modes = 0;
  Skeleton skeleton{};      ///< Of those modes. It has no points where the gap is too narrow for point sources.
  bool is_ordered = false;  ///< Its first points alone serve a looser tolerance.
  /// For each mode. The weakest stand in for those that are left out, each with this share of its own effect: (A2) of
  /// docs/accuracy.md.
  Vector stand_ins{};
};

/// The place in a ladder of the reach that serves a gap. The first also serves any narrower one.
[[nodiscard]] inline Index rung_of(const std::vector<Reach>& ladder, double gap) {
  return std::ranges::upper_bound(ladder.begin() + 1, ladder.end(), gap, {}, &Reach::gap) - ladder.begin() - 1;
}

/// The gaps at which modes are counted, rising from the narrowest. That of the radiators is among them.
[[nodiscard]] std::vector<Reach> gap_ladder(const Shape& envelope, const Surroundings& surroundings);
/// From where the currents are driven. That is nearby even in a sparse array, as the user may ask for the field there.
[[nodiscard]] Closeness drive_of(const Shape& envelope, const std::vector<Reach>& ladder);

/// Sector s is worked on by the rank Communicator::owner_of(s).
struct ModeSamples {
  Indices copies;  ///< Of each sector.
  /// How far the sources of a partner across a gap are, in effect.
  std::function<double(double gap)> source_distance;
  /// F, for each of this rank's sectors: the fields at a distance, with a column for each number of the carrier.
  std::function<std::map<Index, Matrix>(double distance)> fields;
  /// R: the currents that the rows of F drive in the family's members, as columns.
  std::function<Matrix(Index sector, const Matrix& fields)> driven;
};

struct SectorModes {
  Indices modes;    ///< Those of the first copy, rising. The second copy's follow each.
  Matrix to_modes;  ///< B, on the carrier.
  Matrix currents;  ///< X, with B X = I. A block of C is the Galerkin block of these currents.
};

struct Modes {
  std::vector<SectorModes> sectors;
  std::vector<Reach> reaches;  ///< With no skeletons yet.
  Vector importance;           ///< Each mode's usual amplitude, relative to the largest.
};

/// Collective. Keeps the modes that carry more than `tolerance` of what is scattered back across each gap.
[[nodiscard]] Modes choose_modes(const Communicator& team, const ModeSamples& samples, const Shape& envelope,
                                 std::vector<Reach> ladder, double tolerance);

/// The real and then the imaginary parts of Z^-1 F^T.
[[nodiscard]] Matrix driven_currents(const LuFactors& self_block, const Matrix& fields);

}  // namespace metavie
