#include "media/green.hpp"

#include "input/error_budget.hpp"
#include "media/waves.hpp"

namespace metavie {

Green::Green(double vacuum_wavelength, double index) : wavenumber_(2 * pi * index / vacuum_wavelength), index_(index) {}

Green::Green(double vacuum_wavelength, double index, Complex permittivity, double tolerance)
    : Green(vacuum_wavelength, index) {
  substrate_.emplace(wavenumber_, index, permittivity / (index * index), tolerance);
}

Green Green::direct() const {
  Green alone = *this;
  alone.substrate_.reset();
  return alone;
}

Green Green::seen_from(double height) const {
  Green moved = *this;
  if (substrate_) moved.substrate_ = substrate_->seen_from(height);
  return moved;
}

Indices Green::rows_above(const Points& points) const {
  Indices rows;
  for (Index i = 0; i < points.rows(); ++i) {
    if (is_above(points(i, 2))) rows.push_back(i);
  }
  return rows;
}

// A substrate's short waves die away from its surface; those that have fallen by exp(-4) are left out.
Vec3 Green::wavenumbers_above(double z) const {
  const double k = wavenumber_;
  if (!substrate_) return Vec3::Constant(k);
  const double clearance = std::max(z - substrate_->surface(), 0.1 / k);
  const double lateral = std::min(substrate_->surface_wavenumber(5), std::hypot(k, 4 / clearance));
  return {lateral, lateral, std::sqrt(k * lateral)};
}

const std::vector<Mixing>& Green::mixings() const {
  static const std::vector<Mixing> of_direct_wave{Eigen::Vector4d(-1, -1, -1, 1).asDiagonal()};
  return substrate_ ? Substrate::mixings() : of_direct_wave;
}

Kernels Green::kernels(const Points& targets, const Points& sources) const {
  return joined(spherical_waves(wavenumber_, distances(targets, sources)),
                substrate_ ? substrate_->kernels(targets, sources) : Kernels{});
}

Kernels Green::joined(SplitMatrix direct_wave, Kernels reflected) {
  if (reflected.empty()) {
    reflected.push_back(std::move(direct_wave));
  } else if (direct_wave.re.size() > 0) {
    constexpr std::array signs{-1.0, -1.0, 1.0};
    for (size_t which = 0; which < signs.size(); ++which) {
      reflected[which].re += signs[which] * direct_wave.re;
      reflected[which].im += signs[which] * direct_wave.im;
    }
  }
  return reflected;
}

Kernels Green::spectrum(const LateralWave& wave, const Vector& heights, bool whole) const {
  const Index n = heights.size();
  const Complex kz = wavenumber_ * wave.kz;
  const Eigen::ArrayXXcd phases = kz * (heights.replicate(1, n).rowwise() - heights.transpose()).array().abs();
  const ComplexMatrix direct = whole ? ComplexMatrix(Complex(0, 0.5) / kz * (Complex(0, 1) * phases).exp())
                                     : ComplexMatrix(-0.5 / kz * phases.sin());
  if (!substrate_) return {split(direct)};
  return joined(split(direct), whole ? substrate_->spectrum(wave, heights)
                                     : Kernels(kernel_count(), {Matrix::Zero(n, n), Matrix::Zero(n, n)}));
}

SplitMatrix Green::fields(const Points& targets, const Points& sources) const {
  SplitMatrix result = direct_fields(targets, sources, all_components);
  if (!substrate_) return result;
  const SplitMatrix added = substrate_->fields(targets, sources, all_components);
  result.re += added.re;
  result.im += added.im;
  return result;
}

// E = k g (k P) - charge grad g, and H = -i n grad g x (k P), with grad g = (ik - 1 / r) g (r - r') / r.
SplitMatrix Green::direct_fields(const Points& targets, const Points& sources, Range components) const {
  const Index m = targets.rows(), n = sources.rows();
  const double k = wavenumber_;
  const Matrix r = distances(targets, sources);
  SplitMatrix g = spherical_waves(k, r);
  for (Index i = 0; i < m; ++i) {
    if (!is_above(targets(i, 2))) g.re.row(i) = g.im.row(i).setZero();
  }
  const Eigen::ArrayXXd inverse = (r.array() > 0).select(r.array().inverse(), 0.0);
  const Eigen::ArrayXXd slope_re = -inverse * (inverse * g.re.array() + k * g.im.array());
  const Eigen::ArrayXXd slope_im = inverse * (k * g.re.array() - inverse * g.im.array());

  SplitMatrix result{Matrix::Zero(field_components * m, components.size() * n),
                     Matrix::Zero(field_components * m, components.size() * n)};
  const auto set = [&](Index field, Index source, const auto& re, const auto& im) {
    if (!components.contains(source)) return;
    result.re.block(field * m, (source - components.begin) * n, m, n) = re;
    result.im.block(field * m, (source - components.begin) * n, m, n) = im;
  };
  Eigen::ArrayXXd offset(m, n);
  for (Index a = 0; a < 3; ++a) {
    const Index b = (a + 1) % 3, c = (a + 2) % 3;
    for (Index j = 0; j < n; ++j) offset.col(j) = targets.col(a).array() - sources(j, a);
    const auto gradient_re = slope_re * offset, gradient_im = slope_im * offset;
    set(a, a, k * g.re, k * g.im);
    set(a, charge_component, -gradient_re, -gradient_im);
    set(3 + c, b, index_ * gradient_im, -index_ * gradient_re);
    set(3 + b, c, -index_ * gradient_im, index_ * gradient_re);
  }
  return result;
}

std::unique_ptr<Green> make_green(const Case& problem, double wavelength) {
  const double index = problem.background_index(wavelength);
  if (!problem.substrate) return std::make_unique<Green>(wavelength, index);
  return std::make_unique<Green>(wavelength, index, problem.substrate->permittivity(wavelength)(0, 0),
                                 ErrorBudget(problem).tables());
}

Matrix stacked_kernels(const Medium& medium, const Points& targets, const Points& sources) {
  const Index rows = targets.rows();
  Matrix result(2 * rows * medium.kernel_count(), sources.rows());
  Index next = 0;
  for (const SplitMatrix& kernel : medium.kernels(targets, sources)) {
    for (const Matrix* part : {&kernel.re, &kernel.im}) result.middleRows(rows * next++, rows) = *part;
  }
  return result;
}

}  // namespace metavie
