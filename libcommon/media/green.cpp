#include "media/green.hpp"

#include "input/error_budget.hpp"
#include "input/face_cuts.hpp"
#include "input/strata.hpp"
#include "media/stack_poles.hpp"

namespace metavie {
namespace {

Stack stack_of(const Bulk& background, const Faces& faces, const std::vector<Complex>& permittivities) {
  Stack stack{{}, {}};
  for (Index layer = 0; layer <= faces.top_layer(); ++layer) {
    stack.permittivities.push_back(
        layer < faces.top_layer() ? permittivities[layer] / std::pow(background.background_index, 2) : 1);
    stack.thicknesses.push_back(background.background_wavenumber * (faces.ceiling(layer) - faces.floor(layer)));
  }
  return stack;
}

std::vector<Mixing> mixings_of_stack(Index count) {
  std::vector<Mixing> all{Eigen::Vector4d(1, 1, 0, 0).asDiagonal(), Eigen::Vector4d(0, 0, 1, 0).asDiagonal(),
                          Eigen::Vector4d(0, 0, 0, 1).asDiagonal(),
                          Mixing{{0, 0, 0, 0}, {0, 0, 0, 0}, {0, 0, 0, 1}, {0, 0, 1, 0}},
                          Mixing{{0, 0, 0, 0}, {0, 0, 0, 0}, {0, 0, 0, 1}, {0, 0, -1, 0}}};
  all.resize(count);
  return all;
}

void put_part(SplitMatrix& whole, const Indices& rows, const Indices& columns, const SplitMatrix& part) {
  whole.re(rows, columns) = part.re;
  whole.im(rows, columns) = part.im;
}

}  // namespace

Green::Green(double vacuum_wavelength, double index, Faces faces, const std::vector<Complex>& permittivities,
             double tolerance)
    : background_{2 * pi * index / vacuum_wavelength, index},
      faces_(std::move(faces)),
      hosts_{faces_.top_layer()},
      tables_(std::make_shared<EchoTables>(with_poles(stack_of(background_, faces_, permittivities)), tolerance)) {}

Span Green::span(Index layer, double bottom, double top) const {
  return {layer, wavenumber() * (bottom - faces_.floor(layer)), wavenumber() * (faces_.ceiling(layer) - top)};
}

Green Green::seen_from(double height) const {
  Green moved = *this;
  for (double& face : moved.faces_.heights) face -= height;
  return moved;
}

Green Green::with_hosts(Indices hosts) const {
  Green other = *this;
  other.hosts_ = std::move(hosts);
  return other;
}

Green Green::finer(double share) const {
  Green other = *this;
  other.tables_ = std::make_shared<EchoTables>(tables_->stack(), std::max(1e-11, share * tables_->tolerance()));
  return other;
}

Index Green::host_at(double z) const {
  const auto apart = [&](Index layer) {
    return std::pair(std::max(faces_.floor(layer) - z, z - faces_.ceiling(layer)), -layer);
  };
  return std::ranges::min(hosts_, {}, apart);
}

std::map<Index, Indices> Green::by_layer(const Points& points) const {
  std::map<Index, Indices> rows;
  for (Index i = 0; i < points.rows(); ++i) rows[faces_.layer_at(points(i, 2))].push_back(i);
  return rows;
}

std::map<Index, Indices> Green::by_host(const Points& points, double height) const {
  if (hosts_.size() == 1) return {{hosts_.front(), indices_of({0, points.rows()})}};
  std::map<Index, Indices> rows;
  for (Index i = 0; i < points.rows(); ++i) rows[host_at(points(i, 2) + height)].push_back(i);
  return rows;
}

Indices Green::rows_above(const Points& points) const {
  Indices rows = indices_of({0, points.rows()});
  std::erase_if(rows, [&](Index i) { return points(i, 2) < faces_.floor(hosts_.front()); });
  return rows;
}

Bulk Green::direct() const {
  if (hosts_.size() != 1) throw std::logic_error("sources in several layers have no one direct wave");
  return bulk(hosts_.front());
}

std::vector<Echo> Green::echoes(Index to, Index from) const {
  std::vector<Echo> all;
  for (const Route& route : routes_between(stack(), to, from))
    all.emplace_back(tables_, background_, faces_, route, kernel_count());
  return all;
}

double Green::surface_wavenumber(double most) const {
  const double own = host_wavenumber();
  double largest = own;
  for (const Complex singular : stack().singular_wavenumbers()) {
    if (std::abs(singular.imag()) < std::min(1.0, singular.real() / 2))
      largest = std::max(largest, wavenumber() * singular.real());
  }
  return std::min(largest, most * own);
}

double Green::host_wavenumber() const {
  double largest = 0;
  for (const Index layer : hosts_) largest = std::max(largest, stack().index(layer).real());
  return wavenumber() * largest;
}

std::vector<HeightRange> Green::host_layers() const {
  std::vector<HeightRange> all;
  for (const Index layer : hosts_) all.push_back(faces_.range(layer));
  return all;
}

bool Green::has_lossy_host() const {
  return !std::ranges::all_of(hosts_, [&](Index layer) { return stack().is_clear(layer); });
}

// The short waves die away from the top face; those that have fallen by exp(-4) are left out.
Vec3 Green::wavenumbers_above(double z) const {
  const double k = host_wavenumber();
  if (!is_layered()) return Vec3::Constant(k);
  const double clearance = std::max(z - faces_.heights.back(), 0.1 / k);
  const double lateral = std::min(surface_wavenumber(5), std::hypot(k, 4 / clearance));
  return {lateral, lateral, std::sqrt(k * lateral)};
}

const std::vector<Mixing>& Green::mixings() const {
  static const std::vector<Mixing> of_direct_wave{Eigen::Vector4d(-1, -1, -1, 1).asDiagonal()},
      even = mixings_of_stack(odd_kernel), all = mixings_of_stack(odd_kernel + 1);
  if (!is_layered()) return of_direct_wave;
  return hosts_.size() > 1 || stack().is_film(hosts_.front()) ? all : even;
}

Kernels Green::kernels_between(Index to, const Points& targets, Index from, const Points& sources) const {
  Kernels sum;
  for (const Echo& echo : echoes(to, from)) echo.add_kernels(sum, targets, sources);
  return to == from ? joined(to, bulk(to).waves(targets, sources), std::move(sum)) : sum;
}

Kernels Green::kernels(const Points& targets, const Points& sources) const {
  if (hosts_.size() == 1) return kernels_between(hosts_.front(), targets, hosts_.front(), sources);
  Kernels all(kernel_count(), {Matrix(targets.rows(), sources.rows()), Matrix(targets.rows(), sources.rows())});
  for (const auto& [to, rows] : by_host(targets)) {
    for (const auto& [from, columns] : by_host(sources)) {
      const Kernels part = kernels_between(to, targets(rows, Eigen::all), from, sources(columns, Eigen::all));
      for (size_t n = 0; n < all.size(); ++n) put_part(all[n], rows, columns, part[n]);
    }
  }
  return all;
}

Kernels Green::joined(Index layer, SplitMatrix direct_wave, Kernels echoes) const {
  if (!is_layered()) {
    echoes.push_back(std::move(direct_wave));
  } else {
    for (SplitMatrix& of_currents : std::span(echoes).first(2)) {
      of_currents.re -= direct_wave.re;
      of_currents.im -= direct_wave.im;
    }
    direct_wave = bulk(layer).between_charges(std::move(direct_wave));
    echoes[2].re += direct_wave.re;
    echoes[2].im += direct_wave.im;
  }
  return echoes;
}

SplitMatrix Green::summed_fields(const Points& targets, const Points& sources, Range components,
                                 bool with_direct) const {
  const auto zero = [&](Index rows, Index columns) -> SplitMatrix {
    return {Matrix::Zero(field_components * rows, components.size() * columns),
            Matrix::Zero(field_components * rows, components.size() * columns)};
  };
  const auto between = [&](Index to, const Points& at, Index from, const Points& of) {
    SplitMatrix sum = with_direct && to == from ? bulk(to).fields(at, of, components) : zero(at.rows(), of.rows());
    for (const Echo& echo : echoes(to, from)) echo.add_fields(sum, at, of, components);
    return sum;
  };
  const std::map<Index, Indices> by_target = by_layer(targets), by_source = by_host(sources);
  if (by_target.size() == 1 && by_source.size() == 1)
    return between(by_target.begin()->first, targets, by_source.begin()->first, sources);
  SplitMatrix all = zero(targets.rows(), sources.rows());
  for (const auto& [to, rows] : by_target) {
    for (const auto& [from, columns] : by_source) {
      put_part(all, in_each_component(rows, targets.rows(), field_components),
               in_each_component(columns, sources.rows(), components.size()),
               between(to, targets(rows, Eigen::all), from, sources(columns, Eigen::all)));
    }
  }
  return all;
}

Indices in_each_component(const Indices& some, Index points, Index components) {
  Indices all;
  for (Index component = 0; component < components; ++component) {
    for (const Index point : some) all.push_back(component * points + point);
  }
  return all;
}

std::unique_ptr<Green> make_green(const Case& problem, double wavelength) {
  const Strata strata = strata_of(problem);
  std::vector<Complex> permittivities;
  for (Index layer = 0; layer < strata.faces.top_layer(); ++layer)
    permittivities.push_back(strata.permittivity(layer, wavelength));
  return std::make_unique<Green>(Green(wavelength, problem.background_index(wavelength), strata.faces, permittivities,
                                       ErrorBudget(problem).tables())
                                     .with_hosts(hosts_of(problem, strata.faces)));
}

Matrix stacked_kernels(const Medium& medium, const Points& targets, const Points& sources) {
  const Index rows = targets.rows();
  Matrix result(2 * rows * medium.kernel_count(), sources.rows());
  Index next = 0;
  for (const SplitMatrix& kernel : medium.kernels(targets, sources)) {
    for (const Matrix* part : {&kernel.re, &kernel.im}) result.middleRows(rows * next++, rows) = *part;
  }
  return result;
}

}  // namespace metavie
