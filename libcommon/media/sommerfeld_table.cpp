#include "media/sommerfeld_table.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include "media/waves.hpp"

namespace metavie {
namespace {

constexpr int tile_cells = 16;
constexpr int stencil_width = 6;
constexpr int margin = stencil_width / 2 - 1;  ///< Nodes beyond each edge, so that every stencil is centred.
constexpr int tile_nodes = tile_cells + stencil_width - 1;

/// Column p has the coefficient of t^p in the Lagrange polynomial of each of the nodes -2 to 3.
Eigen::Array<double, stencil_width, stencil_width> lagrange_coefficients() {
  Eigen::Array<double, stencil_width, stencil_width> all = decltype(all)::Zero();
  for (int node = 0; node < stencil_width; ++node) {
    all(node, 0) = 1;
    for (int other = 0; other < stencil_width; ++other) {
      for (int p = stencil_width - 1; other != node && p >= 0; --p) {
        all(node, p) = ((p > 0 ? all(node, p - 1) : 0) - (other - margin) * all(node, p)) / (node - other);
      }
    }
  }
  return all;
}

const Eigen::Array<double, stencil_width, stencil_width> lagrange = lagrange_coefficients();

/// Along rho, in row j of the stencil whose low corner's values begin at `first`.
[[gnu::always_inline, gnu::flatten]] inline SommerfeldTable::Values line_sum(const double* first, Index j,
                                                                             const auto& of_rho) {
  const auto node = [&](Index i) { return SommerfeldTable::Values::MapAligned(first + 8 * (j * tile_nodes + i)); };
  return of_rho[0] * node(0) + of_rho[1] * node(1) + of_rho[2] * node(2) +
         (of_rho[3] * node(3) + of_rho[4] * node(4) + of_rho[5] * node(5));
}

[[gnu::always_inline, gnu::flatten]] inline SommerfeldTable::Values stencil_sum(const double* first, const auto& of_rho,
                                                                                const auto& of_z) {
  const auto line = [&](Index j) { return line_sum(first, j, of_rho); };
  return of_z[0] * line(0) + of_z[1] * line(1) + of_z[2] * line(2) +
         (of_z[3] * line(3) + of_z[4] * line(4) + of_z[5] * line(5));
}

constexpr Index batch_size = 32;

/// The stencils of a few points. Rows run through them along rho, and then along z.
struct StencilBatch {
  using Parts = Eigen::Array<double, 2 * batch_size, 1>;
  using Weights = Eigen::Array<double, 2 * batch_size, stencil_width>;

  Range points;
  std::array<const double*, batch_size> firsts{};
  std::array<double, batch_size> cells_per_length{};
  Parts along = Parts::Zero();

  [[nodiscard]] Weights weights() const {
    Weights all;
    for (Index node = 0; node < stencil_width; ++node) {
      const auto c = lagrange.row(node);
      all.col(node) = c[0] + along * (c[1] + along * (c[2] + along * (c[3] + along * (c[4] + along * c[5]))));
    }
    return all;
  }

  [[nodiscard]] Weights slopes() const {
    Weights all;
    for (Index node = 0; node < stencil_width; ++node) {
      const auto c = lagrange.row(node);
      all.col(node) = c[1] + along * (2 * c[2] + along * (3 * c[3] + along * (4 * c[4] + along * (5 * c[5]))));
    }
    return all;
  }
};

/// Where a tile's nodes begin along z, in cells from its edge. Below z = 0 the integrals diverge.
int first_z_node(double z) {
  return z > 0 ? -margin : 0;
}

/// The weight that ends an integrand which does not decay. Its error is exp(-(width rho / 2)^2).
struct Taper {
  double middle = std::numeric_limits<double>::infinity();
  double width = 1;

  [[nodiscard]] double operator()(double kr) const { return std::erfc((kr - middle) / width) / 2; }
};

}  // namespace

struct SommerfeldTable::Stencil {
  Stencil(const Tile& tile, double rho, double z) {
    const double x = (rho - tile.rho) * tile.cells_per_length;
    const double y = (z - tile.z) * tile.cells_per_length - first_z_node(tile.z) - margin;
    const int column = std::min(static_cast<int>(x), tile_cells - 1);
    const int row = std::clamp(static_cast<int>(y), 0, tile_cells - 1);
    first = tile.grid.col(row * tile_nodes + column).data();
    along_rho = x - column;
    along_z = y - row;
  }

