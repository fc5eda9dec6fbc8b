#include <gmock/gmock.h>

#include "geometry/extrusion.hpp"
#include "geometry/overlap.hpp"
#include "input/shape_section.hpp"
#include "support/gds_case.hpp"

// The expected values are those that each test draws, on a grid of 1 nm.
namespace metavie {
namespace {

using testing::HasSubstr;

std::string side_by_side(const std::vector<Outline>& outlines) {
  std::string figures;
  for (int i = 0; const Outline& outline : outlines) figures += gds::boundary(drawn_at(outline, {1000.0 * i++, 0}));
  return figures;
}

void expect_corners_at(const Case& problem, Index atom, const Outline& expected, double tolerance) {
  const Atom& placed = problem.atoms.at(atom);
  const Outline corners = drawn_at(std::get<Polygon>(shape_of_atom(problem, atom).solid).outline,
                                   placed.position.head<2>(), placed.angle * 180 / pi);
  ASSERT_EQ(corners.size(), expected.size());
  for (const Vec2& wanted : expected) {
    EXPECT_TRUE(std::ranges::any_of(corners, [&](const Vec2& corner) { return (corner - wanted).norm() <= tolerance; }))
        << "atom " << atom << " has no corner at " << wanted.transpose();
  }
}

// 1 is 16 times 1/16, and 1e-9 is 16^-7 times 0x44B82FA09B5A54 / 2^56.
TEST(GdsLayout, WriterSpellsRealsAsTheFormatDoes) {
  EXPECT_EQ(gds::real(1), std::string("\x41\x10\0\0\0\0\0\0", 8));
  EXPECT_EQ(gds::real(1e-9), "\x39\x44\xB8\x2F\xA0\x9B\x5A\x54");
}

TEST(GdsLayout, RoundedFinsAtAnyAngleAreOneKind) {
  std::string fins;
  for (int i = 0; i < 200; ++i)
    fins += gds::boundary(drawn_at(drawn_rectangle(240, 80), {400.37 * i, -0.61 * i}, 1 + 1.7 * i));
  const Case problem = flat_gds_case(fins);
  ASSERT_EQ(problem.kinds.size(), 1);
  EXPECT_EQ(shape_key(problem.shapes[0]), "box size 240 80 600");
  for (int i = 0; i < 200; ++i) {
    // Rounding moves a corner by up to 0.71, and the corners lie 126 from the centre.
    EXPECT_NEAR(std::remainder(problem.atoms[i].angle - (1 + 1.7 * i) * pi / 180, pi), 0, 0.71 / 126);
    EXPECT_LT((problem.atoms[i].position - Vec3(400.37 * i, -0.61 * i, 0)).norm(), 0.71);
  }
}

TEST(GdsLayout, FiguresOnTheGridAreExact) {
  Outline longer = drawn_ell;
  longer[1].x() = longer[2].x() = 301;
  const Case problem = flat_gds_case(side_by_side({{{0, 0}, {240, 0}, {240, 80}, {0, 80}},
                                                   {{0, 0}, {100, 0}, {241, 0}, {241, 80}, {0, 80}},
                                                   drawn_rectangle(80, 240),
                                                   drawn_ell,
                                                   longer}));
  EXPECT_EQ(problem.kinds.size(), 4);
  EXPECT_EQ(shape_key(shape_of_atom(problem, 1)), "box size 241 80 600");
  EXPECT_EQ(problem.atoms[2].kind, problem.atoms[0].kind);
  EXPECT_EQ(problem.atoms[2].angle, pi / 2);
}

// A regular n-gon of circumradius r has the area n r^2 sin(2 pi / n) / 2.
TEST(GdsLayout, RoundedCirclesKeepTheirArea) {
  std::string circles;
  for (int i = 0; i < 100; ++i)
    circles += gds::boundary(drawn_at(drawn_ellipse(80 + i % 2, 80 + i % 2, 64), {300.37 * i, 0.61 * i}));
  const Case problem = flat_gds_case(circles);
  ASSERT_EQ(problem.kinds.size(), 2);
  EXPECT_NEAR(std::get<Cylinder>(problem.shapes[1].solid).radius, 81 * std::sqrt(32 * std::sin(pi / 32) / pi), 0.05);
  EXPECT_THAT(problem.notes[0], HasSubstr("circles: 100; rings: 0; rectangles: 0; polygons: 0; kinds: 2"));
}

TEST(GdsLayout, NearMissesStayPolygons) {
  Outline flattened = drawn_ellipse(100, 100, 64);
  flattened.resize(58);
  for (const Outline& outline : {drawn_ellipse(100, 95, 8), flattened, Outline{{0, 0}, {240, 0}, {245, 80}, {5, 80}},
                                 Outline{{0, 0}, {240, 0}, {235, 80}, {5, 80}}}) {
    EXPECT_TRUE(std::holds_alternative<Polygon>(flat_gds_case(gds::boundary(outline)).shapes[0].solid));
  }
}

Outline drawn_rounded_rectangle(double x, double y, double radius) {
  Outline points;
  for (int i = 0; i < 36; ++i) {
    const int quarter = i / 9;
    const Complex arc = std::polar(radius, pi / 2 * (quarter + (i % 9) / 8.0));
    points.emplace_back((quarter % 3 == 0 ? 1 : -1) * (x / 2 - radius) + arc.real(),
                        (quarter < 2 ? 1 : -1) * (y / 2 - radius) + arc.imag());
  }
  return points;
}

// Each is drawn at 40 angles and places off the grid. Sizes may be off by what rounding does to a corner.
TEST(GdsLayout, BuiltInSectionsAreRecognisedAtAnyAngle) {
  const Cross cross{{240, 160, 600}, 60};
  const RegularPolygon pentagon{5, 90, 600}, hexagon{6, 90, 600};
  for (const auto& [solid, outline] :
       std::vector<std::pair<Solid, Outline>>{{Ellipse{{240, 90, 600}}, drawn_ellipse(120, 45, 96)},
                                              {Box{{240, 90, 600}, 25}, drawn_rounded_rectangle(240, 90, 25)},
                                              {Box{{240, 90, 600}, 45}, drawn_rounded_rectangle(240, 90, 45)},
                                              {cross, outline_around(cross)},
                                              {pentagon, outline_around(pentagon)},
                                              {hexagon, outline_around(hexagon)}}) {
    const Shape drawn = make_shape(solid);
    SCOPED_TRACE(shape_key(drawn));
    std::string figures;
    for (int i = 0; i < 40; ++i) figures += gds::boundary(drawn_at(outline, {400.37 * i, -0.61 * i}, 9.1 * i));
    const Case problem = flat_gds_case(figures);
    EXPECT_LE(problem.kinds.size(), 2);
    for (Index i = 0; i < 40; ++i) {
      const Atom& atom = problem.atoms[i];
      const Shape& found = shape_of_atom(problem, i);
      ASSERT_EQ(found.solid.index(), solid.index()) << i;
      EXPECT_NEAR(found.volume / drawn.volume, 1, 5e-3);
      const auto number = static_cast<double>(i);
      for (const Vec2& point : drawn_at(outline, Vec2(400.37, -0.61) * number, 9.1 * number))
        ASSERT_LT(std::abs(Extrusion(found).nearest_on_rim(Pose(atom).to_own(point)).distance), 1.2) << i;
    }
  }
}

TEST(GdsLayout, ALayerGivesWallsCapsCornersAndCores) {
  const std::string figures =
      gds::boundary(drawn_rectangle(240, 80)) +
      gds::boundary(drawn_at(drawn_keyhole(drawn_ellipse(100, 100, 64), drawn_ellipse(50, 50, 64)), {400, 0}));
  const std::string patch =
      R"({"materials": {"resist": {"index": 1.5}}, "layout": {"layers": [{"layer": 1, "height": 600,
    "material": "gold", "sidewall_degrees": 1, "corner_radius": 50, "inner_material": "resist",
    "caps": [{"height": 30, "material": "resist"}]}]}})";
  const Case problem = flat_gds_case(figures, patch);
  EXPECT_EQ(shape_key(problem.shapes[0]),
            R"(box size 240 80 600 corner_radius 40 sidewall_degrees 1 cap 30 with ["resist"])");
  EXPECT_NEAR(problem.shapes[1].build.core_radius, 50, 0.3);
  EXPECT_THAT(refusal_of([&] { flat_gds_case(gds::boundary(drawn_rectangle(240, 80)), patch); }),
              HasSubstr("it fills round rings"));
}

