#include "fuzz/binary_seeds.hpp"

#include <cstdint>

#include "support/binary_meshes.hpp"
#include "support/gds_writer.hpp"

namespace metavie::fuzz {
namespace {

Outline seed_circle(double radius, int corners) {
  Outline points;
  for (int i = 0; i < corners; ++i) {
    points.emplace_back(radius * std::cos(2 * pi * i / corners), radius * std::sin(2 * pi * i / corners));
  }
  return points;
}

/// With a cut from the outline's first corner to the hole's.
std::string boundary_with_hole(Outline outline, const Outline& hole) {
  outline.push_back(outline.front());
  outline.push_back(hole.front());
  outline.insert(outline.end(), hole.rbegin(), hole.rend());
  return gds::boundary(outline);
}

}  // namespace

std::vector<std::string> utf16_case_seeds() {
  return {utf16_bytes(R"({"unit":"nm","wavelength":600,"materials":{"é":{"index":2}},
"atoms":{"a":{"shape":"sphere","radius":9,"material":"é"}},"layout":{"kind":"table","atom":"a","file":"t.csv"},
"incidences":[{"name":"p","kind":"dipole","position":[0,0,1],"moment":[1,0,0]}]})",
                      false)};
}

std::vector<std::string> encoded_table_seeds() {
  const std::string table = "x (µm);y (µm)\r\n0,5;1\r\n";
  return {utf16_bytes(table, false), utf16_bytes(table, true), latin1_bytes(table), "\uFEFF" + table};
}

std::vector<std::string> gds_seeds() {
  const auto flat = [](const std::string& elements) { return gds::library(gds::cell("top", elements)); };
  const Outline square{{0, 0}, {200, 0}, {200, 200}, {0, 200}}, hole{{50, 50}, {90, 50}, {50, 120}};
  const std::string bar = gds::boundary({{0, 0}, {240, 0}, {240, 80}, {0, 80}}),
                    ell = gds::boundary({{0, 0}, {90, 0}, {90, 30}, {30, 30}, {30, 60}, {0, 60}}),
                    box = gds::element(0x2D00,
                                       gds::on_layer(1) + gds::record(0x2E02, gds::integer(0, 2)) + gds::xy(square)),
                    label = gds::element(0x0C00, gds::on_layer(2) + gds::xy({Vec2(0, 0)}) + gds::record(0x1906, "A"));
  return {flat(bar),
          flat(box + label + gds::boundary(hole, 2, 1) + gds::boundary({{0, 0}, {160, 120}, {130, 160}, {-30, 40}})),
          flat(gds::boundary(seed_circle(80, 12)) + boundary_with_hole(seed_circle(200, 12), seed_circle(90, 12))),
          flat(boundary_with_hole(square, hole) + boundary_with_hole(square, hole)),
          flat(gds::path({{0, 0}, {300, 0}, {300, 200}}, 40, 2) + gds::path({{0, 500}, {300, 600}}, 40, 4)),
          gds::library(
              gds::cell("a", ell + bar) + gds::cell("empty", "") +
                  gds::cell("b", gds::sref("a", {500, 0}, gds::transform(30, true, 2)) + gds::sref("a")) +
                  gds::cell("top", gds::aref("b", 2, 1, {2000, 0}, {0, 2000}, gds::transform(90)) + gds::sref("empty")),
              5e-10)};
}

std::vector<std::string> binary_gmsh_seeds() {
  return {gmsh_2_binary(false), gmsh_2_binary(true), gmsh_4_binary<std::int64_t>(), gmsh_4_binary<std::int32_t>()};
}

std::vector<std::string> binary_stl_seeds() {
  const std::string title(80, ' '), body = binary_stl_facets(16, 0), cavity = binary_stl_facets(4, 2);
  return {title + raw_bytes({4}) + body, title + raw_bytes({8}) + body + cavity,
          title + raw_bytes({16}) + body + cavity + binary_stl_facets(1, 2.5) + binary_stl_facets(4, 64)};
}

}  // namespace metavie::fuzz
