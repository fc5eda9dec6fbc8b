#include "observables/cell_fields.hpp"

#include "atoms/model_parts.hpp"
#include "atoms/right_sides.hpp"
#include "geometry/spreading.hpp"
#include "media/lateral_rule.hpp"
#include "media/waves.hpp"
#include "observables/field_sampler.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

CellWaves::Levels levels_of(const Points& points) {
  CellWaves::Levels levels;
  for (Index i = 0; i < points.rows(); ++i) levels[points(i, 2)].push_back(i);
  return levels;
}

struct PatchSolution {
  Solution solution;  ///< This rank's atoms, and then their images.
  std::vector<PhasedImage> images;
};

/// with_images() has numbered the images from `first` on.
PatchSolution with_their_images(Solution own, const std::vector<AtomImage>& images, Index first, const Vec2& bloch) {
  std::map<Index, Index> place_of;
  Indices places;
  for (const Index atom : own.atoms) places.push_back(place_of[atom] = std::ssize(places));
  std::vector<PhasedImage> phased;
  std::vector<Complex> phases(own.amplitudes.rows(), 1);
  const Indices offsets = offsets_of(own.modes);
  for (Index i = 0; i < std::ssize(images); ++i) {
    if (!place_of.contains(images[i].atom)) continue;
    const Index place = places.emplace_back(place_of[images[i].atom]);
    phased.push_back({place, std::polar(1.0, bloch.dot(images[i].shift))});
    own.atoms.push_back(first + i);
    own.modes.push_back(own.modes[place]);
    phases.insert(phases.end(), own.modes[place], phased.back().phase);
  }
  for (ComplexMatrix* part : {&own.amplitudes, &own.coupled})
    *part = ComplexVector::Map(phases.data(), std::ssize(phases)).asDiagonal() *
            ComplexMatrix((*part)(rows_of(offsets, places), Eigen::all));
  for (size_t form = 0; own.own_changes && form < own.own_changes->powers.size(); ++form)
    own.own_changes->powers[form] = Matrix(own.own_changes->powers[form](places, Eigen::all));
  return {std::move(own), std::move(phased)};
}

class CellSampler {
 public:
  CellSampler(const Communicator& world, const Model& cell, const Responses& responses, const Solution& solution,
              const std::vector<Incidence>& incidences, double tolerance)
      : world_(world),
        cell_(cell),
        responses_(responses),
        solution_(solution),
        incidences_(incidences),
        tolerance_(tolerance),
        decay_(-std::log(tolerance)),
        green_(*cell.green),
        lattice_(*cell.array.lattice()),
        bloch_(bloch_vector(green_, incidences.front())),
        waves_(cell, responses, solution),
        bounds_(cell.envelopes.bounds()),
        near_zone_(near_zone * std::ranges::max(cell.envelopes.shapes, {}, &Shape::radius).radius),
        travelling_(green_.surface_wavenumber()) {}

  [[nodiscard]] ComplexMatrix at(const Points& points) const {
    // The radiators hold only beyond the near zone, and a nearer sample would need many evanescent orders.
    const double margin = std::max(near_zone_, std::min(3 / green_.wavenumber(), std::sqrt(lattice_.area())));
    std::array<Indices, 2> parts;
    for (Index i = 0; i < points.rows(); ++i)
      parts[points(i, 2) > bounds_.max().z() + margin || points(i, 2) < bounds_.min().z() - margin ? 0 : 1].push_back(
          i);
    ComplexMatrix fields(points.rows(), field_components * std::ssize(incidences_));
    if (!parts[0].empty()) fields(parts[0], Eigen::all) = by_orders(points(parts[0], Eigen::all), margin);
    if (!parts[1].empty()) fields(parts[1], Eigen::all) = within_one_cell(points(parts[1], Eigen::all));
    return fields;
  }

 private:
  [[nodiscard]] ComplexMatrix by_orders(const Points& points, double margin) const {
    ComplexMatrix sum = ComplexMatrix::Zero(points.rows(), field_components * std::ssize(incidences_));
    const CellWaves::Levels levels = levels_of(points);
    for (const LatticeWave& order :
         lattice_waves(green_, lattice_, bloch_, std::hypot(travelling_, (decay_ + 2) / margin)))
      waves_.add(sum, points, levels, ring_of(order, 1 / lattice_.area()));
    world_.sum_in_place(sum);
    return sum + IncidentField(green_, incidences_).fields(points);
  }

  /// Samples that are whole cells apart are taken once.
  [[nodiscard]] ComplexMatrix within_one_cell(const Points& points) const {
    std::map<std::array<double, 3>, Index> known;
    std::vector<Vec3> distinct;
    Indices places;
    ComplexVector phases(points.rows());
    for (Index i = 0; i < points.rows(); ++i) {
      const Vec2 site = lattice_.site_near((points.row(i).transpose() - bounds_.center()).head<2>());
      const Vec3 point = points.row(i).transpose() - in_space(site), steps = (1e9 / near_zone_ * point).array().round();
      const auto [entry, is_new] = known.try_emplace({steps.x(), steps.y(), steps.z()}, std::ssize(distinct));
      if (is_new) distinct.push_back(point);
      places.push_back(entry->second);
      phases[i] = std::polar(1.0, bloch_.dot(site));
    }
    return phases.asDiagonal() * ComplexMatrix(by_patch(as_points(distinct))(places, Eigen::all));
  }

