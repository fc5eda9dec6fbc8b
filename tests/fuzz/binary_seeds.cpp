#include "fuzz/binary_seeds.hpp"

#include <zlib.h>

#include <cstdint>
#include <map>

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

std::string little_endian(std::uint64_t value, int bytes) {
  std::string text = gds::integer(static_cast<std::int64_t>(value), bytes);
  return {text.rbegin(), text.rend()};
}

std::string npy_of(const std::string& type, const std::string& shape, const std::string& data) {
  const std::string header = "{'descr': " + type + ", 'fortran_order': False, 'shape': " + shape + ", }\n";
  return std::string("\x93NUMPY\1\0", 8) + little_endian(header.size(), 2) + header + data;
}

std::string crc_of(const std::string& bytes) {
  return little_endian(crc32(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()), 4);
}

/// Of members by name, without compression.
std::string stored_zip(const std::map<std::string, std::string>& members) {
  std::string files, directory;
  for (const auto& [name, bytes] : members) {
    const std::string size = little_endian(bytes.size(), 4), entry = little_endian(20, 2) + std::string(8, '\0') +
                                                                     crc_of(bytes) + size + size +
                                                                     little_endian(name.size(), 4);
    directory +=
        "PK\1\2" + little_endian(20, 2) + entry + std::string(10, '\0') + little_endian(files.size(), 4) + name;
    files += "PK\3\4" + entry + name + bytes;
  }
  const std::string count = little_endian(members.size(), 2);
  return files + directory + "PK\5\6" + little_endian(0, 4) + count + count + little_endian(directory.size(), 4) +
         little_endian(files.size(), 4) + little_endian(0, 2);
}

/// One block, without compression.
std::string stored_gzip(const std::string& bytes) {
  return std::string("\x1F\x8B\x08\0\0\0\0\0\0\3\1", 11) + little_endian(bytes.size(), 2) +
         little_endian(~bytes.size(), 2) + bytes + crc_of(bytes) + little_endian(bytes.size(), 4);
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
  const std::string rows = npy_of("'<i4'", "(2, 2)", raw_bytes({0, 0, 400, 0})),
                    column = npy_of("'<i4'", "(2,)", raw_bytes({0, 400})),
                    records = npy_of("[('x', '<i4'), ('y', '<f4'), ('name', '<U1')]", "(1,)", raw_bytes({0, 0, 97}));
  return {utf16_bytes(table, false),
          utf16_bytes(table, true),
          latin1_bytes(table),
          "\uFEFF" + table,
          rows,
          records,
          stored_zip({{"x.npy", column}, {"y.npy", column}}),
          stored_zip({{"xy.npy", rows}})};
}

std::vector<std::string> gds_seeds() {
  const auto flat = [](const std::string& elements) { return gds::library(gds::cell("top", elements)); };
  const Outline square{{0, 0}, {200, 0}, {200, 200}, {0, 200}}, hole{{50, 50}, {90, 50}, {50, 120}};
  const std::string bar = gds::boundary({{0, 0}, {240, 0}, {240, 80}, {0, 80}}),
                    ell = gds::boundary({{0, 0}, {90, 0}, {90, 30}, {30, 30}, {30, 60}, {0, 60}}),
                    box = gds::element(0x2D00,
                                       gds::on_layer(1) + gds::record(0x2E02, gds::integer(0, 2)) + gds::xy(square)),
                    label = gds::element(0x0C00, gds::on_layer(2) + gds::xy({Vec2(0, 0)}) + gds::record(0x1906, "A"));
  const std::string ring = gds::element(0x5600, gds::on_layer(1) + gds::record(0x0F03, gds::integer(20, 4)) +
                                                    gds::xy({{0, 0}, {80, 50}, {0, 0}, {64, 1}}));
  return {flat(bar),
          stored_gzip(flat(bar)),
          flat(ring),
          flat(bar + gds::boundary({{100, -80}, {180, -70}, {170, 160}, {100, 160}})),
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