TEST(GdsLayout, PolygonsMergeUpToShiftTurnAndFirstCorner) {
  std::string figures;
  std::vector<Outline> drawn;
  for (int i = 0; i < 60; ++i) {
    Outline outline = drawn_at(i % 2 == 0 ? drawn_ell : drawn_ellipse(150, 60, 48), {700.3 * i, 0.4 * i}, 10 + 8 * i);
    std::rotate(outline.begin(), outline.begin() + i % 5, outline.end());
    if (i % 3 == 0) std::ranges::reverse(outline);
    figures += gds::boundary(drawn.emplace_back(outline));
  }
  const Case problem = flat_gds_case(figures);
  EXPECT_EQ(problem.kinds.size(), 2);
  EXPECT_NEAR(problem.shapes[0].volume, 600 * 36000, 1e-3);  // That of the member which lies on the grid.
  for (int i = 0; i < 60; i += 2) expect_corners_at(problem, i, drawn[i], 1);
}

TEST(GdsLayout, KeyholesBecomeHoles) {
  const Case problem =
      flat_gds_case(side_by_side({drawn_keyhole(drawn_ellipse(100, 100, 128), drawn_ellipse(50, 50, 128)),
                                  drawn_keyhole(drawn_rectangle(300, 200), drawn_rectangle(100, 50))}));
  EXPECT_NEAR(std::get<Cylinder>(problem.shapes[0].solid).radius, 100, 0.2);
  EXPECT_NEAR(std::get<Cylinder>(problem.shapes[0].solid).inner_radius, 50, 0.2);
  EXPECT_NEAR(problem.shapes[1].volume, 600 * (300 * 200 - 100 * 50), 1e-3);
}

