#include "media/reciprocal.hpp"

#include "media/lateral_rule.hpp"
#include "media/waves.hpp"

namespace metavie {
namespace {

Incidence source_of_waves(std::vector<GivenWave> waves) {
  return {.name = "adjoint",
          .source = Source::given_waves,
          .waves = std::make_shared<const std::vector<GivenWave>>(std::move(waves))};
}

GivenWave wave_against(const Green& green, const Vec3& direction, const ComplexVec3& amplitude) {
  const bool rises = direction.z() < 0;
  const double index = green.stack().index(rises ? 0 : green.stack().top()).real();
  return {std::atan2(-direction.y(), -direction.x()), index * std::abs(direction.z()), rises, amplitude};
}

/// Weyl's expansion of the dipoles that the weights of some points are.
class WavesOfPoints {
 public:
  WavesOfPoints(const Green& green, const WeightedPoints& beyond, const Bounds& atoms, double tolerance)
      : green_(green),
        beyond_(beyond),
        rises_(beyond.points(0, 2) < atoms.min().z()),
        index_(green.stack().index(rises_ ? 0 : green.stack().top()).real()),
        face_(rises_ ? green.faces().below_all(atoms.min().z()) : green.faces().above_all(atoms.max().z())),
        climbs_(green.wavenumber() * (beyond.points.col(2).array() - face_).abs()),
        widest_(std::hypot(index_, (2 - std::log(tolerance)) / climbs_.minCoeff())) {}

  /// The lateral wavenumber, over k, from which on its waves die before they reach the atoms.
  [[nodiscard]] double widest() const { return widest_; }

  [[nodiscard]] PhaseRates rates(double reach, const Bounds& atoms) const {
    const double depth = 2 * green_.wavenumber() * atoms.sizes().z(), climb = climbs_.maxCoeff();
    const std::vector<double>& faces = green_.faces().heights;
    if (faces.empty()) return {reach, climb + depth};
    const double above = 2 * green_.wavenumber() * std::max(0.0, atoms.max().z() - faces.back()),
                 below = 2 * green_.wavenumber() * std::max(0.0, faces.front() - atoms.min().z());
    return {reach, above + (rises_ ? 0 : climb), below + (rises_ ? climb : 0)};
  }

  /// Each stands for an `area` of lateral wavevectors, over 4 pi^2.
  void add_ring(const LateralWave& wave, const Vector& azimuths, double area) {
    const double k = green_.wavenumber();
    const Complex kz = rises_ ? wave.kz_below() : wave.kz_above();
    Points lateral = Points::Zero(azimuths.size(), 3);
    lateral.leftCols<2>() << wave.kr() * azimuths.array().cos(), wave.kr() * azimuths.array().sin();
    const ComplexMatrix at_face = (Complex(0, 1) * kz * climbs_.cast<Complex>()).exp().matrix().asDiagonal() *
                                  beyond_.weights,
                        sums = phasors(-k * lateral * beyond_.points.transpose()).joined() * at_face;
    const Complex scale = Complex(0, k * area / 2) / kz;
    for (Index i = 0; i < azimuths.size(); ++i) {
      const ComplexVec3 along(lateral(i, 0), lateral(i, 1), rises_ ? kz : -kz), of_h = sums.row(i).tail<3>();
      // Eigen's complex cross product is the conjugate one.
      const ComplexVec3 moment =
          sums.row(i).head<3>().transpose() + green_.background_index() * along.cross(of_h).conjugate();
      waves.push_back({azimuths[i], kz, rises_,
                       scale * (moment - along.cwiseProduct(moment).sum() / (index_ * index_) * along), face_});
    }
  }

  std::vector<GivenWave> waves;

 private:
  const Green& green_;
  const WeightedPoints& beyond_;
  bool rises_;
  double index_;
  double face_;            ///< The height at which its waves are given.
  Eigen::ArrayXd climbs_;  ///< From each point to there, in radians.
  double widest_;
};

}  // namespace

Incidence source_of_point(const Green& green, const Vec3& point, const ComplexVec3& weights) {
  return {.name = "adjoint",
          .polarization = std::pow(green.background_index(), 2) * weights,
          .source = Source::dipole,
          .position = point};
}

Incidence source_of_directions(const Green& green, const Points& directions, const ComplexMatrix& weights) {
  std::vector<GivenWave> waves;
  waves.reserve(directions.rows());
  for (Index i = 0; i < directions.rows(); ++i)
    waves.push_back(
        wave_against(green, directions.row(i), std::pow(green.wavenumber(), 2) / (4 * pi) * weights.row(i)));
  return source_of_waves(std::move(waves));
}

Incidence source_of_orders(const Green& green, double area, const Points& directions, const ComplexMatrix& weights) {
  std::vector<GivenWave> waves;
  for (Index i = 0; i < directions.rows(); ++i) {
    GivenWave& wave = waves.emplace_back(wave_against(green, directions.row(i), weights.row(i)));
    wave.amplitude *= Complex(0, green.wavenumber() / (2 * area)) / wave.kz;
  }
  return source_of_waves(std::move(waves));
}

Incidence source_of_points(const Green& green, const WeightedPoints& beyond, const Bounds& atoms, double tolerance) {
  const double k = green.wavenumber();
  const Bounds region(beyond.points.colwise().minCoeff(), beyond.points.colwise().maxCoeff());
  const double reach = k * (region.max() - atoms.min()).cwiseMax(atoms.max() - region.min()).head<2>().norm();
  WavesOfPoints spectrum(green, beyond, atoms, tolerance);
  for (const auto& [wave, weight] :
       lateral_rule(green.stack(), spectrum.widest(), spectrum.rates(reach, atoms), phase_per_node(tolerance))) {
    const Index count = radiating_degree(wave.kr() * reach, tolerance) + 4;
    const double step = 2 * pi / static_cast<double>(count);
    spectrum.add_ring(wave, Vector::LinSpaced(count, step, 2 * pi), k * k * wave.kr() * weight * step / (4 * pi * pi));
  }
  return source_of_waves(std::move(spectrum.waves));
}

Incidence source_of_points(const Green& green, const WeightedPoints& beyond, const Bounds& atoms, double tolerance,
                           const Lattice& lattice, const Vec2& bloch) {
  WavesOfPoints spectrum(green, beyond, atoms, tolerance);
  for (const LatticeWave& order : lattice_waves(green, lattice, -bloch, green.wavenumber() * spectrum.widest()))
    spectrum.add_ring(order.wave, Vector::Constant(1, std::atan2(order.lateral.y(), order.lateral.x())),
                      1 / lattice.area());
  return source_of_waves(std::move(spectrum.waves));
}

}  // namespace metavie
