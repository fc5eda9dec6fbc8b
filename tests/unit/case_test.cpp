#include <gmock/gmock.h>

#include "geometry/neighbours.hpp"
#include "support/sample_case.hpp"

namespace metavie {
namespace {

// The defaults are those of docs/case-file.md.
TEST(CaseFile, CommentsAreSkippedAndDefaultsFilledIn) {
  const Case problem = parse_case(R"(// a title
    {"unit": "um", /* in vacuum */ "wavelength": 0.5, "materials": {"m": {"index": [2, 0.5]}},
     "atoms": {"a": {"shape": "sphere", "radius": 0.1, "material": "m"}},
     "layout": {"kind": "list", "items": [{"atom": "a", "position": [1, 2, 3], "angle": 90}]},
     "incidences": [{"name": "// no comment", "kind": "plane_wave", "direction": [0, 0, -2],
                     "polarization": [3, [0, 4], 0]}]})",
                                  "c.json");
  EXPECT_EQ(problem.materials.at(0).permittivity(600)(0, 0), Complex(3.75, 2));  // (2 + i/2)^2
  EXPECT_EQ(problem.atoms.at(0).position, Vec3(1, 2, 3));
  EXPECT_DOUBLE_EQ(problem.atoms[0].angle, pi / 2);
  EXPECT_EQ(problem.incidences.at(0).name, "// no comment");
  EXPECT_EQ(problem.incidences[0].direction, Vec3(0, 0, -1));
  EXPECT_LT((problem.incidences[0].polarization - ComplexVec3(0.6, Complex(0, 0.8), 0)).norm(), 1e-15);
  EXPECT_EQ(problem.background_index(600), 1);
  EXPECT_EQ(problem.accuracy, 0.01);
  EXPECT_EQ(problem.compression.scheme, Scheme::nested);
  EXPECT_EQ(problem.solver.max_iterations, 5000);
  EXPECT_FALSE(problem.mesh.order || problem.compression.tolerance || problem.solver.tolerance);
}

TEST(CaseFile, SettingsArrive) {
  const Case problem = sample_case(R"({"format_version": 1, "mesh": {"order": 4, "refinement": 2},
    "compression": {"scheme": "none", "tolerance": 0.02}, "solver": {"tolerance": 1e-7, "max_iterations": 9},
    "outputs": {"points": [[0, 0, 5]], "far_field": {"samples": [5, 8], "directions": [[0, 3, 0]]}}})");
  EXPECT_EQ(problem.mesh.order, 4);
  EXPECT_EQ(problem.mesh.refinement, 2);
  EXPECT_EQ(problem.compression.scheme, Scheme::none);
  EXPECT_EQ(problem.compression.tolerance, 0.02);
  EXPECT_EQ(problem.solver.tolerance, 1e-7);
  EXPECT_EQ(problem.solver.max_iterations, 9);
  EXPECT_EQ(problem.outputs.points.at(0), Vec3(0, 0, 5));
  EXPECT_EQ(problem.outputs.far_field.polar_samples, 5);
  EXPECT_EQ(problem.outputs.far_field.azimuth_samples, 8);
  EXPECT_EQ(problem.outputs.far_field.directions.at(0), Vec3(0, 1, 0));
}

TEST(CaseFile, RangeOfWavelengthsEqualsTheTypedList) {
  EXPECT_THAT(sample_case(R"({"wavelength": {"from": 0.7, "to": 0.3, "count": 5}})").wavelengths,
              testing::ElementsAre(0.7, 0.6, 0.5, 0.4, 0.3));
}

TEST(CaseFile, GainIsAcceptedWhenAskedFor) {
  const Case problem = sample_case(R"({"materials": {"gold": {"permittivity": [4, -1], "gain": true}}})");
  EXPECT_EQ(problem.materials.at(0).permittivity(600)(0, 0), Complex(4, -1));
}

