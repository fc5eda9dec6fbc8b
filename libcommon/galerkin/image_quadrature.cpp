#include "galerkin/image_quadrature.hpp"

#include "galerkin/near_quadrature.hpp"
#include "media/waves.hpp"

namespace metavie {
namespace {

/// Puts true integrals in the rows whose images are near the panel, and returns whether there were any.
bool correct_near_images(Kernels& kernels, const Echo& echo, const Points& targets, const PanelView& source,
                         double tolerance) {
  const Points images = echo.singular_points(targets);
  const Index count = std::ssize(kernels);
  const Echo back = echo.reversed();
  bool corrected = false;
  for (const Index i : targets_near(source.panel, images, tolerance)) {
    const std::optional<TensorRule> rule = rule_toward(images.row(i), source.cell, source.panel, tolerance);
    if (!rule) continue;
    const Kernels fine = back.kernels(source.cell.map(*rule), targets.row(i));
    // The imaginary part of a small atom is nearly a constant, which its charges must cancel to the last digit.
    Index farthest = 0;
    distances(source.panel.nodes, images.row(i)).col(0).maxCoeff(&farthest);
    Matrix parts(2 * count, fine[0].re.size());
    for (Index n = 0; n < count; ++n) {
      const double sign = n == odd_kernel ? -1 : 1;
      parts.row(n) = sign * fine[n].re.transpose();
      parts.row(count + n) = sign * fine[n].im.transpose().array() - kernels[n].im(i, farthest);
    }
    const Matrix integrals = pull_back(source.panel, *rule, parts);
    for (Index n = 0; n < count; ++n) {
      const double constant = kernels[n].im(i, farthest);
      kernels[n].re.row(i) = integrals.col(n).transpose();
      kernels[n].im.row(i) = integrals.col(count + n).transpose().array() + constant;
    }
    corrected = true;
  }
  return corrected;
}

/// It takes the same rules as the direct wave, since the two nearly cancel on a conductor.
Kernels integrate_over_source(const Echo& echo, const PanelView& test, const PanelView& source, double tolerance) {
  Kernels kernels = echo.kernels(test.panel.nodes, source.panel.nodes);
  const bool near = correct_near_images(kernels, echo, test.panel.nodes, source, tolerance);
  if (!near || test.panel.face == whole_cell || !source.panel.is_charge) return kernels;
  const TensorRule outer = edge_gathered_rule(test.panel);
  const Points targets = test.cell.map(outer);
  kernels = echo.kernels(targets, source.panel.nodes);
  correct_near_images(kernels, echo, targets, source, tolerance);
  for (SplitMatrix& kernel : kernels) {
    kernel = {pull_back(test.panel, outer, kernel.re.transpose()), pull_back(test.panel, outer, kernel.im.transpose())};
  }
  return kernels;
}

}  // namespace

Kernels echo_between(const Echo& echo, const PanelView& test, const PanelView& source, double tolerance) {
  const Vec3 image = echo.singular_points(test.panel.centre.transpose()).row(0);
  if (!are_near(test.panel, image, source.panel, tolerance)) return echo.kernels(test.panel.nodes, source.panel.nodes);
  if (!test.panel.is_charge || !source.panel.is_charge) {
    // Only on a conductor, or across a face, are these kernels as singular as 1 / r. The integral goes over the
    // currents, or the larger.
    const double skin_depths = echo.contrast_wavenumber() * std::max(test.panel.radius, source.panel.radius);
    tolerance = std::min(0.01, tolerance * std::max(1.0, 10 / skin_depths));
    const bool over_source = test.panel.is_charge ||
                             (!source.panel.is_charge && test.panel.edges.prod() < 1.001 * source.panel.edges.prod());
    return over_source ? integrate_over_source(echo, test, source, tolerance)
                       : reversed(integrate_over_source(echo.reversed(), source, test, tolerance));
  }
  Kernels forth = integrate_over_source(echo, test, source, tolerance);
  if (&test.panel == &source.panel) return forth;
  const Kernels back = reversed(integrate_over_source(echo.reversed(), source, test, tolerance));
  for (size_t n = 0; n < forth.size(); ++n) forth[n] = {(forth[n].re + back[n].re) / 2, (forth[n].im + back[n].im) / 2};
  return forth;
}

}  // namespace metavie
