#include <gmock/gmock.h>

#include "geometry/overlap.hpp"
#include "support/sample_case.hpp"

namespace metavie {
namespace {

struct BadCase {
  std::string input;
  std::string message;
};

void expect_patches_refused(const std::vector<BadCase>& cases) {
  for (const BadCase& bad : cases) {
    EXPECT_THAT(refusal_of([&] { refuse_overlap(sample_case(bad.input)); }), testing::HasSubstr(bad.message))
        << bad.input;
  }
}

std::string patch_with_wave(const std::string& keys) {
  return R"({"incidences": [{"name": "a", "kind": "plane_wave", )" + keys + "}]}";
}

TEST(CaseErrors, MessageNamesFilePlaceValueAndMend) {
  EXPECT_EQ(refusal_of([] { (void)sample_case(R"({"atoms": {"ball": {"radius": -5}}})"); }),
            "c.json: atoms.ball.radius = -5: must be greater than 0");
}

TEST(CaseErrors, BadText) {
  const std::vector<BadCase> cases{
      {"", "line 1: not valid JSON"},
      {"{\n\"unit\": \"nm\"\n\"wavelength\": 1}", "line 3: not valid JSON"},
      {R"({"wavelength": NaN})", "not valid JSON"},
      {R"({"wavelength": [1, 1e999]})", "wavelength[1] = 1e999: must be a finite number"},
      {R"({"layout": {"items": [{}, {"atom": 1, "atom": 2}]}})", "layout.items[1].atom: this key is given twice"},
      {std::string(100000, '['), "nested more than 32 deep"},
      {"[1]", "must be an object"}};
  for (const BadCase& bad : cases) {
    EXPECT_THAT(refusal_of([&] { (void)parse_case(bad.input, "c.json"); }), testing::HasSubstr(bad.message));
  }
}

TEST(CaseErrors, MissingFileOrFolder) {
  EXPECT_THAT(refusal_of([] { (void)read_case("no/such.json"); }), testing::StartsWith("no/such.json: cannot be read"));
  EXPECT_THAT(refusal_of([] { (void)read_case("."); }), testing::HasSubstr("cannot be read"));
}

TEST(CaseErrors, UnknownAndMissingKeys) {
  expect_patches_refused({
      {R"({"wavelenght": 1})", R"(wavelenght: unknown key; did you mean "wavelength"?)"},
      {R"({"atoms": {"ball": {"Raduis": 1}}})", R"(atoms.ball.Raduis: unknown key; did you mean "radius"?)"},
      {R"({"solver": {"zzz": 1}})", R"(use one of "method", "tolerance", "max_iterations")"},
      {patch_with_wave(R"("polarisation": [1, 0, 0])"), R"(did you mean "polarization"?)"},
      {R"({"layout": {"kind": null, "knid": "vogel"}})", R"(layout.knid: unknown key; did you mean "kind"?)"},
      {R"({"incidences": [{"type": "dipole"}]})", R"(incidences[0].type: unknown key; did you mean "kind"?)"},
      {R"({"incidences": [{"name": "a"}]})", R"(kind: missing; give one of "plane_wave", "gaussian", "dipole")"},
      {R"({"atoms": {"b\u00E4ll": {"shape": "sphere", "radius": 9, "material": "gold"}, "ball": null},
           "layout": {"atom": "ba\u0308ll"}})",
       "Its accents are encoded in another way"},
      {R"({"unit": null})", "unit: missing; give the unit"},
      {R"({"unit": "inch"})", R"(unit = "inch": unknown value)"},
      {R"({"atoms": {"ball": {"radius": null}}})", "atoms.ball.radius: missing"},
      {R"({"atoms": {"ball": {"material": "gould"}}})", R"(not defined in "materials"; did you mean "gold"?)"},
      {R"({"layout": {"atom": "bal"}})", R"(layout.atom = "bal": not defined in "atoms")"},
      {R"({"format_version": 2, "novelty": 1})", "reads format 1 only"},
  });
}

TEST(CaseErrors, SettingsThatExcludeEachOther) {
  expect_patches_refused({{R"({"solver": {"method": "lu"}})", R"(set compression.scheme to "none")"},
                          {R"({"compression": {"factorization": "cross"}})", R"(only the scheme "pairwise")"},
                          {R"({"mesh": {"preset": "paper", "refinement": 2}})", "the preset fixes the cells"},
                          {R"({"metrics": {"ranks": [0]}})", "metrics.ranks[0] = 0"}});
}

TEST(CaseErrors, SourcesAndOutputs) {
  const auto source = [](const std::string& keys) { return R"({"incidences": [{"name": "a", )" + keys + "}]}"; };
  const std::string wave = R"("direction": [0, 0, 1], "polarization": [1, 0, 0], )";
  const std::string plane = R"({"name": "p", "origin": [0, 0, 0], "u": [1, 0, 0], )";
  expect_patches_refused(
      {{source(R"("kind": "dipole", "position": [0, 0, 0], "moment": [0, 0, 0])"), "a zero vector"},
       {source(R"("kind": "dipole", "position": [-147, 135, 0], "moment": [1, 0, 0])"), "lies in or on atom 1"},
       {source(wave + R"("kind": "gaussian")"), "waist"},
       {source(wave + R"("kind": "gaussian", "waist": 900, "aperture_radius": 5)"), "unknown key"},
       {source(wave + R"("kind": "plane_wave", "aperture_radius": 1e7)"), "plane waves"},
       {R"({"outputs": {"planes": [)" + plane + R"("v": [0, 0, 0], "samples": [2, 2]}]}})", "needs a length"},
       {R"({"outputs": {"planes": [)" + plane + R"("v": [0, 1, 0], "samples": [90000, 90000]}]}})", "use fewer"},
       {R"({"outputs": {"focus": {"z": [9, 3], "aperture_radius": 5}}})", "lower end first"},
       {R"({"compression": {"scheme": "none", "preconditioner": "recursive"}})", "only the scheme"}});
}

