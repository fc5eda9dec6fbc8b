#include <fmt/format.h>
#include <gmock/gmock.h>

#include "input/json_text.hpp"
#include "input/mesh/listing.hpp"
#include "support/gds_writer.hpp"
#include "support/layout_case.hpp"

// The limits are those that docs/case-file.md, layouts.md, material-files.md and shapes.md state.
namespace metavie {
namespace {

using testing::HasSubstr;

std::string repeated_text(const std::string& text, Index count) {
  std::string all;
  for (Index i = 0; i < count; ++i) all += text;
  return all;
}

std::string repeated_list(const std::string& value, Index count) {
  return fmt::format("[{}{}]", repeated_text(value + ",", count - 1), value);
}

std::string refusal_of_patch(const std::string& patch) {
  return refusal_of([&] { (void)sample_case(patch); });
}

std::string refusal_of_json(const std::string& text) {
  return refusal_of([&] { (void)parse_json(text, "c.json"); });
}

std::string refusal_of_table(const std::string& text) {
  return refusal_of(
      [&] { (void)case_with_layout_file("t.csv", text, R"({"layout": {"kind": "table", "atom": "ball"}})", "{}"); });
}

TEST(InputLimits, FilesAreRefusedByTheirSizeBeforeTheyAreRead) {
  const ScratchFolder folder;
  const std::string file = folder / "big";
  const auto grow_to = [&](std::uintmax_t bytes) {
    std::ofstream(file).close();
    std::filesystem::resize_file(file, bytes);  // A hole, which takes no room on the disk.
  };
  for (const auto& [keys, limit] : std::vector<std::pair<std::string, std::uintmax_t>>{
           {R"({"materials": {"a": {"file": FILE}}})", 16'000'000},
           {R"({"layout": {"kind": "table", "atom": "ball", "file": FILE}})", 1'000'000'000},
           {R"({"atoms": {"a": {"shape": "mesh", "material": "gold", "file": FILE}}})", 256'000'000},
           {R"({"layout": {"kind": "gds", "layers": [{"layer": 1, "height": 1, "material": "gold"}], "file": FILE}})",
            2'000'000'000}}) {
    grow_to(limit + 1);
    EXPECT_THAT(refusal_of_patch(std::string(keys).replace(keys.find("FILE"), 4, '"' + file + '"')),
                HasSubstr(fmt::format("big: has {} bytes, and the limit is {}; check the path", limit + 1, limit)));
  }
  grow_to(256'000'001);
  EXPECT_THAT(refusal_of([&] { (void)read_case(file); }), HasSubstr("the limit is 256000000"));
}

TEST(InputLimits, NestingAndValuesOfJson) {
  const auto nested = [](Index depth) { return repeated_text("[", depth) + repeated_text("]", depth); };
  EXPECT_EQ(refusal_of_json(nested(32)), "accepted");
  EXPECT_THAT(refusal_of_json(nested(33)), HasSubstr("nested more than 32 deep; remove"));
  EXPECT_EQ(refusal_of_json(fmt::format(R"({{"layout": {{"items": {}}}}})", repeated_list("0", 2'000'001))),
            "c.json: layout.items: has over 2000000 entries; use fewer");
}

TEST(InputLimits, ManyListsOfJsonTogether) {
  EXPECT_THAT(refusal_of_json(repeated_list(repeated_list("0", 1'000'000), 25)),
              HasSubstr("has over 25000000 values; give the atoms in a table"));
}

TEST(InputLimits, ListsOfTheCase) {
  const auto outputs = [](const std::string& key, Index count) {
    return fmt::format(R"({{"outputs": {{"{}": {}}}}})", key, repeated_list("0", count));
  };
  EXPECT_THAT(refusal_of_patch(fmt::format(R"({{"wavelength": {}}})", repeated_list("1", 10'001))),
              HasSubstr("1 to 10000 values, but has 10001; use fewer"));
  EXPECT_THAT(refusal_of_patch(fmt::format(R"({{"incidences": {}}})", repeated_list("{}", 10'001))),
              HasSubstr("1 to 10000 values, but has 10001"));
  EXPECT_THAT(refusal_of_patch(outputs("points", 1'000'001)), HasSubstr("0 to 1000000 values, but has 1000001"));
  EXPECT_THAT(refusal_of_patch(outputs("planes", 1001)), HasSubstr("0 to 1000 values, but has 1001"));
  EXPECT_THAT(refusal_of_patch(outputs("volumes", 1001)), HasSubstr("0 to 1000 values, but has 1001"));
}

TEST(InputLimits, Samples) {
  const auto plane = [](const std::string& samples) {
    return refusal_of_patch(fmt::format(
        R"({{"outputs": {{"planes": [{{"name": "p", "origin": [0, 0, 0], "u": [1, 0, 0], "v": [0, 1, 0], "samples": {}}}]}}}})",
        samples));
  };
  EXPECT_EQ(plane("[100000, 200]"), "accepted");
  EXPECT_THAT(plane("[100001, 1]"), HasSubstr("from 1 to 100000"));
  EXPECT_THAT(plane("[100000, 201]"), HasSubstr("at most 20000000; use fewer"));
  EXPECT_EQ(refusal_of_patch(R"({"outputs": {"far_field": {"samples": [10000, 1000]}}})"), "accepted");
  EXPECT_THAT(refusal_of_patch(R"({"outputs": {"far_field": {"samples": [10000, 1001]}}})"),
              HasSubstr("at most 10000000"));
  EXPECT_THAT(refusal_of_patch(R"({"outputs": {"focus": {"z": [1, 2], "aperture_radius": 900001}}})"),
              HasSubstr("at most 1500 wavelengths"));
}

TEST(InputLimits, Tables) {
  EXPECT_THAT(refusal_of_table(repeated_text("1 2\n", 10'000'001)),
              HasSubstr("line 10000001: the table has over 10000000 atoms; use fewer"));
  EXPECT_THAT(refusal_of_table(repeated_text("a\n", 10'100'001)), HasSubstr("over 10100000 filled lines; use at most"));
  EXPECT_THAT(refusal_of_table(repeated_text("1,", 50'001)),
              HasSubstr("has over 100000 bytes; give each record a line"));
  EXPECT_THAT(refusal_of_table(repeated_text("1,", 200) + repeated_text("\n1,2", 500'000)),
              HasSubstr("has 500001 lines of 200 columns, and the limit is 100000000 cells; remove"));
}

TEST(InputLimits, GdsReferencesMayBeAsDeepAsStated) {
  std::string cells = gds::cell("0", gds::boundary({{0, 0}, {90, 0}, {0, 90}}));
  for (int level = 1; level <= 64; ++level)
    cells += gds::cell(std::to_string(level), gds::sref(std::to_string(level - 1)));
  const auto read = [](const std::string& library) {
    return case_with_layout_file(
        "l.gds", gds::library(library),
        R"({"layout": {"kind": "gds", "layers": [{"layer": 1, "height": 9, "material": "gold"}]}})", "{}");
  };
  EXPECT_EQ(read(cells).atoms.size(), 1);
  EXPECT_THAT(refusal_of([&] { (void)read(cells + gds::cell("65", gds::sref("64"))); }),
              HasSubstr("nested over 64 deep; flatten the layout"));
}

TEST(InputLimits, VerticesOfMagnifiedGdsCopies) {
  Outline rim;
  for (int i = 0; i < 8000; ++i) rim.emplace_back(1e5 * std::cos(2 * pi * i / 8000), 1e5 * std::sin(2 * pi * i / 8000));
  std::string copies;
  for (int i = 1; i <= 2500; ++i) copies += gds::sref("disc", {8e5 * i, 0}, gds::transform(0, false, 1 + i * 1e-3));
  EXPECT_THAT(refusal_of([&] {
                (void)case_with_layout_file(
                    "l.gds", gds::library(gds::cell("disc", gds::boundary(rim)) + gds::cell("top", copies)),
                    R"({"layout": {"kind": "gds", "layers": [{"layer": 1, "height": 9, "material": "gold"}]}})", "{}");
              }),
              HasSubstr("have over 20000000 vertices; use fewer magnifications"));
}

constexpr const char* nodes_of_tetrahedron =
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n$EndNodes\n";

std::string gmsh_with_copies_of_one_cell(Index count) {
  return fmt::format("{}$Elements\n{}\n{}$EndElements\n", nodes_of_tetrahedron, count,
                     repeated_text("1 4 0 1 2 3 4\n", count));
}

TEST(InputLimits, CellsAndFacetsOfAMesh) {
  const auto refusal = [](const std::string& bytes) {
    return refusal_of([&] { (void)parse_mesh_listing(bytes, "m"); });
  };
  const std::string facet = "facet outer loop vertex 0 0 0 vertex 1 0 0 vertex 0 1 0 endloop endfacet\n";
  EXPECT_EQ(refusal(gmsh_with_copies_of_one_cell(100'000)), "accepted");
  EXPECT_THAT(refusal(gmsh_with_copies_of_one_cell(100'001)), HasSubstr("m: has over 100000 cells or faces"));
  EXPECT_THAT(refusal(fmt::format("solid\n{}endsolid\n", repeated_text(facet, 100'001))),
              HasSubstr("mesh it more coarsely"));
}

TEST(InputLimits, ScalesOfAMeshInATableOrAList) {
  const ScratchFolder folder;
  std::ofstream(folder / "a.msh") << gmsh_with_copies_of_one_cell(1);
  nlohmann::json patch;
  patch["atoms"]["own"] = {{"shape", "mesh"}, {"material", "gold"}, {"file", (folder / "a.msh").string()}};
  std::string table = "x,y,scale\n";
  nlohmann::json items;
  for (int scale = 2; scale <= 1002; ++scale) {
    table += fmt::format("0,0,{}\n", scale);
    items.push_back({{"atom", "own"}, {"position", {0, 0, 0}}, {"scale", scale}});
  }
  EXPECT_THAT(refusal_of([&] {
                (void)case_with_layout_file("t.csv", table, patch.dump(),
                                            R"({"layout": {"kind": "table", "atom": "own"}})");
              }),
              HasSubstr("t.csv: line 1002.scale = 1002.0: the meshes have over 1000 different scales; round them"));
  patch["layout"] = {{"kind", "list"}, {"items", items}};
  EXPECT_THAT(refusal_of_patch(patch.dump()), HasSubstr("layout.items[1000].scale = 1002: the meshes have over 1000"));
}

}  // namespace
}  // namespace metavie
