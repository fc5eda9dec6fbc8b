#include "family_cost.hpp"

#include <algorithm>
#include "atoms/families/expected_cost.hpp"
#include "atoms/modes/skeleton.hpp"
#include "galerkin/layered_box.hpp"
#include "galerkin/revolution/revolved_body.hpp"
#include "geometry/basis_size.hpp"
#include "geometry/built_in_mesh.hpp"
#include "geometry/offset_surface.hpp"
#include "order_guess.hpp"

namespace metavie {
namespace {

/// The rates on cells are fitted to the cases of benchmarks/plan_survey.py, and the others to lenses of pillars.
class FamilyEstimate {
 public:
  FamilyEstimate(const Case& problem, const FamilyPlan& plan, double wavelength, double gap, Index order)
      : problem_(problem),
        family_(plan.family),
        budget_(problem),
        largest_(family_.member(family_.anchors.node(0))),
        envelope_(family_.envelope()),
        mesh_(family_.harmonics ? Mesh() : family_.cells(family_.anchors.node(0))),
        wavenumber_(2 * pi * problem.background_index(wavelength) / wavelength),
        permittivity_(problem.materials[plan.material].permittivity(wavelength) /
                      std::pow(problem.background_index(wavelength), 2)),
        gap_(gap),
        orders_(order > 0 ? Orders{order, order, order}
                          : guess_orders(problem, {family_, largest_, mesh_, permittivity_, wavenumber_})),
        charged_(!family_.inverse_susceptibility.is_isotropic()),
        digits_(-std::log10(problem.accuracy)),
        cells_(static_cast<double>(mesh_.size())),
        anchors_(family_.anchors.is_listed()
                     ? static_cast<double>(family_.anchors.count())
                     : expected_anchors(largest_, family_.anchors.low(), family_.anchors.high(), gap, budget_)),
        unknowns_(unknowns(orders_.kept)),
        modes_(std::min(unknowns_, expected_modes(wavenumber_, envelope_, family_.crowding.source_distance, budget_))) {
    const bool has_mirrors = is_built_in(largest_.solid) && !problem.mesh.paper && permittivity_.isDiagonal();
    classes_ = !has_mirrors ? 1 : problem.is_layered() ? 4 : 8;
  }

  [[nodiscard]] FamilyCost cost() const {
    const double epsilon = permittivity_.cwiseAbs().maxCoeff();
    FamilyCost cost{.unknowns = unknowns_,
                    .factor_modes = factor_modes(),
                    .block_bytes = anchors_ * block_bytes(orders_.kept),
                    .strength = wavenumber_ * std::cbrt(largest_.volume) * std::abs(std::sqrt(epsilon) - 1),
                    .is_lossy = permittivity_.diagonal().imag().maxCoeff() > 0.03 * epsilon,
                    .assemble = assemble(),
                    .compress = family_.carrier == Carrier::unknowns ? cell_modes() : orbit_modes(),
                    .solve = {0, response_bytes()},
                    .postproc = {0, response_bytes()},
                    .near_samples = near_samples()};
    if (std::isfinite(gap_) && problem_.compression.scheme == Scheme::nested &&
        (family_.harmonics || !is_quasi_static(wavenumber_, envelope_)))
      return cost;
    // Such atoms are solved on their unknowns, and every function gets a skeleton for the far field.
    const double bytes = 1.3 * block_bytes(orders_.kept) + source_bytes(orders_.kept);
    cost.solve = {lu_seconds(orders_.kept), bytes};
    cost.postproc = {lu_seconds(orders_.kept) + (family_.harmonics ? 0 : 2e-4 * unknowns_), bytes + 1.8e4 * unknowns_};
    return cost;
  }

 private:
  [[nodiscard]] double harmonics() const { return static_cast<double>(family_.harmonics->highest); }
  [[nodiscard]] double unknowns(Index order) const {
    if (family_.harmonics) return static_cast<double>(family_.revolved(family_.anchors.node(0), order).size());
    if (family_.edge_layers > 0)
      return static_cast<double>(lagging_basis_size(family_.recipe.steps, family_.edge_layers, order));
    return static_cast<double>(basis_size(mesh_, order, charged_));
  }
  [[nodiscard]] double block_bytes(Index order) const {
    if (family_.harmonics)
      return sizeof(Complex) * (harmonics() + 1) * std::pow(unknowns_per_harmonic(*family_.harmonics, order), 2);
    return sizeof(Complex) * std::pow(unknowns(order), 2) / classes_;
  }
  [[nodiscard]] double lu_seconds(Index order) const {
    if (family_.harmonics)
      return 2e-10 * (harmonics() + 1) * std::pow(unknowns_per_harmonic(*family_.harmonics, order), 3);
    return 2e-10 * std::pow(unknowns(order), 3) / (classes_ * classes_);
  }
  [[nodiscard]] double nodes(Index order) const { return cells_ * std::pow(order + 2, 3); }
  /// Of the basis and its source map, which hold each of a cell's functions at each of its nodes.
  [[nodiscard]] double source_bytes(Index order) const {
    return (charged_ ? 170 : 120) * nodes(order) * std::pow(order, 3);
  }
  [[nodiscard]] double response_bytes() const { return 200 * modes_ * modes_; }

