#include <gtest/gtest.h>

#include <Eigen/LU>

#include "support/sample_case.hpp"
#include "support/scatter.hpp"

namespace metavie::test {
namespace {

Case crystal(const Solid& solid, const Tensor& permittivity) {
  Case problem = one_atom(solid, 2);
  problem.materials = {{"crystal", [permittivity](double) { return permittivity; }}};
  return problem;
}

Tensor biaxial() {
  return ComplexVec3(Complex(6, 0.2), Complex(2, 0.3), 4).asDiagonal();
}

// A turn of the atom, the wave and the points together changes nothing. The box is the same after a quarter turn, so
// its tensor may be turned in its place.
TEST(Tensor, RotatedCrystalMatchesRotatedWave) {
  Case problem = crystal(Box{{120, 120, 90}}, biaxial());
  problem.mesh.order = 3;
  problem.incidences = {{"", Vec3(2, 3, 6) / 7, Vec3(3, -6, 2).cast<Complex>() / 7}};
  problem.outputs.points = {{20, -30, 50}, {100, 40, 200}};
  const Observation upright = scatter(problem).front();

  const auto expect_same_when_turned = [&](Case turned, double angle) {
    const Eigen::Matrix3d turn = rotation_of({0, Vec3::Zero(), angle});
    turned.incidences = {{"", turn * problem.incidences[0].direction, turn * problem.incidences[0].polarization}};
    for (Vec3& point : turned.outputs.points) point = turn * point;
    const Observation seen = scatter(turned).front();
    EXPECT_LT(relative_error(seen.cross_sections, upright.cross_sections), 2e-4);
    EXPECT_LT(relative_error(seen.electric * turn, upright.electric), 1e-3);
  };
  Case turned_atom = problem, turned_tensor = problem;
  turned_atom.atoms[0].angle = 0.7;
  expect_same_when_turned(turned_atom, 0.7);
  const Eigen::Matrix3d quarter = rotation_of({0, Vec3::Zero(), pi / 2});
  turned_tensor.materials = crystal(Ball{1}, quarter * biaxial() * quarter.transpose()).materials;
  expect_same_when_turned(turned_tensor, pi / 2);
}

// A small sphere has the polarisability 3 V (eps - 1) (eps + 2)^-1 for any tensor (Bohren and Huffman, section 5.6).
// This one is gyrotropic, and so tells the two circular polarisations apart.
TEST(Tensor, SmallGyrotropicSphereAbsorbsAsADipole) {
  Tensor permittivity;
  permittivity << Complex(4, 1), Complex(-0.5, 1.5), 0, Complex(0.5, -1.5), Complex(4, 1), 0, 0, 0, 2;
  Case problem = crystal(Ball{1}, permittivity);
  problem.incidences = {{"", Vec3::UnitZ(), ComplexVec3(1, Complex(0, 1), 0).normalized()},
                        {"", Vec3::UnitZ(), ComplexVec3(1, Complex(0, -1), 0).normalized()}};
  const Tensor alpha = 4 * pi * (permittivity - Tensor::Identity()) * (permittivity + 2 * Tensor::Identity()).inverse();
  const std::vector<Observation> seen = scatter(problem);
  for (size_t w = 0; w < seen.size(); ++w) {
    const ComplexVec3& field = problem.incidences[w].polarization;
    EXPECT_NEAR(seen[w].cross_sections.absorption / (test_wavenumber * field.dot(alpha * field).imag()), 1, 0.01);
    EXPECT_LT(std::abs(seen[w].cross_sections.energy_balance()), 1e-4);
  }
}

// The system holds 1 / chi, which this tensor does not have. The answer must be the limit of its neighbours'.
TEST(Tensor, OneAxisMayMatchTheBackground) {
  const auto cross_sections = [](double along_z) {
    Case problem = crystal(Box{{120, 120, 90}}, ComplexVec3(Complex(4, 0.2), 3, along_z).asDiagonal());
    problem.mesh.order = 2;
    return scatter(problem).front().cross_sections;
  };
  EXPECT_LT(relative_error(cross_sections(1), cross_sections(1.0001)), 1e-4);
}

// i sigma / (omega eps0), with eps0 = 8.8541878e-12 F/m and omega = 2 pi c / (600 nm).
TEST(Tensor, ConductivityAddsToThePermittivity) {
  const Case problem = sample_case(R"({"materials": {"gold": {"permittivity": null,
      "permittivity_tensor": [[2, 0, 0], [0, 3, 0], [0, 0, 4]], "conductivity_tensor": [[1e5, 2e4, 0], [-2e4, 1e5, 0], [0, 0, 0]]}}})");
  const Tensor found = problem.materials[0].permittivity(600);
  const double per_siemens = 600e-9 / (2 * pi * 299792458 * 8.8541878e-12);
  EXPECT_LT(std::abs(found(1, 1) - Complex(3, 1e5 * per_siemens)), 1e-6);
  EXPECT_LT(std::abs(found(0, 1) - Complex(0, 2e4 * per_siemens)), 1e-6);
}

TEST(Tensor, GainOffTheDiagonalIsRefused) {
  const auto refusal = [](const std::string& tensor) {
    return refusal_of([&] { (void)sample_case(R"({"materials": {"a": {"permittivity_tensor": )" + tensor + "}}}"); });
  };
  EXPECT_NE(refusal("[[2, [0, 1], 0], [[0, 1], 2, 0], [0, 0, 2]]").find("means gain"), std::string::npos);
  EXPECT_NE(refusal("[[[2, 1], 0, 0], [0, 2, 0], [0, 0, [2, -0.1]]]").find("means gain"), std::string::npos);
  EXPECT_EQ(refusal("[[2, [0, 1], 0], [[0, -1], 2, 0], [0, 0, 2]]"), "accepted");
}

}  // namespace
}  // namespace metavie::test
