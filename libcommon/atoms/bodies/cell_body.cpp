#include "atoms/bodies/cell_body.hpp"

#include "galerkin/brick_interaction.hpp"
#include "galerkin/column_interaction.hpp"
#include "galerkin/interaction.hpp"
#include "galerkin/near_fields.hpp"
#include "galerkin/near_quadrature.hpp"
#include "galerkin/tested_waves.hpp"

namespace metavie {
namespace {

/// It stops just short of any collapsed edge, where the Piola map is singular.
TensorRule picture_lattice() {
  const Rule line{Vector{{0, 0.5, 1 - 1e-5}}, Vector::Ones(3)};
  return {line, line, line};
}

/// P is J u / |det J|, so where that vanishes, as at the corners of an ellipse's one patch, P is taken further in.
TensorRule off_degenerate_corners(const Cell& cell, TensorRule rule) {
  constexpr double least_share = 0.15, margin = 0.07;
  const auto at = [&](const TensorRule& points) { return volume_elements(cell.tangents(points)); };
  const double usual = at(gauss_cube(1))[0];
  if (cell.type() != CellType::hexahedron || at(single_point(Vec3::Zero()))[0] > 1e-3 * usual ||
      at(rule).minCoeff() > least_share * usual)
    return rule;
  for (size_t axis = 0; axis < 2; ++axis) rule[axis].nodes = rule[axis].nodes.cwiseMax(margin).cwiseMin(1 - margin);
  return rule;
}

/// A function's parity, or with no function the mirrors themselves, as bits for x and y.
Index lateral_bits(const Basis& basis, std::optional<Index> function = {}) {
  Index bits = 0;
  for (size_t m = 0; m < basis.mirrors.size(); ++m) {
    if (basis.mirrors[m] < 2 && (!function || (basis.parities[*function] >> m & 1) != 0))
      bits |= Index{1} << basis.mirrors[m];
  }
  return bits;
}

/// The same for the planes x = 0 and y = 0, where the mesh is centred on them. The basis's mirrors go through its
/// centre.
Index centred_bits(const Mesh& mesh) {
  Bounds box;
  for (const Cell& cell : mesh)
    box.extend(Bounds(cell.nodes().colwise().minCoeff(), cell.nodes().colwise().maxCoeff()));
  const Eigen::Array3<bool> is_centred = box.center().array().abs() < 1e-9 * box.sizes().maxCoeff();
  return (is_centred.x() ? 1 : 0) | (is_centred.y() ? 2 : 0);
}

/// The images that lie on the upper side of those `mirrors`. The functions' parities tell what the others see.
Indices images_above(const Symmetry& symmetry, Index mirrors) {
  const Points seed = Vec3(1, symmetry.has_turns() ? 0 : 1, 0).transpose();
  Indices images = indices_of({0, symmetry.images()});
  std::erase_if(images, [&](Index which) {
    const Points at = symmetry.image(which, seed);
    return ((mirrors & 1) != 0 && at(0) < 0) || ((mirrors & 2) != 0 && at(1) < 0);
  });
  return images;
}

/// From the components' potentials at those `images`, the parts'. The parts' patterns are orthogonal, but that the
/// first two are the same in harmonic 0.
Matrix to_parts(const Symmetry& symmetry, Index sector, Index copy, const Indices& images) {
  Matrix patterns(source_components * std::ssize(images), source_components);
  for (Index i = 0; i < std::ssize(images); ++i) {
    patterns(Eigen::seqN(i, source_components, std::ssize(images)), Eigen::all) =
        symmetry.images() * symmetry.pattern(sector, copy, images[i]);
  }
  if (symmetry.has_turns() && symmetry.harmonic(sector) == 0) patterns.col(1).setZero();
  return patterns * patterns.colwise().squaredNorm().cwiseMax(1e-9).cwiseInverse().asDiagonal();
}

/// The `rows` of Probes::potentials() for some images of `seeds`, sorted into one whole set of rows for each image.
Indices rows_by_image(const Probes& seeds, Index images) {
  const Index points = seeds.points.rows(), waves = seeds.waves.rows();
  Indices rows;
  for (Index i = 0; i < images; ++i) {
    Index first = 0;
    for (const Index count : {points, points, waves, waves}) {
      for (Index row = 0; row < count; ++row) rows.push_back(first + i * count + row);
      first += images * count;
    }
    rows.push_back(first);
  }
  return rows;
}

}  // namespace

Matrix moments_of(const SourceMap& functions, const std::function<Matrix(const Points&)>& values_at) {
  const Index rows = values_at(Points::Zero(1, 3)).rows();
  if (rows == 0) return Matrix(0, source_components * functions.unknowns);
  Matrix moments = Matrix::Zero(source_components * rows, functions.unknowns);
  for (const Panel& panel : functions.panels) {
    const Matrix own = values_at(panel.nodes) * panel.strengths;
    const Range components = panel.components();
    add_by_unknown(moments.middleRows(components.begin * rows, components.size() * rows), panel.terms,
                   with_rows(own, components.size() * rows));
  }
  return with_rows(moments, moments.rows() / source_components);
}

const SourceMap& CellBody::sources() const {
  if (!sources_) sources_ = map_sources(mesh_, *basis_, wavenumber_);
  return *sources_;
}

const SourceMap& CellBody::sources_in(HeightRange layer, std::optional<SourceMap>& cut) const {
  const auto is_within = [&](const Cell& cell) { return layer.holds(cell.nodes().col(2).mean()); };
  return std::ranges::all_of(mesh_, is_within) ? sources() : cut.emplace(within(sources(), layer));
}

BlockDiagonal CellBody::self_block(const Communicator& team, const Green& green,
                                   const PartTensors& inverse_susceptibility, double tolerance) const {
  const bool is_in_one_layer = std::ranges::all_of(
      mesh_, [&](const Cell& cell) { return layer_of(green, cell) == layer_of(green, mesh_.front()); });
  BlockDiagonal block;
  if (is_in_one_layer && is_brick_grid(mesh_)) {
    block = brick_interaction(team, green, mesh_, *basis_, tolerance);
  } else if (is_in_one_layer && has_columns_ && suits_columns(mesh_, *basis_, wavenumber_)) {
    block = column_interaction(team, green, mesh_, *basis_, tolerance);
  } else {
    block = self_interaction(team, green, sources(), tolerance, classes(), basis_->mirrors);
  }
  add_mass(block, mesh_, *basis_, inverse_susceptibility, team.share(std::ssize(mesh_)));
  for (ComplexMatrix& part : block.blocks) team.sum_in_place(part);
  return block;
}

BlockDiagonal CellBody::mass(const PartTensors& tensor) const {
  BlockDiagonal block = BlockDiagonal::zero(classes());
  add_mass(block, mesh_, *basis_, tensor);
  return block;
}

ComplexMatrix CellBody::tested(const std::vector<PlaneWave>& waves, HeightRange layer) const {
  std::optional<SourceMap> cut;
  return test_plane_waves(sources_in(layer, cut), waves, wavenumber_);
}

ComplexMatrix CellBody::fields(const Green& green, const Points& points, double tolerance) const {
  return metavie::fields_of(green, points, sources(), tolerance).joined();
}

ComplexMatrix CellBody::fields_of(const ComplexMatrix& currents, const Green& green, const Points& points,
                                  double tolerance) const {
  const Index count = currents.cols();
  const SourceMap parts =
      combine(sources(), (Matrix(currents.rows(), 2 * count) << currents.real(), currents.imag()).finished());
  ComplexMatrix all(points.rows(), field_components * count);
  for (const Range some : batches_of(points.rows(), 32)) {
    const ComplexMatrix both =
        metavie::fields_of(green, points.middleRows(some.begin, some.size()), parts, tolerance).joined();
    const ComplexMatrix joined = both.leftCols(count) + Complex(0, 1) * both.rightCols(count);
    all.middleRows(some.begin, some.size()) = with_rows(joined, some.size());
  }
  return with_rows(all, field_components * points.rows());
}

std::vector<InSector> CellBody::potentials(const Symmetry& symmetry, const Probes& probes, double tolerance) const {
  const Index mirrors = lateral_bits(*basis_) & centred_bits(mesh_);
  const Indices images = images_above(symmetry, mirrors);
  std::optional<SourceMap> cut;
  const SourceMap& own = sources_in(probes.layer, cut);
  if (own.panels.empty()) return {};
  const Probes all = probes.images(symmetry, images);
  const Matrix seen = one_above_other(
      all.weights.replicate(2, 1).asDiagonal() * potentials_of(probes.host.wavenumber(), all.points, own, tolerance),
      moments_of(own, [&](const Points& nodes) { return all.smooth_potentials(nodes); }))(
      rows_by_image(probes, std::ssize(images)), Eigen::all);
  const Index rows = seen.rows() / std::ssize(images), width = source_components * std::ssize(images);
  const std::vector<Indices> functions = classes();
  std::vector<InSector> found;
  for (Index sector = 0; sector < symmetry.sectors(); ++sector) {
    for (Index copy = 0; copy < symmetry.copies(sector); ++copy) {
      const Matrix projection = to_parts(symmetry, sector, copy, images);
      for (Index c = 0; c < std::ssize(functions); ++c) {
        if (((symmetry.parity(sector, copy) ^ lateral_bits(*basis_, functions[c].front())) & mirrors) != 0) continue;
        Matrix values(source_components * rows, functions[c].size());
        for (Index f = 0; f < values.cols(); ++f) {
          Matrix::Map(&values(0, f), rows, source_components).noalias() =
              Matrix::Map(&seen(0, source_components * functions[c][f]), rows, width).lazyProduct(projection);
        }
        found.push_back({sector, copy, c, std::move(values)});
      }
    }
  }
  return found;
}

ComplexMatrix CellBody::values_in(Index cell, const TensorRule& points, const ComplexMatrix& currents) const {
  const TensorRule rule = off_degenerate_corners(mesh_[cell], points);
  const CellBasis& local = basis_->cells[cell];
  const Matrix values = volume_elements(mesh_[cell].tangents(rule)).cwiseInverse().asDiagonal() *
                        piola_values(mesh_[cell], local.coefficients, rule);
  return real_times(with_rows(values, 3 * values.rows()), local_coefficients(local.terms, local.size(), currents));
}

std::optional<ComplexMatrix> CellBody::field_within(const Vec3& point, const ComplexMatrix& currents,
                                                    const PartTensors& inverse_susceptibility) const {
  const Panel* holder = nullptr;
  Cell::Foot nearest{{}, {}, std::numeric_limits<double>::infinity()};
  for (const Panel& panel : sources().panels) {
    if (panel.is_charge || (point - panel.centre).norm() > 2 * panel.radius) continue;
    const Cell::Foot foot = mesh_[panel.cell].foot(point, whole_cell, Vec3::Constant(0.5));
    if (foot.distance < nearest.distance) std::tie(holder, nearest) = std::pair(&panel, foot);
  }
  if (holder == nullptr || nearest.distance > 2e-5 * holder->edges.maxCoeff()) return {};
  return inverse_susceptibility[mesh_[holder->cell].part()] *
         values_in(holder->cell, single_point(nearest.parameter.cwiseMin(1 - 1e-5)), currents);
}

Points CellBody::picture_points() const {
  Points points(points_per_picture_cell * std::ssize(mesh_), 3);
  for (Index c = 0; c < std::ssize(mesh_); ++c)
    points.middleRows<points_per_picture_cell>(points_per_picture_cell * c) = mesh_[c].map(picture_lattice());
  return points;
}

ComplexMatrix CellBody::picture(const ComplexMatrix& currents) const {
  constexpr Index rows = 3 * points_per_picture_cell;
  ComplexMatrix values(rows * std::ssize(mesh_), currents.cols());
  for (Index c = 0; c < std::ssize(mesh_); ++c) {
    const ComplexMatrix own = values_in(c, picture_lattice(), currents);
    for (Index i = 0; i < rows; ++i) values.row(rows * c + i) = own.row(i % 3 * points_per_picture_cell + i / 3);
  }
  return values;
}

}  // namespace metavie
