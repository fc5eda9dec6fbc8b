#include "input/dispersion/material_file.hpp"

#include <gmock/gmock.h>

#include <fstream>

#include "support/sample_case.hpp"
#include "support/scratch_folder.hpp"

namespace metavie {
namespace {

using testing::HasSubstr;

class MaterialFile : public testing::Test {
 protected:
  using TextsAndMessages = std::vector<std::pair<std::string, std::string>>;
  static constexpr double nm = 1e-3;

  /// For a case in nm.
  Dispersion read(const std::string& text, std::optional<double> unit = {}) {
    std::ofstream(folder / "m.txt") << text;
    notes.clear();
    keys.own_unit = unit;
    return read_material_file(folder / "m.txt", keys, notes);
  }
  std::string refusal(const std::string& text, double wavelength = 0.5, std::optional<double> unit = {}) {
    return refusal_of([&] { (void)read(text, unit).index_at(wavelength); });
  }
  /// The tolerance is for rounding alone.
  void expect_index(const std::string& text, double wavelength, Complex expected, std::optional<double> unit = {}) {
    SCOPED_TRACE(text);
    const Complex index = read(text, unit).index_at(wavelength);
    EXPECT_NEAR(index.real(), expected.real(), 1e-12);
    EXPECT_NEAR(index.imag(), expected.imag(), 1e-12);
  }
  void expect_refusals(const TextsAndMessages& cases) {
    for (const auto& [text, message] : cases) EXPECT_THAT(refusal(text), HasSubstr(message)) << text.substr(0, 200);
  }
  void expect_note(const std::string& words) { EXPECT_THAT(notes, testing::Contains(HasSubstr(words))); }
  static std::string formula(int number, const std::string& coefficients) {
    return "DATA:\n  - type: formula " + std::to_string(number) +
           "\n    wavelength_range: 0.4 3\n    coefficients: " + coefficients + "\n";
  }
  static std::string rows(const std::string& quantities, const std::string& first, const std::string& second) {
    return "  - type: tabulated " + quantities + "\n    data: |\n        " + first + "\n        " + second + "\n";
  }