  [[nodiscard]] double factor_modes() const {
    const double closeness = std::min(3.0, std::sqrt(envelope_.radius / gap_));
    const double degree = wavenumber_ * envelope_.radius + 1.8 + 1.65 * closeness;
    return 1.8 * degree * (degree + 2);
  }

  /// On cells, near integrals go by the pairs that are close, and the rest by all pairs.
  [[nodiscard]] double assembly_seconds(Index order) const {
    if (family_.harmonics ||
        (is_sharp_box(largest_.solid) && largest_.build.sidewall_degrees == 0 && !family_.is_cut()))
      return (problem_.is_layered() ? 2e-8 : 1.2e-8) * block_bytes(order) + lu_seconds(order);
    const double kernels = (charged_ ? 7 : 1) * (problem_.is_layered() ? 10 : 1) * (digits_ + 2) / 4;
    return kernels * nodes(order) * (9e-6 * std::min(cells_, 25.0) + 9e-10 * nodes(order)) / classes_ +
           2e-6 * nodes(order) * std::pow(order + 2, 3) + lu_seconds(order);
  }

  [[nodiscard]] FamilyWork assemble() const {
    const Index highest = orders_.highest_tried;
    double seconds = (anchors_ - 1) * assembly_seconds(orders_.kept);
    for (Index order = std::max<Index>(1, orders_.first - 1); order <= highest; ++order)
      seconds += assembly_seconds(order) + 0.1;
    // An LU copies one class's block. The last term is for a pair of cells that touch.
    return {seconds, (0.4 + 2 / classes_ + anchors_) * block_bytes(highest) + 2 * source_bytes(highest) +
                         (family_.harmonics ? 0 : 200 * std::pow(highest + 2, 6))};
  }

  /// Modes take the fields of every function at points around the atom, and skeletons the modes' at their proxies.
  /// Where none can reach the nearest neighbour, the largest is for those behind.
  [[nodiscard]] FamilyWork cell_modes() const {
    const double radius = envelope_.radius, tolerance = budget_.skeletons();
    const double gap = skeleton_can_reach(envelope_, gap_, tolerance) ? gap_ : gap_ + 0.5 * radius;
    const double samples = std::min(modes_, 300.0),
                 fitted = points_needed(envelope_, std::min(gap, 2 * radius), tolerance);
    return {lu_seconds(orders_.kept) + 2e-5 * fitted * samples +
                samples * (3.7e-6 * nodes(orders_.kept) + 8e-9 * unknowns_ * unknowns_ / classes_),
            0.9 * block_bytes(orders_.kept) + 31 * unknowns_ * samples + 1.2 * source_bytes(orders_.kept) +
                1.7e4 * std::pow(fitted, 1.3)};
  }

  /// The tables have about twice as many nodes as there are anchors.
  [[nodiscard]] FamilyWork orbit_modes() const {
    return {0.2 + 6e-6 * modes_ * modes_ + anchors_ * (4 * lu_seconds(orders_.kept) + 1e-4 * nodes(orders_.kept)),
            anchors_ * block_bytes(orders_.kept) + source_bytes(orders_.kept) + 3 * response_bytes()};
  }

  /// They take the atoms' own currents, a finer skeleton, and quadrature.
  [[nodiscard]] FamilyWork near_samples() const {
    return {1 + 5e-8 * source_bytes(orders_.kept) + lu_seconds(orders_.kept),
            (family_.harmonics ? 5e3 : 5e4) * (digits_ + 1) * unknowns_ + anchors_ * block_bytes(orders_.kept)};
  }

  const Case& problem_;
  const Family& family_;
  ErrorBudget budget_;
  Shape largest_;
  Shape envelope_;
  Mesh mesh_;
  double wavenumber_;
  Tensor permittivity_;
  double gap_;
  Orders orders_;
  bool charged_;
  double digits_;
  double cells_;
  double anchors_;
  double unknowns_;
  double modes_;
  double classes_ = 1;
};

}  // namespace

FamilyCost family_cost(const Case& problem, const FamilyPlan& plan, double wavelength, double gap, Index order) {
  return FamilyEstimate(problem, plan, wavelength, gap, order).cost();
}

}  // namespace metavie
