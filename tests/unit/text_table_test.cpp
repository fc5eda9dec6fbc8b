#include <gmock/gmock.h>

#include "input/text/table.hpp"
#include "support/sample_case.hpp"

// Every expected value is written in the test's own table.
namespace metavie {
namespace {

std::vector<TextTable> tables_of_positions(const std::string& text) {
  return parse_text_tables(text, "t.csv", [](const TableColumn& column) {
    return column.name == "x" || column.name == "y" || column.name == "atom";
  });
}

std::vector<double> numbers_under(const TextTable& table, const std::string& name) {
  const size_t column = std::ranges::find(table.columns, name, &TableColumn::name) - table.columns.begin();
  std::vector<double> numbers;
  if (column == table.columns.size()) return numbers;
  for (size_t row = 0; row < table.row_count(); ++row) numbers.push_back(table.number(row, column));
  return numbers;
}

TEST(TextTable, EverySpellingGivesTheSameNumbers) {
  for (const char* text : {"x,y\n0.5,-2\n1500,0.25\n",
                           "X;Y\n0,5;-2\n1500;0,25",
                           "x\ty\t\n0,5\t-2\t\n1500\t0,25\t\n\t\t\n",
                           "  x    y\n  0,5  -2\n  1500 0,25\n",
                           "x\ty\n0.5\t\t-2\n1500\t\t0.25\n",
                           "x y\n0.5 -2\n1500\t0.25\n",
                           "x , y\n0.5 , -2\n1500 ,\t0.25\n",
                           "\"x\",\"y\"\n\"0,5\",\"-2\"\n\"1500\",\"0,25\"\n",
                           "y,x\n-2,0.5\n0.25,1500\n",
                           "X (um) Y [um]\n0.5 -2\n1500 0.25\n",
                           "x / µm  y in nm\n0.5 -2\n1500 0.25\n",
                           "sep=;\n2024 lens, run 3\n\nx;y\n0,5;-2\n\n;;\n1500;0,25\n",
                           "# x y\n5.0e-01,-2.0e+00\n1.5e+03,2.5e-01\n",
                           "% Columns: x, y\n% made today\n0.5 -2 # first\n// skipped\n1500 0.25\n# x y\n",
                           ",x,y\n0,0.5,-2\n1,1500,0.25\n",
                           "\tx\ty\n0\t0.5\t-2\n1\t1500\t0.25\n",
                           "     x     y\n0  0.5    -2\n1  1500 0.25\n",
                           "x,y,\n+.5,\u22122.,\n1.5D3,2.5d-1,,\n",
                           "x\u00A0y\n0.5\u00A0-2\n1500\u00A00.25\n",
                           "“x”,“y”\u2028\u200B0.5,\u20132\u2028\f\u20281500,\u202F0.25",
                           "x y\n0.5 -2 % first\n1.5Q3 0.25 // second\n",
                           "\"# made, today\",\nx,y\n0.5,-2 ! first\n\"# a, b\",\n1500,0.25\n",
                           "pitch,400,400\n2024,lens,3\nx,y\n0.5,-2\n1500,0.25\n"}) {
    SCOPED_TRACE(text);
    const auto tables = tables_of_positions(text);
    ASSERT_EQ(tables.size(), 1);
    EXPECT_THAT(numbers_under(tables[0], "x"), testing::ElementsAre(0.5, 1500));
    EXPECT_THAT(numbers_under(tables[0], "y"), testing::ElementsAre(-2, 0.25));
  }
}

// Fortran's E and D formats write an exponent past 99 without its letter.
TEST(TextTable, ExponentMayLackItsLetterButARangeIsNoNumber) {
  EXPECT_EQ(parse_cell_number("0.1500-102"), 0.15e-102);
  EXPECT_EQ(parse_cell_number("-1.500+102"), -1.5e102);
  for (const char* cell : {"400-800", "1.5-200", "12.500-300", "1.500-020", "1.500-20", "1.500-2.0"}) {
    EXPECT_EQ(parse_cell_number(cell), std::nullopt) << cell;
  }
}

TEST(TextTable, HeadingsGiveNameAndUnit) {
  const auto read = [](const char* heading) { return parse_heading(heading).name + "|" + parse_heading(heading).unit; };
  EXPECT_EQ(read("X (um)"), "x|um");
  EXPECT_EQ(read("Wavelength [nm]"), "wavelength|nm");
  EXPECT_EQ(read("lambda/µm"), "lambda|um");
  EXPECT_EQ(read("λ, μm"), "lambda|um");
  EXPECT_EQ(read("Wavelength\uFF08nm\uFF09"), "wavelength|nm");
  EXPECT_EQ(read("wavelength_nm"), "wavelength|nm");
  EXPECT_EQ(read("'Inner Radius in microns'"), "inner_radius|microns");
  EXPECT_EQ(read("inner_radius"), "inner_radius|");
}

TEST(TextTable, TextCellsAndLinesAreKept) {
  const TextTable table = tables_of_positions("Lens\natom,x,y\n\n\"fin, #2\",1,2\n# gap\nball,3,\nrod,5,6\n").at(0);
  EXPECT_EQ(table.header_line, 2);
  EXPECT_THAT(table.row_lines, testing::ElementsAre(4, 6, 7));
  EXPECT_THAT(table.cells, testing::ElementsAre("fin, #2", "1", "2", "ball", "3", "", "rod", "5", "6"));
}

TEST(TextTable, TitleIsNoHeader) {
  const TextTable table = tables_of_positions("My lens\n# x and y\n1 2\n3 4\n").at(0);
  EXPECT_EQ(table.header_line, 0);
  EXPECT_EQ(table.preamble.size(), 2);
  EXPECT_THAT(table.cells, testing::ElementsAre("1", "2", "3", "4"));
}

TEST(TextTable, FurtherHeaderStartsAnotherTable) {
  const auto tables = tables_of_positions("x,y\n1,2\n\n# y,x\n3,4\n");
  ASSERT_EQ(tables.size(), 2);
  EXPECT_THAT(numbers_under(tables[0], "x"), testing::ElementsAre(1));
  EXPECT_THAT(numbers_under(tables[1], "x"), testing::ElementsAre(4));
}

TEST(TextTable, RowsWithNamesBetweenHeadersAreNoTitles) {
  const auto tables =
      tables_of_positions("# atom x y\nfin 1 2\natom x y\nfin 3 4\n# atom x y\nfin 5 6\natom x y\nfin 7 8\n");
  ASSERT_EQ(tables.size(), 4);
  EXPECT_THAT(numbers_under(tables[2], "x"), testing::ElementsAre(5));
}

TEST(TextTable, HeadersAreLimited) {
  std::string text;
  for (int i = 0; i < 101; ++i) text += "x,y\n1,2\n";
  EXPECT_THAT(refusal_of([&] { (void)tables_of_positions(text); }), testing::HasSubstr("over 100 headers"));
}

TEST(TextTable, BadRowsAreRefusedAndNeverSkipped) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "t.csv: holds no row"},
      {"x,y\n", "holds no row"},
      {"x,y\n1,n/a\n3,4\n", R"(t.csv: line 2, y = "n/a": must be a finite number)"},
      {"x,y\nabout 1,2\n3,4\n", R"(line 2, x = "about 1")"},
      {"x,y\n1,2\n#N/A,4\n", R"(line 3, x = "#N/A")"},
      {"x,y\n1,NaN\n", R"(line 2, y = "NaN")"},
      {"x,y\n1,1e999\n", R"(line 2, y = "1e999")"},
      {"x\ty\n1\t2\n\t4\n", R"(line 3, x = "")"},
      {"x;y\n1,2\n3;4\n", R"(line 2, y = "")"},
      {"x,y\n1,2\ntotal\n", R"(line 3, x = "total")"},
      {"x,y\n0,5,1,5\n", "has 4 cells, but the header in line 1 has 2"},
      {"1 2 3\n4 5\n", R"(line 2 = "4 5": has 2 cells, but line 1 has 3)"},
      {"x;y\n1,550;1.5\n", "use one decimal mark"},
      {"x,y\n1,2\nx,y\n", "line 3 = \"x,y\": no row of numbers follows"},
      {"1,2" + std::string(300, ',') + "3", "over 200 columns"}};
  for (const auto& bad : cases) {
    const auto read = [&] {
      for (const TextTable& table : tables_of_positions(bad.first)) {
        for (const char* name : {"x", "y"}) (void)numbers_under(table, name);
      }
    };
    const std::string refusal = refusal_of(read);
    EXPECT_THAT(refusal, testing::HasSubstr(bad.second)) << bad.first;
  }
}

}  // namespace
}  // namespace metavie
