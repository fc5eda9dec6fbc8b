#include "observables/observe_cell.hpp"

#include "atoms/right_sides.hpp"
#include "media/beams.hpp"
#include "observables/beam_far_field.hpp"
#include "observables/cell_fields.hpp"
#include "observables/solved_atoms.hpp"

namespace metavie {
namespace {

/// Of incidences that have one Bloch vector.
class CellObserver {
 public:
  CellObserver(const Communicator& world, const Model& model, const Responses& responses, Solution solution,
               std::vector<Incidence> waves)
      : world_(world),
        model_(model),
        responses_(responses),
        green_(*model.green),
        lattice_(*model.array.lattice()),
        solution_(std::move(solution)),
        waves_(std::move(waves)),
        seen_(waves_.size()) {
    for (Observation& one : seen_) one.cell.emplace();
    add_orders();
  }

  [[nodiscard]] const std::vector<DiffractionOrder>& orders_of(Index w) const { return seen_[w].cell->orders; }

  std::vector<Observation> with_fields(const Outputs& outputs, double tolerance, bool with_grids) && {
    add_losses();
    const auto fields_at = [&](const Points& points) {
      return cell_fields(world_, model_, responses_, solution_, waves_, points, tolerance);
    };
    const ComplexMatrix at_points = fields_at(as_points(outputs.points));
    for (Index w = 0; w < count(); ++w) {
      seen_[w].analyser = analyser_for(waves_[w], outputs.polarization.value_or(PolarizationRequest{}));
      seen_[w].electric = at_points.middleCols<3>(field_components * w);
      seen_[w].magnetic = at_points.middleCols<3>(field_components * w + 3);
      seen_[w].incident_amplitudes = Vector::Ones(at_points.rows());
    }
    for (const Grid& grid : std::span(outputs.grids).first(with_grids ? outputs.grids.size() : 0)) {
      Points points(grid.size(), 3);
      for (Index i = 0; i < points.rows(); ++i) points.row(i) = grid.point(i);
      const ComplexMatrix fields = fields_at(points);
      for (Index w = 0; w < count(); ++w)
        seen_[w].grids.emplace_back(fields.middleCols<field_components>(field_components * w));
    }
    return std::move(seen_);
  }

 private:
  [[nodiscard]] Index count() const { return std::ssize(waves_); }
  /// Along z, over that of a unit wave in the background.
  [[nodiscard]] double incident_flux(Index w) const {
    return source_index(green_, waves_[w].direction) * std::abs(waves_[w].direction.z());
  }

  void add_orders() {
    const double below = far_index(green_, -1);
    const std::vector<LatticeWave> orders = lattice_waves(green_, lattice_, bloch_vector(green_, waves_.front()),
                                                          green_.wavenumber() * std::max(1.0, below));
    const CellWaves cell(model_, responses_, solution_);
    std::array<ComplexMatrix, 2> fields{ComplexMatrix(3 * std::ssize(orders), count()),
                                        ComplexMatrix(3 * std::ssize(orders), count())};
    for (Index i = 0; i < std::ssize(orders); ++i) {
      const std::array<ComplexMatrix, 2> both = cell.leaving(orders[i], 1 / lattice_.area());
      for (size_t way = 0; way < 2; ++way) fields[way].middleRows<3>(3 * i) = both[way];
    }
    for (ComplexMatrix& one : fields) world_.sum_in_place(one);
    for (Index w = 0; w < count(); ++w) {
      CellShares& shares = *seen_[w].cell;
      for (const bool is_transmitted : {true, false}) {
        const bool upward = is_transmitted == (waves_[w].direction.z() > 0);
        for (Index i = 0; i < std::ssize(orders) && (upward || below > 0); ++i) {
          const LateralWave& wave = orders[i].wave;
          const double kz = (upward ? wave.kz_above() : wave.kz_below()).real();
          if (kz < least_normal_wavenumber / 2) continue;
          ComplexVec3 field = fields[upward ? 0 : 1].col(w).segment<3>(3 * i);
          if (orders[i].order.isZero())
            field += BareWave(green_, waves_[w].direction, waves_[w].polarization).leaving(upward).at_origin();
          const Vec3 direction = (wave.kr() * orders[i].outward() + (upward ? kz : -kz) * Vec3::UnitZ()).normalized();
          shares.orders.push_back({orders[i].order, is_transmitted, direction, field, kz / incident_flux(w)});
          (is_transmitted ? shares.transmitted : shares.reflected) += shares.orders.back().efficiency();
        }
      }
    }
  }

  /// Lossy layers take what neither leaves nor is lost to the currents' work.
  void add_losses() {
    const IncidentField incident = field_on_atoms(model_, waves_);
    Currents currents(model_, responses_, solution_, incident);
    SolvedAtoms solved = solved_atoms(model_, responses_, solution_, incident, currents);
    for (Matrix* power : {&solved.extinct, &solved.absorbed, &solved.emitted}) world_.sum_in_place(*power);
    for (Index w = 0; w < count(); ++w) {
      const double power = incident_flux(w) * lattice_.area();
      CellShares& shares = *seen_[w].cell;
      seen_[w].absorption_by_atom = solved.absorbed.col(w) / source_index(green_, waves_[w].direction);
      shares.absorbed = solved.absorbed.col(w).sum() / power;
      if (!green_.stack().is_clear(0) || green_.stack().has_lossy_films())
        shares.absorbed_in_layers = 1 - shares.reflected - shares.transmitted -
                                    (solved.extinct(w) - solved.emitted(w) - solution_.mutual_power[w]) / power;
    }
  }

  const Communicator& world_;
  const Model& model_;
  const Responses& responses_;
  const Green& green_;
  const Lattice& lattice_;
  Solution solution_;
  std::vector<Incidence> waves_;
  std::vector<Observation> seen_;
};

}  // namespace

std::vector<Observation> observe_cell(const Communicator& world, const Case& problem, const Model& model,
                                      const Responses& responses, const Solution& solution, double tolerance,
                                      bool with_grids) {
  std::vector<Observation> all(problem.incidences.size());
  for (const Indices& waves : by_bloch_vector(*model.green, problem.incidences)) {
    std::vector<Observation> some =
        CellObserver(world, model, responses, only_incidences(solution, waves), picked(problem.incidences, waves))
            .with_fields(problem.outputs, tolerance, with_grids);
    for (size_t i = 0; i < waves.size(); ++i) all[waves[i]] = std::move(some[i]);
  }
  return all;
}

std::vector<DiffractionOrder> cell_orders(const Communicator& world, const Model& model, const Responses& responses,
                                          const Solution& solution, const Incidence& wave) {
  return CellObserver(world, model, responses, solution, {wave}).orders_of(0);
}

std::optional<Eigen::Matrix2cd> jones_matrix(const std::vector<Incidence>& waves, const std::vector<Observation>& seen,
                                             Index incidence, bool is_transmitted) {
  Eigen::Matrix2cd in, out;
  for (Index column = 0; const Index w : {incidence, waves[incidence].partner}) {
    const std::vector<DiffractionOrder>& orders = seen[w].cell->orders;
    const auto zero = std::ranges::find_if(orders, [&](const DiffractionOrder& one) {
      return one.order.isZero() && one.is_transmitted == is_transmitted;
    });
    if (zero == orders.end()) return {};
    in.col(column) = jones_of(waves[w]);
    out.col(column++) = std::sqrt(zero->flux) * jones_axes(zero->direction).transpose() * zero->field;
  }
  return out * in.inverse();
}

}  // namespace metavie
