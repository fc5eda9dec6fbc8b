#include "observables/focal_plane.hpp"

#include <gtest/gtest.h>

#include <Eigen/Geometry>

#include "geometry/quadrature.hpp"
#include "media/plane_wave_sum.hpp"
#include "support/scatter.hpp"

namespace metavie::test {
namespace {

// Lengths are in wavelengths, and the numerical aperture is 0.2.
constexpr double thin_lens_radius = 20, thin_lens_sine = 0.2;
const double thin_lens_distance = thin_lens_radius * std::sqrt(1 / (thin_lens_sine * thin_lens_sine) - 1);

/// A thin lens in z = 0 under a unit wave along x, with so many waves of `defocus` at its rim. Its exact field is the
/// Hankel transform of E_x in the aperture, as plane waves.
PlaneWaveSum thin_lens_waves(double defocus) {
  constexpr double k = 2 * pi;
  const Rule &radial = gauss_rule(100), &polar = gauss_rule(400);
  std::vector<Vec3> directions;
  std::vector<Complex> sizes;
  for (Index ring = 0; ring < polar.nodes.size(); ++ring) {
    const double sine = std::sin(pi / 2 * polar.nodes[ring]), cosine = std::cos(pi / 2 * polar.nodes[ring]);
    Complex transform = 0;
    for (Index i = 0; i < radial.nodes.size(); ++i) {
      const double u = radial.nodes[i], r = thin_lens_radius * u;
      transform += std::polar(thin_lens_radius * radial.weights[i] * r,
                              k * (defocus * u * u - std::hypot(r, thin_lens_distance))) *
                   j0(k * sine * r);
    }
    const double count = std::ceil(k * 62 * sine) + 24;
    for (int i = 0; i < count; ++i) {
      directions.emplace_back(sine * std::cos(2 * pi * i / count), sine * std::sin(2 * pi * i / count), cosine);
      sizes.push_back(k * k * sine * cosine * pi / 2 * polar.weights[ring] / count * transform);
    }
  }
  PlaneWaveSum sum{k * as_points(directions), Vector::Zero(std::ssize(sizes)), ComplexMatrix(sizes.size(), 6)};
  for (Index i = 0; i < sum.size(); ++i) {
    const Vec3 e(1, 0, -directions[i].x() / directions[i].z());
    sum.amplitudes.row(i) << sizes[i] * e.transpose(), sizes[i] * directions[i].cross(e).transpose();
  }
  return sum;
}

FocalPlane thin_lens_plane(double defocus, const std::vector<double>& discs) {
  Case problem;
  problem.wavelengths = {1};
  const FocalPlaneRequest request{"", {0, 0, thin_lens_distance}, false, {thin_lens_radius}, discs, 40};
  const FocalGeometry geometry(request, Bounds(Vec3::Zero().eval()), problem, 1);
  const PlaneWaveSum waves = thin_lens_waves(defocus);
  const auto samples_on = [&](const Grid& grid) -> PlaneSamples {
    Points starts(grid.samples[1], 3);
    for (Index line = 0; line < starts.rows(); ++line) starts.row(line) = grid.point(line * grid.samples[0]);
    return {grid, waves.along_lines(starts, grid.step(0), grid.samples[0], 1e-4), geometry.stencil};
  };
  return measure_focal_plane(
      request, geometry,
      {samples_on(geometry.window_about(request.point)), samples_on(geometry.exit_grid()), {}, Jones::UnitX()}, true);
}

// Born and Wolf, sections 8.5.2 and 9.5.2: the width is 0.5145 / NA; the dark rings at 0.610 and 1.116 / NA hold 83.8
// and 91.0 % of the power; and the MTF is 0.685, 0.391 and 0.144 at a quarter, a half and three quarters of 2 NA. These
// are paraxial, and so hold to about NA^2 / 4, which is 1 %.
TEST(FocalPlane, OfAnIdealThinLensIsTheAiryPattern) {
  const FocalPlane plane = thin_lens_plane(0, {1.116 / thin_lens_sine, 0.610 / thin_lens_sine});
  EXPECT_NEAR(plane.numerical_aperture, thin_lens_sine, 1e-12);
  EXPECT_NEAR(plane.passed_power[whole_part] / (pi * thin_lens_radius * thin_lens_radius), 1, 0.02);
  EXPECT_NEAR(plane.fwhm.mean() * thin_lens_sine / 0.5145, 1, 0.01);
  EXPECT_NEAR(plane.encircled_energies()(0, whole_part), 0.910, 0.01);
  EXPECT_NEAR(plane.encircled_energies()(1, whole_part), 0.838, 0.01);
  EXPECT_LT((plane.pictures->encircled_energy.col(whole_part) - plane.pictures->ideal_encircled_energy.array())
                .abs()
                .maxCoeff(),
            0.01);
  for (const auto& [place, textbook] : {std::pair(0, 1.0), {5, 0.685}, {10, 0.391}, {15, 0.144}, {20, 0.0}}) {
    EXPECT_NEAR(plane.ideal_mtf[place], textbook, 1e-3);
    for (const PartRows& mtf : plane.mtf) EXPECT_NEAR(mtf(place, whole_part), textbook, 0.01);
  }
  EXPECT_NEAR(plane.strehl_ratio()[whole_part], 1, 0.01);
  EXPECT_LT(plane.wavefront_error[whole_part], 0.01);
  EXPECT_LT(plane.disc_powers(0, cross_part), 1e-3 * plane.disc_powers(0, co_part));
}

// Rayleigh's quarter wave of defocus leaves the Strehl ratio 8 / pi^2, and an rms error of 1 / (4 sqrt(12)) waves.
TEST(FocalPlane, OfADefocusedLensHasTheTextbookStrehlRatioAndWavefrontError) {
  const FocalPlane plane = thin_lens_plane(0.25, {});
  EXPECT_NEAR(plane.strehl_ratio()[whole_part], 8 / (pi * pi), 0.01);
  EXPECT_NEAR(plane.wavefront_error[whole_part], 0.25 / std::sqrt(12), 0.003);
}

// A narrow cone of rays, of the solid angle A cos(theta) / d^2, has at its focus the irradiance of its power times that
// angle over the wavelength squared: Born and Wolf, section 8.5.2.
TEST(FocalPlane, IdealLensIsForeshortenedTowardAnObliquePointInGlass) {
  Case problem;
  problem.substrate = constant_material("glass", 2.25);
  const FocalPlaneRequest request{"", {605, -7, -800}, false, {10, {5, -7}}};
  const FocalGeometry geometry(request, Bounds(Vec3(0, 0, 3)), problem, 1);
  const double solid_angle = pi * 100 * 0.8 / 1e6, irradiance = solid_angle * 1.5 * 1.5;
  EXPECT_NEAR(1.5 * ideal_intensity(geometry, request.point, Jones(0.6, Complex(0, 0.8))) / irradiance, 1, 1e-3);
}

// A wave of one helicity has no part of the other at any angle, upward or downward, near or far.
TEST(Polarization, SplitsASteepPlaneWaveAsItsJonesVectorDoes) {
  for (const double way : {1.0, -1.0}) {
    const Vec3 direction(0.48, -0.64, 0.6 * way), across = direction.unitOrthogonal(), other = direction.cross(across);
    const ComplexVec3 e = across + Complex(0, 1) * other, h = 1.5 * (other - Complex(0, 1) * across);
    const Incidence source{"", direction, e.normalized()};
    ComplexMatrix fields(1, 6);
    fields << e.transpose(), h.transpose();
    const Analyser hands = analyser_for(source, {PolarizationRequest::Basis::circular});
    EXPECT_LT((hands.col(0) - Jones(1, Complex(0, way)).normalized()).norm(), 1e-12);
    EXPECT_LT((flux_parts(fields, {way, 1.5, hands}) - Parts(1.8, 1.8, 0).transpose()).abs().maxCoeff(), 1e-12);
    EXPECT_LT(std::abs(analysed(hands, direction.transpose(), e.transpose())(0, 1)), 1e-12);
    const Analyser lines = analyser_for(source, {PolarizationRequest::Basis::linear});
    EXPECT_LT((intensity_parts(fields, {way, 1.5, lines}) - Parts(2, 1, 1).transpose()).abs().maxCoeff(), 1e-12);
  }
}

TEST(Polarization, LinearIsAlongTheLongAxisOfTheSource) {
  const ComplexVec3 ellipse = ComplexVec3(0.6, 0.8, 0) + Complex(0, 0.3) * ComplexVec3(-0.8, 0.6, 0);
  const Analyser lines = analyser_for({"", Vec3::UnitZ(), ellipse.normalized()}, {PolarizationRequest::Basis::linear});
  EXPECT_LT((lines.col(0) - Jones(0.6, 0.8)).norm(), 1e-12);
  EXPECT_LT((lines.adjoint() * lines - Analyser::Identity()).norm(), 1e-12);
}

}  // namespace
}  // namespace metavie::test
