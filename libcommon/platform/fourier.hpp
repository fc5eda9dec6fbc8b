#pragma once

#include <memory>

#include "platform/types.hpp"

/// The only door to FFTW.
namespace metavie {

/// The first even length from `least` on that has no prime factor above 5.
[[nodiscard]] Index quick_fourier_length(Index least);

/// Where a frequency of either sign lies in a transform.
[[nodiscard]] inline Index wrapped(Index frequency, Index length) {
  return (frequency % length + length) % length;
}

/// Transforms of several channels along one line, in place and with no factor. A plan is never timed, so every run
/// rounds alike.
template <class Real>
class FourierLine {
 public:
  using Numbers = MatrixOf<std::complex<Real>>;

  FourierLine(Index channels, Index length);
  FourierLine(const FourierLine&) = delete;
  FourierLine& operator=(const FourierLine&) = delete;

  /// A row for each channel.
  [[nodiscard]] Eigen::Map<Numbers> values() { return {values_.data(), values_.rows(), values_.cols()}; }
  /// By exp(-2 pi i j k / length).
  void forward();
  void backward();

 private:
  Numbers values_;
  std::shared_ptr<void> forward_;
  std::shared_ptr<void> backward_;
};

}  // namespace metavie
