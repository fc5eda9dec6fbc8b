#include <gmock/gmock.h>

#include "support/layout_case.hpp"

// The expected values follow from the definitions in docs/sweeps.md.
namespace metavie {
namespace {

Case fabricated(const std::string& errors, const std::string& atom = "{}", Index count = 3) {
  return sample_case(R"({"fabrication": )" + errors + R"(, "atoms": {"ball": )" + atom + R"(}, "layout": {"count": )" +
                     std::to_string(count) + "}}");
}

TEST(Fabrication, BiasMovesEveryWallByHalf) {
  const auto biased = [](const std::string& keys) {
    return shape_key(
        fabricated(R"({"size_bias": 4, "height_bias": -10})", R"({"radius": null, )" + keys + "}").shapes.at(0));
  };
  EXPECT_EQ(biased(R"("shape": "box", "size": [90, 40, 100], "corner_radius": 10)"),
            "box size 94 44 90 corner_radius 12");
  EXPECT_EQ(biased(R"("shape": "cross", "size": [90, 60, 100], "arm_width": 20)"), "cross size 94 64 90 arm_width 24");
  EXPECT_EQ(biased(R"("shape": "polygon", "vertices": [[0, 0], [9, 0], [9, 9], [0, 9]], "height": 100)"),
            "polygon height 90 vertices -2,-2 11,-2 11,11 -2,11");
  EXPECT_EQ(shape_key(fabricated(R"({"size_bias": 4})", R"({"inner_radius": 50})").shapes.at(0)),
            "sphere radius 102 inner_radius 48");
  const Case resting =
      sample_case(R"({"substrate": {"index": 1.5}, "layout": {"z": 100}, "fabrication": {"size_bias": 4}})");
  EXPECT_EQ(resting.atoms[0].position.z(), 102);
}

// The mean of 4,000 draws is within 0.05 of 0, and their deviation within 0.04 of that of a normal law cut at 3, 0.987.
TEST(Fabrication, RandomErrorsHaveTheirDeviationAndFollowTheSeed) {
  const std::string errors = R"({"size_deviation": 2, "position_deviation": 5, "seed": )";
  const Case drawn = fabricated("{}", "{}", 4000), made = fabricated(errors + "7}", "{}", 4000);
  Matrix draws(4000, 3);
  for (Index i = 0; i < draws.rows(); ++i)
    draws.row(i) << shape_of_atom(made, i).radius - 100,
        (made.atoms[i].position - drawn.atoms[i].position).head<2>().transpose() / 5;
  EXPECT_LT(draws.colwise().mean().cwiseAbs().maxCoeff(), 0.05);
  EXPECT_LT((draws.transpose() * draws / 4000 - 0.974 * Matrix::Identity(3, 3)).cwiseAbs().maxCoeff(), 0.08);
  EXPECT_LE(draws.cwiseAbs().maxCoeff(), 3);
  EXPECT_EQ(fabricated(errors + "7}").atoms[2].position, made.atoms[2].position);
  EXPECT_NE(fabricated(errors + "8}").atoms[2].position, made.atoms[2].position);
}

TEST(Fabrication, ErrorsThatUndoAnAtomNameIt) {
  const std::string cone = R"({"shape": "cylinder", "radius": 40, "height": 600, "sidewall_degrees": 3})";
  using testing::HasSubstr;
  EXPECT_THAT(refusal_of([] { fabricated(R"({"size_bias": -200})"); }),
              testing::AllOf(HasSubstr("fabrication.size_bias = -200: atom 1 at"), HasSubstr("loses a part")));
  EXPECT_THAT(refusal_of([&] { fabricated(R"({"size_bias": -20})", cone); }), HasSubstr("walls meet at the height"));
  EXPECT_THAT(refusal_of([] { fabricated(R"({"height_bias": 1})"); }), HasSubstr("is no extrusion"));
}

}  // namespace
}  // namespace metavie
