#include "atoms/families/order_choice.hpp"

#include <fmt/format.h>
#include "atoms/families/expected_cost.hpp"
#include "atoms/families/mesh_error.hpp"
#include "galerkin/layered_box.hpp"
#include "galerkin/loop_star_basis.hpp"
#include "geometry/basis_size.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

/// The integrals are several times as good as their tolerance.
constexpr double error_per_quadrature = 0.2, detuning_per_quadrature = 0.03;
/// The real fields are not the test's, and may gain less from an order.
constexpr double least_error_per_change = 0.15;

/// In a small conductor, the loops' entries are smaller than the stars' by the square of its size in wavelengths.
/// Every tolerance is relative to the largest entry, so the loops are scaled up to match.
double loop_scale_for(const BlockDiagonal& block, const Basis& basis) {
  if (basis.loops == 0) return 1;
  Vector sizes(basis.size());
  for (size_t c = 0; c < block.blocks.size(); ++c) sizes(block.classes[c]) = block.blocks[c].diagonal().cwiseAbs();
  const double ratio = sizes.segment(basis.loops, basis.stars).mean() / sizes.head(basis.loops).mean();
  return ratio > 1e3 ? std::exp2(std::round(std::log2(ratio) / 2)) : 1;
}

void scale_loops(Family& family, BlockDiagonal& block, double scale) {
  Basis basis = *family.basis;
  for (CellBasis& cell : basis.cells) {
    for (Term& term : cell.terms) term.weight *= term.unknown < basis.loops ? scale : 1;
  }
  for (size_t c = 0; c < block.blocks.size(); ++c) {
    const Index loops = std::ranges::lower_bound(block.classes[c], basis.loops) - block.classes[c].begin();
    block.blocks[c].topRows(loops) *= scale;
    block.blocks[c].leftCols(loops) *= scale;
  }
  family.basis = std::make_shared<const Basis>(std::move(basis));
}

/// The paper's cells keep the paper's basis, which knows no mirrors.
Basis cell_basis(const Family& family, const Green& green) {
  const PartTensors& material = family.inverse_susceptibility;
  // Mirrors go through the shape's centre, which a part that is left out may take away from that of the cells.
  const bool lacks_parts = !material.zero_parts().empty();
  const auto is_centred = [&](Index axis) { return !lacks_parts || (axis < 2 && is_built_in(family.pattern.solid)); };
  Indices axes;
  for (Index axis = 0; !family.recipe.flat && axis < (green.is_layered() ? 2 : 3); ++axis) {
    if (is_centred(axis) && material.is_kept_by(Vec3::Ones() - 2 * Vec3::Unit(axis))) axes.push_back(axis);
  }
  return loop_star_basis(family.cells(family.anchors.node(0)), family.order, !material.is_isotropic(), axes,
                         layered_lags(family.recipe.steps, family.edge_layers));
}

class OrderSearch {
 public:
  OrderSearch(const Communicator& team, const Green& green, const ErrorBudget& budget)
      : team_(team), green_(green), budget_(budget) {}

  [[nodiscard]] Settled at_order(Family family, Index order) const {
    const Sizes sizes = family.anchors.node(0);
    const LoneAtom atom = lone_atom(family, green_, sizes, budget_.quadrature());
    family.order = order;
    if (!family.harmonics) family.basis = std::make_shared<const Basis>(cell_basis(family, green_));
    std::unique_ptr<Body> body = family.body(sizes, green_.wavenumber());
    BlockDiagonal block = body->self_block(team_, atom.green, family.inverse_susceptibility, atom.tolerance);
    family.classes = block.classes;
    if (const double scale = family.basis ? team_.max(loop_scale_for(block, *family.basis)) : 1; scale != 1) {
      scale_loops(family, block, scale);
      body = family.body(sizes, green_.wavenumber());
    }
    family.orders = body->orders();
    // Order 1 is too coarse to tell a rate.
    const Index lower = order >= 4 ? 2 : std::min<Index>(1, order - 1);
    std::vector<LoneResponse> responses = lone_responses(team_, atom, *body, block, lower);
    family.loss_ratio = responses.front().loss_ratio;
    std::vector<double> changes;
    // One rank's figure decides, so that rounding cannot part the team.
    for (Index i = lower; i > 0; --i) changes.push_back(team_.max(response_change(responses[i], responses[i - 1])));
    return {std::move(family), std::move(block), std::move(responses.front()), std::move(changes)};
  }

