#include "loop_star_basis.hpp"

#include "cube_fields.hpp"

namespace metavie {
namespace {

class BasisBuilder {
 public:
  /// A cell's local functions are the moments of each of its faces, and then its bubbles.
  BasisBuilder(const Mesh& mesh, Index order) : order_(order), faces_(find_faces(mesh)), cells_(mesh.size()) {
    const std::vector<Matrix> bubbles = bubble_fields(order);
    const Index first_bubble = faces_per_cell * order * order;
    for (CellBasis& cell : cells_) {
      cell.coefficients.resize(3 * (first_bubble + std::ssize(bubbles)), (order + 1) * (order + 1) * (order + 1));
      for (Index i = 0; i < std::ssize(bubbles); ++i)
        cell.coefficients.middleRows(3 * (first_bubble + i), 3) = bubbles[i];
    }
    for (const Face& face : faces_) {
      set_face_fields(face.inner);
      if (face.outer) {
        set_face_fields(*face.outer);
      } else {
        cells_[face.inner.cell].boundary_faces.push_back(face.inner.face);
      }
    }
  }

  [[nodiscard]] const std::vector<Face>& faces() const { return faces_; }
  [[nodiscard]] Index size() const { return size_; }

  void add_paths(const std::vector<FluxPath>& paths) {
    for (const FluxPath& path : paths) {
      for (const auto& [face, sign] : path) add_flux(faces_[face], 0, sign);
      ++size_;
    }
  }

  /// The higher moments of flux, which cancel within one face and so need no path.
  void add_face_moments(bool on_boundary) {
    for (const Face& face : faces_) {
      if (face.outer.has_value() == on_boundary) continue;
      for (Index moment = 1; moment < order_ * order_; ++moment, ++size_) add_flux(face, moment, 1);
    }
  }

  void add_bubbles() {
    for (CellBasis& cell : cells_) {
      for (Index f = faces_per_cell * order_ * order_; f < cell.size(); ++f) cell.terms.push_back({f, size_++, 1});
    }
  }

  [[nodiscard]] const std::vector<CellBasis>& cells() const { return cells_; }

 private:
  [[nodiscard]] Index local_of(const FaceSide& side, Index moment) const {
    return side.face * order_ * order_ + moment;
  }

  void set_face_fields(const FaceSide& side) {
    for (Index moment = 0; moment < order_ * order_; ++moment) {
      cells_[side.cell].coefficients.middleRows(3 * local_of(side, moment), 3) =
          face_field(order_, side, moment % order_, moment / order_);
    }
  }

  void add_flux(const Face& face, Index moment, double sign) {
    cells_[face.inner.cell].terms.push_back({local_of(face.inner, moment), size_, sign});
    if (face.outer) cells_[face.outer->cell].terms.push_back({local_of(*face.outer, moment), size_, -sign});
  }

  Index order_;
  std::vector<Face> faces_;
  std::vector<CellBasis> cells_;
  Index size_ = 0;
};

/// A cell's terms for one unknown follow one another.
void normalise(Basis& basis, const Mesh& mesh) {
  Vector squared_norms = Vector::Zero(basis.size());
  for (size_t c = 0; c < mesh.size(); ++c) {
    const Expansion& terms = basis.cells[c].terms;
    const Matrix mass = cell_mass(mesh[c], basis.cells[c].coefficients, basis.order);
    for (size_t i = 0; i < terms.size(); ++i) {
      for (size_t j = i; j < terms.size() && terms[j].unknown == terms[i].unknown; ++j) {
        squared_norms[terms[i].unknown] +=
            (i == j ? 1 : 2) * terms[i].weight * terms[j].weight * mass(terms[i].local, terms[j].local);
      }
    }
  }
  for (CellBasis& cell : basis.cells) {
    for (Term& term : cell.terms) term.weight /= std::sqrt(squared_norms[term.unknown]);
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
