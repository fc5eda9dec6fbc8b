#include "observables/unit_cell_light.hpp"

#include "media/beams.hpp"
#include "media/lateral_rule.hpp"
#include "media/wave_planes.hpp"
#include "media/waves.hpp"
#include "observables/cone_powers.hpp"
#include "observables/outgoing_waves.hpp"
#include "observables/spectrum_grid.hpp"

namespace metavie {
namespace {

/// Each cell is a patch of even field on the atoms' face, which has the tangential E of its table less that of the bare
/// stack. A plane wave keeps that field's power.
class UnitCellLight final : public FarField {
 public:
  /// For one incidence of the light's case.
  explicit UnitCellLight(const LeavingLight& light)
      : world_(light.world),
        green_(*light.model.green),
        cells_(*light.problem.unit_cells),
        tolerance_(light.tolerance),
        k_(green_.wavenumber() * far_index(green_, cells_.leaves)),
        bounds_(flat_bounds(light.model.array)),
        grid_(world_, {own_cells(light)}, 2, bounds_, 1.001 * k_, tolerance_) {}

  /// This rank's share of the waves that travel.
  [[nodiscard]] PlaneWaveSum waves_in(const Bounds& region) const {
    const double reach = k_ * (region.max() - bounds_.min()).cwiseMax(bounds_.max() - region.min()).head<2>().norm();
    const double height =
        k_ * std::max(std::abs(region.max().z() - cells_.face), std::abs(region.min().z() - cells_.face));
    std::vector<PlaneWave> waves;
    int next = 0;
    const Stack open;
    for (const auto& [wave, weight] : lateral_rule(open, 1, {reach, height, 0}, phase_per_node(tolerance_))) {
      const Index count = radiating_degree(wave.kr() * reach, tolerance_) + 4;
      const double step = 2 * pi / static_cast<double>(count);
      const Points directions =
          direction_grid(Vector::Constant(1, std::atan2(wave.kr(), cells_.leaves * wave.kz_above().real())),
                         Vector::LinSpaced(count, step, 2 * pi));
      const ComplexMatrix fields = k_ * k_ * wave.kr() * weight * step /
                                   (4 * pi * pi * std::sqrt(wave.kz_above().real())) * spectrum(directions);
      for (Index i = 0; i < count; ++i, next = (next + 1) % world_.size()) {
        if (next == world_.rank()) waves.push_back({k_ * directions.row(i).transpose(), fields.row(i)});
      }
    }
    PlaneWaveSum sum = sum_of(green_, waves);
    sum.origin = cells_.face * Vec3::UnitZ();
    return sum;
  }

  [[nodiscard]] ComplexMatrix amplitudes(const Points& directions) const override {
    ComplexMatrix f = spectrum(directions);
    for (Index i = 0; i < f.rows(); ++i) {
      const double z = directions(i, 2);
      f.row(i) *=
          std::polar(k_ / (2 * pi) * std::sqrt(std::max(0.0, z * cells_.leaves)), -pi / 2 - k_ * z * cells_.face);
    }
    return f;
  }

  [[nodiscard]] FarPower power(const SkyWatcher& /*watcher*/) const override {
    throw std::logic_error("a prediction has cones, but no whole power");
  }

 private:
  static Bounds flat_bounds(const Array& array) {
    Bounds all;
    for (const Atom& atom : array.atoms) all.extend(in_space(atom.position.head<2>()));
    return all;
  }

  [[nodiscard]] SourceBatch own_cells(const LeavingLight& light) const {
    const Incidence& source = light.problem.incidences.front();
    const std::vector<Atom>& atoms = light.problem.atoms;
    const Range mine = world_.share(std::ssize(atoms));
    SourceBatch batch{Points::Zero(1, 3), Points(mine.size(), 3), ComplexMatrix(mine.size(), 2)};
    for (Index i = 0; i < mine.size(); ++i) batch.positions.row(i) = in_space(atoms[mine.begin + i].position.head<2>());
    const double from = source_index(green_, source.direction), to = k_ / green_.wavenumber();
    const ComplexVector phases = phasors(green_.wavenumber() * from * batch.positions * source.direction).joined();
    const ComplexMatrix arriving =
        source.is_beam() ? sum_around(IncidentField(green_, {source}, bounds_, tolerance_).beams().at(0).arriving,
                                      batch.positions, batch.offsets, tolerance_)
                         : ComplexMatrix(phases * source.polarization.transpose());
    const Complex bare = BareWave(green_, cells_.arrives * Vec3::UnitZ(), ComplexVec3::UnitX())
                             .leaving(cells_.leaves > 0)
                             .at_origin()
                             .x();
    const std::vector<Eigen::Matrix2cd>& jones = cells_.jones.at(light.wavelength());
    for (Index i = 0; i < mine.size(); ++i) {
      const Atom& atom = atoms[mine.begin + i];
      const Eigen::Matrix2d turn = rotation_of(atom).topLeftCorner<2, 2>();
      const Jones in = arriving.row(i).head<2>();
      batch.currents.row(i) = cells_.area * std::polar(1.0, k_ * cells_.leaves * cells_.face) *
                              (std::sqrt(from / to) * (turn * jones[atom.kind] * turn.transpose() * in) - bare * in);
    }
    return batch;
  }