  [[nodiscard]] Settled settle(const Family& family, std::optional<Index> given) const {
    const Range orders = orders_of(family, budget_.accuracy);
    const double allowed = budget_.mesh(family.harmonics.has_value(), !family.anchors.is_listed());
    Index order = given.value_or(orders.begin);
    if (order == 1) {
      return with_error(at_order(family, 1),
                        orders.end > 2
                            ? 1.5 * at_order(family, 2).changes.back()
                            : lowest_order_error(family, green_.bulk(family.hosts.begin).wavenumber().real()));
    }
    for (std::optional<Settled> coarse;; ++order) {
      const Stopwatch watch;
      Settled fine = at_order(family, order);
      const double left = error_after(fine.changes, fine.family), before = fine.changes.back() + left;
      if (watch.seconds() > 2)
        report(team_, fmt::format("order {}: {} unknowns, error about {:.1e}", order, fine.family.unknowns(), left));
      // The last order may show that the one before it was good enough, and that is several times as cheap to work
      // with. A body of revolution is cheap at either.
      if (coarse && before <= allowed && order > 3) return with_error(std::move(*coarse), before);
      if (given || order + 1 >= orders.end || left <= allowed) return with_error(std::move(fine), left);
      if (!family.harmonics) coarse = std::move(fine);
    }
  }

 private:
  [[nodiscard]] Settled with_error(Settled settled, double error) const {
    Family& family = settled.family;
    family.mesh_error = error + budget_.quadrature();
    family.hidden_error = error_per_quadrature * budget_.quadrature() + (settled.changes.empty() ? error : 0);
    if (family.edge_layers > 0)
      family.hidden_error += edge_remainder(family.recipe.steps, family.anchors.high().head<3>());
    if (settled.changes.empty()) return settled;
    family.error_per_change = std::clamp(error / (settled.changes.back() + 1e-300), least_error_per_change, 3.0);
    // A metal's loss leaves it no resonance that is so sharp.
    if (family.inverse_susceptibility.leading().trace().real() > 0)
      family.detuning = detuning_per_quadrature * budget_.quadrature() / family.error_per_change;
    return settled;
  }

  const Communicator& team_;
  const Green& green_;
  const ErrorBudget& budget_;
};

}  // namespace

Range orders_of(const Family& family, double accuracy) {
  if (family.harmonics) {
    // An anchor may take as much memory as the largest self block on cells.
    const auto entries = [&](Index order) {
      return static_cast<double>(family.harmonics->highest + 1) *
             std::pow(unknowns_per_harmonic(*family.harmonics, order), 2);
    };
    const double most = std::pow(most_unknowns_per_atom, 2) /
                        (family.anchors.is_listed() ? 2 * static_cast<double>(family.anchors.count()) : 12);
    // A narrow gap has made its cells fine, and its waves then need no high order.
    const bool has_fine_cells = is_solid_ball(family.pattern) &&
                                family.crowding.source_distance < family.pattern.radius / 2 &&
                                unknowns_per_harmonic(*family.harmonics, 5) > 450;
    Range orders = has_fine_cells ? Range{4, 5} : Range{5, 6};
    while (orders.begin > 3 && entries(orders.begin) > most) orders = {orders.begin - 1, orders.begin};
    while (orders.end < 10 && entries(orders.end) <= most) ++orders.end;
    return orders;
  }
  if (family.edge_layers > 0) {
    Range orders{first_lagging_order, first_lagging_order};
    while (orders.end <= max_order &&
           lagging_basis_size(family.recipe.steps, family.edge_layers, orders.end) <= most_layered_unknowns)
      ++orders.end;
    return orders;
  }
  const Mesh mesh = family.cells(family.anchors.node(0));
  const bool charged = !family.inverse_susceptibility.is_isotropic();
  Range orders{first_order(mesh, accuracy, charged), 2};
  while (orders.end <= max_order && basis_size(mesh, orders.end, charged) <= most_unknowns_per_atom) ++orders.end;
  return orders;
}

Settled settle_order(const Communicator& team, const FamilyPlan& plan, const Green& green, const ErrorBudget& budget,
                     std::optional<Index> given) {
  const OrderSearch search(team, green, budget);
  if (!plan.curved_recipe) return search.settle(plan.family, given);
  // A higher order would not see what flat cells cut off the sphere, so the curved cells are the judge.
  Settled found = search.at_order(plan.family, given.value_or(1));
  Family curved = plan.family;
  curved.recipe = *plan.curved_recipe;
  const Settled judge = search.settle(curved, {});
  found.family.mesh_error = response_change(found.response, judge.response) + judge.family.mesh_error;
  found.family.hidden_error = found.family.mesh_error;
  return found;
}

}  // namespace metavie
