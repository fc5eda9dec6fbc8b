#include "input/mesh/element_types.hpp"

#include <fmt/format.h>

#include <map>

namespace metavie {
namespace {

struct ElementFamily {
  std::string_view name;
  int dimension;
  std::map<Index, Index> nodes_by_number;
};

const std::vector<ElementFamily>& element_families() {
  static const std::vector<ElementFamily> families{
      {"point", 0, {{15, 1}}},
      {"line", 1, {{1, 2}, {8, 3}, {26, 4}, {27, 5}, {28, 6}, {62, 7}, {63, 8}, {64, 9}, {65, 10}, {66, 11}}},
      {"triangle", 2, {{2, 3}, {9, 6}, {20, 9}, {21, 10}, {22, 12}, {23, 15}, {24, 15}, {25, 21}, {42, 28}, {43, 36}}},
      {"quadrilateral", 2, {{3, 4}, {10, 9}, {16, 8}, {36, 16}, {37, 25}, {38, 36}, {39, 12}, {40, 16}, {41, 20}}},
      {"tetrahedron", 3, {{4, 4}, {11, 10}, {29, 20}, {30, 35}, {31, 56}, {32, 22}, {33, 28}, {71, 84}, {137, 16}}},
      {"hexahedron", 3, {{5, 8}, {12, 27}, {17, 20}, {92, 64}, {93, 125}, {94, 216}, {99, 32}, {100, 44}}},
      {"prism", 3, {{6, 6}, {13, 18}, {18, 15}, {90, 40}, {91, 75}, {106, 126}, {111, 24}}},
      {"pyramid", 3, {{7, 5}, {14, 14}, {19, 13}, {118, 30}, {119, 55}, {125, 21}}}};
  return families;
}

constexpr std::string_view quadratic_hexahedron =
    "000 200 220 020 002 202 222 022 100 010 001 210 201 120 221 021 102 012 212 122 110 101 011 211 121 112 111";
constexpr std::string_view quadratic_prism = "000 200 020 002 202 022 100 010 001 110 201 021 102 012 112 101 011 111";

// A serendipity element has the first nodes of the complete one.
constexpr std::array<ElementLayout, 11> element_layouts{{
    {4, CellType::tetrahedron, 1, false, "000 100 010 001"},
    {11, CellType::tetrahedron, 2, false, "000 200 020 002 100 110 010 001 011 101"},
    {29, CellType::tetrahedron, 3, false,
     "000 300 030 003 100 200 210 120 020 010 002 001 012 021 102 201 110 101 011 111"},
    {6, CellType::prism, 1, false, "000 100 010 001 101 011"},
    {18, CellType::prism, 2, true, quadratic_prism.substr(0, size_t{4} * 15)},
    {13, CellType::prism, 2, false, quadratic_prism},
    {90, CellType::prism, 3, false,
     "000 300 030 003 303 033 100 200 010 020 001 002 210 120 301 302 031 032 103 203 "
     "013 023 213 123 110 113 101 201 202 102 011 012 022 021 211 121 122 212 111 112"},
    {5, CellType::hexahedron, 1, false, "000 100 110 010 001 101 111 011"},
    {17, CellType::hexahedron, 2, true, quadratic_hexahedron.substr(0, size_t{4} * 20)},
    {12, CellType::hexahedron, 2, false, quadratic_hexahedron},
    {92, CellType::hexahedron, 3, false,
     "000 300 330 030 003 303 333 033 100 200 010 020 001 002 310 320 301 302 230 130 331 332 "
     "031 032 103 203 013 023 313 323 233 133 110 120 220 210 101 201 202 102 011 012 022 021 "
     "311 321 322 312 231 131 132 232 113 213 223 123 111 211 221 121 112 212 222 122"},
}};

}  // namespace

std::string ElementType::name() const {
  return fmt::format("{}-node {}", node_count, family);
}

std::optional<ElementType> element_type(Index number) {
  for (const ElementFamily& family : element_families()) {
    const auto found = family.nodes_by_number.find(number);
    if (found != family.nodes_by_number.end()) return ElementType{family.name, family.dimension, found->second};
  }
  return std::nullopt;
}

Vec3 ElementLayout::node(Index i) const {
  return Vec3(digits[4 * i] - '0', digits[4 * i + 1] - '0', digits[4 * i + 2] - '0') / degree;
}

std::optional<ElementLayout> element_layout(Index number) {
  for (const ElementLayout& layout : element_layouts) {
    if (layout.number == number) return layout;
  }
  return std::nullopt;
}

}  // namespace metavie
