#pragma once

#include <vector>

#include "platform/types.hpp"

namespace metavie::test {

/// Mie's series for a sphere at the origin, lit along +z with E along x (Bohren and Huffman, "Absorption and
/// Scattering of Light by Small Particles", chapter 4). It shares no code with the solver.
class Mie {
 public:
  /// `index` is relative to the background, and `wavenumber` is the background's.
  Mie(double radius, Complex index, double wavenumber);

  [[nodiscard]] double extinction() const;
  [[nodiscard]] double scattering() const;
  [[nodiscard]] double absorption() const { return extinction() - scattering(); }
  /// f, with E = f exp(ikr) / r.
  [[nodiscard]] ComplexVec3 far_field(const Vec3& direction) const;

  /// The decay rate of a dipole at `distance` from the centre, over that in the background alone: the series of its
  /// field that the sphere sends back.
  [[nodiscard]] double purcell_factor(double distance, bool is_radial) const;

  struct Fields {
    ComplexVec3 electric;
    ComplexVec3 magnetic;  ///< Times the background's impedance.
  };
  /// The total field, inside or outside.
  [[nodiscard]] Fields fields(const Vec3& point) const;

 private:
  struct Term {
    Complex a, b, c, d;
  };

  double radius_;
  Complex index_;
  double k_;
  std::vector<Term> terms_;  ///< From degree 1.
};

}  // namespace metavie::test
