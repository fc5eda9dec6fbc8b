#include <fmt/format.h>
#include <gmock/gmock.h>

#include <fstream>

#include "input/text/cells.hpp"
#include "support/encodings.hpp"
#include "support/sample_case.hpp"
#include "support/scratch_folder.hpp"

// A case with a layout table and a material table, saved in each form. The expected values are those typed below.
namespace metavie {
namespace {

/// Text as a program other than a plain editor on Linux would save it.
struct SavedForm {
  std::string name;
  std::function<std::string(std::string)> of;
};

SavedForm form_replacing(std::string name, const std::vector<std::pair<std::string, std::string>>& changes) {
  return {std::move(name), [changes](std::string text) {
            for (const auto& [found, replacement] : changes) replace_every(text, found, replacement);
            return text;
          }};
}

std::vector<SavedForm> saved_encodings() {
  return {{"UTF-8", std::identity()},
          {"byte-order mark", [](const std::string& text) { return "\uFEFF" + text; }},
          {"UTF-16LE", [](const std::string& text) { return utf16_bytes(text, false); }},
          {"UTF-16BE", [](const std::string& text) { return utf16_bytes(text, true); }},
          {"Windows-1252", latin1_bytes},
          form_replacing("CRLF", {{"\n", "\r\n"}}),
          form_replacing("CR", {{"\n", "\r"}}),
          form_replacing("CR CR LF", {{"\n", "\r\r\n"}})};
}

std::vector<SavedForm> saved_separators() {
  return {{"commas", std::identity()},
          form_replacing("semicolons and decimal commas", {{",", ";"}, {".", ","}}),
          form_replacing("tabs", {{",", "\t"}}),
          form_replacing("spaces", {{",", " "}})};
}

/// Each is applied to a table with commas, before its separator is changed.
std::vector<SavedForm> saved_table_styles() {
  const auto with_row_numbers = [](const std::string& text) {
    std::string numbered;
    std::string_view rest = text;
    for (int row = -1; !rest.empty(); ++row)
      numbered += fmt::format("{},{}\n", row < 0 ? "" : std::to_string(row), take_line(rest));
    return numbered;
  };
  const auto quoted = [](std::string text) {
    replace_every(text, ",", "\",\"");
    replace_every(text, "\n", "\"\n\"");
    return '"' + text.substr(0, text.size() - 1);
  };
  return {
      {"plain", std::identity()},
      {"quoted", quoted},
      {"title", [](const std::string& text) { return "Métalentille 2 for 532 nm\n" + text; }},
      {"NumPy's header", [](const std::string& text) { return "# " + text; }},
      {"pandas's index", with_row_numbers},
      form_replacing("capitals", {{"x", "X"}, {"radius", "RADIUS"}, {"wavelength", "WaveLength"}, {",n,k", ",N,K"}}),
      form_replacing("comments", {{"\n", " # checked\n# by René\n"}}),
      form_replacing("empty rows", {{"\n", "\n\n,,\n"}}),
      form_replacing("trailing separators", {{"\n", ",\n"}}),
      form_replacing("Fortran's exponents", {{"0.4", "4.0D-01"}, {"81.5", "0.815d+2"}})};
}

class SavedForms : public testing::Test {
 protected:
  static constexpr const char* clean_layout = "x (µm),y (µm),radius [nm]\n-0.4,0,81.5\n0.3,1.25,87\n";
  static constexpr const char* clean_material = "wavelength (µm),n,k\n0.8,3,0\n0.4,2,0.5\n";
  static constexpr const char* clean_case = R"({ // Réglé en été
    "$schema": "case.schema.json", "unit": "nm", "wavelength": 500, /* in vacuum */
    "materials": {"résine": {"file": "mes données/résine 1.csv"},},
    "atoms": {"ball": {"shape": "sphere", "radius": 10, "material": "résine"}},
    "layout": {"kind": "table", "atom": "ball", "file": "mes données/été.csv"},
    "incidences": [{"name": "x", "kind": "plane_wave", "direction": [0, 0, 1], "polarization": [1, 0, 0,]}],
  })";

  SavedForms() { std::filesystem::create_directories(folder / "un été/mes données"); }

  [[nodiscard]] Case read(const std::string& json, const std::string& layout = clean_layout,
                          const std::string& material = clean_material) const {
    std::ofstream(folder / "un été/mon cas.json") << json;
    std::ofstream(folder / "un été/mes données/été.csv") << layout;
    std::ofstream(folder / "un été/mes données/résine 1.csv") << material;
    return read_case(folder / "un été/mon cas.json");
  }

  static void expect_clean_result(const Case& problem) {
    ASSERT_EQ(problem.atoms.size(), 2);
    EXPECT_EQ(problem.atoms[0].position, Vec3(-400, 0, 0));
    EXPECT_EQ(problem.atoms[1].position, Vec3(300, 1250, 0));
    EXPECT_EQ(shape_key(problem.shapes.at(0)), "sphere radius 81.5");
    EXPECT_EQ(shape_key(problem.shapes.at(1)), "sphere radius 87");
    EXPECT_EQ(problem.materials.at(0).name, "résine");
    // A quarter of the way from 400 to 800 nm; the tolerance is for rounding alone.
    EXPECT_LT(std::abs(std::sqrt(problem.materials[0].permittivity(500)(0, 0)) - Complex(2.25, 0.375)), 1e-12);
  }

  [[nodiscard]] std::string refusal_with_layout_path(const std::string& path) const {
    return refusal_of([&] { (void)read(form_replacing("", {{"mes données/été.csv", path}}).of(clean_case)); });
  }

  ScratchFolder folder;
};

TEST_F(SavedForms, EveryEncodingSeparatorAndStyleGivesTheCleanResult) {
  for (const SavedForm& encoding : saved_encodings()) {
    for (const SavedForm& separator : saved_separators()) {
      for (const SavedForm& style : saved_table_styles()) {
        SCOPED_TRACE(encoding.name + ", " + separator.name + ", " + style.name);
        const auto saved = [&](const char* table) { return encoding.of(separator.of(style.of(table))); };
        EXPECT_NO_THROW(expect_clean_result(read(encoding.of(clean_case), saved(clean_layout), saved(clean_material))));
      }
    }
  }
}

TEST_F(SavedForms, PathsMayHaveBackslashes) {
  expect_clean_result(read(form_replacing("", {{"données/", R"(données\\)"}}).of(clean_case)));
}

TEST_F(SavedForms, WrongPathIsExplained) {
  using testing::HasSubstr;
  EXPECT_THAT(refusal_with_layout_path("mes données/Été.CSV"), HasSubstr(R"(did you mean "été.csv"?)"));
  EXPECT_THAT(refusal_with_layout_path("mes données/e\u0301te\u0301.csv"), HasSubstr("accents are encoded"));
  EXPECT_THAT(refusal_with_layout_path("none/a.csv"), HasSubstr(R"(mon cas.json: layout.file = "none/a.csv")"));
  EXPECT_THAT(refusal_with_layout_path("mes données"), HasSubstr("it is not a regular file"));
  EXPECT_THAT(refusal_with_layout_path(R"(data\new.csv)"), HasSubstr("part folders with /"));
  EXPECT_THAT(refusal_with_layout_path(R"(mes données/été.csv\u0000.old)"), HasSubstr("control character"));
}

}  // namespace
}  // namespace metavie