TEST(GdsLayout, RoundedEndsOfCutsAreNoCorners) {
  const Outline frame =
      drawn_keyhole({{-200, -50}, {-200, -200}, {200, -200}, {200, 200}, {-200, 200}}, drawn_rectangle(100, 100));
  std::string figures;
  for (int i = 0; i < 100; ++i) figures += gds::boundary(drawn_at(frame, {700.37 * i, 0.61 * i}, 1 + 3.7 * i));
  const Case problem = flat_gds_case(figures);
  ASSERT_EQ(problem.kinds.size(), 1);
  EXPECT_EQ(std::get<Polygon>(problem.shapes[0].solid).outline.size(), 4);
}

// The format mirrors in x, magnifies, turns and then moves. By hand, the two references take (x, y) to
// (1000 + 2y, 2x) and then to (2x, 6000 + 2y); the single one to (x, -y).
TEST(GdsLayout, ReferencesCompose) {
  const Case problem =
      gds_file_case(gds::library(gds::cell("top", gds::sref("middle", {0, 5000}, gds::transform(90, true)) +
                                                      gds::sref("ell", {0, 0}, gds::transform(0, true))) +
                                 gds::cell("middle", gds::sref("ell", {1000, 0}, gds::transform(90, true, 2))) +
                                 gds::cell("ell", gds::boundary(drawn_ell))));
  Outline twice, once;
  for (const Vec2& p : drawn_ell) {
    twice.emplace_back(2 * p.x(), 6000 + 2 * p.y());
    once.emplace_back(p.x(), -p.y());
  }
  expect_corners_at(problem, 0, twice, 1e-9);
  expect_corners_at(problem, 1, once, 1e-9);
}

