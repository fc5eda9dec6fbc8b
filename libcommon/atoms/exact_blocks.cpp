#include "atoms/exact_blocks.hpp"

#include <algorithm>
#include <map>

#include "atoms/bodies/surface_waves.hpp"
#include "atoms/modes/by_host.hpp"
#include "galerkin/interaction.hpp"
#include "galerkin/near_quadrature.hpp"
#include "geometry/offset_surface.hpp"

namespace metavie {
namespace {

/// They double from the family's narrowest, until only what radiates is left.
std::vector<double> tight_gaps(const Shape& shape, double narrowest) {
  const double widest = 20 * shape.radius;
  std::vector<double> gaps{std::min(first_rung_share * narrowest, widest)};
  while (gaps.back() < widest) gaps.push_back(std::max(2 * gaps.back(), shape.radius / 4));
  return gaps;
}

TightBasis tight_basis(const Model& model, const Family& family, double gap, double tolerance) {
  const Shape& shape = family.pattern;
  const Index n = family.unknowns();
  if (!skeleton_can_reach(shape, gap, tolerance)) return {gap, Matrix::Identity(n, n), {}};
  const double quadrature = std::max(tolerance, model.budget.quadrature() / 100);
  const Green green = family.envelope_medium(*model.green);
  const SourceMap sources = resolved_from(
      map_sources(family.cells(family.anchors.node(0)), *family.basis, green.wavenumber()), gap, quadrature);
  const SkeletonFit fit(green, {shape, sources.mesh, *family.basis}, gap, tolerance);
  const Skeleton skeleton = fit.of(fit.potentials(sources, family.basis->parities), Vector::Ones(n));
  // A point has twelve real numbers of field, so half as many as the skeleton has are plenty.
  const Points around = points_around(shape, gap, degree_for_count(shape, gap, skeleton.points.rows() / 2 + 20) + 2);
  const auto direct = [&](const Green& own, const Points& points) {
    return own.direct().fields(around, points).stacked();
  };
  const auto along_faces = [&](const Green& own, const SourceMap& some) {
    return surface_fields(own, shape, gap, some);
  };
  const Svd fields =
      svd(triangular_factor(one_above_other(rows_by_host(green, skeleton.points, direct) * skeleton.by_function(),
                                            rows_by_host(green, sources, along_faces))));
  const Matrix columns = fields.v.leftCols((fields.values.array() > tolerance * fields.values[0]).count());
  return {gap, columns, combine(skeleton, columns)};
}

/// One atom's vector on one of its skeletons. Columns run through the four components, then the vectors.
struct SkeletonLoad {
  Points points;
  ComplexMatrix strengths;
  ComplexMatrix potentials;
};

void add_potentials(ComplexMatrix& potentials, const ComplexMatrix& unmixed, const Mixing& mixing) {
  for (Index c = 0; c < unmixed.cols(); c += source_components) {
    potentials.middleCols<source_components>(c) +=
        unmixed.middleCols<source_components>(c).lazyProduct(mixing.transpose());
  }
}

}  // namespace

ExactBlocks::ExactBlocks(const Communicator& world, const Model& model, double tolerance)
    : model_(model), ladders_(model.families.count()) {
  ByFamily<double> narrowest(model.families.count(), std::numeric_limits<double>::infinity());
  for (Index atom = 0; atom < model.atom_count(); ++atom) {
    double& own = narrowest[model.family_of_atom[atom]];
    own = std::min(own, model.array.gaps[atom]);
  }
  Index job = 0;
  for (const FamilyId id : ladders_.ids()) {
    const Family& family = model.families[id];
    for (const double gap : tight_gaps(family.pattern, narrowest[id])) {
      const bool is_mine = world.owner_of(job++) == world.rank();
      ladders_[id].push_back(is_mine ? tight_basis(model, family, gap, tolerance) : TightBasis{gap, {}, {}});
    }
  }
  job = 0;
  for (const FamilyId id : ladders_.ids()) {
    for (TightBasis& basis : ladders_[id]) {
      world.broadcast(basis.columns, world.owner_of(job));
      share_skeleton(world, basis.skeleton, world.owner_of(job++));
    }
  }
}

const TightBasis& ExactBlocks::across(Index atom, double gap) const {
  const std::vector<TightBasis>& ladder = ladders_[model_.family_of_atom[atom]];
  return *std::prev(std::ranges::upper_bound(ladder.begin() + 1, ladder.end(), gap, {}, &TightBasis::gap));
}

ComplexMatrix ExactBlocks::between(Index test, const TightBasis& rows, Index source, const TightBasis& cols) const {
  const Atom &a = model_.array.atoms[test], &b = model_.array.atoms[source];
  if (rows.skeleton.points.rows() > 0 && cols.skeleton.points.rows() > 0) {
    return skeleton_interaction(*model_.green, place(rows.skeleton, a), place(cols.skeleton, b));
  }
  const ComplexMatrix full =
      mutual_interaction(*model_.green, model_.sources_of(test), model_.sources_of(source), model_.budget.quadrature());
  return projected(rows.columns, full, cols.columns);
}

ComplexMatrix ExactBlocks::apply(const Communicator& world, const Indices& atoms, const ComplexMatrix& x) const {
  const Indices first = model_.unknown_offsets(atoms);
  const auto rows_of = [&](Index i) { return Eigen::seq(first[i], first[i + 1] - 1); };
  const auto placed = [&](Index i, const TightBasis& basis) {
    return place(basis.skeleton, model_.array.atoms[atoms[i]]);
  };
  std::map<std::pair<Index, const TightBasis*>, SkeletonLoad> loads;
  const auto load_of = [&](Index i, const TightBasis& basis) -> SkeletonLoad& {
    const auto [entry, is_new] = loads.try_emplace({i, &basis});
    if (!is_new) return entry->second;
    const Skeleton skeleton = placed(i, basis);
    const ComplexMatrix strengths =
        with_rows(real_times(skeleton.by_function(), real_times(basis.columns.transpose(), x(rows_of(i), Eigen::all))),
                  skeleton.points.rows());
    return entry->second = {skeleton.points, strengths, ComplexMatrix::Zero(strengths.rows(), strengths.cols())};
  };

  ComplexMatrix result = ComplexMatrix::Zero(x.rows(), x.cols());
  for (Index i = world.rank(); i < std::ssize(atoms); i += world.size()) {
    for (Index j = 0; j < i; ++j) {
      const double gap = model_.array.gap(model_.array.atoms[atoms[i]], model_.array.atoms[atoms[j]]);
      const TightBasis &rows = across(atoms[i], gap), &cols = across(atoms[j], gap);
      if (rows.skeleton.points.rows() == 0 || cols.skeleton.points.rows() == 0) {
        const ComplexMatrix block =
            projected(rows.columns.transpose(), between(atoms[i], rows, atoms[j], cols), cols.columns.transpose());
        result(rows_of(i), Eigen::all) += block * x(rows_of(j), Eigen::all);
        result(rows_of(j), Eigen::all) += block.transpose() * x(rows_of(i), Eigen::all);
        continue;
      }
      SkeletonLoad &a = load_of(i, rows), &b = load_of(j, cols);
      const Kernels kernels = model_.green->kernels(a.points, b.points);
      for (size_t which = 0; which < kernels.size(); ++which) {
        const ComplexMatrix kernel = kernels[which].joined();
        add_potentials(a.potentials, kernel * b.strengths, model_.green->mixings()[which]);
        add_potentials(b.potentials, kernel.transpose() * a.strengths, model_.green->mixings()[which].transpose());
      }
    }
  }
  for (const auto& [key, load] : loads) {
    const auto [i, basis] = key;
    const ComplexMatrix potentials = with_rows(load.potentials, source_components * load.points.rows());
    result(rows_of(i), Eigen::all) +=
        real_times(basis->columns, real_times(placed(i, *basis).by_function().transpose(), potentials));
  }
  world.sum_in_place(result);
  return result;
}

}  // namespace metavie
