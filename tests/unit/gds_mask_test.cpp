#include <gmock/gmock.h>

#include "geometry/overlap.hpp"
#include "support/gds_case.hpp"

// What becomes of figures that touch, repeat, cover or lie on each other. The expected values are those drawn.
namespace metavie {
namespace {

using testing::Contains;
using testing::HasSubstr;

std::string bar(double x, double y, const Vec2& centre = {0, 0}, int layer = 1) {
  return gds::boundary(drawn_at(drawn_rectangle(x, y), centre), layer);
}

std::string with_layer_keys(const std::string& keys) {
  return R"({"layout": {"layers": [{"layer": 1, "height": 600, "material": "gold", )" + keys + "}]}}";
}

/// The part on one side of x = cut, as a writer slices an outline of many points.
Outline sliced(const Outline& outline, double cut, double side) {
  Outline part;
  for (size_t i = 0; i < outline.size(); ++i) {
    const Vec2 from = outline[i].array().round(), to = outline[(i + 1) % outline.size()].array().round();
    if (side * (from.x() - cut) >= 0) part.push_back(from);
    if ((from.x() - cut) * (to.x() - cut) < 0)
      part.push_back(from + (to - from) * (cut - from.x()) / (to.x() - from.x()));
  }
  return part;
}

std::string raith_curve(const Vec2& centre, const Vec2& radii, int flags, const std::string& more = "", int layer = 1) {
  return gds::element(0x5600, gds::on_layer(layer, 1000) + more + gds::xy({centre, radii, {0, 0}, {64, flags}}));
}

TEST(GdsMask, TwoBarsAreACrossHoweverTheyArePlaced) {
  const Case problem = gds_file_case(
      gds::library(gds::cell("bar", bar(240, 60)) +
                   gds::cell("cross", gds::sref("bar") + gds::sref("bar", {0, 0}, gds::transform(90))) +
                   gds::cell("top", bar(240, 60, {0, -900}) + bar(60, 240, {0, -900}) +
                                        gds::aref("cross", 3, 1, {400, 0}, {0, 1}, gds::transform(17, true)))));
  ASSERT_EQ(problem.atoms.size(), 4);
  EXPECT_EQ(problem.kinds.size(), 1);
  EXPECT_EQ(shape_key(problem.shapes[0]), shape_key(make_shape(Cross{{240, 240, 600}, 60})));
  EXPECT_EQ(problem.atoms[3].position, Vec3(800, 0, 0));
  EXPECT_NEAR(std::remainder(problem.atoms[3].angle - 17 * pi / 180, pi / 2), 0, 1e-12);
  EXPECT_THAT(problem.notes, Contains(HasSubstr("united: 8 into 4")));
}

TEST(GdsMask, AnOutlineThatItsWriterSlicedIsWholeAgain) {
  for (const Outline& outline : {drawn_ellipse(150, 150, 400), drawn_ellipse(100, 100, 32), drawn_ellipse(180, 70, 300),
                                 drawn_rectangle(240, 80)}) {
    for (const double degrees : {0.0, 21.0, 58.0}) {
      const Outline whole = drawn_at(outline, {0, 0}, degrees);
      const Case expected = flat_gds_case(gds::boundary(whole)),
                 found = flat_gds_case(gds::boundary(sliced(whole, -31, -1)) + gds::boundary(sliced(whole, 0, 1)) +
                                       gds::boundary(sliced(sliced(whole, -31, 1), 0, -1)));
      SCOPED_TRACE(shape_key(expected.shapes[0]) + " at " + std::to_string(degrees));
      ASSERT_EQ(found.atoms.size(), 1);
      EXPECT_EQ(found.shapes[0].solid.index(), expected.shapes[0].solid.index());
      EXPECT_NEAR(found.shapes[0].volume / expected.shapes[0].volume, 1, 2e-3);
    }
  }
}

TEST(GdsMask, AFrameOfBarsKeepsItsHoleAndWhatStandsInIt) {
  const Case problem = flat_gds_case(bar(400, 50, {0, 175}) + bar(400, 50, {0, -175}) + bar(50, 300, {175, 0}) +
                                     bar(50, 300, {-175, 0}) + bar(40, 40));
  ASSERT_EQ(problem.atoms.size(), 2);
  EXPECT_NEAR(shape_of_atom(problem, 0).volume, 600 * (400 * 400 - 300 * 300), 1e-3);
  EXPECT_EQ(flat_gds_case(bar(100, 100) + bar(100, 100, {101, 0})).atoms.size(), 2);
  EXPECT_THAT(refusal_of([] {
                flat_gds_case(bar(100, 100) + bar(100, 100, {100, 100}));
              }),
              HasSubstr("only in a point"));
}

TEST(GdsMask, RepeatsAreDropped) {
  const Outline backward(drawn_ell.rbegin(), drawn_ell.rend());
  const Case problem = gds_file_case(
      gds::library(gds::cell("ell", gds::boundary(drawn_ell)) +
                   gds::cell("top", gds::boundary(backward) + gds::aref("ell", 2, 50, {500, 0}, {0, 0}))));
  EXPECT_EQ(problem.atoms.size(), 2);
  EXPECT_THAT(problem.notes, Contains(HasSubstr("exact repeats of others: 99")));
}

TEST(GdsMask, ACoverIsNamedWithTheKeysThatChoose) {
  const std::string figures = bar(100, 100, {-200, 0}) + bar(100, 100, {200, 0}) + bar(900, 900);
  EXPECT_THAT(
      refusal_of([&] { flat_gds_case(figures); }),
      HasSubstr(R"(is 900 wide and covers 2 others, of up to 100; to leave it out, give the layer "max_size": 300)"));
  EXPECT_EQ(shape_key(flat_gds_case(figures, with_layer_keys(R"("max_size": 300)")).shapes.at(0)),
            "box size 100 100 600");
  EXPECT_EQ(shape_key(flat_gds_case(figures, with_layer_keys(R"("min_size": 300)")).shapes.at(0)),
            "box size 900 900 600");
  EXPECT_THAT(refusal_of([&] { flat_gds_case(figures, with_layer_keys(R"("max_size": 30)")); }),
              HasSubstr("no figure has a size between"));
  EXPECT_EQ(
      flat_gds_case(bar(50, 80) + bar(50, 80, {50, 0}) + bar(9, 9, {500, 0}), with_layer_keys(R"("min_size": 90)"))
          .atoms.size(),
      1);
}

TEST(GdsMask, ARegionKeepsWholeAtomsOfAWafer) {
  const std::string wafer = gds::library(gds::cell("fin", bar(100, 60, {-50, 0}) + bar(100, 60, {50, 0})) +
                                         gds::cell("top", gds::aref("fin", 30000, 30000, {400, 0}, {0, 400})));
  const Case strip = gds_file_case(wafer, R"({"layout": {"region": {"x": [4000, 4810], "y": [7900, 8100]}}})");
  ASSERT_EQ(strip.atoms.size(), 3);
  EXPECT_EQ(strip.atoms[2].position, Vec3(4800, 8000, 0));
  EXPECT_EQ(shape_key(shape_of_atom(strip, 2)), "box size 200 60 600");
  EXPECT_EQ(gds_file_case(wafer, R"({"layout": {"region": {"center": [4000, 4000], "radius": 400}}})").atoms.size(), 5);
  EXPECT_THAT(
      refusal_of([&] { gds_file_case(wafer, R"({"layout": {"region": {"center": [-900, 0], "radius": 9}}})"); }),
      HasSubstr("holds the middle of no figure"));
  EXPECT_THAT(refusal_of([&] { gds_file_case(wafer); }), HasSubstr(R"(give the layout a "region")"));
}

TEST(GdsMask, WhatLiesBesideARegionDoesNotRefuseIt) {
  const char* cropped = R"({"layout": {"region": {"center": [0, 0], "radius": 300}}})";
  const std::string cover = bar(100, 100, {1300, 0}) + bar(100, 100, {1700, 0}) + bar(900, 900, {1500, 0}),
                    corner_to_corner = bar(100, 100, {600, 0}) + bar(100, 100, {700, 100});
  for (const std::string& mark : {cover, corner_to_corner}) {
    EXPECT_THAT(refusal_of([&] { flat_gds_case(bar(100, 60) + mark); }), HasSubstr("a figure on layer"));
    EXPECT_EQ(flat_gds_case(bar(100, 60) + mark, cropped).atoms.size(), 1);
  }
}

TEST(GdsMask, LayersOnEachOtherAreAnAtomAndItsCaps) {
  const std::string stack = R"({"materials": {"resist": {"index": 1.5}}, "layout": {"layers": [
    {"layer": 3, "z": 640, "height": 10, "material": "gold"}, {"layer": 1, "height": 600, "material": "gold", "sidewall_degrees": 1},
    {"layer": 2, "z": 600, "height": 40, "material": "resist"}]}})";
  const std::string tower =
      bar(240, 80, {0, 0}, 3) + bar(240, 80) + gds::boundary(drawn_at(drawn_rectangle(240, 80), {0, 0}, 180), 2);
  const Case problem = flat_gds_case(tower + bar(240, 80, {400, 0}), stack);
  ASSERT_EQ(problem.atoms.size(), 2);
  EXPECT_EQ(shape_of_atom(problem, 0).build.caps, (std::vector<Cap>{{40, "resist", "resist"}, {10, "gold", "gold"}}));
  EXPECT_THAT(shape_of_atom(problem, 1).build.caps, testing::IsEmpty());
  EXPECT_THAT(refusal_of([&] {
                refuse_overlap(flat_gds_case(tower + bar(240, 80, {400, 0}) + bar(100, 40, {400, 0}, 2), stack));
              }),
              HasSubstr("the same outlines"));
}

