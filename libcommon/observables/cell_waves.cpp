#include "observables/cell_waves.hpp"

#include "media/waves.hpp"

namespace metavie {

/// The sources' four strengths, each with its phase along the plane and on its way to some height, summed.
class CellWaves::RingSums {
 public:
  /// The `inner` heights lie among the sources, which then send waves both ways.
  RingSums(const CellWaves& cell, const WaveRing& ring, const std::vector<double>& inner)
      : cell_(cell),
        ring_(ring),
        wave_(ring.wave),
        k_(cell.green_.wavenumber()),
        floor_(cell.green_.substrate() ? cell.green_.substrate()->surface() : cell.bottom_),
        sums_(ComplexMatrix::Zero(2 + 2 * std::ssize(inner),
                                  source_components * cell.incidences_ * ring.outward.rows())) {
    const Matrix lateral = -k_ * wave_.kr * ring.outward.transpose();
    for (size_t sort = 0; sort < cell.sorts_.size(); ++sort) {
      const Points& points = cell.sorts_[sort].skeleton.points;
      const ComplexMatrix phases = phasors(points * lateral).joined();
      ComplexMatrix sources = cell.strengths_[sort] * phasors(cell.sorts_[sort].shifts * lateral).joined(),
                    climbs(sums_.rows(), points.rows());
      for (Index ray = 0; ray < sources.cols(); ++ray)
        Eigen::ArrayXXcd::Map(&sources(0, ray), points.rows(), sources.rows() / points.rows()).colwise() *=
            phases.col(ray).array();
      for (Index p = 0; p < points.rows(); ++p) {
        const double z = points(p, 2);
        climbs.col(p).head<2>() << climb(cell.top_ - z), climb(z - floor_);
        for (Index i = 0; i < std::ssize(inner); ++i)
          climbs.col(p).segment<2>(2 + 2 * i) << (z <= inner[i] ? climb(inner[i] - z) : 0),
              (z > inner[i] ? climb(z - inner[i]) : 0);
      }
      sums_.noalias() += climbs * with_rows(sources, points.rows());
    }
  }

  /// E and H at the height z, over the origin. `inner` is its place among those heights, if it is one.
  [[nodiscard]] Eigen::RowVector<Complex, field_components> at(double z, std::optional<Index> inner, Index ray,
                                                               Index w) const {
    const Ray one{*this, ray, w};
    if (z < floor_) return fields(transmitted(one, z));
    Eigen::RowVector<Complex, field_components> sum = fields(reflected(one, z));
    if (!inner) return sum + fields(transverse(one, 0, z - cell_.top_));
    // A part of an atom does not keep its charge, so here the charges take part.
    for (const Index way : {0, 1}) sum += fields(with_charges(one, way, one.strengths(2 + 2 * *inner + way)));
    // Beside a Wood anomaly, what a skeleton loses of its charge would be magnified. All of it lies in the whole waves.
    if (!ring_.is_order || std::abs(wave_.kz) > 0.3 || k_ * wave_.kz.imag() * (cell_.top_ - floor_) > 1) return sum;
    for (const Index way : {0, 1}) {
      const double distance = way == 0 ? z - cell_.top_ : floor_ - z;
      sum += (fields(transverse(one, way, distance)) -
              fields(with_charges(one, way, climb(distance) * one.strengths(way)))) /
             2;
    }
    return sum;
  }

  /// Upward and downward, as they would be at the origin.
  [[nodiscard]] std::array<ComplexVec3, 2> leaving(Index w) const {
    const Ray one{*this, 0, w};
    return {transverse(one, 0, -cell_.top_).amplitude + reflected(one, 0).amplitude, transmitted(one, 0).amplitude};
  }

 private:
  struct Ray {
    const RingSums& ring;
    Index number;
    Index incidence;

    [[nodiscard]] Vec3 outward() const { return ring.ring_.outward.row(number); }
    [[nodiscard]] Complex weight() const { return {0, ring.ring_.weights[number]}; }
    [[nodiscard]] Eigen::Vector4cd strengths(Index row) const {
      return ring.sums_.row(row).segment<source_components>(source_components *
                                                            (number * ring.cell_.incidences_ + incidence));
    }
  };

  [[nodiscard]] Complex climb(double distance) const { return std::exp(Complex(0, k_ * distance) * wave_.kz); }
  [[nodiscard]] Complex kz_of(Index way) const { return way == 0 ? wave_.kz : -wave_.kz; }
  [[nodiscard]] Eigen::RowVector<Complex, field_components> fields(const PlaneWave& wave) const {
    return fields_of(cell_.green_, wave);
  }

  /// The parts s and p of all that the sources send one way. In a steep wave, the charge tells p better than the
  /// currents do, whose two terms cancel.
  [[nodiscard]] std::pair<Complex, Complex> parts(const Ray& ray, Index way) const {
    const Eigen::Vector4cd s = ray.strengths(way);
    const Vec3 o = ray.outward();
    return {o.x() * s[1] - o.y() * s[0], wave_.kr < 1.2
                                             ? wave_.kr * s[2] - kz_of(way) * (o.x() * s[0] + o.y() * s[1])
                                             : (s[2] - kz_of(way) * Complex(0, 1) * s[charge_component]) / wave_.kr};
  }

