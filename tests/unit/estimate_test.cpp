#include <gtest/gtest.h>

#include "accuracy/refiner.hpp"
#include "support/mie.hpp"
#include "support/scatter.hpp"

namespace metavie::test {
namespace {

Cause most_to_blame(const Finding& finding) {
  return static_cast<Cause>(std::ranges::max_element(finding.by_cause) - finding.by_cause.begin());
}

/// Silicon spheres in a row, which share a sharp resonance at this wavelength.
Case resonant_chain() {
  Case problem = spheres(210, std::pow(Complex(3.48, 1e-4), 2), {});
  problem.wavelengths = {1462.5};
  for (int i = 0; i < 10; ++i) problem.atoms.push_back({0, 500.0 * i * Vec3::UnitX()});
  problem.incidences = {{"", Vec3(0.5, 0, std::sqrt(0.75)), ComplexVec3::UnitY()}};
  return problem;
}

// Mie's series is the truth. A plane wave on the same sphere has an error of 1e-5, so only the real field can tell.
TEST(Estimate, FollowsTheErrorAsADipoleComesCloser) {
  Case problem = spheres(50, gold);
  problem.incidences.clear();
  for (const double distance : {58.0, 62.0, 68.0})
    problem.incidences.push_back({"", {}, ComplexVec3::UnitX(), Source::dipole, distance * Vec3::UnitX()});
  problem.incidences.emplace_back();
  const Mie mie(50, std::sqrt(gold), test_wavenumber);
  const std::vector<Judged> seen = judged(problem);
  for (size_t w = 0; w < 3; ++w) {
    const double error =
        std::abs(*seen[w].purcell_factor / mie.purcell_factor(problem.incidences[w].position.x(), true) - 1);
    EXPECT_GT(seen[w].error_estimate, error) << w;
    EXPECT_GT(seen[w].error_estimate, 2 * seen[w + 1].error_estimate) << w;
  }
  EXPECT_LT(seen.back().error_estimate, 1e-3);
}

// The reference is the same case with a thousandth of that tolerance.
TEST(Estimate, SeesALooseCompressionAsTheArrayAmplifiesIt) {
  Case problem = resonant_chain();
  problem.compression.tolerance = 3e-6;
  const Judged tight = judged(problem).front();
  problem.compression.tolerance = 3e-3;
  const Judged loose = judged(problem).front();
  const double error = relative_error(loose.cross_sections, tight.cross_sections);
  EXPECT_GT(error, 3e-3);
  EXPECT_GT(loose.error_estimate, error);
  EXPECT_EQ(most_to_blame(loose.finding), Cause::compression);
  EXPECT_LT(tight.error_estimate, problem.accuracy);
}

// The residual's error is no extrapolation, so the estimate has it but for its factor of safety.
TEST(Estimate, SeesALooseResidual) {
  Case problem = spheres(100, gold, spiral(12));
  const CrossSections truth = scatter(problem).front().cross_sections;
  problem.solver.tolerance = 0.1;
  const Judged loose = judged(problem).front();
  EXPECT_NEAR(loose.error_estimate / relative_error(loose.cross_sections, truth), 2.5, 1.5);
  EXPECT_EQ(most_to_blame(loose.finding), Cause::residual);
}

class Refining : public testing::Test {
 protected:
  Refining() {
    problem.shapes.push_back(make_shape(Cylinder{40, 0, 60}));
    problem.kinds.push_back({1, 0});
    problem.atoms.push_back({1, Vec3(900, 0, 0)});
    solution.convergence.push_back({true, 0, {1}, 0});
  }

  /// All of it lies with one cause, in the second atom.
  static Estimate blaming(const Model& model, Cause cause, double error) {
    Estimate estimate{{}, {{.of_powers = error, .by_cause = std::vector<double>(all_causes.size())}}, {}};
    estimate.findings.front().by_cause[static_cast<size_t>(cause)] = error;
    estimate.blame.assign(all_causes.size(), Vector::Unit(2, static_cast<Index>(model.family_of_atom[1])));
    return estimate;
  }

  Case problem = spheres(50, 4);
  Solution solution;
};

TEST_F(Refining, TouchesOnlyTheCauseAndTheFamilyThatAreToBlame) {
  const Model model = assembled(problem);
  for (const Cause cause : all_causes) {
    Refiner refiner(problem);
    EXPECT_FALSE(refiner.refine(model, true, blaming(model, cause, 0.005)));
    ASSERT_TRUE(refiner.refine(model, true, blaming(model, cause, 0.02)));
    const Refinement& own = refiner.families()[model.family_of_atom[1]];
    EXPECT_EQ(refiner.families()[model.family_of_atom[0]], Refinement{});
    EXPECT_EQ(own.order > model.family_of(1).order, cause == Cause::mesh);
    EXPECT_EQ(own.least_harmonic > model.family_of(1).harmonics->highest, cause == Cause::harmonics);
    EXPECT_EQ(own.compression < 1, cause == Cause::compression || cause == Cause::interpolation);
    EXPECT_EQ(refiner.residual_share() < 1, cause == Cause::residual);
    EXPECT_EQ(refiner.log().steps.size(), 1U);
  }
}

TEST_F(Refining, StopsWhenItGainsNothing) {
  const Model model = assembled(problem);
  Refiner refiner(problem);
  EXPECT_TRUE(refiner.refine(model, true, blaming(model, Cause::mesh, 0.05)));
  EXPECT_TRUE(refiner.refine(model, true, blaming(model, Cause::mesh, 0.05)));
  EXPECT_FALSE(refiner.refine(model, true, blaming(model, Cause::mesh, 0.05)));
  EXPECT_TRUE(refiner.log().limit.starts_with("refining gains too little"));
}

}  // namespace
}  // namespace metavie::test
