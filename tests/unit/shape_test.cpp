#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include <fstream>

#include "geometry/overlap.hpp"
#include "mesh_fixtures.hpp"
#include "support/sample_case.hpp"
#include "support/scratch_folder.hpp"

namespace metavie {
namespace {

/// One atom for each entry of `overrides`, far apart.
Case case_of_atom(const std::string& keys, const std::vector<std::string>& overrides = {""}) {
  std::vector<std::string> items;
  items.reserve(overrides.size());
  for (const std::string& more : overrides) {
    items.push_back(fmt::format(R"({{"atom": "a", "position": [{}, 0, 0] {}}})", 1000 * items.size(), more));
  }
  return sample_case(
      fmt::format(R"({{"atoms": {{"a": {{"material": "gold", {}}}}}, "layout": {{"kind": "list", "items": [{}]}}}})",
                  keys, fmt::join(items, ",")));
}

std::string polygon_keys(const std::string& vertices, const std::string& holes = "") {
  return fmt::format(R"("shape": "polygon", "height": 2, "vertices": [{}], "holes": [{}])", vertices, holes);
}

const std::string square_of_four = "[0, 0], [4, 0], [4, 4], [0, 4]";

// School formulae.
TEST(Shapes, MeasuresAreExact) {
  const std::vector<std::tuple<std::string, double, double, double, Vec3>> cases{
      {R"("shape": "sphere", "radius": 2, "inner_radius": 1)", 28 * pi / 3, 20 * pi, 2, {0, 0, 0}},
      {R"("shape": "cylinder", "radius": 3, "inner_radius": 1, "height": 8)", 64 * pi, 80 * pi, 5, {0, 0, 4}},
      {R"("shape": "box", "size": [2, 4, 4])", 32, 64, 3, {0, 0, 2}},
      {polygon_keys(square_of_four, "[[1, 1], [2, 1], [2, 2], [1, 2]]"), 30, 70, 3, {2, 2, 1}}};
  for (const auto& [keys, volume, area, radius, centre] : cases) {
    const Shape shape = case_of_atom(keys).shapes.at(0);
    EXPECT_DOUBLE_EQ(shape.volume, volume) << keys;
    EXPECT_DOUBLE_EQ(shape.area, area) << keys;
    EXPECT_DOUBLE_EQ(shape.radius, radius) << keys;
    EXPECT_EQ(shape.centre, centre) << keys;
  }
}

TEST(Shapes, SpellingsOfOnePolygonAreMerged) {
  const Case problem =
      case_of_atom(polygon_keys(square_of_four),
                   {"", R"(, "vertices": [[4, 4], [4, 0], [0, 0], [0, 4], [4, 4]])",
                    R"(, "vertices": [[2, 0], [4, 0], [4, 0], [4, 1], [4, 4], [0, 4], [0, 0], [1, 0]])",
                    R"(, "height": 2.0000000000000004)"});
  ASSERT_EQ(problem.shapes.size(), 2U);
  EXPECT_EQ(shape_key(problem.shapes[0]), "polygon height 2 vertices 0,0 4,0 4,4 0,4");
  EXPECT_EQ(problem.atoms[2].kind, 0);
}

TEST(Shapes, ItemsOverrideAnyKey) {
  const Case problem = case_of_atom(R"("shape": "cylinder", "radius": 3, "inner_radius": 1, "height": 8)",
                                    {R"(, "inner_radius": 0)", R"(, "shape": "sphere")", ""});
  EXPECT_EQ(shape_key(problem.shapes.at(0)), "cylinder radius 3 height 8");
  EXPECT_EQ(shape_key(problem.shapes.at(1)), "sphere radius 3 inner_radius 1");
  EXPECT_EQ(shape_key(problem.shapes.at(2)), "cylinder radius 3 inner_radius 1 height 8");
}

TEST(Shapes, MeshIsScaledAndShared) {
  const ScratchFolder folder;
  std::ofstream(folder / "cube.any") << MeshFixture().add_brick(Vec3::Zero()).text();
  const Case problem = parse_case(R"({"unit": "nm", "wavelength": 600, "materials": {"m": {"index": 2}},
      "atoms": {"a": {"shape": "mesh", "file": "cube.any", "scale": 500, "material": "m"}},
      "layout": {"kind": "list", "items": [{"atom": "a", "position": [0, 0, 0]},
        {"atom": "a", "position": [900, 0, 0], "file": "./cube.any", "unit": "um", "scale": 0.5},
        {"atom": "a", "position": [0, 900, 0], "scale": 2}]},
      "incidences": [{"name": "x", "kind": "plane_wave", "direction": [0, 0, 1], "polarization": [1, 0, 0]}]})",
                                  folder / "c.json");
  ASSERT_EQ(problem.shapes.size(), 2U);
  EXPECT_EQ(problem.shapes[0].high, Vec3::Constant(500));
  EXPECT_NEAR(problem.shapes[1].volume, 8, 1e-13);
}

TEST(Shapes, BadKeysAreNamed) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {R"("shape": "cylindre")", R"(did you mean "cylinder"?)"},
      {R"("shape": "sphere", "radius": 1, "height": 2)", "atoms.a.height = 2: does not belong to a sphere"},
      {R"("shape": "cylinder", "radius": 1)", "atoms.a.height: missing"},
      {R"("shape": "sphere", "radius": 1, "inner_radius": 1)", "inner_radius = 1: must be less than the radius"},
      {R"("shape": "box", "size": [1, 0, 1])", "atoms.a.size[1] = 0: must be greater than 0"},
      {R"("shape": "mesh", "file": "no/such.msh")", R"(atoms.a.file = "no/such.msh": no/such.msh cannot be read)"},
      {polygon_keys("[0, 0], [1, 1], [2, 2]"), "encloses no area"},
      {polygon_keys("[0, 0], [1, 1], [1, 0], [0, 1]"), "from (0, 0) to (1, 1) and from (1, 0) to (0, 1) cross"},
      {polygon_keys("[0, 0], [6, 0], [4, 0], [0, 4]"), "cross or touch"},
      {polygon_keys(square_of_four, "[[5, 5], [6, 5], [5, 6]]"), "lies outside the outline"},
      {polygon_keys(square_of_four, "[[1, 1], [4, 1], [1, 2]]"), "keep each hole clear"},
      {polygon_keys(square_of_four, "[[1, 1], [3, 1], [1, 3]], [[1.2, 1.2], [2, 1.2], [1.2, 2]]"), "within holes[0]"}};
  for (const auto& bad : cases) {
    EXPECT_THAT(refusal_of([&] { (void)case_of_atom(bad.first); }), testing::HasSubstr(bad.second));
  }
  EXPECT_THAT(refusal_of([] { (void)case_of_atom(polygon_keys(square_of_four), {R"(, "radius": 1)"}); }),
              testing::HasSubstr("layout.items[0].radius = 1: does not belong to a polygon"));
}

TEST(Shapes, FinsThatTouchAreNamedUnlessTurnedApart) {
  const std::string fin = R"("shape": "box", "size": [1000, 80, 600])";
  EXPECT_THAT(refusal_of([&] {
                refuse_overlap(case_of_atom(fin, {"", ""}));
              }),
              testing::HasSubstr("items[0] at (0, 0, 0) and layout.items[1] at (1000, 0, 0) touch or overlap; atoms"));
  EXPECT_EQ(refusal_of([&] { refuse_overlap(case_of_atom(fin, {"", R"(, "angle": 90)"})); }), "accepted");
}

}  // namespace
}  // namespace metavie