  [[nodiscard]] PlaneWave wave_with(const Ray& ray, Complex kz, Complex s, Complex p) const {
    const Vec3 o = ray.outward();
    return {k_ * ComplexVec3(wave_.kr * o.x(), wave_.kr * o.y(), kz),
            ray.weight() * ComplexVec3(-s * o.y() - p * kz * o.x(), s * o.x() - p * kz * o.y(), p * wave_.kr)};
  }

  [[nodiscard]] PlaneWave transverse(const Ray& ray, Index way, double distance) const {
    const auto [s, p] = parts(ray, way);
    const Complex factor = climb(distance) / (2.0 * wave_.kz);
    return wave_with(ray, kz_of(way), factor * s, factor * p);
  }

  [[nodiscard]] PlaneWave with_charges(const Ray& ray, Index way, const Eigen::Vector4cd& s) const {
    const ComplexVec3 along = wave_.kr * ray.outward() + kz_of(way) * Vec3::UnitZ();
    return {k_ * along, ray.weight() / (2.0 * wave_.kz) * (s.head<3>() - Complex(0, 1) * s[charge_component] * along)};
  }

  [[nodiscard]] PlaneWave reflected(const Ray& ray, double z) const {
    const auto [s, p] = parts(ray, 1);
    const Complex factor = cell_.green_.substrate() ? climb(z - floor_) / (2.0 * wave_.kz) : 0;
    return wave_with(ray, wave_.kz, factor * wave_.r_s() * s, factor * wave_.r_p() * p);
  }

  [[nodiscard]] PlaneWave transmitted(const Ray& ray, double z) const {
    const auto [s, p] = parts(ray, 1);
    const Complex descent = std::exp(Complex(0, k_ * (floor_ - z)) * wave_.kz2);
    return wave_with(ray, -wave_.kz2, descent * s / wave_.d_s(), descent * p / wave_.d_p());
  }

  const CellWaves& cell_;
  const WaveRing& ring_;
  const LateralWave& wave_;
  double k_;
  double floor_;  ///< The substrate's surface, or else the bottom of the sources.
  /// The rows are upward and downward: of all, at the top and at the floor; then at each inner height.
  ComplexMatrix sums_;
};

WaveRing ring_of(const LatticeWave& order, double weight) {
  return {order.wave, order.outward().transpose(), Vector::Constant(1, weight), true};
}

CellWaves::CellWaves(const Model& model, const Responses& responses, const Solution& solution)
    : green_(*model.green),
      top_(model.envelopes.bounds().max().z()),
      bottom_(model.envelopes.bounds().min().z()),
      incidences_(solution.amplitudes.cols()),
      sorts_(radiator_sorts(model, responses, solution.atoms)) {
  const Indices first = offsets_of(solution.modes);
  for (const auto& [skeleton, places, shifts] : sorts_) {
    ComplexMatrix amplitudes(skeleton.functions(), incidences_ * std::ssize(places));
    for (Index i = 0; const Index place : places) {
      auto own = amplitudes.middleCols(incidences_ * i++, incidences_);
      own = solution.amplitudes.middleRows(first[place], own.rows());
      responses[model.family_of_atom[solution.atoms[place]]].turn(own, model.turn_of(solution.atoms[place]));
    }
    strengths_.emplace_back(
        real_times(skeleton.by_function(), amplitudes).reshaped(Eigen::AutoSize, std::ssize(places)));
  }
}

std::array<ComplexMatrix, 2> CellWaves::leaving(const LatticeWave& order, double weight) const {
  const WaveRing ring = ring_of(order, weight);
  const RingSums sums(*this, ring, {});
  std::array<ComplexMatrix, 2> both{ComplexMatrix(3, incidences_), ComplexMatrix(3, incidences_)};
  for (Index w = 0; w < incidences_; ++w) {
    const auto [upward, downward] = sums.leaving(w);
    both[0].col(w) = upward;
    both[1].col(w) = downward;
  }
  return both;
}

void CellWaves::add(ComplexMatrix& fields, const Points& points, const Levels& levels, const WaveRing& ring) const {
  // Above a substrate, the space beneath floating atoms counts as among them.
  const double floor = green_.substrate() ? green_.substrate()->surface() : bottom_;
  std::vector<double> inner;
  for (auto level = levels.lower_bound(floor); level != levels.end() && level->first < top_; ++level)
    inner.push_back(level->first);
  const RingSums sums(*this, ring, inner);
  const Matrix lateral = green_.wavenumber() * ring.wave.kr * ring.outward.transpose();
  ComplexMatrix amplitudes(ring.outward.rows(), fields.cols());
  for (Index next = 0; const auto& [z, members] : levels) {
    const std::optional<Index> place = floor <= z && z < top_ ? std::optional(next++) : std::nullopt;
    for (Index i = 0; i < amplitudes.rows() * incidences_; ++i)
      amplitudes.row(i / incidences_).segment<field_components>(field_components * (i % incidences_)) =
          sums.at(z, place, i / incidences_, i % incidences_);
    for (const Range some : batches_of(std::ssize(members), 256)) {
      const Indices rows(members.begin() + some.begin, members.begin() + some.end);
      fields(rows, Eigen::all) +=
          ComplexMatrix(phasors(Points(points(rows, Eigen::all)) * lateral).joined() * amplitudes);
    }
  }
}

}  // namespace metavie
