#include "input/dispersion/curve.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/limits.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

void refuse_impossible_sample(const OpticalSample& sample, std::string_view quantity,
                              const std::filesystem::path& file) {
  if (!(sample.wavelength > 0) || !std::isfinite(sample.wavelength)) {
    throw InputError(file, fmt::format("line {}, wavelength", sample.line), fmt::format("{:g} um", sample.wavelength),
                     "must be finite and greater than 0; correct it, or name the columns in a header");
  }
  if (!(std::abs(sample.value) <= limits::largest_number)) {
    throw InputError(file, fmt::format("line {}, {}", sample.line, quantity), fmt::format("{:g}", sample.value),
                     fmt::format("is past the limit of {:g}; correct it", limits::largest_number));
  }
  if (quantity == "n" && sample.value < 0) {
    throw InputError(file, fmt::format("line {}, n", sample.line), fmt::format("{:g}", sample.value),
                     "must not be negative in a non-magnetic medium; correct it, or, if the table holds permittivity, "
                     R"(give it the header "wavelength, eps1, eps2")");
  }
}

/// The first sample that turns back from the direction of those before it, or null.
const OpticalSample* first_sample_out_of_order(const std::vector<OpticalSample>& samples) {
  const auto rising = std::ranges::is_sorted_until(samples, std::less(), &OpticalSample::wavelength);
  const auto falling = std::ranges::is_sorted_until(samples, std::greater(), &OpticalSample::wavelength);
  const auto turn = std::max(rising, falling);
  return turn == samples.end() ? nullptr : &*turn;
}

/// One sample for each wavelength of the sorted `samples`.
std::vector<OpticalSample> merge_repeated_samples(const std::vector<OpticalSample>& samples, std::string_view quantity,
                                                  const std::filesystem::path& file, std::vector<std::string>& notes) {
  std::vector<OpticalSample> merged;
  size_t conflicts = 0;
  std::string example;
  for (auto first = samples.begin(), end = first; first != samples.end(); first = end) {
    end = std::find_if(first, samples.end(), [&](const auto& other) { return other.wavelength != first->wavelength; });
    merged.push_back(*first);
    const auto differing = std::find_if(first, end, [&](const auto& other) { return other.value != first->value; });
    if (differing == end) continue;
    merged.back().value = 0;
    for (auto sample = first; sample != end; ++sample) merged.back().value += sample->value / double(end - first);
    if (conflicts++ > 0) continue;
    example = fmt::format("lines {} and {} give {} = {} and {} at {:g} um", first->line, differing->line, quantity,
                          first->value, differing->value, first->wavelength);
  }
  if (2 * conflicts > merged.size()) {
    throw InputError(file, example +
                               ", and most wavelengths are repeated so; keep one set of data, or put a header "
                               "above each block");
  }
  if (conflicts > 0) {
    notes.push_back(fmt::format("{}: {}; the mean is used{}", file.string(), example,
                                conflicts > 1 ? fmt::format(", at {} such wavelengths in all", conflicts) : ""));
  }
  return merged;
}

double interpolate_samples(const std::vector<OpticalSample>& samples, double wavelength) {
  const auto above = std::ranges::upper_bound(samples, wavelength, {}, &OpticalSample::wavelength);
  const auto below = std::prev(above);
  if (above == samples.end()) return below->value;
  const double share = (wavelength - below->wavelength) / (above->wavelength - below->wavelength);
  return std::lerp(below->value, above->value, share);
}

}  // namespace

OpticalCurve interpolated_curve(std::vector<OpticalSample> samples, std::string_view quantity,
                                const std::filesystem::path& file, std::vector<std::string>& notes) {
  for (const OpticalSample& sample : samples) refuse_impossible_sample(sample, quantity, file);
  if (const OpticalSample* stray = first_sample_out_of_order(samples)) {
    notes.push_back(fmt::format("{}: line {} is out of order; the rows of {} are sorted by wavelength", file.string(),
                                stray->line, quantity));
  }
  std::ranges::stable_sort(samples, {}, &OpticalSample::wavelength);
  samples = merge_repeated_samples(samples, quantity, file, notes);
  const double shortest = samples.front().wavelength, longest = samples.back().wavelength;
  return {shortest, longest,
          [rows = std::move(samples)](double wavelength) { return interpolate_samples(rows, wavelength); }};
}

}  // namespace metavie
