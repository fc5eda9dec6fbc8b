#include "input/dispersion/dispersion.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/limits.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

bool curve_covers(const OpticalCurve& curve, double wavelength) {
  constexpr double rounding = 1e-9;  // Far above the error of a change of unit, and far below any measurement's.
  return wavelength >= curve.shortest * (1 - rounding) && wavelength <= curve.longest * (1 + rounding);
}

[[noreturn]] void refuse_wavelength_of(const OpticalData& data, double wavelength, const std::string& mend) {
  throw InputError(data.file, "wavelength", fmt::format("{:.10g} um", wavelength), mend);
}

double curve_value_at(const OpticalData& data, const OpticalCurve& curve, char quantity, double wavelength) {
  if (curve_covers(curve, wavelength)) return curve.at(std::clamp(wavelength, curve.shortest, curve.longest));
  std::string mend = fmt::format(
      "the file gives {} from {:.10g} to {:.10g} um only; use a wavelength in that range, or data that cover this one",
      quantity, curve.shortest, curve.longest);
  if (quantity == 'k') {
    mend += R"(. To take k as 0 where the file has none, give the material "missing_k": 0)";
  } else if (curve_covers(curve, wavelength * 1000) || curve_covers(curve, wavelength / 1000)) {
    mend += ". A factor of 1000 would fit: " + data.unit_mend;
  }
  refuse_wavelength_of(data, wavelength, mend);
}

}  // namespace

std::complex<double> Dispersion::index_at(double wavelength_in_micrometres) const {
  const double n = curve_value_at(*data_, data_->n, 'n', wavelength_in_micrometres);
  if (!(0 <= n && n <= limits::largest_number)) {
    refuse_wavelength_of(*data_, wavelength_in_micrometres,
                         "the formula gives no real, positive n here, as at or near a pole; check its coefficients, or "
                         "use a table of n and k");
  }
  if (!data_->k || (data_->missing_k && !curve_covers(*data_->k, wavelength_in_micrometres)))
    return {n, data_->missing_k.value_or(0)};
  return {n, curve_value_at(*data_, *data_->k, 'k', wavelength_in_micrometres)};
}

}  // namespace metavie
