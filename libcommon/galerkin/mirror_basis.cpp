#include "galerkin/mirror_basis.hpp"

#include <algorithm>
#include <map>
#include <optional>

#include "input/mesh/partition.hpp"

namespace metavie {
namespace {

/// Under a mirror, a local function becomes `sign` times another. They are numbered through all the cells.
struct Image {
  Index local = 0;
  double sign = 1;
};
using Mirror = std::vector<Image>;
/// From local functions to their weights.
using Combination = std::map<Index, double>;

/// Where each entry of a cubic grid goes when the axes in the bits of `flips` are reversed.
Indices flipped_order(Index n, int flips) {
  Indices order;
  for (Index i = 0; i < n * n * n; ++i) {
    const auto along = [&](int axis, Index place) { return (flips >> axis & 1) != 0 ? n - 1 - place : place; };
    order.push_back(along(0, i % n) + n * (along(1, i / n % n) + n * along(2, i / (n * n))));
  }
  return order;
}

/// The cell whose nodes are `nodes`, and the axes of its cube along which they are reversed.
std::optional<std::pair<Index, int>> matching_cell(const Mesh& mesh, const Points& centres, const Points& nodes,
                                                   double slack) {
  Index cell = 0;
  (centres.rowwise() - nodes.colwise().mean()).rowwise().squaredNorm().minCoeff(&cell);
  for (int flips = 0; flips < 8; ++flips) {
    const Indices order = flipped_order(terms_per_axis(nodes.transpose()), flips);
    if ((mesh[cell].nodes()(order, Eigen::all) - nodes).cwiseAbs().maxCoeff() < slack) return std::pair(cell, flips);
  }
  return {};
}

/// Each function as it is after those reversals: a field that begins with a positive entry, and the sign that it
/// takes. Only signs change, so a function and its image have exactly the same such field.
std::vector<std::pair<SparseField, double>> flipped_functions(const CellBasis& cell, int flips) {
  const Index n = terms_per_axis(cell.coefficients);
  std::vector<std::pair<SparseField, double>> functions;
  for (SparseField& field : sparse_fields(cell.coefficients)) {
    for (FieldEntry& entry : field) {
      for (Index axis = 0, stride = 1; axis < 3; ++axis, stride *= n) {
        const bool is_odd = (entry.term / stride % n % 2 == 1) != (entry.axis == axis);
        if (is_odd && (flips >> axis & 1) != 0) entry.value *= -1;
      }
    }
    const double sign = std::copysign(1.0, field.front().value);
    for (FieldEntry& entry : field) entry.value *= sign;
    functions.emplace_back(std::move(field), sign);
  }
  return functions;
}

std::optional<Mirror> find_mirror(const Basis& basis, const Mesh& mesh, const Indices& first, Index axis) {
  Points centres(mesh.size(), 3);
  for (Index c = 0; c < centres.rows(); ++c) centres.row(c) = mesh[c].nodes().colwise().mean();
  Mirror mirror;
  for (size_t c = 0; c < mesh.size(); ++c) {
    Points nodes = mesh[c].nodes();
    const double slack = 1e-9 * (nodes.colwise().maxCoeff() - nodes.colwise().minCoeff()).norm();
    nodes.col(axis) = 2 * centres.col(axis).mean() - nodes.col(axis).array();
    const auto match = matching_cell(mesh, centres, nodes, slack);
    if (!match || mesh[match->first].part() != mesh[c].part()) return {};
    std::map<SparseField, Image> images;
    for (Index local = first[match->first]; auto& [field, sign] : flipped_functions(basis.cells[match->first], 0)) {
      images.emplace(std::move(field), Image{local++, sign});
    }
    for (const auto& [field, sign] : flipped_functions(basis.cells[c], match->second)) {
      const auto image = images.find(field);
      if (image == images.end()) return {};
      mirror.push_back({image->second.local, sign * image->second.sign});
    }
  }
  return mirror;
}

Combination with_parity(Combination function, const std::vector<Mirror>& mirrors, Index parity) {
  for (size_t m = 0; m < mirrors.size(); ++m) {
    const double sign = (parity >> m & 1) != 0 ? -1 : 1;
    for (const auto& [local, weight] : Combination(function))
      function[mirrors[m][local].local] += sign * mirrors[m][local].sign * weight;
  }
  std::erase_if(function, [](const auto& term) { return term.second == 0; });
  return function;
}

/// Tells whether a function is independent of those before it, by Gram-Schmidt.
class LinearSpan {
 public:
  bool extend(const Combination& function) {
    for (const auto& [local, weight] : function) places_.try_emplace(local, std::ssize(places_));
    Vector rest = Vector::Zero(std::ssize(places_));
    for (const auto& [local, weight] : function) rest[places_[local]] = weight;
    for (const Vector& known : directions_) rest.head(known.size()) -= known.dot(rest.head(known.size())) * known;
    if (rest.norm() < 1e-6) return false;
    directions_.emplace_back(rest.normalized());
    return true;
  }

