#include "media/echo.hpp"

namespace metavie {
namespace {

/// One group of a table's entries at some places, with their gradients in the target's position. Each has a row for
/// each place, and the four real parts beside the four imaginary ones.
struct Samples {
  using Parts = Eigen::Array<double, Eigen::Dynamic, 8>;

  /// The table's z grows by `climb` as the target rises.
  Samples(const SommerfeldTable::WithSlopes& found, Index group, const Eigen::ArrayXd& cosines,
          const Eigen::ArrayXd& sines, double climb)
      : value(found.values.middleCols(group * sines.size(), sines.size()).transpose()),
        dy(found.by_rho.middleCols(group * sines.size(), sines.size()).transpose()),
        dz(climb * found.by_z.middleCols(group * sines.size(), sines.size()).transpose()) {
    dx = dy.colwise() * cosines;
    dy.colwise() *= sines;
  }

  Parts value, dx, dy, dz;
};

/// These two give E and its curl, real or imaginary: `put` gets a field's row, a source's component, and the values.
/// Here E = -(the kernels on the currents' rows) - grad (those on the charge's row). From a vertical current to a
/// charge, the kernel is `parity` times the reverse one.
void reflected_fields(const Samples& s, Index part, double parity, const auto& put) {
  const Index tt = 4 * part, zz = tt + 1, qq = tt + 2, zq = tt + 3;
  put(0, 0, -s.value.col(tt));
  put(4, 0, -s.dz.col(tt));
  put(5, 0, s.dy.col(tt));
  put(1, 1, -s.value.col(tt));
  put(3, 1, s.dz.col(tt));
  put(5, 1, -s.dx.col(tt));
  for (const auto [source, with_current, with_charge] : {std::array<Index, 3>{2, zz, zq}, {3, zq, qq}}) {
    const double sign = with_charge == zq ? -parity : -1;
    put(0, source, sign * s.dx.col(with_charge));
    put(1, source, sign * s.dy.col(with_charge));
    put(2, source, sign * s.dz.col(with_charge) - s.value.col(with_current));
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

Eigen::ArrayXd lateral_distances(const Points& targets, const Vec3& source) {
  return ((targets.col(0).array() - source.x()).square() + (targets.col(1).array() - source.y()).square()).sqrt();
}

/// The five kernels, real and then imaginary, with a column for each pair.
Eigen::Array<double, 10, Eigen::Dynamic> kernels_across(EchoTables& tables, const Route& route,
                                                        const Eigen::ArrayXd& rho, const Eigen::ArrayXd& depths,
                                                        const Eigen::ArrayXd& distances) {
  constexpr Index nodes = EchoTables::depth_nodes;
  const double length = tables.stretch_length(route);
  std::map<Index, Indices> by_stretch;
  for (Index i = 0; i < rho.size(); ++i)
    by_stretch[std::max<Index>(0, static_cast<Index>(depths[i] / length))].push_back(i);
  Eigen::Array<double, 10, Eigen::Dynamic> all(10, rho.size());
  SommerfeldTable::ValueList values;
  for (const auto& [stretch, pairs] : by_stretch) {
    const Index count = std::ssize(pairs);
    const Eigen::ArrayXd within = depths(pairs) - static_cast<double>(stretch) * length;
    tables.kernels_in(route, stretch).fill(rho(pairs), (within + distances(pairs)).max(0.0), values);
    const Matrix weights = ChebyshevNodes{0, length, nodes}.weights(within);
    for (Index i = 0; i < count; ++i) {
      SommerfeldTable::Values even = SommerfeldTable::Values::Zero(), odd = even;
      for (Index node = 0; node < nodes; ++node) even += weights(node, i) * values.col(node * count + i);
      for (Index half = 0; half < 2; ++half)
        odd += weights.col(i).segment<4>(4 * half).array().replicate<2, 1>() * values.col((nodes + half) * count + i);
      all.col(pairs[i]) << even.head<4>(), odd.head<4>().sum(), even.tail<4>(), odd.tail<4>().sum();
    }
  }
  return all;
}

}  // namespace

Echo::Echo(std::shared_ptr<EchoTables> tables, const Bulk& background, const Faces& faces, const Route& route,
           Index kernel_count)
    : tables_(std::move(tables)),
      background_(background),
      route_(route),
      target_face_(route.arrives_rising ? faces.floor(route.to) : faces.ceiling(route.to)),
      source_face_(route.leaves_rising ? faces.ceiling(route.from) : faces.floor(route.from)),
      kernel_count_(kernel_count) {}

Echo Echo::reversed() const {
  Echo back = *this;
  back.route_ = route_.reversed();
  std::swap(back.target_face_, back.source_face_);
  return back;
}

Eigen::ArrayXd Echo::depths(const Points& targets) const {
  return (route_.arrives_rising ? 1 : -1) * background_.background_wavenumber * (targets.col(2).array() - target_face_);
}

Eigen::ArrayXd Echo::source_distances(const Points& sources) const {
  return (route_.leaves_rising ? 1 : -1) * background_.background_wavenumber * (source_face_ - sources.col(2).array());
}

Points Echo::singular_points(Points targets) const {
  const Eigen::ArrayXd beyond =
      (depths(targets).abs() + route_.least_way(*tables_->stack())) / background_.background_wavenumber;
  targets.col(2) = source_face_ + (route_.leaves_rising ? 1 : -1) * beyond;
  return targets;
}

double Echo::contrast_wavenumber() const {
  if (route_.to != route_.from) return std::numeric_limits<double>::infinity();
  const std::vector<Complex>& all = tables_->stack()->permittivities;
  double contrast = 0;
  for (const Complex other : all) contrast = std::max(contrast, std::abs(other - all[route_.to]));
  return background_.background_wavenumber * std::sqrt(contrast);
}

Kernels Echo::kernels(const Points& targets, const Points& sources) const {
  Kernels all;
  add_kernels(all, targets, sources);
  return all;
}

void Echo::add_kernels(Kernels& sum, const Points& targets, const Points& sources) const {
  const bool is_first = sum.empty(), is_within = route_.to == route_.from;
  while (std::ssize(sum) < kernel_count_)
    sum.push_back({Matrix(targets.rows(), sources.rows()), Matrix(targets.rows(), sources.rows())});
  if (is_first && is_within && kernel_count_ == odd_kernel) return within_layer<false>(sum, targets, sources);
  for (size_t n = 0; is_first && n < sum.size(); ++n) sum[n].im = sum[n].re.setZero();
  is_within ? within_layer<true>(sum, targets, sources) : add_between_layers(sum, targets, sources);
}

template <bool adds>
void Echo::within_layer(Kernels& sum, const Points& targets, const Points& sources) const {
  const SommerfeldTable& table = tables_->within_layer(route_);
  const Index m = targets.rows(), last = route_.arrives_rising == route_.leaves_rising ? odd_kernel : 3;
  const double k = background_.background_wavenumber;
  const Eigen::ArrayXd from_face = depths(targets), to_face = source_distances(sources);
  Eigen::ArrayXd rho(m), z(m);
  SommerfeldTable::ValueList values;
  for (Index j = 0; j < sources.rows(); ++j) {
    rho = k * lateral_distances(targets, sources.row(j));
    z = (from_face + to_face[j]).max(0.0);
    table.fill(rho, z, values);
    std::array<double*, 8> columns{};
    for (Index which = 0; which < 4; ++which) {
      SplitMatrix& kernel = sum[which < 3 ? which : last];
      std::tie(columns[which], columns[4 + which]) = std::pair(kernel.re.col(j).data(), kernel.im.col(j).data());
    }
    const double* const found = values.data();
#pragma omp simd
    for (Index i = 0; i < m; ++i) {
      for (Index part = 0; part < 8; ++part) columns[part][i] = (adds ? columns[part][i] : 0) + k * found[8 * i + part];
    }
  }
}

// Only the routes upward have tables.
void Echo::add_between_layers(Kernels& sum, const Points& targets, const Points& sources) const {
  const Index m = targets.rows();
  const double k = background_.background_wavenumber;
  const bool is_upward = route_.to > route_.from;
  const Eigen::ArrayXd from_face = depths(targets), to_face = source_distances(sources);
  for (const Range cols : batches_of(sources.rows(), 1 + 256 / std::max<Index>(m, 1))) {
    Eigen::ArrayXd rho(m * cols.size()), of_sources(rho.size());
    for (Index j = 0; j < cols.size(); ++j) {
      rho.segment(j * m, m) = k * lateral_distances(targets, sources.row(cols.begin + j));
      of_sources.segment(j * m, m).setConstant(to_face[cols.begin + j]);
    }
    const Eigen::ArrayXd of_targets = from_face.replicate(cols.size(), 1);
    const auto found = is_upward ? kernels_across(*tables_, route_, rho, of_targets, of_sources)
                                 : kernels_across(*tables_, route_.reversed(), rho, of_sources, of_targets);
    for (Index n = 0; n < kernel_count_; ++n) {
      const double scale = n == odd_kernel && !is_upward ? -k : k;
      Eigen::ArrayXd::Map(&sum[n].re(0, cols.begin), rho.size()) += scale * found.row(n).transpose();
      Eigen::ArrayXd::Map(&sum[n].im(0, cols.begin), rho.size()) += scale * found.row(5 + n).transpose();
    }
  }
}

SplitMatrix Echo::fields(const Points& targets, const Points& sources, Range components) const {
  SplitMatrix result{Matrix::Zero(field_components * targets.rows(), components.size() * sources.rows()), {}};
  result.im = result.re;
  add_fields(result, targets, sources, components);
  return result;
}

void Echo::add_fields(SplitMatrix& sum, const Points& targets, const Points& sources, Range components) const {
  const Index m = targets.rows(), n = sources.rows();
  const double k = background_.background_wavenumber, index = background_.background_index;
  const bool is_within = route_.to == route_.from;
  const Eigen::ArrayXd from_face = depths(targets).max(0.0), to_face = source_distances(sources).max(0.0);
  SommerfeldTable::WithSlopes found;
  // Targets that follow one another in the sources' layer, or at one depth in another, go together with a few sources.
  for (Range rows{0, 0}; rows.end < m;) {
    for (rows.begin = rows.end; rows.end < m && (is_within || from_face[rows.end] == from_face[rows.begin]);)
      ++rows.end;
    const SommerfeldTable& table =
        is_within ? tables_->within_layer(route_) : tables_->fields_at(route_, from_face[rows.begin]);
    const Points own = k * targets.middleRows(rows.begin, rows.size());
    for (const Range cols : batches_of(n, 1 + 128 / rows.size())) {
      Eigen::ArrayXd x(rows.size() * cols.size()), y(x.size()), z(x.size());
      for (Index j = 0; j < cols.size(); ++j) {
        x.segment(j * rows.size(), rows.size()) = own.col(0).array() - k * sources(cols.begin + j, 0);
        y.segment(j * rows.size(), rows.size()) = own.col(1).array() - k * sources(cols.begin + j, 1);
        z.segment(j * rows.size(), rows.size()) =
            (is_within ? 1 : 0) * from_face.segment(rows.begin, rows.size()) + to_face[cols.begin + j];
      }
      const Eigen::ArrayXd rho = (x.square() + y.square()).sqrt(), inverse = (rho > 0).select(rho.inverse(), 0);
      x *= inverse;
      y *= inverse;
      table.fill(rho, z, found);
      Eigen::ArrayXd scaled;
      // H is -i n times the curl.
      const auto putter = [&](Index part) {
        return [&, part](Index field, Index source, const auto& values) {
          if (!components.contains(source)) return;
          scaled = k * k * (field < 3 ? 1 : part == 0 ? -index : index) * values;
          ((field < 3) == (part == 0) ? sum.re : sum.im)
              .block(field * m + rows.begin, (source - components.begin) * n + cols.begin, rows.size(), cols.size()) +=
              Matrix::Map(scaled.data(), rows.size(), cols.size());
        };
      };
      const Samples first(found, 0, x, y, route_.arrives_rising ? 1 : -1);
      if (is_within) {
        const double parity = route_.arrives_rising == route_.leaves_rising ? -1 : 1;
        for (const Index part : {0, 1}) reflected_fields(first, part, parity, putter(part));
      } else {
        const Samples second(found, 1, x, y, 0);
        for (const Index part : {0, 1}) transmitted_fields(first, second, part, putter(part));
      }
    }
  }
}

}  // namespace metavie
