#include "platform/fourier.hpp"

#include <fftw3.h>

#include <stdexcept>

namespace metavie {
namespace {

template <class Real>
std::shared_ptr<void> fourier_plan(MatrixOf<std::complex<Real>>& values, int sign) {
  const auto channels = static_cast<int>(values.rows()), length = static_cast<int>(values.cols());
  auto* entries = reinterpret_cast<Real(*)[2]>(values.data());
  const auto checked_plan = [&](auto make, auto destroy) {
    auto* plan =
        make(1, &length, channels, entries, nullptr, channels, 1, entries, nullptr, channels, 1, sign, FFTW_ESTIMATE);
    if (plan == nullptr) throw std::runtime_error("FFTW could not plan a transform");
    return std::shared_ptr<void>(plan, destroy);
  };
  if constexpr (std::is_same_v<Real, float>) {
    return checked_plan(fftwf_plan_many_dft, fftwf_destroy_plan);
  } else {
    return checked_plan(fftw_plan_many_dft, fftw_destroy_plan);
  }
}

template <class Real>
void run_fourier_plan(void* plan) {
  if constexpr (std::is_same_v<Real, float>) {
    fftwf_execute(static_cast<fftwf_plan>(plan));
  } else {
    fftw_execute(static_cast<fftw_plan>(plan));
  }
}

}  // namespace

Index quick_fourier_length(Index least) {
  for (Index length = std::max<Index>(2, least + least % 2);; length += 2) {
    Index rest = length;
    for (const Index factor : {2, 3, 5}) {
      while (rest % factor == 0) rest /= factor;
    }
    if (rest == 1) return length;
  }
}

template <class Real>
FourierLine<Real>::FourierLine(Index channels, Index length)
    : values_(Numbers::Zero(channels, length)),
      forward_(fourier_plan(values_, FFTW_FORWARD)),
      backward_(fourier_plan(values_, FFTW_BACKWARD)) {}

template <class Real>
void FourierLine<Real>::forward() {
  run_fourier_plan<Real>(forward_.get());
}

template <class Real>
void FourierLine<Real>::backward() {
  run_fourier_plan<Real>(backward_.get());
}

template class FourierLine<float>;
template class FourierLine<double>;

}  // namespace metavie