  /// Collective. The patches' transform, turned across each direction. They are taken as discs.
  [[nodiscard]] ComplexMatrix spectrum(const Points& directions) const {
    ComplexMatrix all = ComplexMatrix::Zero(directions.rows(), 3), state;
    for (Index i = 0; i < all.rows(); ++i) {
      const Vec2 lateral = k_ * directions.row(i).head<2>();
      if (!grid_.fill(state, lateral, {0, 2})) continue;
      const double x = std::max(1e-9, lateral.norm() * std::sqrt(cells_.area / pi));
      all.row(i) = 2 * j1(x) / x * jones_axes(directions.row(i)) * Jones(state.row(0));
    }
    world_.sum_in_place(all);
    return all;
  }

  Communicator world_;
  const Green& green_;
  const UnitCells& cells_;
  double tolerance_;
  double k_;  ///< Where the light goes.
  Bounds bounds_;
  SpectrumGrid<double> grid_;
};

void add_predicted_cones(Observation& predicted, const LeavingLight& light, const UnitCellLight& cells) {
  const Green& green = *light.model.green;
  const Incidence& source = light.problem.incidences.front();
  const Bounds bounds = light.model.envelopes.bounds();
  const SkyDetail detail = detail_of_sources(light.model, bounds, light.tolerance);
  for (const ConeRequest& cone : light.problem.outputs.far_field.cones) {
    Parts power = cone_powers(light.world, green, cells, detail, cone, {predicted.analyser}).row(0);
    if (source.is_beam()) {
      const BeamFarField beam(green, source, light.tolerance);
      power += beam_cone_power(green, cells, beam, beam.detail_with(bounds, detail), cone, predicted.analyser);
    }
    predicted.cone_powers.emplace_back(power_scale(green, source) * power);
  }
}

/// Those that lie beyond the face; any other is not a number.
void add_predicted_points(Observation& predicted, const LeavingLight& light) {
  const Points points = as_points(light.problem.outputs.points);
  Indices beyond = indices_of({0, points.rows()});
  std::erase_if(beyond, [&](Index i) {
    return (points(i, 2) - light.problem.unit_cells->face) * light.problem.unit_cells->leaves <= 0;
  });
  predicted.electric = predicted.magnetic =
      ComplexMatrix::Constant(points.rows(), 3, Complex(1, 1) * std::numeric_limits<double>::quiet_NaN());
  if (beyond.empty()) return;
  const Points some = points(beyond, Eigen::all);
  const ComplexMatrix fields = FieldSampler(light.world, light.model, light.atoms, light.problem.incidences,
                                            {some.colwise().minCoeff(), some.colwise().maxCoeff()}, some.rows(),
                                            light.tolerance, FieldSampler::Light::total, light.stand_in)
                                   .at(some);
  predicted.electric(beyond, Eigen::all) = fields.leftCols<3>();
  predicted.magnetic(beyond, Eigen::all) = fields.rightCols<3>();
}

}  // namespace

void predict_by_unit_cells(std::vector<Observation>& seen, const LeavingLight& light) {
  const UnitCells& table = *light.problem.unit_cells;
  const Outputs& outputs = light.problem.outputs;
  if (!table.jones.contains(light.wavelength()) || far_index(*light.model.green, table.leaves) == 0) return;
  const auto is_beyond_face = [&](double z) { return (z - table.face) * table.leaves > 0; };
  Case alone = light.problem;
  for (size_t w = 0; w < seen.size(); ++w) {
    const Incidence& source = light.problem.incidences[w];
    if (source.source == Source::dipole || source.direction.z() * table.arrives <= 0) continue;
    alone.incidences = {source};
    LeavingLight own{light.world, alone, light.model, light.atoms, light.tolerance};
    const UnitCellLight cells(own);
    own.stand_in = std::bind_front(&UnitCellLight::waves_in, &cells);
    Observation predicted;
    std::tie(predicted.analyser, predicted.far_power) = std::pair(seen[w].analyser, seen[w].whole_of_cones());
    if (outputs.focus && is_beyond_face(outputs.focus->lowest) && is_beyond_face(outputs.focus->highest))
      predicted.focus = find_foci(own, *outputs.focus).front();
    if (std::ranges::all_of(outputs.focal_planes,
                            [&](const FocalPlaneRequest& plane) { return is_beyond_face(plane.point.z()); })) {
      for (const FocalPlaneRequest& plane : outputs.focal_planes)
        predicted.focal_planes.push_back(observe_focal_plane(own, plane, {}).front());
    }
    add_predicted_cones(predicted, own, cells);
    add_predicted_points(predicted, own);
    seen[w].by_unit_cells = std::make_shared<const Observation>(std::move(predicted));
  }
}

}  // namespace metavie
