#include "input/mesh/closed_surface.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "input/mesh/partition.hpp"

namespace metavie {
namespace {

/// Corner k of triangle t is numbered 3 t + k, and so is the edge that leaves it.
Index next_corner(Index corner) {
  return corner - corner % 3 + (corner + 1) % 3;
}

Index point_at_corner(const Facets& facets, Index corner) {
  return facets.triangles[corner / 3][corner % 3];
}

/// For each edge, the same edge in the triangle across it.
Indices pair_edges(const Facets& facets, const MeshListing& listing) {
  std::vector<std::pair<std::pair<Index, Index>, Index>> edges;
  for (Index edge = 0; edge < 3 * std::ssize(facets.triangles); ++edge) {
    const Index from = point_at_corner(facets, edge), to = point_at_corner(facets, next_corner(edge));
    edges.emplace_back(std::minmax(from, to), edge);
  }
  std::ranges::sort(edges);
  Indices twins(edges.size());
  for (size_t i = 0; i < edges.size(); i += 2) {
    const auto& [ends, edge] = edges[i];
    const auto is_same = [&](size_t j) { return j < edges.size() && edges[j].first == edges[i].first; };
    if (!is_same(i + 1) || is_same(i + 2)) {
      const std::string where = fmt::format("the edge from {} to {}", describe_point(facets.points[ends.first]),
                                            describe_point(facets.points[ends.second]));
      listing.refuse(facets.elements[edge / 3],
                     is_same(i + 1) ? "the surface is not a manifold: more than two faces meet at " + where +
                                          "; remove inner walls, make cells share whole faces, and part or merge "
                                          "bodies that touch"
                                    : "the surface is open at " + where + "; close the hole");
    }
    twins[edge] = edges[i + 1].second;
    twins[edges[i + 1].second] = edge;
  }
  return twins;
}

bool run_the_same_way(const Facets& facets, Index edge, Index twin) {
  return point_at_corner(facets, edge) == point_at_corner(facets, twin);
}

/// The triangles at a point must form one fan.
void refuse_pinched_points(const Facets& facets, const Indices& twins, const MeshListing& listing) {
  Partition fans(std::ssize(twins));
  for (Index edge = 0; edge < std::ssize(twins); ++edge) {
    const Index twin = twins[edge];
    const bool same_way = run_the_same_way(facets, edge, twin);
    fans.join(edge, same_way ? twin : next_corner(twin));
    fans.join(next_corner(edge), same_way ? next_corner(twin) : twin);
  }
  Indices fan_at(facets.points.size(), -1);
  for (Index corner = 0; corner < std::ssize(twins); ++corner) {
    const Index point = point_at_corner(facets, corner);
    if (fan_at[point] < 0) fan_at[point] = fans.first_of(corner);
    if (fan_at[point] == fans.first_of(corner)) continue;
    listing.refuse_pair(facets.elements[corner / 3], facets.elements[fan_at[point] / 3],
                        fmt::format("the surface is not a manifold: they meet only in the point {}; make cells share "
                                    "whole faces, and part or merge bodies that touch",
                                    describe_point(facets.points[point])));
  }
}

void turn_over(std::array<Index, 3>& triangle) {
  std::swap(triangle[1], triangle[2]);
}

/// Spreads a new shell from a triangle, turning each that it reaches to agree with the first.
void grow_shell(Index seed, const Facets& facets, const Indices& twins, const MeshListing& listing, Surface& surface) {
  const Index shell = std::ssize(surface.shells);
  surface.shells.push_back({surface.triangle(seed)[0], shell});
  surface.shell_of[seed] = shell;
  const auto is_turned = [&](Index t) { return surface.triangles[t] != facets.triangles[t]; };
  for (Indices front{seed}; !front.empty();) {
    const Index t = front.back();
    front.pop_back();
    for (Index edge = 3 * t; edge < 3 * t + 3; ++edge) {
      const Index other = twins[edge] / 3;
      const bool must_turn = is_turned(t) != run_the_same_way(facets, edge, twins[edge]);
      if (surface.shell_of[other] < 0) {
        surface.shell_of[other] = shell;
        if (must_turn) turn_over(surface.triangles[other]);
        front.push_back(other);
      } else if (is_turned(other) != must_turn) {
        listing.refuse(facets.elements[t], "the surface is one-sided, so it has no inside; mesh the shape again");
      }
    }
  }
}

/// A shell within an odd number of others is a cavity's, in the innermost of them.
void find_cavities(Surface& surface) {
  std::vector<Indices> around(surface.shells.size());
  for (Index shell = 0; shell < std::ssize(around); ++shell) {
    std::map<Index, Index> crossings;
    for (const Index t : crossed_triangles(surface, surface.shells[shell].point, shell))
      ++crossings[surface.shell_of[t]];
    for (const auto& [other, count] : crossings) {
      if (count % 2 == 1) around[shell].push_back(other);
    }
  }
  for (size_t shell = 0; shell < around.size(); ++shell) {
    if (around[shell].size() % 2 == 0) continue;
    surface.shells[shell].outer =
        std::ranges::max(around[shell], {}, [&](Index other) { return around[other].size(); });
  }
}

std::vector<double> signed_shell_volumes(const Surface& surface) {
  std::vector<double> volumes(surface.shells.size());
  for (Index t = 0; t < std::ssize(surface.triangles); ++t) {
    const Triangle triangle = surface.triangle(t);
    const Index shell = surface.shell_of[t];
    volumes[shell] += area_normal(triangle).dot(triangle[0] - surface.shells[shell].point) / 6;
  }
  return volumes;
}

}  // namespace

Surface close_surface(const Facets& facets, const MeshListing& listing) {
  const Indices twins = pair_edges(facets, listing);
  refuse_pinched_points(facets, twins, listing);
  const Index count = std::ssize(facets.triangles);
  Surface surface{facets.points, facets.triangles, Indices(count, -1), {}, {}, {}};
  for (Index t = 0; t < count; ++t) {
    if (surface.shell_of[t] < 0) grow_shell(t, facets, twins, listing, surface);
  }
  surface.build_tree();
  find_cavities(surface);
  const std::vector<double> volumes = signed_shell_volumes(surface);
  for (Index t = 0; t < count; ++t) {
    const Index shell = surface.shell_of[t];
    if ((volumes[shell] > 0) != (surface.shells[shell].outer == shell)) turn_over(surface.triangles[t]);
  }
  return surface;
}

double enclosed_volume(const Surface& surface) {
  const std::vector<double> volumes = signed_shell_volumes(surface);
  return std::accumulate(volumes.begin(), volumes.end(), 0.0);
}

}  // namespace metavie
