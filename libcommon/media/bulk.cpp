#include "media/bulk.hpp"

#include "media/waves.hpp"

namespace metavie {

SplitMatrix Bulk::waves(const Points& targets, const Points& sources) const {
  return spherical_waves(wavenumber(), distances(targets, sources));
}

SplitMatrix Bulk::between_charges(SplitMatrix waves) const {
  if (permittivity == 1.0) return waves;
  const Complex factor = 1.0 / permittivity;
  return {factor.real() * waves.re - factor.imag() * waves.im, factor.real() * waves.im + factor.imag() * waves.re};
}

// E = k g (k P) - charge grad g / epsilon, and H = -i n grad g x (k P), with the background's k and n.
SplitMatrix Bulk::fields(const Points& targets, const Points& sources, Range components) const {
  const Index m = targets.rows(), n = sources.rows();
  const double k = background_wavenumber, index = background_index;
  const Complex own = wavenumber();
  const Matrix r = distances(targets, sources);
  const SplitMatrix g = spherical_waves(own, r);
  const Eigen::ArrayXXd inverse = (r.array() > 0).select(r.array().inverse(), 0.0);
  const SplitMatrix slope{-inverse * ((inverse + own.imag()) * g.re.array() + own.real() * g.im.array()),
                          inverse * (own.real() * g.re.array() - (inverse + own.imag()) * g.im.array())};
  const Complex of_charge = -1.0 / permittivity;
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
    const auto gradient_re = slope.re.array() * offset, gradient_im = slope.im.array() * offset;
    set(a, a, k * g.re, k * g.im);
    set(a, charge_component, of_charge.real() * gradient_re - of_charge.imag() * gradient_im,
        of_charge.real() * gradient_im + of_charge.imag() * gradient_re);
    set(3 + c, b, index * gradient_im, -index * gradient_re);
    set(3 + b, c, -index * gradient_im, index * gradient_re);
  }
  return result;
}

}  // namespace metavie
