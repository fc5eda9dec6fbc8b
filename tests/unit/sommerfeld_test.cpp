#include <gtest/gtest.h>

#include "media/green.hpp"
#include "support/scatter.hpp"
#include "support/sommerfeld_contour.hpp"

namespace metavie::test {
namespace {

/// The largest error of a kernel, over the direct wave at the image's distance, at k = 1.
double table_error(const Green& green, double rho, double z) {
  const Kernels found = green.echoes(1, 1).front().kernels(Vec3(0.6 * rho, 0.8 * rho, z / 4).transpose(),
                                                           Vec3(0, 0, 3 * z / 4).transpose());
  const Eigen::Array4cd direct = reflected_by_contour(green.stack().permittivities[0], rho, z);
  double error = 0;
  for (Index n = 0; n < direct.size(); ++n) error = std::max(error, std::abs(found[n].joined()(0) - direct[n]));
  return error * 4 * pi * std::hypot(rho, z);
}

// Glass, silicon and gold at 600 nm; air under water; a metal near its surface resonance; a metal with no loss. The
// plasmon falls only as the root of the distance, so at 200 wavelengths it is tens of times the measure.
TEST(SommerfeldTable, MatchesAContourIntegralUpTo200Wavelengths) {
  for (const Complex epsilon : {Complex(2.1316), {15.52, 0.157}, gold, {0.565}, {-1.5, 0.1}, {-9}}) {
    const Green substrate = over_substrate(2 * pi, 1, epsilon, 1e-6);
    for (const double wavelengths : {0.0, 1e-4, 0.013, 0.11, 0.7, 3.3, 41.0, 200.0}) {
      for (const double z : {0.0, 0.003, 0.4, 13.0}) {
        if (wavelengths + z == 0) continue;
        const double plasmon = epsilon.real() < 0 ? std::sqrt(2 * pi * wavelengths) : 0;
        EXPECT_LT(table_error(substrate, 2 * pi * wavelengths, z), 1e-5 * (1 + plasmon))
            << epsilon << " " << wavelengths << " " << z;
      }
    }
  }
}

TEST(SommerfeldTable, ErrorFollowsTheTolerance) {
  for (const double tolerance : {1e-4, 1e-8}) {
    const Green substrate = over_substrate(2 * pi, 1, 2.1316, tolerance);
    for (const double rho : {0.05, 1.3, 90.0}) EXPECT_LT(table_error(substrate, rho, 0.021), 5 * tolerance) << rho;
  }
}

// Maxwell's boundary conditions, for the field of a current with its two end charges.
TEST(SommerfeldTable, FieldsOfADipoleMeetTheBoundaryConditions) {
  const Vec3 centre(3, -4, 35), moment(0.3, -0.5, 0.8);
  Points sources(3, 3);
  sources << centre.transpose(), (centre + 0.05 * moment).transpose(), (centre - 0.05 * moment).transpose();
  for (const Complex epsilon : {Complex(2.1316), {15.52, 0.157}, gold}) {
    const Green green = over_substrate(test_wavelength, 1.2, epsilon, 1e-7);
    Matrix strengths = Matrix::Zero(3, source_components);
    strengths.row(0).head<3>() = 0.1 * green.wavenumber() * moment;
    strengths.col(charge_component) << 0, 1, -1;
    for (const double x : {0.0, 90.0, 2500.0}) {
      const auto at = [&](double z) -> ComplexVector {
        return green.fields(Vec3(x, x / 3, z).transpose(), sources).joined() * strengths.reshaped();
      };
      ComplexVector below = at(-1e-6);
      below[2] *= green.stack().permittivities[0];
      EXPECT_LT(relative_error(below, at(0)), 1e-3) << epsilon << " " << x;
    }
  }
}

}  // namespace
}  // namespace metavie::test
