#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

/// One optical constant as a function of wavelength.
namespace metavie {

/// n or k over a closed range of wavelengths, in micrometres.
struct OpticalCurve {
  double shortest = 0;
  double longest = 0;
  std::function<double(double)> at;  ///< For wavelengths in the range only.
  double least = 0;                  ///< Of its samples, if it has any.
  double greatest = 0;
};

struct OpticalSample {
  double wavelength = 0;  ///< In micrometres.
  double value = 0;
  size_t line = 0;
  std::string fault{};  ///< The refusal that it deserves, if it has no usable value.
};

/// Straight lines between one or more samples of `quantity` ("n" or "k"), in any order. Different values at one
/// wavelength give their mean, with a note; InputError is thrown if most are such, or a wavelength is impossible.
/// If they `may_be_faulty`, a fault or an impossible value is a note, and is thrown only for a wavelength beside it.
[[nodiscard]] OpticalCurve interpolated_curve(std::vector<OpticalSample> samples, std::string_view quantity,
                                              bool may_be_faulty, const std::filesystem::path& file,
                                              std::vector<std::string>& notes);

}  // namespace metavie
