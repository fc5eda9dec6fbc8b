// Finite arrays in a stack.

#include <gmock/gmock.h>

#include "geometry/overlap.hpp"
#include "support/sample_case.hpp"
#include "support/scatter.hpp"

namespace metavie::test {
namespace {

struct Film {
  double bottom = 0;
  double top = 0;
  Complex permittivity;
};

Incidence tilted_wave(double upward) {
  return {"", Vec3(2, 3, 6 * upward) / 7,
          (Vec3(3, -6, 2 * upward) + Complex(0, 1) * Vec3(6, 2, -3 * upward)) / (7 * std::sqrt(2))};
}

Case on_glass(Case problem, const std::vector<Film>& films) {
  problem.substrate = constant_material("substrate", 2.1316);
  for (const auto& [bottom, top, permittivity] : films)
    problem.layers.push_back({bottom, top, constant_material("film", permittivity)});
  problem.incidences = {tilted_wave(1), tilted_wave(-1)};
  problem.outputs.points = {{30, 20, 560}, {-400, 300, 60}, {100, -500, -70}, {0, 0, -900}};
  return problem;
}

Case two_posts(Complex permittivity) {
  Case problem = one_atom(Cylinder{60, 0, 150}, permittivity);
  problem.atoms = {{0, {0, 0, 0}}, {0, {230, 70, 0}}};
  return problem;
}

double part_of(const Observation& seen, std::string_view name) {
  return std::ranges::find(seen.cross_sections.parts, name, [](const auto& part) { return part.first; })->second;
}

void expect_alike(const std::vector<Observation>& a, const std::vector<Observation>& b, double tolerance) {
  for (size_t w = 0; w < a.size(); ++w) {
    EXPECT_LT(relative_error(a[w].cross_sections, b[w].cross_sections), tolerance) << w;
    EXPECT_LT(relative_error(a[w].electric, b[w].electric), tolerance) << w;
    for (const auto& [name, part] : b[w].cross_sections.parts)
      EXPECT_NEAR(part_of(a[w], name), part, tolerance * b[w].cross_sections.scattering) << name;
  }
}

// The halves differ by a trace, or they would be one layer again.
TEST(Layers, OneThatIsCutInTwoChangesNothing) {
  const Case posts = two_posts({9, 0.3});
  expect_alike(scatter(on_glass(posts, {{-120, -50, 4}, {-50, 0, 4 + 1e-7}, {0, 190, 2.4}, {190, 260, 2.4 + 1e-7}})),
               scatter(on_glass(posts, {{-120, 0, 4}, {0, 260, 2.4}})), 1e-3);
}

TEST(Layers, AnAtomInTheSubstrateIsOneAboveItUpsideDown) {
  Case below = on_glass(two_posts({9, 0.3}), {}), above = below;
  std::swap(above.background, *above.substrate);
  std::swap(above.incidences[0], above.incidences[1]);
  for (Atom& atom : below.atoms) atom.position.z() = -150;
  for (Vec3& point : above.outputs.points) point.z() *= -1;
  std::vector<Observation> flipped = scatter(above);
  for (Observation& seen : flipped) {
    seen.electric.col(2) *= -1;
    std::swap(seen.cross_sections.parts[0].second, seen.cross_sections.parts[1].second);
  }
  expect_alike(scatter(below), flipped, 2e-3);
}

// Atoms stand on the guide, lie in it, and lie below it. Each part of the scattering is found apart.
TEST(Layers, EnergyBalancesOverALosslessWaveguide) {
  Case problem = on_glass(spheres(50, {12, 0.5}, {{0, 0, 60}, {250, 0, -110}, {0, 400, -290}}), {{-220, 0, 4}});
  problem.incidences.push_back({"", Vec3::UnitZ(), {1, 0, 1}, Source::dipole, {-200, 0, -60}});
  problem.incidences.push_back({"", Vec3(0.28, 0, -0.96), ComplexVec3::UnitY(), Source::gaussian, Vec3::Zero(), 700});
  const std::vector<Observation> seen = scatter(problem);
  for (const Observation& one : seen) {
    EXPECT_LT(std::abs(one.energy_balance()), 2e-3);
    EXPECT_GT(part_of(one, "scattering_guided"), 0.1 * one.cross_sections.scattering);
  }
  const BeamPowers& beam = *seen.back().beam;
  EXPECT_NEAR(beam.transmitted + beam.reflected + *beam.guided + seen.back().cross_sections.absorption / beam.incident,
              1, 1e-4);
}

// With a slight loss, the film absorbs what it would have guided, and a beam's two sides are each found apart.
TEST(Layers, ASlightLossTakesTheGuidedPower) {
  const auto seen_with = [](double loss) {
    Case problem = on_glass(spheres(70, 9, {{0, 0, 80}}), {{-220, 0, {4, loss}}});
    problem.incidences = {{"", Vec3(0.28, 0, 0.96), ComplexVec3::UnitY(), Source::gaussian, Vec3::Zero(), 700}};
    return scatter(problem).front();
  };
  const Observation clear = seen_with(0), lossy = seen_with(1e-4);
  EXPECT_NEAR(part_of(lossy, "scattering_absorbed_in_layers"), part_of(clear, "scattering_guided"),
              2e-3 * clear.cross_sections.scattering);
  EXPECT_NEAR(lossy.beam->transmitted, clear.beam->transmitted, 5e-4);
  EXPECT_NEAR(*lossy.beam->absorbed_in_layers, *clear.beam->guided, 5e-4);
}

// The reference has no modes and no skeletons, and is on cells. The atoms are holes, which absorb nothing.
TEST(Layers, HolesInALossyFilmAreTheSameOnEveryCarrier) {
  for (const Solid& solid : {Solid(Cylinder{60, 0, 150}), Solid(Box{{110, 80, 150}})}) {
    Case problem = one_atom(solid, 1);
    problem.atoms = two_posts(1).atoms;
    problem = on_glass(problem, {{0, 150, {4, 0.4}}});
    const std::vector<Observation> nested = scatter(problem);
    problem.mesh.order = 4;
    const Model model = assembled_by_kind(problem);
    std::vector<Observation> dense = observed(problem, model, solved(problem, model, {Scheme::none, 1e-5, {}}));
    for (size_t w = 0; w < dense.size(); ++w) {
      EXPECT_EQ(nested[w].cross_sections.absorption, 0);
      EXPECT_NEAR(nested[w].cross_sections.extinction / dense[w].cross_sections.extinction, 1, 5e-3);
      EXPECT_LT(relative_error(nested[w].electric, dense[w].electric), 1e-3);
    }
  }
}

TEST(Layers, GridAndTreeMatchTheSumOverPairs) {
  for (const FarScheme far : {FarScheme::grid, FarScheme::tree}) {
    Case problem =
        on_glass(spheres(40, {9, 0.5}, {}), {{-100, 0, 4}, {0, 140, {2.4, far == FarScheme::tree ? 0.1 : 0}}});
    for (int row = 0; row < 3; ++row) {
      for (int i = 0; i < 12; ++i)
        problem.atoms.push_back({0, {130.0 * i, 130.0 * row, far == FarScheme::grid && i % 2 == 0 ? 180.0 : 60}});
    }
    problem.incidences.resize(1);
    const Model model = assembled(problem);
    const auto fast = compressed<float>(model, {.tree = {}, .far = far});
    ASSERT_TRUE(far == FarScheme::grid ? fast.coupling.grid.has_value() : !fast.coupling.levels.empty());
    expect_alike(observed(problem, model, solved_with(problem, model, fast)),
                 observed(problem, model, solved(problem, model, {.tree = {}, .far = FarScheme::none})), 3e-4);
  }
}

TEST(Layers, BadInputIsRefused) {
  const auto refusal = [](const std::string& layers, const std::string& film = R"({"index": 1.5})",
                          const std::string& more = "") {
    return refusal_of([&] {
      refuse_overlap(sample_case(R"({"layout": {"z": 100}, "materials": {"film": )" + film + R"(}, "layers": [)" +
                                 layers + "]" + more + "}"));
    });
  };
  const auto film = [](const std::string& z) { return R"({"material": "film", "z": [)" + z + "]}"; };
  using testing::AllOf, testing::HasSubstr;
  EXPECT_EQ(refusal(film("0, 200") + "," + film("-50, -50")), "accepted");
  EXPECT_THAT(refusal(film("-40, 300") + "," + film("-90, 0")),
              AllOf(HasSubstr("layers[0].z"), HasSubstr("overlaps layers[1]"), HasSubstr("begin at 0")));
  EXPECT_THAT(refusal(film("0, -40")), HasSubstr("lower face first"));
  EXPECT_THAT(refusal(film("0, 300"), R"({"index": [0.2, 3]})"),
              AllOf(HasSubstr("atom 1 at"), HasSubstr("layers[0]"), HasSubstr("k = 3"), HasSubstr("at least 400")));
  EXPECT_THAT(refusal(film("0, 300"), R"({"permittivity": [-9.428, 1.513], "gain": true})"), HasSubstr("no gain"));
  EXPECT_THAT(refusal(film("-9, 0"), R"({"permittivity_tensor": [[2, 0, 0], [0, 2, 0], [0, 0, 3]]})"),
              HasSubstr("isotropic"));
  EXPECT_THAT(refusal(film("-9, 0"), R"({"permittivity": -2})", R"(, "substrate": {"permittivity": 2})"),
              HasSubstr("resonates"));
  EXPECT_THAT(refusal(film("-500000, 0")), HasSubstr("as the substrate"));
  EXPECT_THAT(refusal(R"({"material": "flim", "z": [-9, 0]})"),
              AllOf(HasSubstr("layers[0].material"), HasSubstr("film")));
  const std::string dipole =
      R"(, "incidences": [{"name": "a", "kind": "dipole", "moment": [1, 0, 0], "position": [0, 0, -20]}])";
  EXPECT_EQ(refusal(film("-50, 0"), R"({"index": 2})", dipole), "accepted");
  EXPECT_THAT(refusal(film("-50, 0"), R"({"index": [2, 0.01]})", dipole), HasSubstr("layers[0] absorbs"));
  EXPECT_THAT(refusal(film("-50, -20"), R"({"index": 2})", dipole), HasSubstr("surface of layers[0]"));
}

}  // namespace
}  // namespace metavie::test