  ScratchFolder folder;
  MaterialKeys keys{.case_unit = nm};
  std::vector<std::string> notes;
};

// 500 nm is a quarter of the way from 2 + 0.4i at 400 nm to 3 at 800 nm.
TEST_F(MaterialFile, EveryFormatInterpolatesLinearly) {
  for (const std::string& text : std::vector<std::string>{
           "DATA:\n" + rows("nk", "0.4 2 0.4", "0.8 3 0"),
           "DATA:\n" + rows("k", "0.3 0.5", "0.6 0.2") + rows("n", "0.4 2", "0.8 3"),
           "wl,n\n0.4,2\n0.8,3\n\nwl,k\n0.3,0.5\n0.6,0.2\n", "wl (nm);n\n400;2\n800;3\nwl;k\n400;0,4\n800;0\n",
           "400 2 0.4\n800 3 0\n", "Silicon optical constants\n# a film of 100 um\n800 3 0\n400 2 0.4\n",
           "```yaml\nDATA:\n" + rows("nk", "0.4 2 0.4", "0.8 3 0") + "```\n", "wl,n,k\n400,2,0.4\n800,3,0\n",
           "K,N,Wavelength [µm]\n0.4,2,0.4\n0,3,0.8\n", "Wavelength, µm,n,k\n0.4,2,0.4\n0.8,3,0\n",
           "λ (Å)\tRefractive index\tExtinction coefficient\n4000\t2\t0.4\n8000\t3\t0\n",
           "# lambda/m Re(n) Im(n)\n4D-7 2 0.4\n8D-7 3 0\n", "Wavelength,n,k\num,,\n0.4,2,0.4\n0.8,3,0\n",
           "# Wavelengths are in microns.\n0.4 2 0.4\n0.8 3 0\n",
           "Si 300 1.5\nwavelength n k # um\n0.4 2 0.4\n0.8 3 0\n", "0.4 2 0.4\n0.8 3 0\n# wavelength in um\n",
           "index,nm,n,k\n0,400,2,0.4\n1,800,3,0\n"}) {
    expect_index(text, 0.5, {2.25, 0.3});
  }
}

TEST_F(MaterialFile, NoKMeansLossless) {
  expect_index("wl,n\n0.4,2\n0.8,3\n", 0.5, 2.25);
  EXPECT_THAT(notes, testing::IsEmpty());
  expect_index("400 2\n800 3\n", 0.5, 2.25);
  expect_note("taken in the case's, nm");
  expect_index("My glass\n400 2\n800 3\n", 0.5, 2.25);
  expect_note("no line is a header, so the columns are read as wavelength, n");
}

// Each sum is the database's "Dispersion formulas" written out term by term at 2 um.
TEST_F(MaterialFile, NineFormulas) {
  expect_index(formula(1, "0.5 2 0.5 3 1.5"), 2, std::sqrt(1.5 + 8 / 3.75 + 12 / 1.75));
  expect_index(formula(2, "0.5 2 0.5 3 1.5"), 2, std::sqrt(1.5 + 8 / 3.5 + 12 / 2.5));
  expect_index(formula(3, "2 0.5 3 3 -2"), 2, std::sqrt(2 + 4 + 0.75));
  expect_index(formula(4, "2 3 1 0.5 2 5 3 1.5 1 7 -1 0.25 2"), 2, std::sqrt(2 + 6 / 3.75 + 40 / 2.5 + 3.5 + 1));
  expect_index(formula(5, "1.5 0.2 -2 0.8 -4"), 2, 1.5 + 0.05 + 0.05);
  expect_index(formula(6, "0.1 2 50 3 80"), 2, 1.1 + 2 / 49.75 + 3 / 79.75);
  expect_index(formula(7, "3 0.2 0.3 0.01 0.002 0.0003"), 2,
               3 + 0.2 / 3.972 + 0.3 / (3.972 * 3.972) + 0.04 + 0.032 + 0.0192);
  expect_index(formula(8, "0.1 0.25 1.5 0.025"), 2, std::sqrt(5.5));  // (5.5 - 1) / (5.5 + 2) = 0.1 + 0.4 + 0.1
  expect_index(formula(9, "2 3 0.5 5 1.5 0.75"), 2, std::sqrt(2 + 3 / 3.5 + 2.5));
}

TEST_F(MaterialFile, MissingCoefficientsAreZeroAndMakeNoPole) {
  expect_index(formula(4, "2 1.5 0 0.25 1"), 1, 2);
  expect_index(formula(2, "[1, 2]"), 1, 2);
}

TEST_F(MaterialFile, FormulaTakesTabulatedKAndOtherKeysAreIgnored) {
  expect_index(formula(5, "1.5") + rows("k", "0.4 0.4", "0.8 0") + "PROPERTIES:\n  - type: formula A\n", 0.5,
               {1.5, 0.3});
  expect_index(formula(5, "1.5") + rows("nk", "0.4 2 0.4", "0.8 3 0"), 0.5, {1.5, 0.3});
  expect_note("line 5 gives n again; the first is used");
}

// (0.5 + 3i)^2 = -8.75 + 3i, and hc = 1.239841984332 eV um (from the SI's exact h, c and e).
TEST_F(MaterialFile, EnergyAndPermittivityAreConverted) {
  for (const std::string header : {"Energy (eV),eps1,eps2", "eV,Re(eps),Im(eps)", "E/eV,ε',ε''"}) {
    expect_index(header + "\n1,4,0\n2,-8.75,3\n3,4,0\n", 1.239841984332 / 2, {0.5, 3});
  }
  expect_index("wavelength,eps_real,eps_imag\n500,-9,-0\n", 0.5, {0, 3});
}

// The same row as above: 2 eV is 619.920992166 nm, 6199.20992166 angstrom and 16131.0878747 per cm.
TEST_F(MaterialFile, EllipsometersFilesAndEverySpellingOfEpsilon) {
  constexpr double wavelength = 1.239841984332 / 2;
  for (const std::string header :
       {"film, 120 nm at 300 K\neV\ne1e2", "\nEV\nE1E2", "eV\t<e1>\t<e2>", "eV\tϵ1\tϵ2", "eV\tε’\tε”",
        "eV\tRe(ɛ)\tIm(ɛ)", "eV\t$\\varepsilon_1$\t$\\varepsilon_2$", "eV\tEpsilonReal\tEpsilonImag",
        "eV\teps_r'\teps_r''", "eV\te1, Gen-Osc\te2, Gen-Osc",
        "eV\tReal part of dielectric function\tImaginary part of dielectric function",
        "# Columns: energy_eV  eps1  eps2"})
    expect_index(header + "\n1\t4\t0\n2\t-8.75\t3\n3\t4\t0\n", wavelength, {0.5, 3});
  expect_index("film\nAngstroms\nnk\n4000 2 0.4\n8000 3 0\n", 0.5, {2.25, 0.3});
  expect_index("film\n1/cm\nnk\n25000 2 0.4\n12500 3 0\n", 0.5, {2.25, 0.3});
  EXPECT_THAT(refusal("film\nnm\nnk\n400 2 0\n800 x 0\n"), HasSubstr(R"(line 5, n = "x")"));
}

TEST_F(MaterialFile, HeadingsMayCarryOneLabel) {
  for (const std::string header : {"nm\tn (TiO2)\tk (TiO2)", "nm\tLayer 1 n\tLayer 1 k", "nm\tn, B-Spline\tk, B-Spline",
                                   "nm\tn_film\tk", "# Columns: wavelength_nm  n  k"})
    expect_index(header + "\n400\t2\t0.4\n800\t3\t0\n", 0.5, {2.25, 0.3});
  expect_index("nm,n_glass,n,n_err\n400,9,2,9\n800,9,3,9\n", 0.5, 2.25);
  expect_refusals({{"nm,n_o,n_e\n400,2,2\n800,3,3\n", "holds several materials or axes"},
                   {"nm,n,k_glass\n400,2,2\n800,3,3\n", "seems to give loss"},
                   {"nm,delta n\n400,2\n800,3\n", R"(name the columns "n")"}});
}

TEST_F(MaterialFile, TheCaseMayNameTheColumnsAndTheUnit) {
  keys.columns = {"skip", "k", "wavelength (um)", "n"};
  expect_index("7 0.4 0.4 2\n8 0 0.8 3\n", 0.5, {2.25, 0.3});
  expect_index("n_o,k_e,x,n_e\n7,0.4,0.4,2\n8,0,0.8,3\n", 0.5, {2.25, 0.3});
  EXPECT_THAT(refusal("400 2\n800 3\n"), HasSubstr(R"(has 2 columns, but the material's "columns" names 4)"));
  keys.columns = {"energy", "eps1", "eps2"};
  keys.is_photon_energy = true;
  expect_index("1 4 0\n2 -8.75 3\n3 4 0\n", 1.239841984332 / 2, {0.5, 3});
  keys.columns.clear();
  expect_index("1 4\n2 2.5\n3 4\n", 1.239841984332 / 2, 2.5);
  EXPECT_THAT(refusal("nm,n\n400,2\n800,3\n"), HasSubstr(R"("unit" is eV)"));
  keys.is_photon_energy = false;
  expect_index("400 2\n800 3\n", 0.5, 2.25);
  expect_note(R"("unit": "eV")");
}

TEST_F(MaterialFile, ABadRowSpoilsOnlyTheWavelengthsBesideIt) {
  for (const std::string bad : {"0.2 -6 0", "0.2 2", "0.2 x 0"}) {
    const std::string text = "DATA:\n" + rows("nk", bad, "0.4 2 0.4") + "        0.8 3 0\n";
    expect_index(text, 0.5, {2.25, 0.3});
    expect_note("line 4");
    EXPECT_THAT(refusal(text, 0.39), HasSubstr("line 4"));
  }
  EXPECT_THAT(refusal("200 -6\n400 2\n800 3\n"), HasSubstr("if the table holds permittivity"));
}

TEST_F(MaterialFile, NoiseInKIsNoGainAndAMissingKHasItsKey) {
  expect_index("400 2 -3e-7\n800 3 -1e-7\n", 0.5, 2.25);
  expect_note("k dips to -3e-07");
  expect_index("DATA:\n" + rows("nk", "0.4 2 -0.1", "0.8 3 0.2"), 0.5, 2.25);
  expect_index("400 2 -0.4\n800 3 0\n", 0.5, {2.25, -0.3});
  const std::string short_k = formula(5, "2") + rows("k", "0.4 0.4", "0.8 0");
  EXPECT_THAT(refusal(short_k, 1), HasSubstr(R"("missing_k": 0)"));
  keys.missing_k = 0;
  expect_index(short_k, 1, 2);
  expect_index(short_k, 0.5, {2, 0.3});
  keys.has_gain = true;
  expect_index("400 2 -4e-7\n800 3 0\n", 0.5, {2.25, -3e-7});
}

TEST_F(MaterialFile, OtherQuantitiesNeverPassForNAndK) {
  expect_refusals({{"frequency (THz),n,k\n400,2,0.1\n800,3,0\n", "names neither a wavelength nor an energy in eV"},
                   {"energy n k\n400 2 0.1\n800 3 0\n", "names neither"},
                   {"a,b,c\n400,2,0.1\n800,3,0\n", "names neither"},
                   {"wavelength,eps1\n400,2\n800,3\n", R"(both "eps1" and "eps2")"},
                   {"wavelength (nm) transmission\n400 0.2\n800 0.3\n", R"(name the columns "n")"},
                   {"# Permittivity of gold\n400 2 0.1\n800 3 0\n", "may not be wavelength, n and k"},
                   {"400 -2 0.1\n800 -3 0\n", "line 1, n = -2: must not be negative"},
                   {"wavelength,n,k (1/cm)\n400,2,10\n800,3,0\n", "column 3 seems to give loss"},
                   {"wavelength (ft),n\n400,2\n800,3\n", "the unit is not known"},
                   {"400,2,5\n800,3,1\n", "may be decimal commas"},
                   {"wl,k\n0.4,2\n0.8,3\n", "gives k but no n"},
                   {"wl,n,wl,k\n0.4,2,0.5,1\n", "columns 1 and 3 hold the same quantity"},
                   {"wl,n\n0.4,2\nwl,n\n0.8,3\n", "line 3: starts a second table of n"},
                   {"0 400 2\n1 800 3\n", "line 1, wavelength = 0 um"},
                   {"400 2 inf\n800 3 0\n", R"(line 1, column 3 = "inf": must be a finite number)"}});
}

TEST_F(MaterialFile, ExtraColumnsAreNoted) {
  expect_index("400 2 0.4 9\n800 3 0 9\n", 0.5, {2.25, 0.3});
  expect_note("column 4 is ignored");
  expect_index("wl,n,source\n0.4,2,a\n0.8,3,\n", 0.5, 2.25);
  expect_note(R"("source" is ignored, and none is read as k)");
}

TEST_F(MaterialFile, MaterialsUnitServesUnlessTheFileStatesAnother) {
  expect_index("0.4 2\n0.8 3\n", 0.5, 2.25, 1);
  expect_index("lambda_nm n\n400 2\n800 3\n", 0.5, 2.25, nm);
  for (const std::string& text : {formula(5, "2"), std::string("wl,n\n0.5,2\n"), std::string("lambda_um n\n0.5 2\n")}) {
    EXPECT_THAT(refusal(text, 0.5, nm), testing::ContainsRegex(R"(the file is in um .* the material's "unit" is nm)"));
  }
  EXPECT_THAT(refusal("eV,n\n1,2\n", 0.5, nm), HasSubstr("the table is in eV"));
}

TEST_F(MaterialFile, NothingIsExtrapolated) {
  EXPECT_THAT(refusal("400 2\n800 3\n", 0.9),
              testing::EndsWith("m.txt: wavelength = 0.9 um: the file gives n from 0.4 to 0.8 um only; use a "
                                "wavelength in that range, or data that cover this one"));
  EXPECT_THAT(refusal(formula(5, "2"), 0.39), HasSubstr("gives n from 0.4 to 3 um"));
  EXPECT_THAT(refusal(formula(5, "2") + rows("k", "0.4 0", "0.8 0"), 1), HasSubstr("gives k from 0.4 to 0.8 um"));
  EXPECT_THAT(refusal("0.4 2\n0.8 3\n"), HasSubstr("A factor of 1000 would fit: the file states no unit"));
  EXPECT_THAT(refusal("wl,n\n400,2\n800,3\n"), HasSubstr("A factor of 1000 would fit: the file is in um"));
}

TEST_F(MaterialFile, EndsOfTheRangeSurviveRounding) {
  const std::string text = "wl,n\n0.4,2\n0.7,3\n";
  expect_index(text, std::nextafter(0.4, 0), 2);
  expect_index(text, std::nextafter(0.7, 1), 3);
  EXPECT_THAT(refusal(text, 0.700001), HasSubstr("wavelength = 0.700001 um"));
}

TEST_F(MaterialFile, RowsAreSortedAndRepeatsAveraged) {
  expect_index("400 2\n800 3\n500 1\n500 2\n800 3\n", 0.5, 1.5);
  expect_note("line 3 is out of order");
  expect_note("lines 3 and 4 give n = 1 and 2 at 0.5 um; the mean is used");
  EXPECT_THAT(refusal("400 2\n800 3\n400 0.4\n800 0\n"), HasSubstr("most wavelengths are repeated"));
}

TEST_F(MaterialFile, ThousandsMarkNeverPassesForADecimalOne) {
  expect_refusals({{"wl (nm)\tn\n400\t2\n1,200\t3\n", R"(line 3 = "1,200": its mark may be decimal or may group)"},
                   {"wl (nm);n\n400;2\n1.200;3\n", "may group thousands"}});
  expect_index("wl (um)\tn\n0,400\t2\n1,200\t3\n", 0.8, 2.5);
}

TEST_F(MaterialFile, BadYaml) {
  expect_refusals({{formula(3, "-1"), "the formula gives no real, positive n"},
                   {formula(2, "0 1 0.25"), "the formula gives no real, positive n"},
                   {formula(8, "1 2 3 4 5"), "line 4, coefficients = \"1 2 3 4 5\": formula 8 takes 1 to 4 numbers"},
                   {formula(10, "1"), R"(line 2, type = "formula 10": must be)"},
                   {formula(1, "1 nan"), R"(line 4, coefficients = "nan")"},
                   {formula(1, "1,2"), "has a comma"},
                   {formula(5, "1") + "    coefficients: 2\n", R"(line 5: the key "coefficients" is given twice)"},
                   {formula(5, "1") + "---\n" + formula(5, "2"), "line 5: a second YAML document"},
                   {"DATA:\n  - type: formula 5\n    coefficients: 1\n", R"(has no "wavelength_range")"},
                   {"DATA:\n" + rows("nk", "0.4 2 0", "0.8 3"), R"(line 5 = "0.8 3": a row of "tabulated nk")"},
                   {"DATA:\n" + rows("n", "0.4 x", "0.8 3"), R"(line 4, n = "x")"},
                   {"DATA:\n" + rows("n", "", ""), "has no rows"},
                   {"DATA:\n" + rows("k", "0.4 2", "0.8 3"), "gives no n"},
                   {"DATA:\n" + rows("n2", "0.4 2", "0.8 3"), "the nonlinear index"},
                   {rows("k", "0.4 2", "0.8 3"), R"(has no list under "DATA:")"},
                   {"DATA:\n  - type: formula 5\n\tcoefficients: 1\n", "not valid YAML"}});
}

TEST_F(MaterialFile, YamlThatCouldGrowWithoutBoundIsRefused) {
  std::string long_list = formula(5, "1") + "LIST:\n";
  for (int i = 0; i < 10'000; ++i) long_list += "- 1\n";
  expect_refusals({{"a: &a [1, 1]\nb: &b [*a, *a]\n" + formula(5, "*b"), "line 2: YAML aliases are not read"},
                   {"DATA: " + std::string(100, '[') + std::string(100, ']'), "nested more than 32 deep"},
                   {"DATA: " + std::string(100'000, '['), "nested too deep"},
                   {long_list, "over 10000 YAML values"}});
}

}  // namespace
}  // namespace metavie
