#include "physics/green.hpp"

#include "physics/waves.hpp"

namespace metavie {

FreeSpace::FreeSpace(double vacuum_wavelength, double index)
    : wavenumber_(2 * pi * index / vacuum_wavelength),
      index_(index),
      mixings_{Eigen::Vector4d(-1, -1, -1, 1).asDiagonal()} {}

SplitMatrix FreeSpace::kernel(Index /*which*/, const Points& targets, const Points& sources) const {
  return spherical_waves(wavenumber_, distances(targets, sources));
}

// E = k g (k P) - charge grad g, and H = -i n grad g x (k P), with grad g = (ik - 1 / r) g (r - r') / r.
SplitMatrix FreeSpace::fields(const Points& targets, const Points& sources) const {
  const Index m = targets.rows(), n = sources.rows();
  const double k = wavenumber_;
  const Matrix r = distances(targets, sources);
  const SplitMatrix g = spherical_waves(k, r);
  const Eigen::ArrayXXd inverse = (r.array() > 0).select(r.array().inverse(), 0.0);
  const Eigen::ArrayXXd slope_re = -inverse * (inverse * g.re.array() + k * g.im.array());
  const Eigen::ArrayXXd slope_im = inverse * (k * g.re.array() - inverse * g.im.array());

  SplitMatrix result{Matrix::Zero(field_components * m, source_components * n),
                     Matrix::Zero(field_components * m, source_components * n)};
  const auto set = [&](Index field, Index source, const Eigen::ArrayXXd& re, const Eigen::ArrayXXd& im) {
    result.re.block(field * m, source * n, m, n) = re;
    result.im.block(field * m, source * n, m, n) = im;
  };
  for (Index a = 0; a < 3; ++a) {
    const Index b = (a + 1) % 3, c = (a + 2) % 3;
    const Eigen::ArrayXXd offset = targets.col(a).replicate(1, n) - sources.col(a).transpose().replicate(m, 1);
    const Eigen::ArrayXXd gradient_re = slope_re * offset, gradient_im = slope_im * offset;
    set(a, a, k * g.re, k * g.im);
    set(a, charge_component, -gradient_re, -gradient_im);
    set(3 + c, b, index_ * gradient_im, -index_ * gradient_re);
    set(3 + b, c, -index_ * gradient_im, index_ * gradient_re);
  }
  return result;
}

std::unique_ptr<Green> make_green(const Case& problem, double wavelength) {
  return std::make_unique<FreeSpace>(wavelength, problem.background_index(wavelength));
}

Matrix stacked_kernels(const Green& green, const Points& targets, const Points& sources) {
  const Index rows = 2 * targets.rows();
  Matrix result(rows * green.kernel_count(), sources.rows());
  for (Index which = 0; which < green.kernel_count(); ++which) {
    result.middleRows(which * rows, rows) = green.kernel(which, targets, sources).stacked();
  }
  return result;
}

}  // namespace metavie
