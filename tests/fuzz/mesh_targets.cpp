#include <cstdint>
#include <cstring>

#include "fuzz/invariants.hpp"
#include "fuzz/targets.hpp"
#include "input/mesh/stl_file.hpp"

namespace metavie::fuzz {
namespace {

/// A binary STL is told by its length, which almost any insertion would spoil.
std::string with_fitting_facet_count(std::string bytes) {
  constexpr size_t title = 80, header = 84, facet = 50;
  if (bytes.size() < header) bytes.resize(header);
  const auto count = static_cast<std::uint32_t>((bytes.size() - header) / facet);
  bytes.resize(header + count * facet);
  std::memcpy(&bytes[title], &count, sizeof(count));
  return bytes;
}

}  // namespace

bool try_mesh(const std::string& bytes) {
  const auto mesh = unless_refused([&] { return make_user_mesh(parse_mesh_listing(bytes, scratch_path() / "mesh")); });
  if (mesh) check_mesh(*mesh->data);
  return mesh.has_value();
}

bool try_stl(const std::string& bytes) {
  if (!is_text_stl(bytes) && !is_binary_stl(bytes)) try_mesh(with_fitting_facet_count(bytes));
  return try_mesh(bytes);
}

}  // namespace metavie::fuzz