 private:
  std::map<Index, Index> places_;
  std::vector<Vector> directions_;
};

/// The functions' parts of each parity, as far as they are independent, in the functions' order.
std::vector<std::pair<Index, Combination>> split_by_parity(const std::vector<Combination>& functions,
                                                           const std::vector<Mirror>& mirrors) {
  // Functions that share no local function, even in a mirror, are independent without a test.
  Partition linked(std::ssize(mirrors.front()));
  for (const Combination& function : functions) {
    for (const auto& [local, weight] : function) {
      linked.join(local, function.begin()->first);
      for (const Mirror& mirror : mirrors) linked.join(local, mirror[local].local);
    }
  }
  std::map<std::pair<Index, Index>, LinearSpan> spans;
  std::vector<std::pair<Index, Combination>> parts;
  for (const Combination& function : functions) {
    for (Index parity = 0; parity < Index{1} << mirrors.size(); ++parity) {
      Combination part = with_parity(function, mirrors, parity);
      if (spans[{linked.first_of(function.begin()->first), parity}].extend(part))
        parts.emplace_back(parity, std::move(part));
    }
  }
  return parts;
}

}  // namespace

Basis adapted_to_mirrors(Basis basis, const Mesh& mesh, const Indices& axes) {
  if (!std::ranges::all_of(mesh, [](const Cell& cell) { return cell.type() == CellType::hexahedron; })) return basis;
  Indices sizes;
  for (const CellBasis& cell : basis.cells) sizes.push_back(cell.size());
  const Indices first = offsets_of(sizes);
  std::vector<Mirror> mirrors;
  for (const Index axis : axes) {
    std::optional<Mirror> mirror = find_mirror(basis, mesh, first, axis);
    if (!mirror) continue;
    mirrors.push_back(std::move(*mirror));
    basis.mirrors.push_back(axis);
  }
  if (mirrors.empty()) return basis;

  std::vector<Combination> functions(basis.size());
  for (size_t c = 0; c < mesh.size(); ++c) {
    for (const auto& [local, unknown, weight] : basis.cells[c].terms) functions[unknown][first[c] + local] += weight;
    basis.cells[c].terms.clear();
  }
  Indices local_orders(first.back(), basis.order);
  for (Index unknown = 0; unknown < basis.size(); ++unknown) {
    for (const auto& [local, weight] : functions[unknown]) local_orders[local] = basis.orders[unknown];
  }
  basis.orders.clear();
  // The mirrors keep the span of the loops, and that of the loops and stars, so the three groups keep their sizes.
  for (const auto& [parity, part] : split_by_parity(functions, mirrors)) {
    for (const auto& [local, weight] : part) {
      const Index cell = std::ranges::upper_bound(first, local) - first.begin() - 1;
      basis.cells[cell].terms.push_back({local - first[cell], std::ssize(basis.parities), weight});
    }
    basis.parities.push_back(parity);
    basis.orders.push_back(local_orders[part.begin()->first]);
  }
  if (std::ssize(basis.parities) != basis.size()) throw std::logic_error("the mirrors changed the size of a basis");
  return basis;
}

}  // namespace metavie
