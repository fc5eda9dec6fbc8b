#include <gmock/gmock.h>

#include <fstream>

#include "input/dispersion/material_file.hpp"
#include "support/layout_case.hpp"

// Inputs at the edge of what can be written, which would break an invariant of tests/fuzz/invariants.cpp.
namespace metavie {
namespace {

using testing::HasSubstr;

/// At 0.5 um, for a case in um.
std::string refusal_of_material_text(const std::string& text) {
  const ScratchFolder folder;
  std::ofstream(folder / "m.txt") << text;
  std::vector<std::string> notes;
  return refusal_of([&] { (void)read_material_file(folder / "m.txt", {}, notes).index_at(0.5); });
}

// docs/case-file.md: a range includes both its ends.
TEST(InputExtremes, RangeOfWavelengthsKeepsAnEndFarBelowTheOther) {
  EXPECT_EQ(sample_case(R"({"wavelength": {"from": 600, "to": 1e-15, "count": 3}})").wavelengths,
            (std::vector<double>{600, 300, 1e-15}));
}

// docs/case-file.md: any number is at most 1e15. The square of these would not be finite.
TEST(InputExtremes, IndexFromAFileIsWithinTheLimitOnNumbers) {
  EXPECT_EQ(refusal_of_material_text("0.5 1e15 -1e15\n"), "accepted");
  EXPECT_THAT(refusal_of_material_text("0.5 1e200 0\n"), HasSubstr("m.txt: line 1, n = 1e+200: is past the limit"));
  EXPECT_THAT(refusal_of_material_text("DATA:\n- type: tabulated nk\n  data: |\n    0.5 1 -1e200\n"),
              HasSubstr("line 4, k = -1e+200: is past the limit of 1e+15; correct it"));
  EXPECT_THAT(refusal_of_material_text("DATA:\n- type: formula 5\n  range: 0.4 1\n  coefficients: 1e200\n"),
              HasSubstr("wavelength = 0.5 um: the formula gives no real, positive n"));
}

// The header ends a first table that has a wavelength and no n.
TEST(InputExtremes, LoneNumberAboveAHeaderIsNoTable) {
  EXPECT_THAT(refusal_of_material_text("5\n# wl n\n0.5,2\n"),
              HasSubstr(R"(m.txt: line 1 = "5": has one cell, but a row needs two or more; start a title with #)"));
}

}  // namespace
}  // namespace metavie