  /// The atoms around the points are summed as a finite array. All others have only long waves there.
  [[nodiscard]] ComplexMatrix by_patch(const Points& points) const {
    const double widest = radius_about_axis(std::ranges::max(cell_.envelopes.shapes, {}, radius_about_axis));
    const double range =
        std::max(near_zone_ + widest, std::min(4 * cell_.envelopes.usual_spacing(), 6 * pi / green_.wavenumber()));
    const std::vector<AtomImage> images = images_near(lattice_, cell_.envelopes.atoms, points, range + widest);
    const Model patch = with_images(cell_, images);
    const auto [solution, phased] = with_their_images(solution_, images, cell_.atom_count(), bloch_);
    const IncidentField incident = field_on_atoms(patch, incidences_);
    Currents currents(patch, responses_, solution, incident);
    const SolvedAtoms solved = solved_atoms(patch, responses_, solution, incident, currents);
    AtomFields atoms(patch, responses_, solution, solved.radiators, currents, tolerance_);
    const Bounds region(points.colwise().minCoeff(), points.colwise().maxCoeff());
    return FieldSampler(world_, patch, atoms, incidences_, region, std::min<Index>(points.rows(), 10'000), tolerance_)
        .at(points, beyond_patch(patch, CellWaves(patch, responses_, solution, phased), points, range));
  }

  /// This rank's share of the long waves of the whole array, less those of the patch.
  [[nodiscard]] ComplexMatrix beyond_patch(const Model& patch, const CellWaves& of_patch, const Points& points,
                                           double range) const {
    const double k = green_.wavenumber(), start = 1.02 * travelling_, fall = 2 * decay_ / range;
    const auto share_at = [&](double kr) { return smooth_fall((k * kr - start) / fall, decay_); };
    const CellWaves::Levels levels = levels_of(points);
    ComplexMatrix sum = ComplexMatrix::Zero(points.rows(), field_components * std::ssize(incidences_));
    for (const LatticeWave& order : lattice_waves(green_, lattice_, bloch_, start + fall))
      waves_.add(sum, points, levels, ring_of(order, share_at(order.wave.kr()) / lattice_.area()));

    const Bounds region(points.colwise().minCoeff(), points.colwise().maxCoeff());
    double reach = 0;
    for (const Atom& atom : patch.envelopes.atoms) {
      const Vec3 apart = (region.max() - atom.position).cwiseMax(atom.position - region.min());
      reach = std::max(reach, apart.head<2>().norm() + radius_about_axis(patch.envelopes.shape_of(atom)));
    }
    const Bounds all = Bounds(region).extend(bounds_);
    PhaseRates rates{k * std::max(reach, range), k * all.sizes().z()};
    if (const std::vector<double>& faces = green_.faces().heights; !faces.empty())
      rates = {rates.lateral, 2 * k * std::max(0.0, all.max().z() - faces.back()),
               2 * k * std::max(0.0, faces.front() - all.min().z())};
    const auto rule = lateral_rule(green_.stack(), (start + fall) / k, rates, phase_per_node(tolerance_));
    Progress progress(world_, "long waves of the near atoms", std::ssize(rule));
    for (Index done = 0; const auto& [wave, weight] : rule) {
      const Index count = radiating_degree(k * wave.kr() * reach, tolerance_) + 4;
      const Eigen::ArrayXd azimuths =
          2 * pi / static_cast<double>(count) * Eigen::ArrayXd::LinSpaced(count, 1, static_cast<double>(count));
      WaveRing ring{wave, Points::Zero(count, 3),
                    Vector::Constant(count, -share_at(wave.kr()) * k * k * wave.kr() * weight /
                                                (2 * pi * static_cast<double>(count)))};
      ring.outward.leftCols<2>() << azimuths.cos().matrix(), azimuths.sin().matrix();
      of_patch.add(sum, points, levels, ring);
      progress.update(++done);
    }
    return sum;
  }

  const Communicator& world_;
  const Model& cell_;
  const Responses& responses_;
  const Solution& solution_;
  const std::vector<Incidence>& incidences_;
  double tolerance_;
  double decay_;
  const Green& green_;
  const Lattice& lattice_;
  Vec2 bloch_;
  CellWaves waves_;
  Bounds bounds_;
  double near_zone_;
  double travelling_;  ///< The largest wavenumber along the plane of any wave that goes far.
};

}  // namespace

ComplexMatrix cell_fields(const Communicator& world, const Model& cell, const Responses& responses,
                          const Solution& solution, const std::vector<Incidence>& incidences, const Points& points,
                          double tolerance) {
  return CellSampler(world, cell, responses, solution, incidences, tolerance).at(points);
}

}  // namespace metavie
