#include <gtest/gtest.h>

#include "support/scatter.hpp"

namespace metavie::test {
namespace {

const Vec3 off_centre(410, -230, 0);

/// A square of `side` by `side` atoms about `off_centre`, turned as a whole. An odd side has atoms on the planes.
/// `atom_at` gives the kind and the angle for a site.
Case square_of(Index side, const std::vector<Solid>& solids,
               const std::function<std::pair<Index, double>(const Vec2&)>& atom_at, double turn = 0) {
  Case problem = spheres(1, {5.76, 0.05}, {});
  problem.substrate = constant_material("glass", 2.13);
  problem.shapes.clear();
  problem.kinds.clear();
  for (const Solid& solid : solids) {
    problem.kinds.push_back({std::ssize(problem.shapes), 0});
    problem.shapes.push_back(make_shape(solid));
  }
  const Eigen::Matrix3d rotation = rotation_of({0, Vec3::Zero(), turn});
  for (Index i = 0; i < side * side; ++i) {
    const Vec2 site = Eigen::Array2<Index>(i % side, i / side).cast<double>() - static_cast<double>(side - 1) / 2;
    const auto [kind, angle] = atom_at(site);
    problem.atoms.push_back({kind, off_centre + rotation * Vec3(300 * site.x(), 320 * site.y(), 0), angle + turn});
  }
  const ComplexVec3 circular = ComplexVec3(1, Complex(0, 1), 0).normalized();
  problem.incidences = {{"axial", Vec3::UnitZ(), rotation.col(0).cast<Complex>()},
                        {"circular", -Vec3::UnitZ(), circular},
                        {"in a plane", rotation * Vec3(0.6, 0, 0.8), rotation.col(1).cast<Complex>()},
                        {"askew", Vec3(2, 3, -6) / 7, Vec3(3, 6, 4).normalized().cast<Complex>()},
                        {"dipole", Vec3::UnitZ(), ComplexVec3::UnitZ(), Source::dipole, off_centre + Vec3(0, 0, 300)},
                        {"beam", Vec3::UnitZ(), ComplexVec3::UnitY(), Source::gaussian, {300, 100, 0}, 900}};
  problem.outputs.points = {{100, 200, 500}, {700, -500, 330}, {-300, -100, -200}};
  return problem;
}

Case pillar_square(Index side, double turn = 0) {
  return square_of(
      side, {Cylinder{60, 0, 200}, Cylinder{75, 0, 200}},
      [](const Vec2& site) { return std::pair(Index{site.norm() < 1.3 ? 1 : 0}, 0.3 * site.x() + site.y()); }, turn);
}

Case fin_square(Index side, const std::function<double(const Vec2&)>& angle_at) {
  Case problem =
      square_of(side, {Box{{150, 70, 150}}}, [&](const Vec2& site) { return std::pair(Index{0}, angle_at(site)); });
  problem.mesh.order = 2;
  return problem;
}

Case of_tensor(Case problem, Complex skew) {
  Tensor permittivity = Vec3(5, 4, 3).cast<Complex>().asDiagonal();
  permittivity(0, 1) = permittivity(1, 0) = skew;
  problem.materials[0].permittivity = [permittivity](double) { return permittivity; };
  return problem;
}

struct SymmetricLayout {
  const char* name;
  Case problem;
  std::string symmetry;
};

std::vector<SymmetricLayout> symmetric_layouts() {
  const auto upright = [](const Vec2&) { return 0.0; };
  const auto geometric_phase = [](const Vec2& site) { return 0.23 * site.squaredNorm(); };
  Case lopsided = pillar_square(5), spoilt = pillar_square(4);
  lopsided.atoms.erase(lopsided.atoms.begin() + 10);
  spoilt.atoms[1].position.x() += 0.01;
  return {{"pillars", pillar_square(5), "two mirror planes"},
          {"pillars_on_a_grid", pillar_square(11), "two mirror planes"},
          {"pillars_turned_as_a_whole", pillar_square(4, 0.4), "two mirror planes"},
          {"one_pillar_missing", lopsided, "a mirror plane"},
          {"one_pillar_moved", spoilt, "no symmetry"},
          {"fins_of_geometric_phase", fin_square(5, geometric_phase), "a half turn"},
          {"fins_that_fan_out", fin_square(5, [](const Vec2& site) { return std::atan2(site.y(), site.x()); }),
           "two mirror planes"},
          {"fins_at_two_angles", fin_square(4, [](const Vec2& site) { return std::copysign(0.5, site.prod()); }),
           "two mirror planes"},
          {"fins_on_a_grid", fin_square(11, upright), "two mirror planes"},
          {"upright_tensor", of_tensor(fin_square(3, upright), 0), "two mirror planes"},
          {"skew_tensor", of_tensor(fin_square(5, geometric_phase), 0.7), "a half turn"}};
}

class LayoutSymmetryTest : public testing::TestWithParam<SymmetricLayout> {};

// The reference is the same array with its symmetry off. The two differ by the residual, and by what the skeletons lack
// of the symmetry.
TEST_P(LayoutSymmetryTest, IsFoundAndGivesTheWholeArraysResults) {
  const Case& problem = GetParam().problem;
  const Model model = assembled(problem);
  CompressOptions options = compress_options(problem, model);
  const auto stored = compressed<float>(model, options);
  EXPECT_EQ(describe_symmetry(stored.bases.symmetry), GetParam().symmetry);
  options.symmetry = false;
  const Operator<float> whole = compress<float>(Communicator::self(), model, *stored.responses, options);
  ASSERT_EQ(whole.bases.symmetry.size(), 1);
  const auto seen_with = [&](const Operator<float>& coupling) {
    return observed(problem, model,
                    solved_with(problem, model, WithResponses<Operator<float>>{coupling, stored.responses}));
  };
  const std::vector<Observation> folded = seen_with(stored), plain = seen_with(whole);
  for (size_t w = 0; w < folded.size(); ++w) {
    EXPECT_LT(relative_error(folded[w].pattern, plain[w].pattern), 5e-4) << problem.incidences[w].name;
    EXPECT_LT(relative_error(folded[w].electric, plain[w].electric), 5e-4) << problem.incidences[w].name;
    EXPECT_NEAR(folded[w].cross_sections.extinction / plain[w].cross_sections.extinction, 1, 5e-4)
        << problem.incidences[w].name;
  }
}

INSTANTIATE_TEST_SUITE_P(Layouts, LayoutSymmetryTest, testing::ValuesIn(symmetric_layouts()),
                         [](const auto& info) { return info.param.name; });

// A source that a map takes to plus or minus itself lights only the sectors of that sign.
TEST(LayoutSymmetry, ASourceLightsOnlyTheSectorsThatItMust) {
  const Case problem = pillar_square(3);
  const Model model = assembled(problem);
  const LayoutSymmetry symmetry = find_symmetry(model, Indices(9, 1));
  Indices counts;
  for (const Incidence& source : problem.incidences)
    counts.push_back(std::popcount(static_cast<uint64_t>(sectors_lit_by(symmetry, source, test_wavelength))));
  EXPECT_EQ(counts, (Indices{1, 2, 2, 4, 1, 4}));
  const Incidence barely_tilted{"", Vec3(1e-7, 0, 1), ComplexVec3::UnitY()};
  EXPECT_EQ(std::popcount(static_cast<uint64_t>(sectors_lit_by(symmetry, barely_tilted, test_wavelength))), 2);
}

TEST(LayoutSymmetry, IsNotFoundWhereOnlyThePlacesHaveIt) {
  const auto symmetry_of = [](const Case& problem) {
    return describe_symmetry(compressed<float>(assembled(problem), {}).bases.symmetry);
  };
  EXPECT_EQ(symmetry_of(fin_square(3, [](const Vec2& site) { return 0.4 + 0.1 * site.x(); })), "no symmetry");
  Case two_materials = fin_square(3, [](const Vec2&) { return 0.0; });
  two_materials.materials.push_back(constant_material("other", 4));
  two_materials.kinds.push_back({0, 1});
  two_materials.atoms[0].kind = 1;
  EXPECT_EQ(symmetry_of(two_materials), "no symmetry");
  Case leaning = fin_square(3, [](const Vec2&) { return 0.0; });
  leaning.materials[0].permittivity = [](double) { return Tensor{{5, 0, 0.5}, {0, 4, 0.5}, {0.5, 0.5, 3}}; };
  EXPECT_EQ(symmetry_of(leaning), "no symmetry");
}

}  // namespace
}  // namespace metavie::test
