// The waves and the Green's function of a stack with no atoms.

#include <gtest/gtest.h>

#include "media/incident.hpp"
#include "support/scatter.hpp"
#include "support/sommerfeld_contour.hpp"

namespace metavie::test {
namespace {

/// From the bottom, under vacuum. Heights are in radians.
struct Sandwich {
  std::vector<double> faces;
  std::vector<Complex> permittivities;

  [[nodiscard]] Green green(double tolerance) const {
    return Green(2 * pi, 1, {faces}, permittivities, tolerance).with_hosts(indices_of({0, std::ssize(permittivities)}));
  }
};

const Sandwich waveguide{{-1.3, 0, 2.1}, {2.1316, 4, 2.4, 1}};
const Sandwich lossy_over_gold{{-0.9, -0.6, 0, 1.7}, {2.1316, gold, 2.1, {2.56, 0.2}, 1}};

/// The amplitudes r and t of the tangential E, by characteristic matrices: Born and Wolf, Principles of Optics, 1.6.
std::pair<Complex, Complex> by_characteristic_matrices(const Sandwich& stack, double kr, bool is_p, bool rises) {
  const Index top = std::ssize(stack.faces);
  const auto kz = [&](Index layer) { return std::sqrt(stack.permittivities[layer] - kr * kr); };
  const auto admittance = [&](Index layer) { return is_p ? stack.permittivities[layer] / kz(layer) : kz(layer); };
  Eigen::Matrix2cd all = Eigen::Matrix2cd::Identity();
  for (Index step = 1; step < top; ++step) {
    const Index film = rises ? step : top - step;
    const Complex phase = kz(film) * (stack.faces[film] - stack.faces[film - 1]),
                  sine = Complex(0, -1) * std::sin(phase);
    all *= Eigen::Matrix2cd{{std::cos(phase), sine / admittance(film)}, {sine * admittance(film), std::cos(phase)}};
  }
  const Eigen::Vector2cd fields = all * Eigen::Vector2cd(1, admittance(rises ? top : 0));
  const Complex first = admittance(rises ? 0 : top), sum = first * fields[0] + fields[1];
  return {(first * fields[0] - fields[1]) / sum, 2.0 * first / sum};
}

void expect_transfer_matrices(const Sandwich& stack, double sine, bool is_p, bool rises) {
  const Green green = stack.green(1e-6);
  const Vec3 direction(sine, 0, (rises ? 1 : -1) * std::sqrt(1 - sine * sine));
  const Vec3 electric = is_p ? Vec3(direction.z(), 0, -sine) : Vec3::UnitY();
  const double index = rises ? std::sqrt(stack.permittivities[0].real()) : 1;
  const auto [r, t] = by_characteristic_matrices(stack, index * sine, is_p, rises);
  const Vec3 first(0, 0, rises ? stack.faces.front() : stack.faces.back()),
      last(0, 0, rises ? stack.faces.back() : stack.faces.front());
  const Complex arriving = electric[is_p ? 0 : 1] * std::polar(1.0, index * direction.dot(first));
  const ComplexMatrix found =
      IncidentField(green, {{"", direction, electric.cast<Complex>()}}).fields(as_points({first, last}));
  EXPECT_LT(std::abs(found(0, is_p ? 0 : 1) - (1.0 + r) * arriving), 2e-6) << sine << " " << is_p << " " << rises;
  EXPECT_LT(std::abs(found(1, is_p ? 0 : 1) - t * arriving), 2e-6) << sine << " " << is_p << " " << rises;
}

// From glass, the steepest wave is past the critical angle.
TEST(Stack, BareWavesAreThoseOfTransferMatrices) {
  Sandwich mirror{{0}, {2.1316}};
  for (int i = 0; i < 100; ++i) {
    mirror.permittivities.emplace_back(i % 2 == 0 ? 2.9 : 2.2);
    mirror.faces.push_back(mirror.faces.back() + 0.6);
  }
  mirror.permittivities.emplace_back(1);
  for (const Sandwich& stack : {waveguide, lossy_over_gold, mirror}) {
    for (const double sine : {0.0, 0.4, 0.9}) {
      for (int sort = 0; sort < 4; ++sort) expect_transfer_matrices(stack, sine, sort % 2 == 1, sort >= 2);
    }
  }
}

// The roots of tan(kz d / 2) = decay / kz, with the factor of the permittivities for TM; one of each for so thin a
// slab.
TEST(Stack, HasTheGuidedWavesOfASymmetricSlab) {
  const std::vector<Complex> poles = Sandwich{{0, 1.5}, {1, 4, 1}}.green(1e-6).stack().poles;
  ASSERT_EQ(poles.size(), 2U);
  for (size_t i = 0; i < 2; ++i) {
    const double square = std::norm(poles[i]), kz = std::sqrt(4 - square);
    EXPECT_NEAR(std::tan(0.75 * kz), (i == 0 ? 1 : 4) * std::sqrt(square - 1) / kz, 1e-7);
  }
}

// Guided waves fall only as the root of the distance, so far away they are tens of times the measure.
TEST(Stack, KernelsMatchDirectIntegrationUpTo200Wavelengths) {
  const std::vector<std::pair<double, double>> heights{{0.3, 1.4}, {1.6, 0.02}, {-0.2, 0.25},
                                                       {2.5, 0.9}, {-1.6, 2.2}, {2.3, 3}};
  for (const Sandwich& stack : {waveguide, lossy_over_gold}) {
    const Green green = stack.green(1e-6);
    for (const auto& [target, source] : heights) {
      for (const double wavelengths : {0.0, 0.013, 0.7, 3.3, 41.0, 200.0}) {
        const double rho = 2 * pi * wavelengths;
        const Kernels found =
            green.kernels(Vec3(0.6 * rho, 0.8 * rho, target).transpose(), Vec3(0, 0, source).transpose());
        const Eigen::ArrayXcd direct = kernels_by_contour(stack.faces, stack.permittivities, rho, target, source);
        double error = 0;
        for (Index n = 0; n < direct.size(); ++n) error = std::max(error, std::abs(found[n].joined()(0) - direct[n]));
        EXPECT_LT(error * 4 * pi * std::hypot(rho, target - source), 2e-5 * (1 + std::sqrt(rho)))
            << target << " " << source << " " << wavelengths;
      }
    }
  }
}

TEST(Stack, FieldsOfADipoleMeetTheBoundaryConditionsOnEveryFace) {
  for (const auto& [stack, z] :
       {std::pair(waveguide, 0.7), {waveguide, -1.9}, {lossy_over_gold, -0.3}, {lossy_over_gold, 2.2}}) {
    const IncidentField incident(stack.green(1e-6),
                                 {{"", Vec3::UnitZ(), {0.3, {0, -0.5}, 0.8}, Source::dipole, {0.1, 0, z}}});
    for (size_t face = 0; face < stack.faces.size(); ++face) {
      for (const double x : {0.3, 17.0}) {
        const double height = stack.faces[face];
        ComplexMatrix both = incident.fields(as_points({{x, x / 3, height - 1e-8}, {x, x / 3, height}}));
        for (const size_t side : {0, 1}) both(static_cast<Index>(side), 2) *= stack.permittivities[face + side];
        EXPECT_LT(relative_error(both.row(0), both.row(1)), 1e-4) << z << " " << face << " " << x;
      }
    }
  }
}

// The sum over the modes between perfect mirrors: Milonni and Knight, Optics Communications 9, 119 (1973).
TEST(Stack, DipoleBetweenMirrorsHasTheRateOfTheClosedForm) {
  constexpr double index = 1.5;
  constexpr Complex conductor(0, 1e12);
  for (const double gap : {1.4, 3.0, 5.5}) {
    const double z = 0.3 * gap, phase = index * gap;
    Eigen::Vector2d expected(0, 1.5 * pi / phase);
    for (int n = 1; n * pi < phase; ++n) {
      const double square = std::pow(n * pi / phase, 2), sine = std::pow(std::sin(n * pi * z / gap), 2);
      expected += 3 * pi / phase * Eigen::Vector2d((1 + square) * sine / 2, (1 - square) * (1 - sine));
    }
    const Green green = Sandwich{{0, gap, gap + 1}, {conductor, index * index, conductor, 1}}.green(1e-6);
    for (const Index axis : {0, 2}) {
      const IncidentField incident(green, {{"", Vec3::UnitZ(), ComplexVec3::Unit(axis), Source::dipole, {0, 0, z}}});
      EXPECT_NEAR(1 + 6 * pi * incident.reflected_onto(0)[axis].imag() / index, expected[axis / 2], 1e-3)
          << gap << " " << axis;
    }
  }
}

}  // namespace
}  // namespace metavie::test