TEST(GdsMask, RaithsCurvesAreExact) {
  const Case problem = flat_gds_case(
      raith_curve({0, 0}, {80, 80}, 2) + raith_curve({400, 0}, {80, 80}, 0, gds::record(0x0F03, gds::integer(40, 4))) +
      raith_curve({800, 0}, {120, 50}, 3, gds::record(0x1C05, gds::real(30))) + raith_curve({0, 400}, {80, 80}, 0));
  ASSERT_EQ(problem.atoms.size(), 3);
  EXPECT_NEAR(std::get<Cylinder>(shape_of_atom(problem, 0).solid).radius, 80, 1e-9);
  EXPECT_NEAR(std::get<Cylinder>(shape_of_atom(problem, 1).solid).inner_radius, 60, 1e-9);
  EXPECT_LT((std::get<Ellipse>(shape_of_atom(problem, 2).solid).size - Vec3(240, 100, 600)).norm(), 1e-3);
  EXPECT_NEAR(std::remainder(problem.atoms[2].angle - pi / 6, pi), 0, 1e-6);
}

TEST(GdsMask, APolygonMayHaveSeveralRecordsOfPoints) {
  const std::string parts = gds::xy({{0, 0}, {240, 0}}) + gds::xy({{240, 0}, {240, 80}}) + gds::xy({{0, 80}, {0, 0}});
  EXPECT_EQ(shape_key(flat_gds_case(gds::element(0x0800, gds::on_layer(1) + parts)).shapes[0]), "box size 240 80 600");
}

