#include "media/substrate.hpp"

#include <algorithm>
#include <map>

#include "input/shape_outline.hpp"
#include "media/sommerfeld_table.hpp"

namespace metavie {
namespace {

using Channels = std::array<Complex, 4>;
constexpr Complex i_unit(0, 1);

/// A trace of loss moves a lossless metal's pole off the real axis, and two branch points that only rounding parts
/// become one.
Complex integrable(Complex epsilon) {
  if (std::abs(epsilon - 1.0) < 1e-9) return 1;
  return epsilon.real() > 0 ? epsilon : Complex(epsilon.real(), std::max(epsilon.imag(), 1e-6 * (1 - epsilon.real())));
}

Channels reflected_spectrum(const LateralWave& wave) {
  return {-wave.r_s(), wave.r_s() - wave.w(), wave.w() - wave.r_p(), -i_unit * wave.kz * wave.w()};
}

/// Below the surface E = V + grad psi. These are V's lateral part per lateral current, its slope in z, and psi per
/// vertical current and per charge.
Channels transmitted_lateral_spectrum(const LateralWave& wave) {
  const Complex t_s = 2.0 * wave.kz / wave.d_s();
  return {t_s, -i_unit * wave.kz2 * t_s, i_unit * wave.kz * wave.w(), -2.0 * wave.kz / wave.d_p()};
}

/// E_z and V_z, each per vertical current and per charge.
Channels transmitted_vertical_spectrum(const LateralWave& wave) {
  const Complex t_z = 2.0 * wave.kz / wave.d_p();
  return {t_z, i_unit * wave.kz * t_z, t_z - wave.kz * wave.kz2 * wave.w(), i_unit * t_z * (wave.kz - wave.kz2)};
}

/// A table's entries at some places, with their gradients in the target's position. Each has a row for each place,
/// and the four real parts beside the four imaginary ones.
struct Samples {
  using Parts = Eigen::Array<double, Eigen::Dynamic, 8>;

  Samples(const SommerfeldTable& table, const Eigen::ArrayXd& x, const Eigen::ArrayXd& y, const Eigen::ArrayXd& z) {
    const Eigen::ArrayXd rho = (x.square() + y.square()).sqrt(), inverse = (rho > 0).select(rho.inverse(), 0);
    SommerfeldTable::WithSlopes found;
    table.fill(rho, z, found);
    value = found.values.transpose();
    dz = found.by_z.transpose();
    dy = found.by_rho.transpose();
    dx = dy.colwise() * (x * inverse).eval();
    dy.colwise() *= (y * inverse).eval();
  }

  Parts value, dx, dy, dz;
};

/// These two give E and its curl, real or imaginary: `put` gets a field's row, a source's component, and the values.
/// Here E = -(the kernels on the currents' rows) - grad (those on the charge's row).
void reflected_fields(const Samples& s, Index part, const auto& put) {
  const Index tt = 4 * part, zz = tt + 1, qq = tt + 2, zq = tt + 3;
  put(0, 0, -s.value.col(tt));
  put(4, 0, -s.dz.col(tt));
  put(5, 0, s.dy.col(tt));
  put(1, 1, -s.value.col(tt));
  put(3, 1, s.dz.col(tt));
  put(5, 1, -s.dx.col(tt));
  for (const auto [source, with_current, with_charge] : {std::array<Index, 3>{2, zz, zq}, {3, zq, qq}}) {
    put(0, source, -s.dx.col(with_charge));
    put(1, source, -s.dy.col(with_charge));
    put(2, source, -s.value.col(with_current) - s.dz.col(with_charge));
    put(3, source, -s.dy.col(with_current));
    put(4, source, s.dx.col(with_current));
  }
}

void transmitted_fields(const Samples& lateral, const Samples& vertical, Index part, const auto& put) {
  const Index first = 4 * part;
  put(0, 0, lateral.value.col(first));
  put(4, 0, lateral.value.col(first + 1));
  put(5, 0, -lateral.dy.col(first));
  put(1, 1, lateral.value.col(first));
  put(3, 1, -lateral.value.col(first + 1));
  put(5, 1, lateral.dx.col(first));
  for (Index source = 2; source < source_components; ++source) {
    put(0, source, lateral.dx.col(first + source));
    put(1, source, lateral.dy.col(first + source));
    put(2, source, vertical.value.col(first + source - 2));
    put(3, source, vertical.dy.col(first + source));
    put(4, source, -vertical.dx.col(first + source));
  }
}

}  // namespace

struct Substrate::Tables {
  struct AtDepth {
    SommerfeldTable lateral, vertical;
  };

  const AtDepth& at_depth(double depth) {
    if (const auto found = transmitted.find(depth); found != transmitted.end()) return found->second;
    if (std::ssize(transmitted) == most_depths) transmitted.clear();
    return transmitted
        .emplace(depth, AtDepth{{epsilon, depth, transmitted_lateral_spectrum, tolerance},
                                {epsilon, depth, transmitted_vertical_spectrum, tolerance}})
        .first->second;
  }

