#pragma once

#include <functional>

#include "input/focal_geometry.hpp"

/// Finds the brightest place over an aperture, within a range of z.
namespace metavie {

/// E and H on a grid, as FieldSampler::on() gives them.
using FieldsOn = std::function<ComplexMatrix(const Grid&)>;

/// |E|^2 of one incidence, from such fields.
[[nodiscard]] Vector intensities_of(const ComplexMatrix& fields, Index incidence);
[[nodiscard]] Grid grid_about(const Vec3& centre, const Vec3& half, const std::array<Index, 3>& samples);

/// Whether the brightest place is a focus, or why not.
enum class FocusOutcome { found, at_lowest, at_highest, at_rim, no_spot };

struct Peak {
  Vec3 position = Vec3::Zero();
  double contrast = 0;  ///< Of the brightest sample, over the mean of all.
};

class PeakSearch {
 public:
  /// `atoms` is the box around them, and `index` is that of the medium in which the search lies.
  PeakSearch(const FocusRequest& request, const Bounds& atoms, double index, double wavelength)
      : request_(request), atoms_(atoms), index_(index), wavelength_(wavelength) {}

  [[nodiscard]] const FocusRequest& request() const { return request_; }
  [[nodiscard]] LensView view_from(double z) const { return {request_.aperture, atoms_, z, index_, wavelength_}; }
  /// Two samples to the narrowest spot, across and along.
  [[nodiscard]] Grid grid() const;

  /// For each incidence.
  [[nodiscard]] std::vector<Peak> peaks(const FieldsOn& fields_on, Index incidences) const;
  /// The top of a peak that is near, by Newton's method; so it moves smoothly with the field.
  [[nodiscard]] Vec3 polished(const FieldsOn& fields_on, Vec3 peak, Index incidence) const;
  /// `fwhm` is the spot's, along x and y.
  [[nodiscard]] FocusOutcome outcome(const Peak& peak, const Vec2& fwhm) const;

 private:
  [[nodiscard]] bool is_over_aperture(const Vec3& point) const;
  [[nodiscard]] Vec3 climbed(const FieldsOn& fields_on, Vec3 peak, Index incidence) const;

  FocusRequest request_;
  Bounds atoms_;
  double index_;
  double wavelength_;
};

}  // namespace metavie
