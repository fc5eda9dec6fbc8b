#include "observables/current_spectrum.hpp"

#include <set>
#include <utility>
#include <variant>

namespace metavie {
namespace {

/// Rounding loses 1e-7 of the currents, and the field of a small atom's loops is smaller than they are, by its size.
bool sums_fit_single_precision(const Model& model, double tolerance) {
  const double size = model.green->wavenumber() * std::ranges::min(model.array.shapes, {}, &Shape::radius).radius;
  return model.atom_count() >= 50 && tolerance * std::min(1.0, size) >= 2e-5;
}

/// Whether the atoms are many, and stand on a few levels.
bool may_take_grid(const Model& model) {
  constexpr size_t most_levels = 16;
  std::set<double> levels;
  for (const Atom& atom : model.envelopes.atoms) {
    if (levels.size() <= most_levels) levels.insert(atom.position.z());
  }
  const Shape& smallest = *std::ranges::min_element(model.array.shapes, {}, &Shape::radius);
  return model.atom_count() >= 50 && levels.size() <= most_levels &&
         !is_quasi_static(model.green->wavenumber(), smallest);
}

/// It takes in the waves that travel in glass, and some that are evanescent.
double first_band(const Green& green) {
  const double below = green.is_open_below() ? green.stack().index(0).real() : 1;
  return std::max(1.001 * green.host_wavenumber(), green.wavenumber() * std::max(1.1, below <= 2 ? 1.001 * below : 1));
}

std::vector<SourceBatch> source_batches(const Model& model, const std::vector<Radiators>& radiators, Index host,
                                        double tolerance) {
  std::vector<SourceBatch> batches;
  for (const Radiators& alike : radiators) {
    if (!model.families[alike.placed.family].hosts.contains(host)) continue;
    const CommonOffsets common(model, alike.placed, tolerance);
    const Index points = alike.placed.points.rows();
    for (const auto& [members, positions, offsets] : common.batches()) {
      ComplexMatrix currents(3 * offsets.rows() * alike.incidences(), std::ssize(members));
      for (Index i = 0; i < currents.cols(); ++i) {
        const ComplexMatrix own = alike.strengths_of(members[i]).topRows(3 * points);
        currents.col(i) = common.onto_offsets(members[i], with_rows(own, points)).reshaped();
      }
      const Indices rows = model.green->by_host(offsets, positions(0, 2))[host];
      if (rows.empty()) continue;
      batches.push_back(
          {offsets(rows, Eigen::all), positions,
           currents(in_each_component(rows, offsets.rows(), 3 * alike.incidences()), Eigen::all).transpose()});
    }
  }
  return batches;
}

template <class Real>
void add_from_grid(const SpectrumGrid<Real>& grid, BothWays& sums, const Points& lateral, const ComplexVector& kz,
                   double top, double bottom, Range fields) {
  const Eigen::ArrayXd heights = grid.heights();
  Eigen::RowVectorXcd rising, falling;
  ComplexMatrix at_heights;
  std::optional<Complex> last_kz;
  for (Index i = 0; i < lateral.rows(); ++i) {
    if (!grid.fill(at_heights, lateral.row(i).head<2>(), fields)) continue;
    if (std::exchange(last_kz, kz[i]) != kz[i]) {
      rising = (Complex(0, 1) * kz[i] * (top - heights)).exp();
      falling = (Complex(0, 1) * kz[i] * (heights - bottom)).exp();
    }
    sums.upward.row(i) += rising.lazyProduct(at_heights);
    if (sums.downward.size() > 0) sums.downward.row(i) += falling.lazyProduct(at_heights);
  }
}

}  // namespace

/// Sums on a grid where that is small enough, and else atom by atom. Each way is made ready when it is first needed.
class CurrentSpectrum::OfAtoms {
 public:
  OfAtoms(Communicator world, const Model& model, const std::vector<Radiators>& radiators, Index host,
          const Bounds& bounds, Index incidences, double tolerance)
      : world_(std::move(world)),
        batches_(source_batches(model, radiators, host, tolerance)),
        fields_(3 * incidences),
        atoms_(model.atom_count()),
        bounds_(bounds),
        tolerance_(tolerance),
        is_single_(sums_fit_single_precision(model, tolerance)),
        may_take_grid_(may_take_grid(model)),
        band_(first_band(*model.green)) {
    // Sources on common rings may lie a little beyond their envelopes.
    for (const SourceBatch& batch : batches_) {
      for (const auto& position : batch.positions.rowwise()) {
        for (const double z : {batch.offsets.col(2).minCoeff(), batch.offsets.col(2).maxCoeff()})
          bounds_.extend(position.transpose() + z * Vec3::UnitZ());
      }
    }
    for (Index axis = 0; axis < 3 && may_take_grid_; ++axis) {
      bounds_.min()[axis] = world_.min(bounds_.min()[axis]);
      bounds_.max()[axis] = world_.max(bounds_.max()[axis]);
    }
  }

