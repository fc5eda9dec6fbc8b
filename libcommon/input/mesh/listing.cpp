#include "input/mesh/listing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "input/limits.hpp"
#include "input/mesh/bounds_tree.hpp"
#include "input/mesh/element_types.hpp"
#include "input/mesh/gmsh_file.hpp"
#include "input/mesh/partition.hpp"
#include "input/mesh/stl_file.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

/// Gmsh 2.2 writes an element once for each physical group that it belongs to.
void drop_repeated_elements(MeshListing& listing) {
  std::map<Indices, size_t> seen;
  std::vector<ListedElement> distinct;
  for (ListedElement& element : listing.elements) {
    Indices nodes = element.nodes;
    std::ranges::sort(nodes);
    const auto [first, is_new] = seen.try_emplace(std::move(nodes), distinct.size());
    if (is_new) {
      distinct.push_back(std::move(element));
    } else {
      std::ranges::copy(element.groups, std::back_inserter(distinct[first->second].groups));
    }
  }
  listing.elements = std::move(distinct);
}

MeshListing parse_by_content(std::string_view bytes, const std::filesystem::path& file) {
  if (is_binary_stl(bytes)) return parse_binary_stl(bytes, file);
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) {
    throw InputError(file, "is UTF-16 text; save it as ASCII or UTF-8");
  }
  const std::string_view text = bytes.substr(bytes.starts_with("\xEF\xBB\xBF") ? 3 : 0);
  if (is_gmsh(text)) return parse_gmsh(text, file);
  if (is_text_stl(text)) return parse_text_stl(text, file);
  throw InputError(file, fmt::format("is not a Gmsh mesh, which starts with $MeshFormat, nor a text STL, which starts "
                                     "with \"solid\", nor a whole binary STL, {}; export the mesh as one of these",
                                     binary_stl_mismatch(bytes)));
}

}  // namespace

std::map<Index, std::string> MeshListing::volumes() const {
  std::map<Index, std::string> found;
  for (const ListedElement& element : elements) {
    for (const Index group : element_type(element.type)->dimension == 3 ? element.groups : Indices())
      found.try_emplace(group, volume_names.contains(group) ? volume_names.at(group) : std::to_string(group));
  }
  return found;
}

void MeshListing::refuse(Index element, const std::string& mend) const {
  throw InputError(file, fmt::format("{} {}", noun, elements[element].number), "", mend);
}

void MeshListing::refuse_pair(Index first, Index second, const std::string& mend) const {
  if (first == second) refuse(first, mend);
  const auto [low, high] = std::minmax(elements[first].number, elements[second].number);
  throw InputError(file, fmt::format("{}s {} and {}", noun, low, high), "", mend);
}

MeshListing parse_mesh_listing(std::string_view bytes, const std::filesystem::path& file) {
  MeshListing listing = parse_by_content(bytes, file);
  if (listing.elements.empty()) {
    throw InputError(file,
                     "holds no cells and no surface; mesh the volume, and if it has physical groups, give the "
                     "volume one too");
  }
  drop_repeated_elements(listing);
  return listing;
}

void refuse_many_elements(Index count, const std::filesystem::path& file) {
  if (count <= limits::mesh_elements) return;
  throw InputError(file, fmt::format("has over {} cells or faces, far more than one atom can be solved with; mesh it "
                                     "more coarsely, with curved elements where it is round",
                                     limits::mesh_elements));
}

double extent_of(const MeshListing& listing) {
  Bounds bounds;
  for (const ListedElement& element : listing.elements) {
    for (const Index node : element.nodes) bounds.extend(listing.nodes[node]);
  }
  return bounds.diagonal().norm();
}

Indices first_at_same_place(const std::vector<Vec3>& points, double distance) {
  // Equal points are joined first, since a heap of them would make the search quadratic.
  Partition places(std::ssize(points));
  std::map<std::array<double, 3>, Index> first_at;
  Indices distinct;
  std::vector<Bounds> boxes;
  for (Index i = 0; i < std::ssize(points); ++i) {
    const auto [found, is_new] = first_at.try_emplace({points[i].x(), points[i].y(), points[i].z()}, i);
    places.join(i, found->second);
    if (!is_new) continue;
    distinct.push_back(i);
    boxes.emplace_back(points[i]);
  }
  const BoundsTree tree(boxes);
  for (size_t i = 0; i < boxes.size(); ++i) {
    const Bounds around = widened(boxes[i], distance);
    tree.select([&](const Bounds& box) { return box.intersects(around); },
                [&](Index other) { places.join(distinct[i], distinct[other]); });
  }
  Indices first(points.size());
  for (Index i = 0; i < std::ssize(points); ++i) first[i] = places.first_of(i);
  return first;
}

std::string describe_point(const Vec3& point) {
  return fmt::format("({:g}, {:g}, {:g})", point.x(), point.y(), point.z());
}

}  // namespace metavie