TEST(GdsLayout, ArraysUnitsAndLayers) {
  const std::string box =
      gds::element(0x2D00, gds::record(0x0D02, gds::integer(2, 2)) + gds::record(0x2E02, gds::integer(5, 2)) +
                               gds::xy(drawn_rectangle(20, 10)) + gds::record(0x2B02, gds::integer(1, 2)) +
                               gds::record(0x2C06, "property"));
  const std::string label =
      gds::element(0x0C00, gds::on_layer(2, 5) + gds::xy({{0, 0}}) + gds::record(0x1906, "label"));
  const std::string cells =
      gds::cell("fin", box + label + gds::boundary(drawn_ell, 2, 0) + gds::boundary({{0, 0}, {5, 5}, {9, 9}}, 2, 5)) +
      gds::cell("void", "") +
      gds::cell("top", gds::aref("fin", 3, 2, {50, 0}, {10, 40}, gds::transform(30)) +
                           gds::aref("void", 30000, 30000, {1, 0}, {0, 1}));
  const Case problem =
      gds_file_case(gds::library(cells, 1e-8) + std::string(100, '\0'), R"({"unit": "um", "layout": {"layers": [
    {"layer": 2, "datatype": 5, "height": 0.6, "z": 0.1, "material": "gold"}]}})");
  ASSERT_EQ(problem.atoms.size(), 6);
  EXPECT_EQ(shape_key(problem.shapes[0]), "box size 0.2 0.1 0.6");
  EXPECT_EQ(problem.atoms[5].position, Vec3(1.1, 0.4, 0.1));
  EXPECT_DOUBLE_EQ(problem.atoms[5].angle, pi / 6);
  EXPECT_THAT(problem.notes,
              testing::ElementsAre(HasSubstr("rectangles: 6"), HasSubstr("no area: 6"),
                                   HasSubstr("empty cells skipped: 900000000"), HasSubstr("left out: 2/0")));
}

TEST(GdsLayout, PathsAreConverted) {
  const Case problem =
      flat_gds_case(gds::path({{0, 500}, {200, 500}}, 50, 2) + gds::path({{0, 0}, {200, 0}, {200, 100}}, 40, 0) +
                    gds::path({{0, 0}, {200, 0}}, 50, 1, 7));
  EXPECT_EQ(shape_key(problem.shapes[0]), "box size 250 50 600");
  expect_corners_at(problem, 1, {{0, -20}, {220, -20}, {220, 100}, {180, 100}, {180, 20}, {0, 20}}, 1e-9);
}

TEST(GdsLayout, TensorsKeepTheLayoutsAxes) {
  const Outline slanted{{0, 0}, {160, 120}, {130, 160}, {-30, 40}};
  const Case problem =
      flat_gds_case(gds::boundary(drawn_at(drawn_rectangle(80, 240), {900, 0})) + gds::boundary(slanted),
                    R"({"materials": {"film": {"permittivity_tensor": [[4, 0, 0], [0, 5, 0], [0, 0, 4]]}},
          "layout": {"layers": [{"layer": 1, "height": 600, "material": "film"}]}})");
  EXPECT_EQ(shape_key(problem.shapes[0]), "box size 80 240 600");
  for (const Atom& atom : problem.atoms) EXPECT_EQ(atom.angle, 0);
  expect_corners_at(problem, 1, slanted, 1e-9);
}

TEST(GdsLayout, TopCellIsFoundOrNamed) {
  const std::string one = gds::cell("one", gds::boundary(drawn_ell)),
                    two = gds::cell("two", gds::aref("one", 2, 1, {500, 0}, {0, 1}));
  const std::string others =
      gds::cell("marks", gds::boundary(drawn_ell, 9)) + gds::cell("$$$CONTEXT_INFO$$$", gds::sref("two"));
  EXPECT_EQ(gds_file_case(gds::library(others + one + two)).atoms.size(), 2);
  const std::string several = gds::library(one + two + gds::cell("three", gds::sref("one")));
  EXPECT_EQ(gds_file_case(several, R"({"layout": {"cell": "three"}})").atoms.size(), 1);
  EXPECT_THAT(refusal_of([&] { (void)gds_file_case(several); }),
              HasSubstr(R"(a "cell", and use one of "two", "three")"));
  EXPECT_THAT(refusal_of([&] { (void)gds_file_case(several, R"({"layout": {"cell": "thre"}})"); }),
              HasSubstr(R"(did you mean "three"?)"));
}

