#include "observables/grid_interpolation.hpp"

#include <algorithm>

namespace metavie {
namespace {

using GridPart = std::array<Range, 3>;

/// The places along one axis at which a part is evaluated, in steps, and the map from them to its samples.
struct AxisNodes {
  Vector places;
  Matrix to_samples;
};

AxisNodes axis_nodes(Range samples, Index count) {
  const Index n = samples.size();
  const auto first = static_cast<double>(samples.begin), length = static_cast<double>(n - 1);
  if (count >= n) return {Vector::LinSpaced(n, first, first + length), Matrix::Identity(n, n)};
  // Gauss's rule projects exactly onto the Legendre polynomials that its nodes can tell apart.
  const Rule& gauss = gauss_rule(count);
  return {first + length * gauss.nodes.array(),
          legendre_values(Vector::LinSpaced(n, 0, 1), count) * legendre_from_gauss(count) * gauss.weights.asDiagonal()};
}

class GridWalk {
 public:
  GridWalk(FieldSums& sums, const AtomFields& atoms, const Green& green, const Grid& grid, const Points& points,
           const std::vector<bool>& wanted, double tolerance)
      : sums_(sums),
        atoms_(atoms),
        green_(green),
        grid_(grid),
        points_(points),
        wanted_(wanted),
        digits_(-std::log10(tolerance)),
        near_targets_(atoms.count()) {}

  [[nodiscard]] const Indices& near_targets(Index atom) const { return near_targets_[atom]; }

  void visit(const GridPart& part, const Indices& atoms) {
    const Indices all = samples_in(part);
    Indices targets = all;
    std::erase_if(targets, [&](Index i) { return !wanted_[i]; });
    if (targets.empty() || atoms.empty()) return;
    Bounds box;
    for (const Index i : all) box.extend(Vec3(points_.row(i)));
    const bool is_smooth = layer_at(box.min().z()) == layer_at(box.max().z()), is_small = all.size() <= 256;
    const bool evaluates = is_small || (is_smooth && targets.size() == all.size());
    const Vec3 lengths = lengths_of(part);
    Indices far, near;
    for (const Index atom : atoms)
      (evaluates && atoms_.is_far(atom, box, is_small ? 0 : lengths.maxCoeff() / 3) ? far : near).push_back(atom);
    if (is_small) {
      sums_.scattered(targets, Eigen::all) += atoms_.of_far_atoms(far, points_(targets, Eigen::all), incidences());
      for (const Index atom : near)
        near_targets_[atom].insert(near_targets_[atom].end(), targets.begin(), targets.end());
      return;
    }
    if (!far.empty()) sums_.scattered(all, Eigen::all) += interpolated(part, layer_at(box.min().z()), far);
    const auto [axis, cut] = cut_of(part, evaluates);
    for (const Range half : {Range{part[axis].begin, cut}, Range{cut, part[axis].end}}) {
      GridPart smaller = part;
      smaller[axis] = half;
      visit(smaller, near);
    }
  }

 private:
  [[nodiscard]] Index incidences() const { return sums_.scattered.cols() / field_components; }
  [[nodiscard]] Index layer_at(double z) const { return green_.faces().layer_at(z); }

  [[nodiscard]] Index sample_at(Index i, Index j, Index l) const {
    return i + grid_.samples[0] * (j + grid_.samples[1] * l);
  }

  [[nodiscard]] Indices samples_in(const GridPart& part) const {
    Indices samples;
    for (const Index l : indices_of(part[2])) {
      for (const Index j : indices_of(part[1])) {
        for (Index i = part[0].begin; i < part[0].end; ++i) samples.push_back(sample_at(i, j, l));
      }
    }
    return samples;
  }

  [[nodiscard]] Vec3 lengths_of(const GridPart& part) const {
    Vec3 lengths;
    for (Index axis = 0; axis < 3; ++axis)
      lengths[axis] = static_cast<double>(part[axis].size() - 1) * grid_.step(axis).norm();
    return lengths;
  }

  /// Where an edge crosses a face or leaves the wanted samples, if one does, and otherwise across the longest.
  [[nodiscard]] std::pair<Index, Index> cut_of(const GridPart& part, bool is_uniform) const {
    const auto sort_of = [&](Index sample) {
      return std::pair(static_cast<bool>(wanted_[sample]), layer_at(points_(sample, 2)));
    };
    const Index corner = sample_at(part[0].begin, part[1].begin, part[2].begin);
    for (Index axis = 0, stride = 1; !is_uniform && axis < 3; stride *= grid_.samples[axis++]) {
      for (Index i = 1; i < part[axis].size(); ++i) {
        if (sort_of(corner + i * stride) != sort_of(corner)) return {axis, part[axis].begin + i};
      }
    }
    Index axis = 0;
    lengths_of(part).maxCoeff(&axis);
    return {axis, (part[axis].begin + part[axis].end) / 2};
  }

  [[nodiscard]] ComplexMatrix interpolated(const GridPart& part, Index layer, const Indices& far) const {
    const Vec3 lengths = lengths_of(part);
    const double k = std::max(green_.surface_wavenumber(std::numeric_limits<double>::infinity()),
                              std::abs(green_.bulk(layer).wavenumber()));
    std::array<AxisNodes, 3> nodes;
    for (Index axis = 0; axis < 3; ++axis) {
      // Every new depth would take tables of its own.
      const bool keeps_samples = !green_.is_only_host(layer) && grid_.axes(2, axis) != 0;
      const double count = 0.56 * k * lengths[axis] + digits_ * (1 + 2.5 * lengths[axis] / lengths.maxCoeff());
      nodes[axis] =
          axis_nodes(part[axis], keeps_samples ? part[axis].size() : static_cast<Index>(std::min(count, 1e6)));
    }
    std::vector<Vec3> places;
    for (const double w : nodes[2].places) {
      for (const double v : nodes[1].places) {
        for (const double u : nodes[0].places) places.push_back(grid_.at({u, v, w}));
      }
    }
    const SplitMatrix values = split(atoms_.of_far_atoms(far, as_points(places), incidences()).transpose());
    const std::array<Matrix, 3> factors{nodes[0].to_samples, nodes[1].to_samples, nodes[2].to_samples};
    return SplitMatrix{apply_along_axes(factors, values.re), apply_along_axes(factors, values.im)}.joined();
  }

  FieldSums& sums_;
  const AtomFields& atoms_;
  const Green& green_;
  const Grid& grid_;
  const Points& points_;
  const std::vector<bool>& wanted_;
  double digits_;
  std::vector<Indices> near_targets_;
};

}  // namespace

void add_on_grid(const Communicator& world, FieldSums& sums, AtomFields& atoms, const Green& green, const Grid& grid,
                 const Points& points, const std::vector<bool>& wanted, double tolerance) {
  if (std::ranges::count(wanted, true) == 0) return;
  GridWalk walk(sums, atoms, green, grid, points, wanted, tolerance);
  // Tiles keep the maps from nodes to samples small.
  constexpr Index tile = 1024;
  for (const Range w : batches_of(grid.samples[2], tile)) {
    for (const Range v : batches_of(grid.samples[1], tile)) {
      for (const Range u : batches_of(grid.samples[0], tile)) walk.visit({u, v, w}, indices_of({0, atoms.count()}));
    }
  }
  atoms.add(world, sums, points, [&](Index atom) -> const Indices& { return walk.near_targets(atom); });
}

}  // namespace metavie
