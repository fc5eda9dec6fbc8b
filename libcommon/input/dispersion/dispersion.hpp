#pragma once

#include <complex>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "input/dispersion/curve.hpp"

/// A measured material's index at any wavelength that its file covers.
namespace metavie {

/// What a material file gives.
struct OpticalData {
  std::filesystem::path file;
  OpticalCurve n;
  std::optional<OpticalCurve> k;      ///< Without it, k = 0.
  std::string unit_mend;              ///< What to do if the wavelengths seem to be in another unit.
  std::optional<double> missing_k{};  ///< Beyond the range of k.
};

/// A material's index as a function of wavelength. Copies share their data.
class Dispersion {
 public:
  explicit Dispersion(OpticalData data) : data_(std::make_shared<const OpticalData>(std::move(data))) {}

  /// n + ik at a wavelength in vacuum, with n >= 0, and k of the sign that the file gives (positive for loss).
  /// Throws InputError outside the range of n or of k, beside a bad row, and where a formula gives no real n.
  [[nodiscard]] std::complex<double> index_at(double wavelength_in_micrometres) const;

 private:
  std::shared_ptr<const OpticalData> data_;
};

}  // namespace metavie