TEST(GdsLayout, BadFilesAreRefused) {
  const std::string ell = gds::cell("c0", gds::boundary(drawn_ell));
  const auto numbered = [](int i) { return std::string("c").append(std::to_string(i)); };
  std::string deep = ell, huge = ell;
  for (int i = 1; i <= 65; ++i) deep += gds::cell(numbered(i), gds::sref(numbered(i - 1)));
  for (int i = 1; i <= 9; ++i) huge += gds::cell(numbered(i), gds::aref(numbered(i - 1), 32767, 32767, {1, 0}, {0, 1}));
  const auto in_top = [&](const std::string& elements) { return gds::library(gds::cell("top", elements) + ell); };
  const std::vector<std::pair<std::string, std::string>> cases{
      {"x,y\n1,2\n", "l.gds: byte 0: there is no HEADER record"},
      {"\x1F\x8B", "cannot be unpacked (it is cut short)"},
      {"BZh9", "unpack it"},
      {gds::library(ell, 0), "the database unit must be"},
      {gds::library(ell + ell), "a second cell has this name"},
      {gds::library(""), "has no cell"},
      {in_top(std::string(4, '\0')), "a record has the length 0"},
      {in_top(gds::record(0x7700)), "the record type 0x77 is unknown"},
      {in_top(gds::element(0x0800, gds::on_layer(1))), "has no XY record"},
      {in_top(gds::sref("lost")), R"(l.gds: cell "top", byte 98 = "lost": refers to a cell that is not in the file)"},
      {gds::library(gds::cell("a", gds::sref("b")) + gds::cell("b", gds::sref("a"))), "form a cycle"},
      {gds::library(deep), "nested over 64 deep"},
      {gds::library(huge), "holds at least 1000000000000000000 atoms"},
      {in_top(gds::aref("c0", 10000, 1001, {1, 0}, {0, 1})), "holds 10010000 atoms, and the limit is 10000000"},
      {in_top(gds::aref("c0", 0, 1, {1, 0}, {0, 1})), "an array has 0 columns"},
      {in_top(gds::sref("c0", {0, 0}, gds::transform(0, false, -1))), "the magnification"},
      {in_top(gds::path({{0, 0}, {200, 0}}, 50, 1)), "the PATH on layer 1 has round ends"},
      {gds::library(gds::cell("bow", gds::boundary({{0, 0}, {90, 90}, {90, 0}, {0, 90}}))), "cross or touch"},
      {gds::library(gds::cell("pair", gds::boundary({{0, 0}, {90, 0}, {90, 90}, {0, 0}, {-90, 0}, {-90, -90}}))),
       "meet only in a point"},
      {gds::library(gds::cell("top", gds::boundary(drawn_ell, 3))), "the layers/datatypes drawn are 3/0"}};
  for (const auto& bad : cases) EXPECT_THAT(refusal_of([&] { (void)gds_file_case(bad.first); }), HasSubstr(bad.second));
}

TEST(GdsLayout, EveryTruncationIsRefused) {
  const std::string whole =
      gds::library(gds::cell("top", gds::sref("ell")) + gds::cell("ell", gds::boundary(drawn_ell)));
  for (size_t size = 4; size < whole.size(); ++size) {
    EXPECT_THAT(refusal_of([&] { (void)gds_file_case(whole.substr(0, size)); }), HasSubstr("cut short")) << size;
  }
}

TEST(GdsLayout, OverlapNamesTheCell) {
  const Case problem = gds_file_case(
      gds::library(gds::cell("fin", gds::boundary(drawn_rectangle(240, 80), 2)) +
                   gds::cell("top", gds::boundary(drawn_rectangle(240, 80)) + gds::sref("fin", {240, 0}))),
      R"({"layout": {"layers": [{"layer": 1, "height": 600, "material": "gold"},
                                                               {"layer": 2, "height": 300, "material": "gold"}]}})");
  EXPECT_THAT(refusal_of([&] { refuse_overlap(problem); }),
              HasSubstr(R"(the figure in cell "fin" (byte 98 of l.gds) at (240, 0, 0))"));
}

}  // namespace
}  // namespace metavie