  Complex epsilon;
  double tolerance;
  SommerfeldTable reflected{epsilon, 0, reflected_spectrum, tolerance};
  std::map<double, AtDepth> transmitted{};
};

Substrate::Substrate(double wavenumber, double index, Complex permittivity, double tolerance)
    : wavenumber_(wavenumber),
      index_(index),
      epsilon_(integrable(permittivity)),
      tables_(std::make_shared<Tables>(Tables{epsilon_, tolerance})) {}

Substrate Substrate::seen_from(double height) const {
  Substrate moved = *this;
  moved.surface_ -= height;
  return moved;
}

Substrate Substrate::finer(double share) const {
  return Substrate(wavenumber_, index_, epsilon_, std::max(1e-11, share * tables_->tolerance)).seen_from(-surface_);
}

double Substrate::surface_wavenumber(double most) const {
  double largest = 1;
  for (const Complex singular : singular_wavenumbers(epsilon_)) {
    if (singular.imag() < std::min(1.0, singular.real() / 2)) largest = std::max(largest, singular.real());
  }
  return wavenumber_ * std::min(largest, most);
}

const std::vector<Mixing>& Substrate::mixings() {
  static const std::vector<Mixing> all{
      Eigen::Vector4d(1, 1, 0, 0).asDiagonal(), Eigen::Vector4d(0, 0, 1, 0).asDiagonal(),
      Eigen::Vector4d(0, 0, 0, 1).asDiagonal(), Mixing{{0, 0, 0, 0}, {0, 0, 0, 0}, {0, 0, 0, 1}, {0, 0, 1, 0}}};
  return all;
}

Kernels Substrate::kernels(const Points& targets, const Points& sources) const {
  const Index m = targets.rows();
  Kernels result(4);
  for (SplitMatrix& kernel : result) kernel = {Matrix(m, sources.rows()), Matrix(m, sources.rows())};
  Eigen::ArrayXd rho(m), z(m);
  SommerfeldTable::ValueList values;
  for (Index j = 0; j < sources.rows(); ++j) {
    rho =
        wavenumber_ *
        ((targets.col(0).array() - sources(j, 0)).square() + (targets.col(1).array() - sources(j, 1)).square()).sqrt();
    z = wavenumber_ * (targets.col(2).array() + (sources(j, 2) - 2 * surface_)).max(0.0);
    tables_->reflected.fill(rho, z, values);
    std::array<double*, 8> columns{};
    for (Index which = 0; which < 4; ++which)
      std::tie(columns[which], columns[4 + which]) =
          std::pair(result[which].re.col(j).data(), result[which].im.col(j).data());
    const double k = wavenumber_, *const found = values.data();
#pragma omp simd
    for (Index i = 0; i < m; ++i) {
      for (Index part = 0; part < 8; ++part) columns[part][i] = k * found[8 * i + part];
    }
  }
  return result;
}

Kernels Substrate::spectrum(const LateralWave& wave, const Vector& heights) const {
  const ComplexVector climbs = (i_unit * wavenumber_ * wave.kz * (heights.array() - surface_)).exp();
  Kernels all;
  for (const Complex channel : reflected_spectrum(wave))
    all.push_back(split(i_unit * channel / (2 * wavenumber_ * wave.kz) * climbs.lazyProduct(climbs.transpose())));
  return all;
}

SplitMatrix Substrate::fields(const Points& targets, const Points& sources, Range components) const {
  const Index m = targets.rows(), n = sources.rows();
  const double k = wavenumber_;
  SplitMatrix result{Matrix::Zero(field_components * m, components.size() * n), {}};
  result.im = result.re;
  const auto depth_of = [&](Index i) { return std::max(0.0, k * (surface_ - targets(i, 2))); };
  // Targets that follow one another above the surface, or at one depth, go together with a few sources.
  for (Range rows{0, 0}; rows.end < m;) {
    for (rows.begin = rows.end; rows.end < m && depth_of(rows.end) == depth_of(rows.begin);) ++rows.end;
    const Points own = k * targets.middleRows(rows.begin, rows.size());
    for (const Range cols : batches_of(n, 1 + 128 / rows.size())) {
      Eigen::ArrayXd x(rows.size() * cols.size()), y(x.size()), z(x.size());
      for (Index j = 0; j < cols.size(); ++j) {
        const Vec3 source = k * sources.row(cols.begin + j);
        x.segment(j * rows.size(), rows.size()) = own.col(0).array() - source.x();
        y.segment(j * rows.size(), rows.size()) = own.col(1).array() - source.y();
        z.segment(j * rows.size(), rows.size()) =
            (own.col(2).array() - k * surface_).max(0.0) + std::max(0.0, source.z() - k * surface_);
      }
      Eigen::ArrayXd scaled;
      // H is -i n times the curl.
      const auto putter = [&](Index part) {
        return [&, part](Index field, Index source, const auto& values) {
          if (!components.contains(source)) return;
          scaled = k * k * (field < 3 ? 1 : part == 0 ? -index_ : index_) * values;
          ((field < 3) == (part == 0) ? result.re : result.im)
              .block(field * m + rows.begin, (source - components.begin) * n + cols.begin, rows.size(), cols.size()) =
              Matrix::Map(scaled.data(), rows.size(), cols.size());
        };
      };
      if (const double depth = depth_of(rows.begin); depth > 0) {
        const Tables::AtDepth& below = tables_->at_depth(depth);
        const Samples lateral(below.lateral, x, y, z), vertical(below.vertical, x, y, z);
        for (const Index part : {0, 1}) transmitted_fields(lateral, vertical, part, putter(part));
      } else {
        const Samples reflected(tables_->reflected, x, y, z);
        for (const Index part : {0, 1}) reflected_fields(reflected, part, putter(part));
      }
    }
  }
  return result;
}

Points Substrate::singular_points(Points targets) const {
  targets.col(2) = surface_ - (targets.col(2).array() - surface_).abs();
  return targets;
}

}  // namespace metavie
