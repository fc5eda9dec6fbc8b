#include "point_fields.hpp"

#include <map>

#include "physics/near_fields.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

/// Beyond so many radii from its surface, an atom is its radiators.
constexpr double near_zone = 2;
constexpr Index point_batch = 64;

/// The rows that some of `count` points have among the rows of Green::fields().
Indices rows_of(const Indices& points, Index count) {
  Indices rows;
  for (Index c = 0; c < field_components; ++c) {
    for (const Index point : points) rows.push_back(c * count + point);
  }
  return rows;
}

/// E = P / chi, if one of the placed cells holds the point. Within a metal, the sum of the incident and scattered
/// fields would cancel and lose digits.
std::optional<ComplexMatrix> inner_field(const AtomModel& model, const Atom& atom, const SourceMap& sources,
                                         const Vec3& point, const ComplexMatrix& coefficients) {
  const Panel* holder = nullptr;
  Cell::Foot nearest{{}, {}, std::numeric_limits<double>::infinity()};
  for (const Panel& panel : sources.panels) {
    if (panel.is_charge || (point - panel.centre).norm() > 2 * panel.radius) continue;
    const Cell::Foot foot = sources.mesh[panel.cell].foot(point, whole_cell, Vec3::Constant(0.5));
    if (foot.distance < nearest.distance) std::tie(holder, nearest) = std::pair(&panel, foot);
  }
  if (holder == nullptr || nearest.distance > 2e-5 * holder->edges.maxCoeff()) return {};
  const Cell& cell = sources.mesh[holder->cell];
  const TensorRule there = single_point(nearest.parameter.cwiseMin(1 - 1e-5));  // Off any collapsed edge.
  const CellBasis& local = model.basis.cells[holder->cell];
  const Matrix values = piola_values(cell, local.coefficients, there) / volume_elements(cell.tangents(there))[0];
  const Tensor inverse = rotation_of(atom) * model.inverse_susceptibility * rotation_of(atom).transpose();
  return inverse * real_times(with_rows(values, 3), local_coefficients(local.terms, local.size(), coefficients));
}

class PointSums {
 public:
  PointSums(const Model& model, const Points& points, Index incidences, double tolerance)
      : model_(model),
        points_(points),
        tolerance_(tolerance),
        scattered_(ComplexMatrix::Zero(field_components * points.rows(), incidences)),
        inner_(ComplexMatrix::Zero(3 * points.rows(), incidences)),
        is_inner_(Matrix::Zero(points.rows(), 1)) {}

  void add_atom(const SolvedGroup& group, const Radiators& radiators, Index member) {
    const Atom atom = group.atom(member);
    const Shape& shape = model_.array.shape_of(atom);
    Indices near, far;
    for (Index i = 0; i < points_.rows(); ++i) {
      (distance_to(shape, atom, points_.row(i)) < near_zone * shape.radius ? near : far).push_back(i);
    }
    const Points sources = radiators.offsets.rowwise() + atom.position.transpose();
    add_in_batches(far, radiators.strengths(Eigen::all, group.columns_of(member)),
                   [&](const Points& targets) { return model_.green->fields(targets, sources); });
    if (!near.empty()) add_near(atom, near, group.coefficients(Eigen::all, group.columns_of(member)));
  }

  ComplexMatrix total(const Communicator& world, const ComplexMatrix& incident) {
    world.sum_in_place(scattered_);
    world.sum_in_place(inner_);
    world.sum_in_place(is_inner_);
    ComplexMatrix fields = incident + scattered_;
    for (Index row = 0; row < inner_.rows(); ++row) {
      if (is_inner_(row % points_.rows()) > 0) fields.row(row) = inner_.row(row);
    }
    return fields;
  }

 private:
  template <class UnitFields>
  void add_in_batches(const Indices& targets, const ComplexMatrix& strengths, const UnitFields& unit_fields) {
    for (auto first = targets.begin(); first != targets.end();) {
      const Indices batch(first, first + std::min<Index>(point_batch, targets.end() - first));
      const SplitMatrix unit = unit_fields(points_(batch, Eigen::all));
      scattered_(rows_of(batch, points_.rows()), Eigen::all) +=
          real_times(unit.re, strengths) + Complex(0, 1) * real_times(unit.im, strengths);
      first += std::ssize(batch);
    }
  }

  void add_near(const Atom& atom, const Indices& targets, const ComplexMatrix& coefficients) {
    const SourceMap sources = model_.sources_of(atom);
    add_in_batches(targets, coefficients,
                   [&](const Points& batch) { return fields_of(*model_.green, batch, sources, tolerance_); });
    for (const Index i : targets) {
      if (!model_.green->is_above(points_(i, 2))) continue;
      const auto field = inner_field(model_.kinds[atom.kind], atom, sources, points_.row(i), coefficients);
      if (!field) continue;
      is_inner_(i) = 1;
      inner_(Eigen::seqN(i, 3, points_.rows()), Eigen::all) = *field;
    }
  }

  const Model& model_;
  const Points& points_;
  double tolerance_;
  ComplexMatrix scattered_;
  ComplexMatrix inner_;
  Matrix is_inner_;
};

/// All the points above the surface, and those below it in sets whose tables fit in memory together.
std::vector<Indices> sets_by_depth(const Green& green, const Points& points) {
  std::map<double, Indices> by_depth;
  for (Index i = 0; i < points.rows(); ++i) {
    if (!green.is_above(points(i, 2))) by_depth[points(i, 2)].push_back(i);
  }
  std::vector<Indices> sets{green.rows_above(points)};
  Index depths = 0;
  for (const auto& [z, members] : by_depth) {
    if (depths++ % Substrate::most_depths == 0) sets.emplace_back();
    sets.back().insert(sets.back().end(), members.begin(), members.end());
  }
  return sets;
}

}  // namespace

ComplexMatrix point_fields(const Communicator& world, const Model& model, const std::vector<SolvedGroup>& groups,
                           const IncidentField& incident, const Points& points, double tolerance) {
  ComplexMatrix fields(field_components * points.rows(), incident.count());
  if (points.rows() == 0) return fields;
  const std::vector<Radiators> radiators = radiators_of(model, groups, near_zone, tolerance);
  for (const Indices& set : sets_by_depth(*model.green, points)) {
    if (set.empty()) continue;
    const Points some = points(set, Eigen::all);
    PointSums sums(model, some, incident.count(), tolerance);
    for (size_t g = 0; g < groups.size(); ++g) {
      Progress progress(world, "atoms' fields", groups[g].size());
      for (Index member = 0; member < groups[g].size(); ++member) {
        sums.add_atom(groups[g], radiators[g], member);
        progress.update(member + 1);
      }
    }
    fields(rows_of(set, points.rows()), Eigen::all) = sums.total(world, incident.fields(some));
  }
  return fields;
}

}  // namespace metavie