TEST(CaseFile, SlightLossOfTheBackgroundIsDroppedWithANote) {
  const Case problem = sample_case(R"({"background": {"index": [1.33, 1e-8]}})");
  EXPECT_DOUBLE_EQ(problem.background_index(600), 1.33);
  EXPECT_THAT(problem.notes, testing::ElementsAre(testing::HasSubstr("k = 1e-08 is dropped")));
}

TEST(CaseFile, RoundedPolarizationIsMadeOrthogonal) {
  const Incidence wave = sample_case(R"({"incidences": [{"name": "a", "kind": "plane_wave",
    "direction": [0.5, 0, 0.866], "polarization": [0.8661, 0, -0.5]}]})")
                             .incidences.at(0);
  EXPECT_LT(std::abs(wave.direction.cast<Complex>().dot(wave.polarization)), 1e-15);
}

// The golden angle is 360 / phi^2 = 137.50776405 degrees.
TEST(Layouts, VogelSpiralFollowsItsFormula) {
  const Case problem = sample_case(R"({"layout": {"count": 4}})");
  ASSERT_EQ(problem.atoms.size(), 4U);
  const double angle = 4 * 137.50776405 * pi / 180;
  EXPECT_LT((problem.atoms[3].position - 400 * Vec3(std::cos(angle), std::sin(angle), 0)).norm(), 1e-6);
}

Case sample_lattice(const std::string& keys) {
  return sample_case(R"({"layout": {"kind": "lattice", "atom": "ball", "pitch": 300, )" + keys + "}}");
}

TEST(Layouts, LatticesAreCentredWithNeighboursOnePitchApart) {
  for (const char* keys : {R"("counts": [4, 3])", R"("pattern": "hexagonal", "counts": [3, 4])"}) {
    const Case problem = sample_lattice(keys);
    ASSERT_EQ(problem.atoms.size(), 12U);
    Vec3 sum = Vec3::Zero();
    for (const Atom& atom : problem.atoms) sum += atom.position;
    EXPECT_LT(sum.norm(), 1e-9);
    for (const Neighbour& one : nearest_neighbours(problem)) {
      EXPECT_NEAR(one.gap, 100, 1e-9);
    }
  }
}

// Within two pitches of a site lie 1 + 4 + 4 + 4 sites of a square lattice, and 1 + 6 + 6 + 6 of a hexagonal one.
TEST(Layouts, ApertureKeepsTheSitesWithinAndOnItsRim) {
  EXPECT_EQ(sample_lattice(R"("counts": [9, 9], "aperture_radius": 600)").atoms.size(), 13U);
  EXPECT_EQ(sample_lattice(R"("pattern": "hexagonal", "counts": [7, 7], "aperture_radius": 600)").atoms.size(), 19U);
}

TEST(Layouts, OverridesShareShapesAndKinds) {
  const Case problem = sample_case(R"({"materials": {"a_unused": {"index": 3}, "glass": {"index": 1.5}},
    "layout": {"kind": "list", "items": [
      {"atom": "ball", "position": [0, 0, 0], "radius": 50},
      {"atom": "ball", "position": [300, 0, 0]},
      {"atom": "ball", "position": [600, 0, 0], "radius": 50, "material": "glass"},
      {"atom": "ball", "position": [900, 0, 0], "radius": 100}]}})");
  using testing::ElementsAre, testing::Field, testing::FieldsAre;
  EXPECT_THAT(problem.shapes, ElementsAre(Field(&Shape::radius, 50), Field(&Shape::radius, 100)));
  EXPECT_THAT(problem.materials, ElementsAre(Field(&Material::name, "gold"), Field(&Material::name, "glass")));
  EXPECT_THAT(problem.kinds, ElementsAre(FieldsAre(0, 0, 0), FieldsAre(1, 0, 0), FieldsAre(0, 1, 0)));
  EXPECT_EQ(problem.atoms.at(3).kind, 1);
}

}  // namespace
}  // namespace metavie
