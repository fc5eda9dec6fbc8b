#include "geometry/basis_size.hpp"

#include <set>

namespace metavie {

Index basis_size(const Mesh& mesh, Index order, bool with_volume_charge) {
  const Index p = order, on_triangle = p * (p + 1) / 2;
  std::set<std::set<Index>> faces;
  Index size = 0;
  for (const Cell& cell : mesh) {
    for (int face = 0; face < faces_per_cell; ++face) {
      std::set<Index> vertices;
      for (int corner = 0; corner < 8; ++corner) {
        if ((corner >> face / 2 & 1) == face % 2) vertices.insert(cell.vertices()[corner]);
      }
      if (vertices.size() >= 3 && faces.insert(vertices).second) size += vertices.size() == 3 ? on_triangle : p * p;
    }
    const auto type = static_cast<size_t>(cell.type());
    size += std::array{3 * p * p * (p - 1), (p * p + on_triangle) * (p - 1), on_triangle * (p - 1)}[type];
    if (!with_volume_charge) size -= std::array{p * p * p, p * on_triangle, on_triangle * (p + 2) / 3}[type];
  }
  return size;
}

Index first_order(const Mesh& mesh, double accuracy, bool with_volume_charge) {
  if (basis_size(mesh, 2, with_volume_charge) > most_unknowns_per_atom) return 1;
  return accuracy > 0.03 || basis_size(mesh, 3, with_volume_charge) > most_unknowns_per_atom / 3 ? 2 : 3;
}

}  // namespace metavie
