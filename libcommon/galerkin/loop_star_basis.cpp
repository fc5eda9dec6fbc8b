#include "galerkin/loop_star_basis.hpp"

#include <algorithm>
#include <map>

#include "galerkin/cube_fields.hpp"
#include "galerkin/mirror_basis.hpp"
#include "galerkin/simplex_fields.hpp"

namespace metavie {
namespace {

/// The fields of every type of cell in a mesh, all in the same number of Legendre polynomials.
class LocalFields {
 public:
  LocalFields(const Mesh& mesh, Index order) : order_(order) {
    for (const Cell& cell : mesh) {
      if (cell.type() != CellType::hexahedron) simplices_.try_emplace(cell.type(), cell.type(), order);
    }
  }

  [[nodiscard]] std::vector<LocalField> of_face(CellType type, const FaceSide& side) const {
    if (type != CellType::hexahedron) return simplices_.at(type).face_fields(side);
    std::vector<LocalField> fields;
    for (Index i = 0; i < order_ * order_; ++i) fields.push_back(face_field(order_, side, i % order_, i / order_));
    return padded(fields);
  }

  [[nodiscard]] std::vector<LocalField> within(CellType type, bool charged) const {
    if (type == CellType::hexahedron) return padded(charged ? charged_fields(order_) : bubble_fields(order_));
    return charged ? simplices_.at(type).charged() : simplices_.at(type).bubbles();
  }

 private:
  [[nodiscard]] std::vector<LocalField> padded(std::vector<LocalField> fields) const {
    if (simplices_.empty()) return fields;
    const Matrix widen = Matrix::Identity(simplex_terms(order_), order_ + 1);
    for (auto& [field, degrees] : fields) field = apply_along_axes({widen, widen, widen}, field).transpose();
    return fields;
  }

  Index order_;
  std::map<CellType, SimplexFields> simplices_;
};

class BasisBuilder {
 public:
  BasisBuilder(const Mesh& mesh, Index order, const OrderLags& lags)
      : mesh_(mesh),
        order_(order),
        lags_(lags),
        fields_(mesh, order),
        faces_(find_faces(mesh)),
        cells_(mesh.size()),
        of_face_(mesh.size()),
        local_orders_(mesh.size()) {
    const auto add_side = [&](const FaceSide& side) {
      of_face_[side.cell][side.face] = add_local(side.cell, fields_.of_face(mesh[side.cell].type(), side));
    };
    for (const Face& face : faces_) {
      add_side(face.inner);
      if (face.outer) {
        add_side(*face.outer);
      } else {
        cells_[face.inner.cell].boundary_faces.push_back(face.inner.face);
      }
    }
  }

  [[nodiscard]] const std::vector<Face>& faces() const { return faces_; }
  [[nodiscard]] const std::vector<CellBasis>& cells() const { return cells_; }
  [[nodiscard]] Index size() const { return size_; }

  [[nodiscard]] Indices orders() const {
    Indices found(size_);
    for (size_t c = 0; c < cells_.size(); ++c) {
      for (const Term& term : cells_[c].terms) found[term.unknown] = local_orders_[c][term.local];
    }
    return found;
  }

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
      for (Index moment = 1; moment < locals_of(face.inner).size(); ++moment, ++size_) add_flux(face, moment, 1);
    }
  }

  void add_inner_fields(bool charged) {
    for (Index c = 0; c < std::ssize(cells_); ++c) {
      for (const Index f : indices_of(add_local(c, fields_.within(mesh_[c].type(), charged)))) {
        cells_[c].terms.push_back({f, size_++, 1});
      }
    }
  }

 private:
  [[nodiscard]] Range locals_of(const FaceSide& side) const { return of_face_[side.cell][side.face]; }

  Range add_local(Index cell, std::vector<LocalField> fields) {
    const auto lags = lags_.empty() ? std::array<Index, 3>{} : lags_[cell];
    std::erase_if(fields, [&](const LocalField& field) { return field.order(lags) > order_; });
    Matrix& coefficients = cells_[cell].coefficients;
    const Range added{cells_[cell].size(), cells_[cell].size() + std::ssize(fields)};
    if (!fields.empty()) coefficients.conservativeResize(3 * added.end, fields.front().coefficients.cols());
    for (const Index f : indices_of(added)) {
      coefficients.middleRows(3 * f, 3) = fields[f - added.begin].coefficients;
      local_orders_[cell].push_back(fields[f - added.begin].order(lags));
    }
    return added;
  }

  void add_flux(const Face& face, Index moment, double sign) {
    cells_[face.inner.cell].terms.push_back({locals_of(face.inner).begin + moment, size_, sign});
    if (face.outer) cells_[face.outer->cell].terms.push_back({locals_of(*face.outer).begin + moment, size_, -sign});
  }

  const Mesh& mesh_;
  Index order_;
  const OrderLags& lags_;
  LocalFields fields_;
  std::vector<Face> faces_;
  std::vector<CellBasis> cells_;
  std::vector<std::array<Range, faces_per_cell>> of_face_;  ///< The local functions of each face of each cell.
  std::vector<Indices> local_orders_;
  Index size_ = 0;
};

/// A cell's terms for one unknown follow one another.
void normalise(Basis& basis, const Mesh& mesh) {
  Vector squared_norms = Vector::Zero(basis.size());
  for (size_t c = 0; c < mesh.size(); ++c) {
    const Expansion& terms = basis.cells[c].terms;
    const Matrix mass = cell_mass(mesh[c], basis.cells[c].coefficients, Tensor::Identity()).real();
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

Basis loop_star_basis(const Mesh& mesh, Index order, bool with_volume_charge, const Indices& mirror_axes,
                      const OrderLags& lags) {
  BasisBuilder builder(mesh, order, lags);
  const FluxPaths paths = find_flux_paths(mesh, builder.faces());
  builder.add_paths(paths.loops);
  builder.add_face_moments(false);
  builder.add_inner_fields(false);
  const Index loops = builder.size();
  builder.add_paths(paths.stars);
  builder.add_face_moments(true);
  const Index stars = builder.size() - loops;
  if (with_volume_charge) {
    for (const Index face : paths.others) builder.add_paths({{{face, 1}}});
    builder.add_inner_fields(true);
  }
  Basis basis = adapted_to_mirrors(
      {order, loops, stars, builder.size() - loops - stars, builder.cells(), {}, {}, builder.orders()}, mesh,
      mirror_axes);
  normalise(basis, mesh);
  return basis;
}

}  // namespace metavie
