#include <gtest/gtest.h>

#include <Eigen/Geometry>

#include "support/scatter.hpp"

namespace metavie::test {
namespace {

/// Spheres with no symmetry, enough of them for a tree, under an elliptic wave at a slant.
Case lopsided_array() {
  std::vector<Vec3> centres = spiral(60);
  for (Vec3& centre : centres) centre.z() = 0.1 * centre.x() + 40 * std::sin(centre.y());
  Case problem = spheres(100, gold, centres);
  const ComplexVec3 elliptic = (Complex(0.6, 0) * Vec3(3, -6, 2) + Complex(0, 0.8) * Vec3(6, 2, -3)) / 7;
  problem.incidences = {{"", Vec3(2, 3, 6) / 7, elliptic}};
  problem.outputs.points = {{30, 20, 260}, {-900, 400, -700}};
  problem.mesh.order = 3;
  problem.compression.tolerance = 1e-4;
  problem.solver.tolerance = 1e-5;
  return problem;
}

// Lorentz: e2 . f(k1 -> k2, e1) = e1 . f(-k2 -> -k1, e2). Only the residual and compression can spoil it.
TEST(Invariance, ScatteringIsReciprocal) {
  Case problem = lopsided_array();
  const Incidence first = problem.incidences.front();
  const Incidence second{"", Vec3(0.6, 0, -0.8), ComplexVec3(0.48, Complex(0, 0.8), 0.36)};
  problem.incidences = {first, second};
  problem.outputs.far_field.directions = {-second.direction, -first.direction};
  const std::vector<Observation> seen = scatter(problem);
  const Complex forth = (seen[0].amplitudes.row(0) * second.polarization).value();
  const Complex back = (seen[1].amplitudes.row(1) * first.polarization).value();
  EXPECT_LT(std::abs(forth / back - 1.0), 1e-3);
}

// The optical theorem: extinction = 4 pi / k Im(conj(e) . f) straight ahead.
TEST(Invariance, ForwardAmplitudeGivesTheExtinction) {
  Case problem = lopsided_array();
  problem.outputs.far_field.directions = {problem.incidences[0].direction};
  const Observation seen = scatter(problem).front();
  const Complex forward = problem.incidences[0].polarization.dot(seen.amplitudes.row(0).transpose());
  EXPECT_NEAR(4 * pi / test_wavenumber * forward.imag() / seen.cross_sections.extinction, 1, 1e-4);
  EXPECT_LT(std::abs(seen.cross_sections.energy_balance()), 1e-4);
}

TEST(Invariance, TranslationChangesOnlyThePhase) {
  Case problem = lopsided_array();
  const Observation before = scatter(problem).front();
  const Vec3 shift(123456.7, -8901.2, 34567.8);
  for (Atom& atom : problem.atoms) atom.position += shift;
  for (Vec3& point : problem.outputs.points) point += shift;
  const Observation after = scatter(problem).front();
  EXPECT_LT(relative_error(after.cross_sections, before.cross_sections), 1e-5);
  const Complex phase = std::polar(1.0, test_wavenumber * problem.incidences[0].direction.dot(shift));
  EXPECT_LT(relative_error(after.electric, phase * before.electric), 1e-4);
}

void expect_rotation_to_keep_results(const Eigen::AngleAxisd& rotation, double atoms_angle, double limit) {
  Case problem = lopsided_array();
  const Observation before = scatter(problem).front();
  const Eigen::Matrix3d turn = rotation.toRotationMatrix();
  for (Atom& atom : problem.atoms) atom = {atom.kind, turn * atom.position, atoms_angle};
  for (Vec3& point : problem.outputs.points) point = turn * point;
  problem.incidences[0] = {"", turn * problem.incidences[0].direction, turn * problem.incidences[0].polarization};
  const Observation after = scatter(problem).front();
  EXPECT_LT(relative_error(after.cross_sections, before.cross_sections), limit);
  EXPECT_LT(relative_error(after.electric, before.electric * turn.transpose()), 5 * limit);
  EXPECT_LT(relative_error(after.magnetic, before.magnetic * turn.transpose()), 5 * limit);
}

// The atoms' meshes turn too, so only the tree changes, and the limit is its tolerance.
TEST(Invariance, RotationAboutZKeepsTheResults) {
  expect_rotation_to_keep_results({0.7, Vec3::UnitZ()}, 0.7, 1e-4);
}

// The flat array becomes a slanted one, and the meshes stay as they are: the limit is the mesh's error.
TEST(Invariance, AnyRotationKeepsTheResults) {
  expect_rotation_to_keep_results({1.0, Vec3(2, 6, 3) / 7}, 0, 2e-3);
}

TEST(Invariance, UnitOfLengthDoesNotMatter) {
  Case problem = spheres(100, gold, spiral(60));
  problem.mesh.order = 2;
  const double in_nanometres = scatter(problem).front().cross_sections.extinction;
  problem.wavelengths[0] *= 1e-9;
  problem.shapes[0] = make_shape(Ball{1e-9 * problem.shapes[0].radius});
  for (Atom& atom : problem.atoms) atom.position *= 1e-9;
  EXPECT_NEAR(scatter(problem).front().cross_sections.extinction * 1e18 / in_nanometres, 1, 1e-5);
}

// A millimetre apart, two spheres hardly feel each other. The far field would take 1e8 directions.
TEST(Invariance, DistantSpheresScatterAsLoneOnes) {
  Case problem = spheres(100, gold);
  problem.mesh.order = 2;
  const CrossSections lone = scatter(problem).front().cross_sections;
  problem.atoms.push_back({0, {0, 1e6, 0}});
  const CrossSections twice{2 * lone.extinction, 2 * lone.absorption, 2 * lone.scattering};
  EXPECT_LT(relative_error(scatter(problem).front().cross_sections, twice), 1e-3);
}

// Extinction is then 1e-6 of the real part, and must survive compression and the residual.
TEST(Invariance, TinyLosslessArrayConservesEnergy) {
  std::vector<Vec3> centres = spiral(40);
  for (Vec3& centre : centres) centre /= 100;
  Case problem = spheres(1, 2.25, centres);
  problem.mesh.order = 2;
  EXPECT_LT(std::abs(scatter(problem).front().cross_sections.energy_balance()), 1e-3);
}

}  // namespace
}  // namespace metavie::test
