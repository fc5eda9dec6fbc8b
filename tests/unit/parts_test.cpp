#include <gmock/gmock.h>

#include "input/shape_parts.hpp"
#include "support/sample_case.hpp"
#include "support/scatter.hpp"

namespace metavie::test {
namespace {

/// Of titania, lit askew. Its other parts may name "same", "weak", "lossy", "gold" or "air".
Case built_atom(const Solid& solid, const Build& build, bool is_on_glass) {
  Case problem = one_atom(solid, 5.76);
  problem.shapes = {make_shape(solid, build)};
  for (const auto& [name, permittivity] :
       std::map<std::string, Complex>{{"same", 5.76}, {"weak", 2.1}, {"lossy", {3, 0.8}}, {"gold", gold}, {"air", 1}})
    problem.materials.push_back(constant_material(name, permittivity));
  if (is_on_glass) problem.substrate = constant_material("glass", 2.13);
  problem.incidences = {{"", Vec3(2, 3, 6) / 7, Vec3(3, -6, 2).cast<Complex>() / 7}};
  problem.outputs.points = {{150, 40, 260}, {10, 5, 30}};
  return problem;
}

Cap cap_of(double height, const std::string& material) {
  return {height, material, material};
}

/// Aden and Kerker's series, as Bohren and Huffman give it in section 8.1. The sizes are k times the radii.
double coated_extinction(double x, Complex core, double y, Complex shell) {
  struct Riccati {
    Complex psi, psi_slope, chi, chi_slope;
  };
  const auto at = [](int degree, Complex z) {
    std::array<Complex, 2> psi{std::cos(z), std::sin(z)}, chi{-std::sin(z), std::cos(z)};
    for (int n = 1; n <= degree; ++n) {
      for (auto* pair : {&psi, &chi}) *pair = {(*pair)[1], (2.0 * n - 1) / z * (*pair)[1] - (*pair)[0]};
    }
    const Complex ratio = static_cast<double>(degree) / z;
    return Riccati{psi[1], psi[0] - ratio * psi[1], chi[1], chi[0] - ratio * chi[1]};
  };
  double sum = 0;
  for (int n = 1; n <= 5; ++n) {
    const Riccati a = at(n, core * x), b = at(n, shell * x), c = at(n, shell * y), d = at(n, y);
    const Complex xi = d.psi - Complex(0, 1) * d.chi, xi_slope = d.psi_slope - Complex(0, 1) * d.chi_slope;
    for (const bool is_electric : {true, false}) {
      const Complex inner = is_electric ? core / shell : shell / core, outer = is_electric ? shell : 1.0 / shell;
      const Complex mix =
          (b.psi * a.psi_slope - inner * b.psi_slope * a.psi) / (b.chi * a.psi_slope - inner * b.chi_slope * a.psi);
      const Complex value = outer * (c.psi - mix * c.chi), slope = c.psi_slope - mix * c.chi_slope;
      sum += (2 * n + 1) * ((d.psi * slope - d.psi_slope * value) / (xi * slope - xi_slope * value)).real();
    }
  }
  return 2 * pi / (test_wavenumber * test_wavenumber) * sum;
}

// The limits are a tenth of the default accuracy as a body of revolution, and all of it on cells.
TEST(Parts, CoatedSphereFollowsItsSeries) {
  Case problem = built_atom(Ball{80}, {.core_radius = 45, .core_material = "gold"}, false);
  const double expected = coated_extinction(45 * test_wavenumber, std::sqrt(gold), 80 * test_wavenumber, 2.4);
  const CrossSections revolved = scatter(problem).front().cross_sections;
  EXPECT_NEAR(revolved.extinction / expected, 1, 1e-3);
  EXPECT_NEAR(revolved.energy_balance(), 0, 1e-3);
  problem.mesh.order = 3;
  EXPECT_NEAR(scatter(problem).front().cross_sections.extinction / expected, 1, 1e-2);
}

// The whole atom is the reference. Both are discretised, so they agree to a share of the accuracy.
TEST(Parts, AnAtomCutInTwoIsTheSame) {
  const auto expect_same = [](const Solid& whole, const Solid& lower, const Build& cut, std::optional<Index> order) {
    SCOPED_TRACE(shape_key(make_shape(lower, cut)));
    std::array cases{built_atom(whole, {cut.sidewall_degrees}, is_extrusion(whole)),
                     built_atom(lower, cut, is_extrusion(whole))};
    for (Case& one : cases) one.mesh.order = order;
    const Observation expected = scatter(cases[0]).front(), found = scatter(cases[1]).front();
    EXPECT_NEAR(found.cross_sections.extinction / expected.cross_sections.extinction, 1, 2e-3);
    EXPECT_LT(relative_error(found.electric.row(0), expected.electric.row(0)), 2e-3);
    EXPECT_LT(relative_error(found.electric.row(1), expected.electric.row(1)), 3e-2);
  };
  expect_same(Ball{90}, Ball{90}, {.core_radius = 50, .core_material = "same"}, {});
  expect_same(Cylinder{70, 0, 200}, Cylinder{70, 0, 130}, {5, {cap_of(70, "same")}, 40, "same"}, {});
  expect_same(Box{{120, 70, 200}}, Box{{120, 70, 130}}, {0, {cap_of(70, "same")}}, 4);
  expect_same(Box{{120, 70, 200}}, Box{{120, 70, 130}}, {4, {cap_of(70, "same")}}, 4);
  expect_same(Ellipse{{120, 70, 120}}, Ellipse{{120, 70, 70}}, {0, {cap_of(50, "same")}}, 4);
}

// An atom that never had the part is the reference; only its envelope differs.
TEST(Parts, OneThatMatchesItsHostIsLeftOut) {
  const auto expect_same = [](const Case& with, const Case& without) {
    const Model model = assembled(with), plain = assembled(without);
    EXPECT_EQ(model.family_of(0).inverse_susceptibility.zero_parts(), Indices{1});
    EXPECT_LT(relative_error(scatter(with, model).front().electric, scatter(without, plain).front().electric), 1e-3);
  };
  expect_same(built_atom(Ball{90}, {.core_radius = 50, .core_material = "air"}, false),
              built_atom(Ball{90, 50}, {}, false));
  std::array boxes{built_atom(Box{{120, 70, 100}}, {0, {cap_of(20, "air")}}, false),
                   built_atom(Box{{120, 70, 100}}, {}, false)};
  for (Case& one : boxes) one.mesh.order = 3;
  expect_same(boxes[0], boxes[1]);
}

// The two discretisations share only the kernels. Across the interface, Maxwell's equations keep eps E_z and E_x.
TEST(Parts, SteepCappedConeAgreesWithCellsAndKeepsItsInterface) {
  Case problem = built_atom(Cylinder{100, 0, 60}, {35, {cap_of(30, "lossy")}}, true);
  problem.outputs.points = {{150, 40, 260}, {10, 5, 59.99}, {10, 5, 60.01}};
  const Observation revolved = scatter(problem).front();
  problem.mesh.order = 4;
  const Observation on_cells = scatter(problem).front();
  EXPECT_LT(relative_error(revolved.cross_sections, on_cells.cross_sections), 3e-3);
  for (const ComplexMatrix& field : {revolved.electric, on_cells.electric}) {
    EXPECT_LT(std::abs(field(1, 0) / field(2, 0) - 1.0), 0.03);
    EXPECT_LT(std::abs(5.76 * field(1, 2) / (Complex(3, 0.8) * field(2, 2)) - 1.0), 0.03);
  }
}

// Each member's own Z is the reference. The limit is that of SizedResponses.FollowTheSizesWithTheirDerivative.
TEST(Parts, CappedConesOfManySizesShareAFamily) {
  Case problem = built_atom(Ball{1}, {}, true);
  problem.shapes.clear();
  problem.kinds.clear();
  problem.atoms.clear();
  for (Index i = 0; i < 36; ++i) {
    const auto step = static_cast<double>(i);
    problem.shapes.push_back(make_shape(Cylinder{45 + step, 0, 200}, {6, {cap_of(30, "lossy")}}));
    problem.kinds.push_back({i, 0});
    problem.atoms.push_back({i, {400 * std::fmod(step, 6), 400 * std::floor(step / 6), 0}});
  }
  const Model model = assembled(problem);
  ASSERT_EQ(model.families.count(), 1);
  const Family& family = model.family_of(0);
  ASSERT_FALSE(family.anchors.is_listed());
  for (const Index atom : {0, 17, 35}) {
    const BlockDiagonal own =
        model.body_of(atom)->self_block(Communicator::self(), *model.green, family.inverse_susceptibility, 1e-5);
    EXPECT_LT(relative_error(SelfBlocks(model).of(atom).blocks[1], own.blocks[1]), 3e-3) << atom;
  }
}

TEST(Parts, AreReadInOrderWithTheirMaterials) {
  const Case problem = sample_case(R"({"materials": {"air": {"index": 1}, "resist": {"index": 1.5}},
    "atoms": {"ball": {"shape": "cylinder", "radius": 50, "inner_radius": 20, "inner_material": "air", "height": 90,
                       "caps": [{"height": 0, "material": "gold"}, {"height": 10, "material": "resist"}]}}})");
  EXPECT_EQ(problem.shapes[0].high, Vec3(50, 50, 100));
  std::vector<Complex> found;
  for (const Tensor& chi : part_susceptibilities(problem, problem.kinds[0], 600)) found.push_back(chi(0, 0));
  EXPECT_THAT(found, testing::ElementsAre(gold - 1.0, 0.0, 1.25, 1.25));
}

TEST(Parts, BadOnesAreRefused) {
  const std::string post = R"("shape": "cylinder", "radius": 50, "height": 600)";
  for (const auto& [keys, words] : std::vector<std::pair<std::string, std::string>>{
           {R"("inner_material": "gold")", "atoms.ball.inner_material = \"gold\": there is nothing for it to fill"},
           {R"("caps": [])", "does not belong to a sphere"},
           {post + R"(, "caps": [{"height": 9, "material": "glod"}])", "atoms.ball.caps[0].material"},
           {post + R"(, "material": "air", "caps": [{"height": 9, "material": "air"}])", "equals the background"},
           {post + R"(, "sidewall_degrees": 5)",
            "atoms.ball.sidewall_degrees = 5: with sidewall_degrees = 5, walls meet at the height 571.5, and the top "
            "is at 600; use at most 4.75 degrees"},
           {post + R"(, "inner_radius": 10, "sidewall_degrees": -1)", "use at least -0.95 degrees"},
           {R"("shape": "box", "radius": null, "size": [90, 40, 9], "corner_radius": 21)",
            "at most half the shorter side, 20"},
           {R"("shape": "cross", "radius": null, "size": [90, 40, 9], "arm_width": 40)",
            "less than the shorter bar's length"}}) {
    const std::string patch = R"({"materials": {"air": {"index": 1}}, "atoms": {"ball": {)" + keys + "}}}";
    EXPECT_THAT(refusal_of([&] { (void)sample_case(patch); }), testing::HasSubstr(words));
  }
  const std::string item = R"({"atoms": {"ball": {"sidewall_degrees": 3, )" + post + R"(}}, "layout": {"kind": "list",
    "items": [{"atom": "ball", "position": [0, 0, 0]}, {"atom": "ball", "position": [200, 0, 0], "radius": 30}]}})";
  EXPECT_THAT(refusal_of([&] { (void)sample_case(item); }),
              testing::HasSubstr("layout.items[1] at (200, 0, 0): with sidewall_degrees = 3"));
}

}  // namespace
}  // namespace metavie::test
