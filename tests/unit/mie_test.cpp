#include "support/mie.hpp"

#include <gtest/gtest.h>

#include "observables/far_field.hpp"
#include "support/scatter.hpp"

namespace metavie::test {
namespace {

CrossSections cross_sections_of(const Mie& mie) {
  return {mie.extinction(), mie.absorption(), mie.scattering()};
}

// Bohren and Huffman's sample run (appendix A): radius 0.525, wavelength 0.6328, index 1.55 gives Q = 3.10543.
TEST(MieSeries, GivesThePublishedEfficiency) {
  const Mie mie(0.525, 1.55, 2 * pi / 0.6328);
  EXPECT_NEAR(mie.extinction() / (pi * 0.525 * 0.525), 3.10543, 1e-5);
  EXPECT_NEAR(mie.scattering() / (pi * 0.525 * 0.525), 3.10543, 1e-5);
}

struct SphereCase {
  const char* name;
  double radius;
  Complex permittivity;
  double background;
};

class LoneSphere : public testing::TestWithParam<SphereCase> {};

// The limits are the promise of the default accuracy: 1 % in cross sections, and 2 % in fields.
TEST_P(LoneSphere, MatchesMie) {
  const auto [name, radius, permittivity, background] = GetParam();
  Case problem = spheres(radius, permittivity);
  problem.background = constant_material("", background * background);
  const Vec3 askew = Vec3(2, -3, 6) / 7;
  problem.outputs.points = {(radius + 60) * askew, -(radius + 60) * Vec3::UnitX(), 5 * radius * askew, 5000 * askew};
  const Judged seen = judged(problem).front();
  const Mie mie(radius, std::sqrt(permittivity) / background, test_wavenumber * background);

  const double error = relative_error(seen.cross_sections, cross_sections_of(mie));
  EXPECT_LT(error, seen.error_estimate);
  EXPECT_LT(seen.error_estimate, 0.01);
  EXPECT_LT(std::abs(seen.cross_sections.energy_balance()), 1e-4);

  const PatternAngles angles = pattern_angles(problem.outputs.far_field);
  const Points directions = direction_grid(angles.polar * pi / 180, angles.azimuth * pi / 180);
  ComplexMatrix pattern(directions.rows(), 3);
  for (Index i = 0; i < pattern.rows(); ++i) pattern.row(i) = mie.far_field(directions.row(i));
  EXPECT_LT(relative_error(seen.pattern, pattern), 0.005);

  for (Index i = 0; i < seen.electric.rows(); ++i) {
    const Mie::Fields exact = mie.fields(problem.outputs.points[i]);
    EXPECT_LT((seen.electric.row(i).transpose() - exact.electric).norm(), 0.02) << "point " << i;
    EXPECT_LT((seen.magnetic.row(i).transpose() - background * exact.magnetic).norm(), 0.02) << "point " << i;
  }
}

INSTANTIATE_TEST_SUITE_P(Materials, LoneSphere,
                         testing::Values(SphereCase{"gold", 100, gold, 1}, SphereCase{"silicon", 90, {15.5, 0.16}, 1},
                                         SphereCase{"gold_in_water", 50, gold, 1.33},
                                         SphereCase{"large_glass", 250, {2.25, 0.01}, 1}),
                         [](const auto& info) { return info.param.name; });

// No promise covers these points. Inside, E is the basis itself, so the limit is that of its pointwise error.
TEST(Sphere, FieldsInsideAndAtTheSurfaceMatchMie) {
  Case problem = spheres(100, {4, 0.5});
  problem.mesh.order = 5;
  const Vec3 askew = Vec3(6, 2, -3) / 7;
  problem.outputs.points = {10 * askew, 70 * askew, 99.5 * askew, 100.5 * askew, {50, 50, 50}, {0, 0, 102}};
  const Observation seen = scatter(problem).front();
  const Mie mie(100, std::sqrt(Complex(4, 0.5)), test_wavenumber);
  for (Index i = 0; i < seen.electric.rows(); ++i) {
    const Mie::Fields exact = mie.fields(problem.outputs.points[i]);
    EXPECT_LT(relative_error(seen.electric.row(i).transpose(), exact.electric), 0.02) << "point " << i;
    EXPECT_LT(relative_error(seen.magnetic.row(i).transpose(), exact.magnetic), 0.002) << "point " << i;
  }
}

// Measured ratios from one order to the next are 6 or more, so quadrature does not hold the basis back.
TEST(Sphere, ErrorFallsWithOrder) {
  const Complex permittivity{6.25, 0.1};
  const CrossSections exact = cross_sections_of(Mie(100, std::sqrt(permittivity), test_wavenumber));
  Case problem = spheres(100, permittivity);
  problem.accuracy = 1e-3;  // For the quadrature.
  problem.mesh.refinement = 1;
  double before = 4;
  for (Index order = 1; order <= 5; ++order) {
    problem.mesh.order = order;
    const double error = relative_error(scatter(problem).front().cross_sections, exact);
    EXPECT_LT(error, before / 4) << "order " << order;
    before = error;
  }
  EXPECT_LT(before, 1e-4);
}

TEST(Sphere, ErrorFallsWithRefinement) {
  const CrossSections exact = cross_sections_of(Mie(100, std::sqrt(gold), test_wavenumber));
  Case problem = spheres(100, gold);
  problem.mesh = {2, 1};
  const double coarse = relative_error(scatter(problem).front().cross_sections, exact);
  problem.mesh.refinement = 2;
  EXPECT_LT(relative_error(scatter(problem).front().cross_sections, exact), coarse / 2);
}

// Here the extinction is 1e-7 of the real part that comes with it.
TEST(Sphere, TinyLosslessSphereKeepsItsDigits) {
  const Mie mie(0.8, 1.5, test_wavenumber);
  const CrossSections found = scatter(spheres(0.8, 2.25)).front().cross_sections;
  EXPECT_NEAR(found.extinction / mie.scattering(), 1, 0.01);
  EXPECT_NEAR(found.scattering / mie.scattering(), 1, 0.01);
  EXPECT_EQ(found.absorption, 0);
}

TEST(Sphere, TooLowAnOrderShowsInTheEstimate) {
  Case problem = spheres(90, {15.5, 0.16});
  const CrossSections exact = cross_sections_of(Mie(90, std::sqrt(Complex(15.5, 0.16)), test_wavenumber));
  for (const Index order : {1, 2}) {
    problem.mesh.order = order;
    const Judged seen = judged(problem).front();
    EXPECT_GT(seen.error_estimate, problem.accuracy);
    EXPECT_GT(seen.error_estimate, relative_error(seen.cross_sections, exact) / 3);
  }
}

}  // namespace
}  // namespace metavie::test