TEST(GdsMask, OnlyAWantedLayerRefusesAFile) {
  const auto troubles = [](int layer) -> std::vector<std::pair<std::string, std::string>> {
    return {{raith_curve({0, 0}, {80, 80}, 6, "", layer), "is an arc"},
            {gds::element(0x5800, gds::on_layer(layer) + gds::xy({{0, 0}})), "has the type 0x58"},
            {gds::element(0x0800, gds::on_layer(layer)), "has no XY record"},
            {gds::element(0x0800, gds::on_layer(layer) + gds::record(0x1003, "123456")), "has the wrong length"},
            {gds::aref(layer == 1 ? "own" : "mark", 0, 1, {1, 0}, {0, 1}), "an array has 0 columns"}};
  };
  const auto read = [](const std::string& elements) {
    return gds_file_case(gds::library(gds::cell("own", bar(9, 9)) + gds::cell("mark", bar(9, 9, {0, 0}, 7)) +
                                      gds::cell("top", gds::sref("own", {900, 0}) + elements)));
  };
  for (const auto& trouble : troubles(7)) EXPECT_EQ(read(trouble.first).atoms.size(), 1) << trouble.second;
  for (const auto& trouble : troubles(1))
    EXPECT_THAT(refusal_of([&] { read(trouble.first); }), HasSubstr(trouble.second));
}

}  // namespace
}  // namespace metavie