  void add(BothWays& sums, const Points& lateral, const ComplexVector& kz, double top, double bottom, Range fields) {
    if (lateral.rows() == 0) return;
    if (has_grid_for(std::max(lateral.cwiseAbs().maxCoeff(), kz.cwiseAbs().maxCoeff()))) {
      std::visit([&](const auto& grid) { add_from_grid(grid, sums, lateral, kz, top, bottom, fields); }, *grid_);
      return;
    }
    while (direct_.size() < batches_.size()) direct_.emplace_back(batches_[direct_.size()], is_single_);
    for (const DirectSpectrum& batch : direct_) batch.add(sums, lateral, kz, top, bottom, fields);
  }

  [[nodiscard]] bool suits_grid(double wavenumber) const {
    // For each atom and field, and on each rank.
    constexpr double most_entries_for_each = 3000, most_entries = 2.5e8;
    if (!may_take_grid_) return false;
    const double entries = SpectrumGrid<float>::entries_for(bounds_, band_for(wavenumber), tolerance_);
    return entries <= most_entries_for_each * static_cast<double>(atoms_) &&
           entries * static_cast<double>(fields_) <= most_entries * world_.size();
  }

 private:
  [[nodiscard]] double band_for(double wavenumber) const { return wavenumber <= band_ ? band_ : 1.3 * wavenumber; }

  bool has_grid_for(double wavenumber) {
    if (grid_ && wavenumber <= band_) return true;
    if (!suits_grid(wavenumber)) return false;
    band_ = band_for(wavenumber);
    if (is_single_) {
      grid_.emplace(std::in_place_index<0>, world_, batches_, fields_, bounds_, band_, tolerance_);
    } else {
      grid_.emplace(std::in_place_index<1>, world_, batches_, fields_, bounds_, band_, tolerance_);
    }
    return true;
  }

  Communicator world_;
  std::vector<SourceBatch> batches_;
  Index fields_;
  Index atoms_;  ///< Of all ranks.
  Bounds bounds_;
  double tolerance_;
  bool is_single_;
  bool may_take_grid_;
  double band_;
  std::optional<std::variant<SpectrumGrid<float>, SpectrumGrid<double>>> grid_;
  std::vector<DirectSpectrum> direct_;
};

CurrentSpectrum::CurrentSpectrum(const Communicator& world, const Model& model, const std::vector<Radiators>& radiators,
                                 Index incidences, double tolerance)
    : faces_(model.green->faces()), waves_{0, incidences}, by_layer_(model.bounds_by_host()) {
  for (const auto& [host, own] : by_layer_) {
    atoms_[host] = std::make_shared<OfAtoms>(world, model, radiators, host, own, incidences, tolerance);
    bounds_.extend(own);
  }
}

bool CurrentSpectrum::is_on_grid_up_to(double wavenumber) const {
  return std::ranges::all_of(atoms_, [&](const auto& entry) { return entry.second->suits_grid(wavenumber); });
}

CurrentSpectrum CurrentSpectrum::only(Index incidence) const {
  CurrentSpectrum one = *this;
  one.waves_ = {waves_.begin + incidence, waves_.begin + incidence + 1};
  return one;
}

void CurrentSpectrum::add_dipole(const Vec3& position, const ComplexVec3& current, Index incidence, bool owner) {
  bounds_.extend(position);
  by_layer_[faces_.layer_at(position.z())].extend(position);
  if (owner) dipoles_.push_back({position, current, waves_.begin + incidence});
}

void CurrentSpectrum::add(BothWays& sums, Index layer, const Points& lateral, const ComplexVector& kz, double top,
                          double bottom) const {
  if (atoms_.contains(layer)) atoms_.at(layer)->add(sums, lateral, kz, top, bottom, {3 * waves_.begin, 3 * waves_.end});
  for (const auto& [position, current, incidence] : dipoles_) {
    if (!waves_.contains(incidence) || faces_.layer_at(position.z()) != layer) continue;
    const auto add_one = [&, &position = position, &current = current, &incidence = incidence](ComplexMatrix& sum,
                                                                                               double climb) {
      const ComplexVector phases = (Complex(0, 1) * (climb * kz - lateral * position)).array().exp();
      sum.middleCols<3>(3 * (incidence - waves_.begin)) += phases * current.transpose();
    };
    add_one(sums.upward, top - position.z());
    if (sums.downward.size() > 0) add_one(sums.downward, position.z() - bottom);
  }
}

ComplexMatrix CurrentSpectrum::at(const Points& wavevectors) const {
  BothWays sums{ComplexMatrix::Zero(wavevectors.rows(), 3 * incidences()), {}};
  add(sums, 0, wavevectors * Vec3(1, 1, 0).asDiagonal(), wavevectors.col(2).cast<Complex>(), 0, 0);
  return sums.upward;
}

BothWays CurrentSpectrum::at(Index layer, const Points& lateral, const ComplexVector& kz) const {
  const ComplexMatrix zero = ComplexMatrix::Zero(lateral.rows(), 3 * incidences());
  BothWays sums{zero, zero};
  add(sums, layer, lateral, kz, by_layer_.at(layer).max().z(), by_layer_.at(layer).min().z());
  return sums;
}

}  // namespace metavie
