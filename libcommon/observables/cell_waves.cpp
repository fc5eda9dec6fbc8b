#include "observables/cell_waves.hpp"

#include "media/waves.hpp"

namespace metavie {

/// The four strengths of one host's sources, each with its phase along the plane and on its way to some height, summed.
class CellWaves::RingSums {
 public:
  /// The `inner` heights lie among the sources, which then send waves both ways.
  RingSums(const CellWaves& cell, Index host, const WaveRing& ring, const LayerWaves& waves,
           const std::vector<double>& inner)
      : cell_(cell),
        host_(host),
        ring_(ring),
        waves_(waves),
        k_(cell.green_.wavenumber()),
        kr_(ring.wave.kr()),
        kz_(waves.kz(host)),
        bottom_(cell.slabs_.at(host).min().z()),
        top_(cell.slabs_.at(host).max().z()),
        sums_(ComplexMatrix::Zero(2 + 2 * std::ssize(inner),
                                  source_components * cell.incidences_ * ring.outward.rows())) {
    const Matrix lateral = -k_ * kr_ * ring.outward.transpose();
    for (size_t sort = 0; sort < cell.sorts_.size(); ++sort) {
      if (cell.sorts_[sort].host != host) continue;
      const Points& points = cell.sorts_[sort].skeleton.points;
      const ComplexMatrix phases = phasors(points * lateral).joined();
      ComplexMatrix sources = cell.strengths_[sort].times(phasors(cell.sorts_[sort].shifts * lateral).joined()),
                    climbs(sums_.rows(), points.rows());
      for (Index ray = 0; ray < sources.cols(); ++ray)
        Eigen::ArrayXXcd::Map(&sources(0, ray), points.rows(), sources.rows() / points.rows()).colwise() *=
            phases.col(ray).array();
      for (Index p = 0; p < points.rows(); ++p) {
        const double z = points(p, 2);
        climbs.col(p).head<2>() << climb(top_ - z), climb(z - bottom_);
        for (Index i = 0; i < std::ssize(inner); ++i)
          climbs.col(p).segment<2>(2 + 2 * i) << (z <= inner[i] ? climb(inner[i] - z) : 0),
              (z > inner[i] ? climb(z - inner[i]) : 0);
      }
      sums_.noalias() += climbs * with_rows(sources, points.rows());
    }
  }

  /// Adds E and H at the height z over the origin, with a row for each ray. `inner` is its place among those heights,
  /// if it is one.
  void add_at(ComplexMatrix& amplitudes, double z, std::optional<Index> inner) const {
    const Arrival arrival = arrival_at(cell_.green_.faces().layer_at(z), z);
    for (Index i = 0; i < amplitudes.rows() * cell_.incidences_; ++i) {
      const Ray one{*this, i / cell_.incidences_, i % cell_.incidences_};
      auto sum = amplitudes.row(one.number).segment<field_components>(field_components * one.incidence);
      for (const Index way : {0, 1}) sum += fields(echoed(one, arrival, way));
      if (arrival.layer == host_) sum += direct(one, z, inner);
    }
  }