  const double* first;
  double along_rho;
  double along_z;
};

SommerfeldTable::SommerfeldTable(const Stack& stack, const WaveTrip& trip, Index groups, Spectrum spectrum,
                                 double tolerance)
    : stack_(&stack),
      trip_(trip),
      groups_(groups),
      singular_(stack.singular_wavenumbers()),
      spectrum_(std::move(spectrum)),
      tolerance_(tolerance),
      negligible_decay_(5 - std::log(tolerance)),
      core_(std::ldexp(1.0, std::ilogb(std::clamp(trip.shortest / 2, 0x1p-60, 1.0)))) {
  // The poles of a lossy film may be too broad to have shown.
  for (Index film = 1; film < stack.top(); ++film) {
    if (film == trip.from || film == trip.to || !stack.is_clear(film)) singular_.push_back(stack.index(film));
  }
}

// The tables between two layers are large, and are read in order of distance where they reach far.
void SommerfeldTable::forget_if_full() const {
  constexpr Index most_groups = 5000;
  if (groups_ <= 2 || integrated_tiles_ * groups_ < most_groups) return;
  roots_.clear();
  integrated_tiles_ = 0;
}

// Each step runs over a whole batch before the next, since one point's steps all wait for each other.
void SommerfeldTable::for_each_batch(const Eigen::ArrayXd& rho, const Eigen::ArrayXd& z, const auto& action) const {
  forget_if_full();
  const Tile* tile = nullptr;
  for (Index start = 0; start < rho.size(); start += batch_size) {
    StencilBatch batch{{start, std::min(start + batch_size, rho.size())}};
    for (Index i = 0; i < batch.points.size(); ++i) {
      const double across = rho[start + i], up = z[start + i];
      if (tile == nullptr || !tile->holds(across, up)) tile = &tile_at(across, up);
      const Stencil stencil(*tile, across, up);
      std::tie(batch.firsts[i], batch.cells_per_length[i], batch.along[i], batch.along[batch_size + i]) =
          std::tuple(stencil.first, tile->cells_per_length, stencil.along_rho, stencil.along_z);
    }
    for (Index group = 0; group < groups_; ++group) {
      action(batch);
      batch.points = {batch.points.begin + rho.size(), batch.points.end + rho.size()};
      for (Index i = 0; group + 1 < groups_ && i < batch.points.size(); ++i)
        batch.firsts[i] += 8 * tile_nodes * tile_nodes;
    }
  }
}

void SommerfeldTable::fill(const Eigen::ArrayXd& rho, const Eigen::ArrayXd& z, ValueList& values) const {
  values.resize(Eigen::NoChange, groups_ * rho.size());
  for_each_batch(rho, z, [&](const StencilBatch& batch) {
    const StencilBatch::Weights weights = batch.weights();
    for (Index i = 0; i < batch.points.size(); ++i)
      values.col(batch.points.begin + i) = stencil_sum(batch.firsts[i], weights.row(i), weights.row(batch_size + i));
  });
}

void SommerfeldTable::fill(const Eigen::ArrayXd& rho, const Eigen::ArrayXd& z, WithSlopes& found) const {
  for (ValueList* part : {&found.values, &found.by_rho, &found.by_z})
    part->resize(Eigen::NoChange, groups_ * rho.size());
  for_each_batch(rho, z, [&](const StencilBatch& batch) {
    const StencilBatch::Weights weights = batch.weights(), slopes = batch.slopes();
    for (Index i = 0; i < batch.points.size(); ++i) {
      Values value = Values::Zero(), by_rho = value, by_z = value;
      for (Index j = 0; j < stencil_width; ++j) {
        const Values line = line_sum(batch.firsts[i], j, weights.row(i));
        value += weights(batch_size + i, j) * line;
        by_z += slopes(batch_size + i, j) * line;
        by_rho += weights(batch_size + i, j) * line_sum(batch.firsts[i], j, slopes.row(i));
      }
      found.values.col(batch.points.begin + i) = value;
      found.by_rho.col(batch.points.begin + i) = batch.cells_per_length[i] * by_rho;
      found.by_z.col(batch.points.begin + i) = batch.cells_per_length[i] * by_z;
    }
  });
}

const SommerfeldTable::Tile& SommerfeldTable::tile_at(double rho, double z) const {
  constexpr uint64_t exponent_bits = 0x7ffULL << 52;
  const auto exponent = [](double x) { return std::bit_cast<uint64_t>(x) & exponent_bits; };
  const double reach = std::max(rho, z);
  const size_t doublings = reach < core_ ? 0 : 1 + ((exponent(reach) - exponent(core_)) >> 52);
  if (doublings >= roots_.size()) roots_.resize(doublings + 1);
  auto* quarters = &roots_[doublings];
  double low_rho = 0, low_z = 0;
  for (double side = std::bit_cast<double>(exponent(std::max(reach, core_)));; side /= 2) {
    const int beside = static_cast<int>(rho >= low_rho + side), above = static_cast<int>(z >= low_z + side);
    low_rho += beside * side;
    low_z += above * side;
    std::unique_ptr<Tile>& tile = (*quarters)[beside + 2 * above];
    if (!tile) tile = make_tile(low_rho, low_z, side);
    if (!tile->is_split) return *tile;
    quarters = &tile->quarters;
  }
}

std::unique_ptr<SommerfeldTable::Tile> SommerfeldTable::make_tile(double rho, double z, double side) const {
  auto tile = std::make_unique<Tile>(Tile{rho, z, side, tile_cells / side, side > widest_side(rho, z), {}, {}});
  if (!tile->is_split) integrate(*tile);
  return tile;
}

// Six nodes at steps h leave 0.005 h^6 times the sixth derivative, which is k^6 for a wave and 720 / r^7 for 1 / r.
double SommerfeldTable::widest_side(double rho, double z) const {
  const double step = std::pow(tolerance_ / 0.005, 1.0 / 6);
  double fastest = 3 / std::max({rho, z + trip_.shortest, core_});
  for (const Complex singular : singular_) {
    const double decay = std::abs(singular.imag()) * rho +
                         std::sqrt(singular * singular - stack_->permittivities[trip_.from]).real() * z;
    if (decay < negligible_decay_) fastest = std::max(fastest, std::abs(singular));
  }
  // On the surface the stencils are one-sided.
  return tile_cells * step / fastest * (z > 0 || rho + trip_.shortest == 0 ? 1 : 0.8);
}

void SommerfeldTable::integrate(Tile& tile) const {
  const Vector steps = Vector::LinSpaced(tile_nodes, 0, tile_nodes - 1) / tile.cells_per_length;
  const Vector rhos = steps.array() + tile.rho - margin / tile.cells_per_length;
  const Vector heights = steps.array() + tile.z + first_z_node(tile.z) / tile.cells_per_length;

  // The integral ends where the waves have decayed, or sooner by a taper past every singularity that matters.
  const double decay = negligible_decay_, lowest = heights[0], nearest = rhos[0];
  const double densest = std::ranges::max(stack_->permittivities, {}, [](Complex own) { return own.real(); }).real();
  double end = std::sqrt(densest) + decay / std::max(lowest + trip_.shortest, core_);
  if (lowest > 0) end = std::min(end, std::hypot(stack_->index(trip_.from).real(), decay / lowest));
  PhaseRates rates{rhos.maxCoeff()};
  for (const auto& [layer, way] : {std::pair(trip_.from, heights.maxCoeff()), std::pair(trip_.to, trip_.in_target)})
    (layer == stack_->top() ? rates.above : layer == 0 ? rates.below : rates.in_film) += way;
  double start = end_of_detour(*stack_, rates.lateral);
  for (const Complex singular : singular_) {
    if (std::abs(singular.imag()) * nearest < 1.5 * decay) start = std::max(start, singular.real());
  }
  Taper taper;
  if (nearest > 0 && start + 4 * decay / nearest < end) {
    taper = {start + 2 * decay / nearest, 2 * std::sqrt(decay) / nearest};
    end = start + 4 * decay / nearest;
  }

  // Off the axis J_0 is complex, and its imaginary part takes a further row.
  const auto rule = contour_rule(*stack_, end, rates);
  const Index rows = std::ssize(rule) +
                     std::ranges::count_if(rule, [](const auto& node) { return node.wave.complex_kr().imag() != 0; });
  Matrix bessels(rows, tile_nodes), rest(8 * tile_nodes * groups_, rows);
  Spectra terms(4, groups_);
  for (Index n = 0; const auto& [wave, weight] : rule) {
    const LayerWaves waves(wave);
    spectrum_(waves, terms);
    const Complex i(0, 1), kr = wave.complex_kr(), kz = waves.kz(trip_.from), climb = std::exp(i * kz * steps[1]);
    const bool is_complex = kr.imag() != 0;
    terms *= std::exp(i * kz * lowest) * i * weight * taper(kr.real()) * kr / (4 * pi * kz);
    for (Index node = 0; node < tile_nodes; ++node, terms *= climb) {
      const Complex bessel = bessel_j0(rhos[node] < 0 ? -kr * rhos[node] : kr * rhos[node]);
      bessels(n, node) = bessel.real();
      if (is_complex) bessels(n + 1, node) = bessel.imag();
      for (Index group = 0, row = 8 * node; group < groups_; ++group, row += 8 * tile_nodes) {
        rest.col(n).segment<8>(row) << terms.col(group).real(), terms.col(group).imag();
        if (is_complex) rest.col(n + 1).segment<8>(row) << -terms.col(group).imag(), terms.col(group).real();
      }
    }
    n += is_complex ? 2 : 1;
  }
  const Matrix by_rho = rest * bessels;
  tile.grid.resize(8, groups_ * tile_nodes * tile_nodes);
  for (Index row = 0; row < groups_ * tile_nodes; ++row) {
    tile.grid.middleCols<tile_nodes>(row * tile_nodes) = by_rho.middleRows<8>(8 * row);
  }
  ++integrated_tiles_;
}

}  // namespace metavie
