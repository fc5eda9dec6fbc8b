#include "coupling/product.hpp"

#include "atoms/model_parts.hpp"
#include "coupling/far/far_product.hpp"
#include "coupling/grid/grid_product.hpp"
#include "coupling/lattice/lattice_product.hpp"
#include "coupling/preconditioner/factor_sweeps.hpp"

namespace metavie {
namespace {

template <class Real>
class NestedProduct {
 public:
  NestedProduct(const SystemRows& rows, const Operator<Real>& stored)
      : tiled_(rows.model.array.lattice() != nullptr ? std::optional(with_images(rows.model, rows.bases.images))
                                                     : std::nullopt),
        rows_{rows.world, tiled_ ? *tiled_ : rows.model, rows.responses, rows.bases, rows.slots, rows.bloch},
        coupling_(stored.coupling),
        near_(rows_, stored.bases.modes, coupling_.near) {
    if (!coupling_.levels.empty()) tree_.emplace(rows_.world, rows_.model.envelopes, *rows_.model.green, stored);
    if (tiled_) {
      lattice_.emplace(rows_, *rows.model.array.lattice(), *coupling_.grid);
    } else if (coupling_.grid) {
      grid_.emplace(rows_, *coupling_.grid);
    }
  }

  [[nodiscard]] const SystemRows& rows() const { return rows_; }

  [[nodiscard]] ComplexMatrix apply(const SectorColumns& y) {
    ComplexMatrix sums = ComplexMatrix::Zero(y.values.rows(), y.values.cols());
    near_.add(y, sums, false);
    add_far(y, sums);
    return sums;
  }

  [[nodiscard]] ComplexMatrix apply_with_stand_ins(const SectorColumns& y) {
    ComplexMatrix sums = ComplexMatrix::Zero(y.values.rows(), y.values.cols());
    if (lattice_) {
      // Beside a Wood anomaly even the second order would be large, so each side is weighted in turn.
      const Vector weights = stand_in_gain * far_stand_ins(sums.rows());
      add_far(y, sums);
      sums += weights.asDiagonal() * ComplexMatrix(sums);
      add_far({weights.asDiagonal() * y.values, y.sectors, y.waves}, sums);
    } else if (tree_ || grid_) {
      // This also couples stand-ins with each other, which is of second order.
      const Vector weights = 1 + stand_in_gain * far_stand_ins(sums.rows()).array();
      add_far({weights.asDiagonal() * y.values, y.sectors, y.waves}, sums);
      sums = weights.asDiagonal() * sums;
    }
    near_.add(y, sums, true);
    return sums;
  }

 private:
  [[nodiscard]] Vector far_stand_ins(Index rows) const {
    Vector weights = Vector::Zero(rows);
    for (Index row = 0; const Index slot : Orbits(rows_.bases).leaders_in(rows_.slots)) {
      const Index modes = coupling_.grid ? coupling_.grid->stamps[coupling_.grid->stamp_of[slot]].cols()
                                         : coupling_.far_sources[coupling_.far_source_of[slot]].cols();
      weights.segment(row, modes) = rows_.response_at(slot).stand_ins(modes);
      row += rows_.bases.modes[slot];
    }
    return weights;
  }

  void add_far(const SectorColumns& y, ComplexMatrix& sums) {
    if (grid_) grid_->add(y, sums);
    if (lattice_) lattice_->add(y, sums);
    // The boxes' numbers for more waves at once would leave the cache, and gain nothing in the matrix products.
    for (const Range waves : batches_of(tree_ ? sums.cols() : 0, 4))
      sums.middleCols(waves.begin, waves.size()) += tree_->apply(y.values.middleCols(waves.begin, waves.size()));
  }

  std::optional<Model> tiled_;  ///< A periodic cell with its images.
  SystemRows rows_;
  const NestedCoupling<Real>& coupling_;
  NearProduct<Real> near_;
  std::optional<FarProduct<Real>> tree_;
  std::optional<GridProduct<Real>> grid_;
  std::optional<LatticeProduct<Real>> lattice_;
};

}  // namespace

template <class Real>
OperatorMaps maps_of(const SystemRows& rows, const Operator<Real>& stored) {
  const auto product = std::make_shared<NestedProduct<Real>>(rows, stored);
  OperatorMaps maps{std::bind_front(&NestedProduct<Real>::apply, product), {}, {}};
  if (!rows.response_at(0).keeps_unknowns())
    maps.couple_with_stand_ins = std::bind_front(&NestedProduct<Real>::apply_with_stand_ins, product);
  if (stored.factor)
    maps.sweep = std::bind_front(&FactorSweeps<Real>::apply,
                                 std::make_shared<FactorSweeps<Real>>(product->rows(), *stored.factor));
  return maps;
}

template OperatorMaps maps_of(const SystemRows&, const Operator<float>&);
template OperatorMaps maps_of(const SystemRows&, const Operator<double>&);

}  // namespace metavie
