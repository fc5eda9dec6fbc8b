#include <algorithm>

#include "current_spectrum.hpp"
#include "far_field.hpp"
#include "physics/surface_waves.hpp"
#include "physics/waves.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

struct Ray {
  LateralWave wave;
  double azimuth = 0;
};

/// f along rays, with a column for each incidence: across the plane of incidence (s), and within it (p) along
/// (kr z - kz outward) / n, for the kz of the outgoing wave.
struct RayAmplitudes {
  ComplexMatrix s_above, p_above, s_below, p_below;
};

class HalfSpaceFarField final : public FarField {
 public:
  HalfSpaceFarField(Communicator world, const Model& model, const std::vector<SolvedGroup>& groups, Index incidences,
                    double tolerance)
      : world_(std::move(world)),
        model_(model),
        substrate_(*model.green->substrate()),
        index_(std::sqrt(substrate_.permittivity()).real()),
        tolerance_(tolerance),
        spectrum_(model, groups, incidences, tolerance) {}

  [[nodiscard]] ComplexMatrix amplitudes(const Points& directions) const override {
    std::vector<Ray> rays;
    const auto is_below = [&](Index i) { return directions(i, 2) < 0; };
    for (Index i = 0; i < directions.rows(); ++i) {
      const auto wave_of =
          is_below(i) && substrate_.is_transparent() ? LateralWave::from_below : LateralWave::from_above;
      rays.push_back(
          {wave_of(substrate_.permittivity(), directions(i, 2)), std::atan2(directions(i, 1), directions(i, 0))});
    }
    const RayAmplitudes found = along(rays);
    ComplexMatrix f = ComplexMatrix::Zero(directions.rows(), 3 * spectrum_.incidences());
    for (Index i = 0; i < f.rows(); ++i) {
      if (is_below(i) && !substrate_.is_transparent()) continue;
      const double c = std::cos(rays[i].azimuth), s = std::sin(rays[i].azimuth), z = directions(i, 2);
      const Vec3 across(-s, c, 0), in_plane(-z * c, -z * s, directions.row(i).head<2>().norm());
      f.row(i) = (across * (is_below(i) ? found.s_below : found.s_above).row(i) +
                  in_plane * (is_below(i) ? found.p_below : found.p_above).row(i))
                     .reshaped()
                     .transpose();
    }
    return f;
  }

  /// Rings of directions at the nodes of a rule in kr, which knows the critical angle and serves both sides at once.
  [[nodiscard]] Matrix powers() const override {
    const auto [width, height] = size_in_radians();
    const double end = has_far_field_below(substrate_) ? std::max(1.0, index_) : 1;
    const auto rule =
        lateral_rule(substrate_.permittivity(), end, {width, 2 * height, 0}, tolerance_ < 1e-5 ? 1.6 : 2.4);
    Matrix power = Matrix::Zero(spectrum_.incidences(), 2);
    Progress progress(world_, "far field", std::ssize(rule));
    for (Index ring = 0; ring < std::ssize(rule); ++ring) {
      const auto& [wave, weight] = rule[ring];
      const Index count = 2 * radiating_degree(wave.kr * width / 2, tolerance_) + 1;
      const double step = 2 * pi / static_cast<double>(count), area = weight * step * wave.kr;
      std::vector<Ray> rays;
      for (Index i = 0; i < count; ++i) rays.push_back({wave, step * static_cast<double>(i)});
      const RayAmplitudes f = along(rays);
      const auto squares = [](const ComplexMatrix& s, const ComplexMatrix& p) -> Vector {
        return s.colwise().squaredNorm() + p.colwise().squaredNorm();
      };
      if (wave.kz.real() > 0) power.col(0) += area / wave.kz.real() * squares(f.s_above, f.p_above);
      if (has_far_field_below(substrate_) && wave.kz2.real() > 0)
        power.col(1) += area / wave.kz2.real() * squares(f.s_below, f.p_below);
      progress.update(ring + 1);
    }
    return power;
  }

 private:
  /// The array's diameter along the surface, and the height of its top.
  [[nodiscard]] std::pair<double, double> size_in_radians() const {
    const Array& array = model_.array;
    Vec3 centre = Vec3::Zero();
    for (const Atom& atom : array.atoms) centre += array.centre_of(atom) / static_cast<double>(array.atoms.size());
    double radius = 0, top = 0;
    for (const Atom& atom : array.atoms) {
      const Shape& shape = array.shape_of(atom);
      radius = std::max(radius, (array.centre_of(atom) - centre).head<2>().norm() + shape.radius);
      top = std::max(top, atom.position.z() + shape.high.z());
    }
    return {2 * radius * model_.green->wavenumber(), top * model_.green->wavenumber()};
  }

  [[nodiscard]] RayAmplitudes along(const std::vector<Ray>& rays) const {
    const double k = model_.green->wavenumber();
    const Index count = std::ssize(rays), waves = spectrum_.incidences();
    Points lateral(count, 3);
    ComplexVector kz(count);
    for (Index i = 0; i < count; ++i) {
      lateral.row(i) = k * rays[i].wave.kr * Vec3(std::cos(rays[i].azimuth), std::sin(rays[i].azimuth), 0);
      kz[i] = k * rays[i].wave.kz;
    }
    const auto [upward, downward] = spectrum_.at(lateral, kz);
    ComplexMatrix all(count, 4 * waves);
    for (Index i = 0; i < count; ++i) {
      const LateralWave& wave = rays[i].wave;
      const double c = std::cos(rays[i].azimuth), s = std::sin(rays[i].azimuth);
      for (Index w = 0; w < waves; ++w) {
        const ComplexVec3 up = upward.row(i).segment<3>(3 * w), down = downward.row(i).segment<3>(3 * w);
        const Complex s_up = c * up.y() - s * up.x(), p_up = wave.kr * up.z() - wave.kz * (c * up.x() + s * up.y());
        const Complex s_down = c * down.y() - s * down.x(),
                      p_down = wave.kr * down.z() + wave.kz * (c * down.x() + s * down.y());
        all(i, Eigen::seqN(w, 4, waves)) =
            Eigen::RowVector4cd(s_up + wave.r_s() * s_down, p_up + wave.r_p() * p_down,
                                2.0 * wave.kz2 / wave.d_s() * s_down, 2 * index_ * wave.kz2 / wave.d_p() * p_down);
      }
    }
    all *= k / (4 * pi);
    world_.sum_in_place(all);
    return {all.leftCols(waves), all.middleCols(waves, waves), all.middleCols(2 * waves, waves), all.rightCols(waves)};
  }

  Communicator world_;
  const Model& model_;
  const Substrate& substrate_;
  double index_;  ///< The substrate's, over the background's.
  double tolerance_;
  CurrentSpectrum spectrum_;
};

}  // namespace

std::unique_ptr<FarField> half_space_far_field(Communicator world, const Model& model,
                                               const std::vector<SolvedGroup>& groups, Index incidences,
                                               double tolerance) {
  return std::make_unique<HalfSpaceFarField>(std::move(world), model, groups, incidences, tolerance);
}

}  // namespace metavie
