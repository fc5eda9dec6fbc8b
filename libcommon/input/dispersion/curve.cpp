#include "input/dispersion/curve.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/limits.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

void check_sample(OpticalSample& sample, std::string_view quantity, const std::filesystem::path& file) {
  if (!(sample.wavelength > 0) || !std::isfinite(sample.wavelength)) {
    throw InputError(file, fmt::format("line {}, wavelength", sample.line), fmt::format("{:g} um", sample.wavelength),
                     "must be finite and greater than 0; correct it, or name the columns in a header");
  }
  const auto fault = [&](const std::string& mend) {
    sample.fault =
        InputError(file, fmt::format("line {}, {}", sample.line, quantity), fmt::format("{:g}", sample.value), mend)
            .what();
  };
  if (!(std::abs(sample.value) <= limits::largest_number)) {
    fault(fmt::format("is past the limit of {:g}; correct it", limits::largest_number));
  } else if (quantity == "n" && sample.value < 0) {
    fault(
        "must not be negative in a non-magnetic medium; correct it, or, if the table holds permittivity, "
        R"(give it the header "wavelength, eps1, eps2")");
  }
}

void note_faulty_samples(const std::vector<OpticalSample>& samples, bool may_be_faulty,
                         std::vector<std::string>& notes) {
  const auto is_faulty = [](const OpticalSample& sample) { return !sample.fault.empty(); };
  const auto count = std::ranges::count_if(samples, is_faulty);
  if (count == 0) return;
  const OpticalSample& first = *std::ranges::find_if(samples, is_faulty);
  if (!may_be_faulty || count == std::ssize(samples)) throw InputError(first.fault);
  const std::string note = fmt::format("{}. No wavelength beside this row{} can be used", first.fault,
                                       count > 1 ? fmt::format(", or {} more such,", count - 1) : "");
  if (std::ranges::count(notes, note) == 0) notes.push_back(note);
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
    const auto faulty = std::find_if(first, end, [](const auto& other) { return !other.fault.empty(); });
    merged.push_back(faulty == end ? *first : *faulty);
    const auto differing = std::find_if(first, end, [&](const auto& other) { return other.value != first->value; });
    if (differing == end || faulty != end) continue;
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
  if (!below->fault.empty()) throw InputError(below->fault);
  if (above == samples.end() || wavelength == below->wavelength) return below->value;
  if (!above->fault.empty()) throw InputError(above->fault);
  const double share = (wavelength - below->wavelength) / (above->wavelength - below->wavelength);
  return std::lerp(below->value, above->value, share);
}

}  // namespace

OpticalCurve interpolated_curve(std::vector<OpticalSample> samples, std::string_view quantity, bool may_be_faulty,
                                const std::filesystem::path& file, std::vector<std::string>& notes) {
  for (OpticalSample& sample : samples) check_sample(sample, quantity, file);
  note_faulty_samples(samples, may_be_faulty, notes);
  if (const OpticalSample* stray = first_sample_out_of_order(samples)) {
    notes.push_back(fmt::format("{}: line {} is out of order; the rows of {} are sorted by wavelength", file.string(),
                                stray->line, quantity));
  }
  std::ranges::stable_sort(samples, {}, &OpticalSample::wavelength);
  samples = merge_repeated_samples(samples, quantity, file, notes);
  const double shortest = samples.front().wavelength, longest = samples.back().wavelength;
  const auto [least, greatest] = std::ranges::minmax(samples, {}, &OpticalSample::value);
  return {shortest, longest,
          [rows = std::move(samples)](double wavelength) { return interpolate_samples(rows, wavelength); }, least.value,
          greatest.value};
}

}  // namespace metavie
