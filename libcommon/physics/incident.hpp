#pragma once

#include "physics/source_map.hpp"

namespace metavie {

/// The field amplitude exp(i wavevector . r). It is evanescent where the wavevector is complex.
struct Wavelet {
  ComplexVec3 wavevector;
  ComplexVec3 amplitude;
  Index incidence = 0;  ///< That it is a part of.

  [[nodiscard]] Complex phase_at(const Vec3& position) const {
    return std::exp(Complex(0, 1) * wavevector.cwiseProduct(position).sum());
  }
};

/// The integral of w_i . E, with a column for each wavelet.
[[nodiscard]] ComplexMatrix test_wavelets(const SourceMap& sources, const std::vector<Wavelet>& wavelets,
                                          double wavenumber);

/// The field with no atoms: each plane wave, and what the bare substrate reflects and transmits of it.
class IncidentField {
 public:
  /// Over a substrate, a wave that travels upward comes from within it.
  IncidentField(const Green& green, const std::vector<PlaneWave>& waves);

  [[nodiscard]] Index count() const { return irradiances_.size(); }
  /// Of each wave in the medium that it comes from, over that of a unit wave in the background.
  [[nodiscard]] const Vector& irradiances() const { return irradiances_; }
  /// The rows of Green::fields(), with a column for each incidence.
  [[nodiscard]] ComplexMatrix fields(const Points& points) const;

  /// The integrals of w_i . E for an atom at the origin, with a column for each wavelet above the surface.
  [[nodiscard]] ComplexMatrix test(const SourceMap& at_origin) const;
  /// Those, or any linear map of them, for the atom moved to `position`, with a column for each incidence.
  [[nodiscard]] ComplexMatrix moved(const ComplexMatrix& tested, const Vec3& position) const;

 private:
  void add_over_substrate(const PlaneWave& wave, Index incidence);

  Green green_;
  std::vector<Wavelet> above_;
  std::vector<Wavelet> below_;
  Vector irradiances_;
};

}  // namespace metavie
