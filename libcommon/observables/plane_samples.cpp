#include "observables/plane_samples.hpp"

#include <algorithm>

#include "geometry/quadrature.hpp"

namespace metavie {
namespace {

/// For the samples from 1 - reach to reach, at t from 0 to 1: a sinc, under a window that is nearly Kaiser's.
void fill_sinc_weights(Vector& weights, double t) {
  const auto reach = static_cast<double>(weights.size()) / 2;
  double sine = std::sin(pi * (t + reach - 1));
  for (Index i = 0; i < weights.size(); ++i, sine = -sine) {
    const double x = t + reach - 1 - static_cast<double>(i);
    const double window = std::exp(pi / 2 * (std::sqrt(std::max(0.0, reach * reach - x * x)) - reach));
    weights[i] = std::abs(x) < 1e-7 ? 1 : window * sine / (pi * x);
  }
}

double faded(double share_of_radius) {
  return std::pow(std::sin(pi * std::clamp(share_of_radius, 0.5, 1.0)), 2);
}

}  // namespace

Vector upward_flux(const ComplexMatrix& fields) {
  return (fields.col(0).cwiseProduct(fields.col(4).conjugate()) - fields.col(1).cwiseProduct(fields.col(3).conjugate()))
      .real();
}

ComplexMatrix local_amplitudes(const ComplexMatrix& fields, const Passage& passage) {
  const double impedance = passage.way / passage.index;
  const Analyser onto = passage.analyser.conjugate() / 2;
  const ComplexVector x = fields.col(0) + impedance * fields.col(4), y = fields.col(1) - impedance * fields.col(3);
  ComplexMatrix amplitudes(fields.rows(), 2);
  for (Index part = 0; part < 2; ++part) amplitudes.col(part) = onto(0, part) * x + onto(1, part) * y;
  return amplitudes;
}

PartRows flux_parts(const ComplexMatrix& fields, const Passage& passage) {
  return shared_out(passage.way * upward_flux(fields), local_amplitudes(fields, passage));
}

PartRows intensity_parts(const ComplexMatrix& fields, const Passage& passage) {
  return shared_out(fields.leftCols<3>().rowwise().squaredNorm(), local_amplitudes(fields, passage));
}

AreaRule annulus_rule(const Vec3& centre, double inner, double outer, double band) {
  const double width = outer - inner;
  const Rule& gauss = gauss_rule(static_cast<Index>(0.6 * band * width + std::min(4.0, 2 * band * width)) + 4);
  std::vector<Vec3> points;
  std::vector<double> weights;
  for (Index ring = 0; ring < gauss.nodes.size(); ++ring) {
    const double r = inner + width * gauss.nodes[ring], count = std::ceil(2 * band * r) + 12;
    for (int i = 0; i < count; ++i) {
      points.emplace_back(centre + r * Vec3(std::cos(2 * pi * i / count), std::sin(2 * pi * i / count), 0));
      weights.push_back(2 * pi * r * width * gauss.weights[ring] / count);
    }
  }
  return {as_points(points), Vector::Map(weights.data(), std::ssize(weights))};
}

PlaneSamples::PlaneSamples(Grid grid, const ComplexMatrix& fields, Index reach)
    : grid_(std::move(grid)), by_column_(fields.transpose()), reach_(reach) {}

Vector PlaneSamples::coordinates(Index axis) const {
  return Vector::LinSpaced(grid_.samples[axis], grid_.origin[axis], grid_.origin[axis] + grid_.axes(axis, axis));
}

ComplexMatrix PlaneSamples::at(const Points& points) const {
  using Fields = Eigen::Vector<Complex, field_components>;
  ComplexMatrix fields(points.rows(), field_components);
  std::array<Vector, 2> weights{Vector(2 * reach_), Vector(2 * reach_)};
  std::array<Index, 2> first{};
  for (Index i = 0; i < points.rows(); ++i) {
    for (Index axis = 0; axis < 2; ++axis) {
      const double place = (points(i, axis) - grid_.origin[axis]) / step();
      const Index before = std::clamp(static_cast<Index>(place), reach_ - 1, grid_.samples[axis] - reach_ - 1);
      fill_sinc_weights(weights[axis], place - static_cast<double>(before));
      first[axis] = before - reach_ + 1;
    }
    Fields sum = Fields::Zero();
    for (Index y = 0; y < 2 * reach_; ++y) {
      const Index start = (first[1] + y) * grid_.samples[0] + first[0];
      for (Index x = 0; x < 2 * reach_; ++x) sum += weights[1][y] * weights[0][x] * by_column_.col(start + x);
    }
    fields.row(i) = sum;
  }
  return fields;
}

PartRows disc_powers(const PlaneSamples& samples, const Passage& passage, const Vec3& centre, const Vector& radii) {
  // A wide disc is taken in rings, so that its points need little memory.
  const double band = pi / (2 * samples.step()), widest_ring = 100 / band;
  Indices order = indices_of({0, radii.size()});
  std::ranges::sort(order, {}, [&](Index i) { return radii[i]; });
  PartRows powers(radii.size(), 3);
  Parts within = Parts::Zero();
  double inner = 0;
  for (const Index disc : order) {
    while (inner < radii[disc]) {
      const double outer = std::min(radii[disc], inner + widest_ring);
      const auto [points, weights] = annulus_rule(centre, inner, outer, band);
      within += (flux_parts(samples.at(points), passage).colwise() * weights.array()).colwise().sum();
      inner = outer;
    }
    powers.row(disc) = within;
  }
  return powers;
}

std::array<PartRows, 2> flux_spectra(const PlaneSamples& samples, const PartRows& flux, double radius,
                                     const Vector& frequencies) {
  const Index count = samples.grid().samples[0];
  const Vector offsets = samples.coordinates(0).array() - samples.coordinates(0).mean();
  std::array<PartRows, 2> lines{PartRows::Zero(count, 3), PartRows::Zero(count, 3)};
  for (Index i = 0; i < flux.rows(); ++i) {
    const Index x = i % count, y = i / count;
    const double weight = samples.step() * samples.step() * faded(std::hypot(offsets[x], offsets[y]) / radius);
    lines[0].row(x) += weight * flux.row(i);
    lines[1].row(y) += weight * flux.row(i);
  }
  std::array<PartRows, 2> spectra{PartRows::Zero(frequencies.size(), 3), PartRows::Zero(frequencies.size(), 3)};
  for (Index f = 0; f < frequencies.size(); ++f) {
    // The flux has no higher frequency than the samples can hold, and the sum would repeat the low ones there.
    if (2 * frequencies[f] * samples.step() > 1) continue;
    const Eigen::ArrayXcd turns = (Complex(0, 2 * pi * frequencies[f]) * offsets.array()).exp();
    for (Index axis = 0; axis < 2; ++axis)
      spectra[axis].row(f) = (lines[axis].cast<Complex>().colwise() * turns).colwise().sum().abs();
  }
  return spectra;
}

double full_width(const Vector& line, double step) {
  const Range all{0, line.size()};
  Index peak = line.size() / 2;
  const Index uphill = line[peak + 1] > line[peak - 1] ? 1 : -1;
  while (all.contains(peak + uphill) && line[peak + uphill] > line[peak]) peak += uphill;
  const double half = line[peak] / 2;
  double width = 0;
  for (const Index way : {-1, 1}) {
    Index i = peak + way;
    while (all.contains(i) && line[i] > half) i += way;
    if (!all.contains(i)) return std::numeric_limits<double>::quiet_NaN();
    width += static_cast<double>(std::abs(i - peak)) - (half - line[i]) / (line[i - way] - line[i]);
  }
  return width * step;
}

double airy_intensity(double x) {
  return std::abs(x) < 1e-9 ? 1 : std::pow(2 * j1(x) / x, 2);
}

double airy_encircled_energy(double x) {
  return 1 - j0(x) * j0(x) - j1(x) * j1(x);
}

double airy_mtf(double share_of_cutoff) {
  const double u = std::min(1.0, share_of_cutoff);
  return 2 / pi * (std::acos(u) - u * std::sqrt(1 - u * u));
}

}  // namespace metavie