TEST(CaseErrors, Media) {
  expect_patches_refused({
      {R"({"materials": {"gold": {"permittivity": [-9, -1]}}})", R"(add "gain": true)"},
      {R"({"materials": {"unused": {"index": [2, -0.1], "gain": false}}})", "means gain"},
      {R"({"materials": {"gold": {"gain": "yes"}}})", "must be true or false"},
      {R"({"materials": {"gold": {"index": 2}}})", R"(give one of "index", "permittivity")"},
      {R"({"materials": {"a": {"index": -2}}})", "must not be negative"},
      {R"({"materials": {"a": {"index": [1, 2, 3]}}})", "must be a number or [real, imaginary]"},
      {R"({"materials": {"gold": {"permittivity": 2.25}}, "background": {"index": 1.5}})", "equals the background"},
      {R"({"background": {"index": [1.3, 0.01]}})", "must be lossless"},
      {R"({"background": {"permittivity": -2}})", "must be lossless"},
      {R"({"background": {"index": 0}})", "greater than 0"},
  });
}

TEST(CaseErrors, Illumination) {
  const std::string wave = R"({"name": "a", "kind": "plane_wave", "direction": [0, 0, 1], "polarization": [1, 0, 0]})";
  expect_patches_refused({
      {R"({"wavelength": 0})", "greater than 0"},
      {R"({"wavelength": "600 nm"})", "without quotes or unit"},
      {R"({"wavelength": []})", "must be a list of 1 to"},
      {R"({"wavelength": [500, 600, 500]})", "500 is given twice"},
      {R"({"wavelength": {"from": 500, "to": 500, "count": 2}})", "500 is given twice"},
      {R"({"wavelength": {"from": 500, "to": 600, "count": 1}})", "raise the count"},
      {R"({"incidences": []})", "must be a list of 1 to"},
      {R"({"incidences": [)" + wave + "," + wave + "]}", R"(incidences[1].name = "a": an earlier incidence)"},
      {patch_with_wave(R"("direction": [0, 0, 0], "polarization": [1, 0, 0])"), "zero vector"},
      {patch_with_wave(R"("direction": [0, 1], "polarization": [1, 0, 0])"), "list of 3 values"},
      {patch_with_wave(R"("direction": [0, 0, 1], "polarization": [0, 0, 0])"), "zero vector"},
      {patch_with_wave(R"("direction": [0, 0, 1], "polarization": [1, 0, [0, 0.1]])"), "must be perpendicular"},
  });
}

TEST(CaseErrors, CountsAndSettings) {
  expect_patches_refused({
      {R"({"layout": {"count": 1e12}})", "whole number from 1 to 10000000"},
      {R"({"layout": {"count": 2.5}})", "whole number"},
      {R"({"layout": {"spacing": 1e200}})", "layout.spacing = 1e+200: must be from"},
      {R"({"layout": {"kind": "lattice", "atom": "ball", "pitch": 300, "counts": [9999, 9999]}})", "their product"},
      {R"({"layout": {"kind": "lattice", "atom": "ball", "pitch": 300, "counts": [2, 2], "aperture_radius": 9}})",
       "no site"},
      {R"({"outputs": {"far_field": {"samples": [99999, 99999]}}})", "their product"},
      {R"({"outputs": {"far_field": {"directions": [[0, 0, 0]]}}})", "zero vector"},
      {R"({"accuracy": 1})", "accuracy = 1: must be from"},
      {R"({"mesh": {"order": 9}})", "from 1 to 8"},
      {R"({"compression": {"tolerance": 0}})", "compression.tolerance = 0"},
      {R"({"solver": {"max_iterations": 0}})", "solver.max_iterations = 0"},
  });
}

TEST(CaseErrors, ContactNamesThePair) {
  expect_patches_refused({
      {R"({"layout": {"kind": "list", "items": [{"atom": "ball", "position": [0, 0, 0]},
          {"atom": "ball", "position": [900, 0, 0]}, {"atom": "ball", "position": [0, 150, 0], "radius": 50}]}})",
       "layout.items[0] at (0, 0, 0) and layout.items[2] at (0, 150, 0) touch or overlap"},
      {R"({"layout": {"kind": "lattice", "atom": "ball", "pitch": 199, "counts": [2, 1]}})",
       "atom 1 at (-99.5, 0, 0) and atom 2 at (99.5, 0, 0) touch or overlap"},
      {R"({"layout": {"spacing": 50}})", "larger layout.spacing"},
  });
}

}  // namespace
}  // namespace metavie
