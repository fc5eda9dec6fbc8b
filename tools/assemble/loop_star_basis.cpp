#include "loop_star_basis.hpp"

#include <map>

#include "cube_fields.hpp"

namespace metavie {
namespace {

class BasisBuilder {
 public:
  BasisBuilder(const Mesh& mesh, Index order) : order_(order), faces_(find_faces(mesh)), pieces_(mesh.size()) {}

  [[nodiscard]] const std::vector<Face>& faces() const { return faces_; }
  [[nodiscard]] Index size() const { return size_; }

  void add_paths(const std::vector<FluxPath>& paths) {
    for (const FluxPath& path : paths) {
      for (const auto& [face, sign] : path) add_flux(faces_[face], 0, 0, sign);
      ++size_;
    }
  }

  /// The higher moments of flux, which cancel within one face and so need no path.
  void add_face_moments(bool on_boundary) {
    for (const Face& face : faces_) {
      if (face.outer.has_value() == on_boundary) continue;
      for (Index moment = 1; moment < order_ * order_; ++moment, ++size_) {
        add_flux(face, moment % order_, moment / order_, 1);
      }
    }
  }

  void add_bubbles() {
    const std::vector<Matrix> bubbles = bubble_fields(order_);
    for (auto& pieces : pieces_) {
      for (const Matrix& bubble : bubbles) pieces[size_++] = bubble;
    }
  }

  [[nodiscard]] std::vector<CellBasis> cells() const {
    std::vector<CellBasis> result;
    for (const auto& pieces : pieces_) {
      CellBasis& cell = result.emplace_back();
      cell.coefficients.resize(3 * std::ssize(pieces), (order_ + 1) * (order_ + 1) * (order_ + 1));
      for (const auto& [unknown, field] : pieces) {
        cell.coefficients.middleRows(3 * std::ssize(cell.unknowns), 3) = field;
        cell.unknowns.push_back(unknown);
      }
    }
    for (const Face& face : faces_) {
      if (!face.outer) result[face.inner.cell].boundary_faces.push_back(face.inner.face);
    }
    return result;
  }

 private:
  void add_flux(const Face& face, Index i, Index j, double sign) {
    add_piece(face.inner.cell, sign * face_field(order_, face.inner, i, j));
    if (face.outer) add_piece(face.outer->cell, -sign * face_field(order_, *face.outer, i, j));
  }

  void add_piece(Index cell, const Matrix& field) {
    const auto [entry, is_new] = pieces_[cell].try_emplace(size_, field);
    if (!is_new) entry->second += field;
  }

  Index order_;
  std::vector<Face> faces_;
  std::vector<std::map<Index, Matrix>> pieces_;  ///< For each cell, its part of each unknown's function.
  Index size_ = 0;
};

void normalise(Basis& basis, const Mesh& mesh) {
  Vector squared_norms = Vector::Zero(basis.size());
  for (size_t c = 0; c < mesh.size(); ++c) {
    squared_norms(basis.cells[c].unknowns) += cell_mass(mesh[c], basis.cells[c].coefficients, basis.order).diagonal();
  }
  for (CellBasis& cell : basis.cells) {
    for (Index f = 0; f < std::ssize(cell.unknowns); ++f) {
      cell.coefficients.middleRows(3 * f, 3) /= std::sqrt(squared_norms[cell.unknowns[f]]);
    }
  }
}

}  // namespace

Basis loop_star_basis(const Mesh& mesh, Index order) {
  BasisBuilder builder(mesh, order);
  const FluxPaths paths = find_flux_paths(mesh, builder.faces());
  builder.add_paths(paths.loops);
  builder.add_face_moments(false);
  builder.add_bubbles();
  const Index loops = builder.size();
  builder.add_paths(paths.stars);
  builder.add_face_moments(true);
  Basis basis{order, loops, builder.size() - loops, builder.cells()};
  normalise(basis, mesh);
  return basis;
}

Index basis_size(const Mesh& mesh, Index order) {
  const std::vector<Face> faces = find_faces(mesh);
  const FluxPaths paths = find_flux_paths(mesh, faces);
  return std::ssize(paths.loops) + std::ssize(paths.stars) + std::ssize(faces) * (order * order - 1) +
         std::ssize(mesh) * std::ssize(bubble_fields(order));
}

}  // namespace metavie
