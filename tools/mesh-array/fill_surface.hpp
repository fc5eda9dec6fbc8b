#pragma once

#include "input/mesh/user_mesh.hpp"

namespace metavie {

/// Flat tetrahedra within the mesh's boundary, which keep its triangles: as few as good quality allows, with inner
/// edges of about `cell_size` at most. Vertices on the boundary are named by their places in its points. The same
/// input gives the same cells. Throws InputError if Gmsh cannot fill the surface.
[[nodiscard]] std::vector<SolidCell> fill_surface(const UserMesh& mesh, double cell_size);

}  // namespace metavie