  /// Adds the E of the waves upward (0) or downward, as they would be at the origin.
  void add_leaving(ComplexMatrix& amplitudes, Index way) const {
    const Arrival arrival = arrival_at(way == 0 ? cell_.green_.stack().top() : 0, 0);
    for (Index w = 0; w < amplitudes.cols(); ++w) {
      const Ray one{*this, 0, w};
      amplitudes.col(w) += echoed(one, arrival, way).amplitude;
      if (arrival.layer == host_) amplitudes.col(w) += transverse(one, way, 0).amplitude;
    }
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

  struct Arrival {
    Index layer = 0;
    std::array<Eigen::Matrix2cd, 2> passages;
  };

  [[nodiscard]] Arrival arrival_at(Index layer, double z) const {
    const Span to = cell_.green_.span(layer, z, z), from = cell_.green_.span(host_, bottom_, top_);
    return {layer, {waves_.passage(s_wave, to, from), waves_.passage(p_wave, to, from)}};
  }

  [[nodiscard]] Complex climb(double distance) const { return std::exp(Complex(0, k_ * distance) * kz_); }
  [[nodiscard]] Complex climb_to(Index way, double z) const { return climb(way == 0 ? z - top_ : bottom_ - z); }

  [[nodiscard]] Eigen::RowVector<Complex, field_components> fields(const PlaneWave& wave) const {
    return fields_of(cell_.green_, wave);
  }

  /// The parts s and p of all that the sources send one way. In a steep wave, the charge tells p better than the
  /// currents do, whose two terms cancel.
  [[nodiscard]] Eigen::Vector2cd parts(const Ray& ray, Index way) const {
    const Eigen::Vector4cd s = ray.strengths(way);
    const Complex kz = way == 0 ? kz_ : -kz_, permittivity = waves_.permittivity(host_);
    Eigen::Vector2cd sent = parts_sent(kr_, kz, ray.outward(), s.head<3>());
    if (kr_ * kr_ >= 1.44 * permittivity.real())
      sent[1] = (permittivity * s[2] - kz * Complex(0, 1) * s[charge_component]) / kr_;
    return ray.weight() / (2.0 * kz_) * sent;
  }

  [[nodiscard]] PlaneWave wave_with(const Ray& ray, Index layer, Index way, Complex s, Complex p) const {
    return {k_ * wavevector_of(waves_, layer, way == 0, ray.outward()),
            field_of(waves_, layer, way == 0, ray.outward(), s, p)};
  }

  [[nodiscard]] PlaneWave transverse(const Ray& ray, Index way, double z) const {
    const Eigen::Vector2cd sent = climb_to(way, z) * parts(ray, way);
    return wave_with(ray, host_, way, sent[0], sent[1]);
  }

  [[nodiscard]] PlaneWave with_charges(const Ray& ray, Index way, const Eigen::Vector4cd& s) const {
    const ComplexVec3 along = wavevector_of(waves_, host_, way == 0, ray.outward());
    return {k_ * along, ray.weight() / (2.0 * kz_) *
                            (s.head<3>() - Complex(0, 1) * s[charge_component] / waves_.permittivity(host_) * along)};
  }

  [[nodiscard]] PlaneWave echoed(const Ray& ray, const Arrival& arrival, Index way) const {
    const Eigen::Vector2cd up = parts(ray, 0), down = parts(ray, 1);
    const auto& [s, p] = arrival.passages;
    return wave_with(ray, arrival.layer, way, s(way, 0) * up[0] + s(way, 1) * down[0],
                     p(way, 0) * up[1] + p(way, 1) * down[1]);
  }

  [[nodiscard]] Eigen::RowVector<Complex, field_components> direct(const Ray& ray, double z,
                                                                   std::optional<Index> inner) const {
    if (!inner) return fields(transverse(ray, z < top_ ? 1 : 0, z));
    // A part of an atom does not keep its charge, so here the charges take part.
    Eigen::RowVector<Complex, field_components> sum = decltype(sum)::Zero();
    for (const Index way : {0, 1}) sum += fields(with_charges(ray, way, ray.strengths(2 + 2 * *inner + way)));
    // Beside a Wood anomaly, what a skeleton loses of its charge would be magnified. All of it lies in the whole waves.
    if (!ring_.is_order || std::abs(kz_) > 0.3 || k_ * kz_.imag() * (top_ - bottom_) > 1) return sum;
    for (const Index way : {0, 1})
      sum +=
          (fields(transverse(ray, way, z)) - fields(with_charges(ray, way, climb_to(way, z) * ray.strengths(way)))) / 2;
    return sum;
  }

  const CellWaves& cell_;
  Index host_;
  const WaveRing& ring_;
  const LayerWaves& waves_;
  double k_;
  double kr_;
  Complex kz_;
  double bottom_;  ///< Of the sources.
  double top_;
  /// The rows are upward and downward: of all, at the top and at the bottom; then at each inner height.
  ComplexMatrix sums_;
};

ComplexMatrix CellWaves::Strengths::times(const ComplexMatrix& weights) const {
  ComplexMatrix summed = ComplexMatrix::Zero(distinct.cols(), weights.cols());
  for (Index atom = 0; atom < weights.rows(); ++atom) summed.row(columns[atom]) += factors[atom] * weights.row(atom);
  return distinct * summed;
}

WaveRing ring_of(const LatticeWave& order, double weight) {
  return {order.wave, order.outward().transpose(), Vector::Constant(1, weight), true};
}

CellWaves::CellWaves(const Model& model, const Responses& responses, const Solution& solution,
                     const std::vector<PhasedImage>& images)
    : green_(*model.green),
      slabs_(model.bounds_by_host()),
      incidences_(solution.amplitudes.cols()),
      sorts_(radiator_sorts(model, responses, solution.atoms)) {
  const Indices first = offsets_of(solution.modes);
  const Index first_image = std::ssize(solution.atoms) - std::ssize(images);
  for (const auto& [host, skeleton, places, shifts] : sorts_) {
    // The places ascend, and an image is of its original's sort.
    const Indices originals(places.begin(), std::ranges::lower_bound(places, first_image));
    ComplexMatrix amplitudes(skeleton.functions(), incidences_ * std::ssize(originals));
    for (Index i = 0; const Index place : originals) {
      auto own = amplitudes.middleCols(incidences_ * i++, incidences_);
      own = solution.amplitudes.middleRows(first[place], own.rows());
      responses[model.family_of_atom[solution.atoms[place]]].turn(own, model.turn_of(solution.atoms[place]));
    }
    Strengths& strengths = strengths_.emplace_back();
    strengths.distinct =
        real_times(skeleton.by_function(), amplitudes).reshaped(Eigen::AutoSize, std::ssize(originals));
    for (const Index place : places) {
      const PhasedImage image = place < first_image ? PhasedImage{place} : images[place - first_image];
      strengths.columns.push_back(std::ranges::lower_bound(originals, image.original) - originals.begin());
      strengths.factors.push_back(image.phase);
    }
  }
}

std::array<ComplexMatrix, 2> CellWaves::leaving(const LatticeWave& order, double weight) const {
  const WaveRing ring = ring_of(order, weight);
  const LayerWaves waves(ring.wave);
  std::array<ComplexMatrix, 2> both{ComplexMatrix::Zero(3, incidences_), ComplexMatrix::Zero(3, incidences_)};
  for (const auto& [host, slab] : slabs_) {
    const RingSums sums(*this, host, ring, waves, {});
    for (const Index way : {0, 1}) sums.add_leaving(both[way], way);
  }
  return both;
}

void CellWaves::add(ComplexMatrix& fields, const Points& points, const Levels& levels, const WaveRing& ring) const {
  const LayerWaves waves(ring.wave);
  std::vector<std::pair<std::vector<double>, RingSums>> by_host;
  for (const auto& [host, slab] : slabs_) {
    std::vector<double> inner;
    for (auto level = levels.lower_bound(slab.min().z()); level != levels.end() && level->first < slab.max().z();
         ++level)
      inner.push_back(level->first);
    by_host.emplace_back(inner, RingSums(*this, host, ring, waves, inner));
  }
  const Matrix lateral = green_.wavenumber() * ring.wave.kr() * ring.outward.transpose();
  ComplexMatrix amplitudes(ring.outward.rows(), fields.cols());
  for (const auto& [z, members] : levels) {
    amplitudes.setZero();
    for (const auto& [inner, sums] : by_host) {
      const auto place = std::ranges::lower_bound(inner, z);
      sums.add_at(amplitudes, z,
                  place != inner.end() && *place == z ? std::optional<Index>(place - inner.begin()) : std::nullopt);
    }
    for (const Range some : batches_of(std::ssize(members), 256)) {
      const Indices rows(members.begin() + some.begin, members.begin() + some.end);
      fields(rows, Eigen::all) +=
          ComplexMatrix(phasors(Points(points(rows, Eigen::all)) * lateral).joined() * amplitudes);
    }
  }
}

}  // namespace metavie
