#include "fill_surface.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "gmsh_library.hpp"
#include "input/mesh/cell_faces.hpp"
#include "input/mesh/closed_surface.hpp"
#include "input/mesh/element_cells.hpp"
#include "input/mesh/element_types.hpp"
#include "mesh_choice.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

constexpr double good_tetrahedron_quality = 0.1;

struct FillSizes {
  double largest = 0;
  bool follow_surface = false;  ///< Cells near the surface are as small as its triangles.
};

/// The volume over that of a regular tetrahedron with the same mean square edge.
double tetrahedron_quality(const std::vector<Vec3>& nodes, const Indices& corners) {
  double squares = 0;
  for (int i = 0; i < 4; ++i) {
    for (int j = 0; j < i; ++j) squares += (nodes[corners[i]] - nodes[corners[j]]).squaredNorm();
  }
  const Triangle base{nodes[corners[0]], nodes[corners[1]], nodes[corners[2]]};
  return std::numbers::sqrt2 * std::abs(area_normal(base).dot(nodes[corners[3]] - base[0])) /
         std::pow(squares / 6, 1.5);
}

void add_bodies(GmshModel& model, const Surface& surface, const std::vector<Vec3>& points) {
  std::vector<std::vector<std::array<Index, 3>>> triangles(surface.shells.size());
  for (size_t t = 0; t < surface.triangles.size(); ++t) triangles[surface.shell_of[t]].push_back(surface.triangles[t]);
  std::map<Index, std::vector<int>> shells_by_body;
  for (Index shell = 0; shell < std::ssize(triangles); ++shell) {
    const Index outer = surface.shells[shell].outer;
    std::vector<int>& shells = shells_by_body[outer];
    shells.insert(shell == outer ? shells.begin() : shells.end(), model.add_shell(points, triangles[shell]));
  }
  for (const auto& [outer, shells] : shells_by_body) model.add_volume(shells);
}

MeshListing generate_tetrahedra(const MeshData& mesh, const FillSizes& sizes) {
  const Surface& surface = mesh.boundary;
  const Vec3 centre = surface.bounds().center();
  const double unit = surface.bounds().diagonal().norm();
  std::vector<Vec3> points;
  for (const Vec3& point : surface.points) points.emplace_back((point - centre) / unit);

  GmshModel model;
  model.set_option("Mesh.MeshSizeMax", sizes.largest / unit);
  model.set_option("Mesh.MeshSizeExtendFromBoundary", sizes.follow_surface ? 1 : 0);
  add_bodies(model, surface, points);
  model.generate(3);

  MeshListing listing{mesh.file, "generated cell", model.nodes(), {}, {}, {}};
  for (Vec3& node : listing.nodes) node = centre + unit * node;
  listing.nodes.resize(std::max(listing.nodes.size(), points.size()));
  std::ranges::copy(surface.points, listing.nodes.begin());  // Without the rounding of the change of scale.
  for (Indices& corners : model.elements(gmsh_tetrahedron)) {
    listing.elements.push_back({std::ssize(listing.elements) + 1, gmsh_tetrahedron, std::move(corners)});
  }
  if (listing.elements.empty()) throw GmshFailure("it made no cells: " + model.last_error());
  return listing;
}

/// Gmsh may give up halfway, or split triangles, without failing.
std::vector<SolidCell> verified_cells(const MeshListing& listing, const MeshData& mesh) {
  try {
    std::vector<SolidCell> cells = cells_of_elements(listing);
    const std::vector<CellFace> faces = boundary_faces(listing, cells);
    if (faces.size() == mesh.boundary.triangles.size() &&
        std::abs(measure_faces(cells, faces).volume / enclosed_volume(mesh.boundary) - 1) < 1e-8) {
      return cells;
    }
  } catch (const InputError&) {
    throw GmshFailure("it made flat or overlapping cells");
  }
  throw GmshFailure("its cells do not keep the surface's triangles");
}

void offer_filling(MeshChoice<std::vector<SolidCell>>& choice, const MeshData& mesh, const FillSizes& sizes) {
  const MeshListing listing = generate_tetrahedra(mesh, sizes);
  double quality = 1;
  for (const ListedElement& element : listing.elements) {
    quality = std::min(quality, tetrahedron_quality(listing.nodes, element.nodes));
  }
  choice.offer(verified_cells(listing, mesh), std::ssize(listing.elements), quality);
}

}  // namespace

std::vector<SolidCell> fill_surface(const UserMesh& mesh, double cell_size) {
  const MeshData& data = *mesh.data;
  if (!(6 * std::numbers::sqrt2 * data.volume < most_generated_cells * std::pow(cell_size, 3))) {
    throw InputError(data.file, fmt::format("cells of size {:g} would number over {:g}; check the mesh's scale and "
                                            "unit against the wavelength",
                                            cell_size, most_generated_cells));
  }
  // 6 V / A is the diameter of a ball, and of that order for any thick body.
  const double size = std::min(cell_size, data.boundary.bounds().diagonal().norm());
  const double thickness = 6 * data.volume / data.area;
  MeshChoice<std::vector<SolidCell>> choice(good_tetrahedron_quality);
  std::string failure;
  for (const FillSizes& sizes : {FillSizes{size, false}, FillSizes{size, true},
                                 FillSizes{std::min(size, std::max(thickness / 2, size / 8)), false},
                                 FillSizes{std::min(size, std::max(thickness / 4, size / 16)), false}}) {
    if (!sizes.follow_surface && sizes.largest < size && choice.has_good_mesh()) break;
    try {
      offer_filling(choice, data, sizes);
    } catch (const GmshFailure& error) {
      failure = error.what();
    }
  }
  if (!choice.empty()) return choice.fewest();
  throw InputError(data.file, fmt::format("Gmsh cannot fill this surface with tetrahedra ({}); give a surface with "
                                          "more even triangles, or a mesh of the volume",
                                          failure));
}

}  // namespace metavie
