#include "galerkin/brick_sources.hpp"

#include <map>

namespace metavie {
namespace {

/// From a component of the sources and a product of plain functions, to its coefficient.
using PlainProducts = std::map<std::pair<Index, AxisIndices>, double>;

/// Under the Piola map, w dV is the edge times u dt, and charges are those of the unit cube.
class BrickCellSources {
 public:
  BrickCellSources(const BrickGrid& grid, const std::array<BrickAxis, 3>& axes, const Basis& basis, Index cell,
                   double wavenumber)
      : axes_(axes),
        local_(basis.cells[cell]),
        intervals_(grid.intervals[cell]),
        current_scales_(wavenumber * grid.edges_of(cell)),
        terms_(terms_per_axis(local_.coefficients)),
        fields_(sparse_fields(local_.coefficients)) {}

  /// A loop's terms on a face cancel exactly, and are left out.
  [[nodiscard]] PlainProducts of_function(Index f, bool with_volume_charge) const {
    PlainProducts sums;
    for (const auto& [axis, term, value] : fields_[f]) {
      const AxisIndices degrees{term % terms_, term / terms_ % terms_, term / (terms_ * terms_)};
      AxisIndices factors{};
      for (Index a = 0; a < 3; ++a) factors[a] = axes_[a].polynomial(intervals_[a], degrees[a]);
      sums[{axis, factors}] += current_scales_[axis] * value;
      for (const Index face : local_.boundary_faces) {
        if (face / 2 != axis) continue;
        factors[axis] = axes_[axis].delta(intervals_[axis] + face % 2);
        sums[{charge_component, factors}] += face % 2 == 1 || degrees[axis] % 2 == 1 ? value : -value;
      }
      // The slope of P_m is the sum of (4 n + 2) P_n over n = m - 1, m - 3, ...
      for (Index n = degrees[axis] - 1; with_volume_charge && n >= 0; n -= 2) {
        factors[axis] = axes_[axis].polynomial(intervals_[axis], n);
        sums[{charge_component, factors}] -= static_cast<double>(4 * n + 2) * value;
      }
    }
    std::erase_if(sums, [](const auto& sum) { return sum.second == 0; });
    return sums;
  }

 private:
  const std::array<BrickAxis, 3>& axes_;
  const CellBasis& local_;
  AxisIndices intervals_;
  Vec3 current_scales_;
  Index terms_;
  std::vector<SparseField> fields_;
};

/// A current has its charge's parity, but across the mirror that reverses it.
std::optional<AxisIndices> adapted_product(AxisIndices factors, const std::array<BrickAxis, 3>& axes,
                                           const Basis& basis, Index unknown, Index component) {
  for (Index m = 0; m < std::ssize(basis.mirrors); ++m) {
    const Index axis = basis.mirrors[m];
    const bool odd_charge = (basis.parities[unknown] >> m & 1) != 0;
    const std::optional<Index> factor = axes[axis].adapted(factors[axis], odd_charge != (component == axis));
    if (!factor) return {};
    factors[axis] = *factor;
  }
  return factors;
}

}  // namespace

std::vector<ClassSources> brick_sources(const BrickGrid& grid, const std::array<BrickAxis, 3>& axes, const Basis& basis,
                                        double wavenumber) {
  const std::vector<Indices> classes = basis.classes();
  const auto places = places_in(classes);
  std::vector<ClassSources> all(classes.size());
  std::vector<std::array<std::map<AxisIndices, Index>, source_components>> numbers(classes.size());
  for (Index cell = 0; cell < std::ssize(basis.cells); ++cell) {
    const BrickCellSources own(grid, axes, basis, cell, wavenumber);
    for (const auto& [local, unknown, weight] : basis.cells[cell].terms) {
      const auto [in_class, place] = places[unknown];
      for (const auto& [key, value] : own.of_function(local, unknown >= basis.loops + basis.stars)) {
        const auto& [component, plain] = key;
        const std::optional<AxisIndices> product = adapted_product(plain, axes, basis, unknown, component);
        if (!product) continue;
        ProductSources& sources = all[in_class][component];
        const auto [entry, is_new] = numbers[in_class][component].try_emplace(*product, std::ssize(sources.products));
        if (is_new) sources.products.push_back(*product);
        sources.terms.push_back({entry->second, place, weight * value});
      }
    }
  }
  return all;
}

}  // namespace metavie
