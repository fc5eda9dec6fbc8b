#include "input/text/text_file.hpp"

#include <gmock/gmock.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "input/json_text.hpp"
#include "support/sample_case.hpp"
#include "support/scratch_folder.hpp"

namespace metavie {
namespace {

// Expected values are the text itself; its bytes in each encoding are from the Unicode and Windows-1252 code charts.
class TextFile : public testing::Test {
 protected:
  [[nodiscard]] std::filesystem::path saved(const std::string& bytes) const {
    std::ofstream(folder / "t.txt", std::ios::binary) << bytes;
    return folder / "t.txt";
  }
  [[nodiscard]] std::string read(const std::string& bytes) const { return read_text_file(saved(bytes), 1'000'000); }
  [[nodiscard]] std::string refusal(const std::string& bytes) const {
    return refusal_of([&] { (void)read(bytes); });
  }
  [[nodiscard]] static std::string utf16(std::u16string_view text, bool big_endian) {
    std::string bytes;
    for (const char16_t unit : text) {
      for (const bool high : {big_endian, !big_endian}) bytes += static_cast<char>(high ? unit >> 8 : unit & 0xFF);
    }
    return bytes;
  }

  ScratchFolder folder;
};

TEST_F(TextFile, EveryEncodingGivesTheSameText) {
  const std::string text = "in µm\n€\n";
  EXPECT_EQ(read(text), text);
  EXPECT_EQ(read("\xEF\xBB\xBF" + text), text);
  EXPECT_EQ(read("in \xB5m\r\n\x80\r\n"), text);
  EXPECT_EQ(read("in \xB5m\n€\n"), text);
  for (const bool big_endian : {false, true}) {
    EXPECT_EQ(read(utf16(u"\uFEFFin µm\r\n€\r\n", big_endian)), text);
    EXPECT_EQ(read(utf16(u"in µm\n€\n", big_endian)), text);
    EXPECT_EQ(read(utf16(u"\uFEFF\U0001D706", big_endian)), "\U0001D706");
  }
  EXPECT_EQ(read("\uFEFF" + text + "\uFEFF" + text + "\x1A"), text + text);  // Joined by Windows's copy.
  EXPECT_EQ(read("\x81"), "\uFFFD");
}

TEST_F(TextFile, LineEndsBecomePlain) {
  EXPECT_EQ(read("a\r\nb\rc\n\r\nd\r"), "a\nb\nc\n\nd\n");
  EXPECT_EQ(read(""), "");
}

TEST_F(TextFile, LongTextIsWhole) {
  const std::string text(200'000, 'a');
  EXPECT_EQ(read(text + "\xB5" + text), text + "µ" + text);
}

TEST_F(TextFile, Refusals) {
  EXPECT_THAT(refusal(std::string("PK\n\0", 4)), testing::HasSubstr("line 2: holds a zero byte"));
  EXPECT_THAT(refusal(utf16(u"\uFEFFa\nb", false) + "c"), testing::HasSubstr("line 2: starts as UTF-16"));
  EXPECT_THAT(refusal(std::string(1'000'001, 'a')), testing::HasSubstr("the limit is 1000000"));
  EXPECT_THAT(refusal_of([&] { (void)read_text_file(folder / "none", 1); }), testing::HasSubstr("cannot be read"));
}

TEST_F(TextFile, CaseFileMayBeUtf16) {
  const auto path = saved(utf16(u"\uFEFF// µ\r{\"a\": 1}", false));
  EXPECT_EQ(parse_json(read_input_text(path), path).dump(), R"({"a":1})");
}

TEST(JsonText, TrailingCommasGoButNotFromStrings) {
  const std::string text = R"({"a": [1, /* ", */ ], "b\",]": "//,}", // ]"
                               "c": [[2,],{},],})";
  EXPECT_EQ(parse_json(text, "c.json").dump(), R"({"a":[1],"b\",]":"//,}","c":[[2],{}]})");
}

TEST(JsonText, FortranExponentsAndNoBreakSpacesGoButNotFromStrings) {
  EXPECT_EQ(parse_json("{\"3D\u00A0\":\u00A0[1.5D2, 25d-2]}", "c.json").dump(), "{\"3D\u00A0\":[150.0,0.25]}");
}

TEST(JsonText, BadSyntaxIsShownWithItsMend) {
  const auto refusal = [](const std::string& text) { return refusal_of([&] { (void)parse_json(text, "c.json"); }); };
  EXPECT_EQ(
      refusal("{\n  “a”: 1\n}"),
      "c.json: line 2: not valid JSON (invalid literal) in \"“a”: 1\"; put keys and text in straight double quotes");
  for (const auto& [text, mend] :
       std::vector<std::pair<std::string, std::string>>{{"{'a': 1}", "straight double quotes"},
                                                        {"# a\n{}", "start a comment with //"},
                                                        {R"(["C:\data"])", "part folders with /"},
                                                        {R"(["c:\users"])", "part folders with /"},
                                                        {"[\"a\n]", "close the text"},
                                                        {"[.5]", "write numbers as 0.5"},
                                                        {"[5.]", "write numbers as 0.5"},
                                                        {"[True]", "true and false"},
                                                        {"[1 2]", "check the commas"},
                                                        {"[[1]", "close every bracket"}}) {
    EXPECT_THAT(refusal(text), testing::HasSubstr(mend)) << text;
  }
}

TEST(JsonText, CommaAfterNoValueIsRefused) {
  for (const char* text : {"[,]", "{,}", "[1,,]", R"({"a":,})", "[1],", "[1, /*", "[1, /", R"(["\)"}) {
    EXPECT_THAT(refusal_of([&] { (void)parse_json(text, "c.json"); }), testing::HasSubstr("not valid JSON")) << text;
  }
}

}  // namespace
}  // namespace metavie
