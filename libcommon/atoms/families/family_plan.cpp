#include "atoms/families/family_plan.hpp"

#include <Eigen/LU>
#include <map>
#include "atoms/families/cell_choice.hpp"
#include "atoms/families/expected_cost.hpp"
#include "atoms/families/family_key.hpp"
#include "atoms/families/grouping.hpp"
#include "atoms/modes/skeleton.hpp"
#include "geometry/built_in_mesh.hpp"
#include "geometry/neighbours.hpp"
#include "geometry/variation.hpp"
#include "input/face_cuts.hpp"
#include "input/shape_parts.hpp"
#include "input/strata.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

/// A range reaches so far beyond its largest size, but takes at most this share of the gap. It then serves a layout
/// whose atoms have changed a little.
constexpr double size_margin = 0.025, margin_of_gap = 0.045;
/// A neighbour with a smaller share of an atom's radius sends back only as much as its volume.
constexpr double speck_share = 0.2;

/// A tensor may match the background along one axis. A trace of contrast there keeps the inverse finite.
Tensor inverse_susceptibility(const Tensor& chi) {
  if (chi.isZero(0)) return chi;
  if (is_isotropic(chi)) return 1.0 / chi(0, 0) * Tensor::Identity();
  const double trace_of_contrast = 1e-8 * std::min(1.0, chi.norm());
  Tensor inverse = chi.partialPivLu().inverse();
  if (!(inverse.norm() * trace_of_contrast < 1))
    inverse = (chi + trace_of_contrast * Tensor::Identity()).partialPivLu().inverse();
  // A lossless tensor must stay so to the last digit.
  return chi == chi.adjoint() ? Tensor((inverse + inverse.adjoint()) / 2) : inverse;
}

/// To a whole multiple of `step` in its logarithm.
double rounded_up(double value, double step) {
  return std::exp(step * std::ceil(std::log(value) / step - 1e-9));
}

/// For each of an array's shapes, which under a design are not the case's.
std::vector<MeshRecipe> recipes_of(const Case& problem, const Array& array) {
  if (!problem.design) return choose_recipes(problem, array.gaps);
  Case largest = problem;
  std::tie(largest.shapes, largest.kinds, largest.atoms) = std::tie(array.shapes, array.kinds, array.atoms);
  return choose_recipes(largest);
}

Hulls hulls_for(const Case& problem, const Array& array) {
  const Faces faces = strata_of(problem).faces;
  if (!problem.design) return {array, kind_sizes(array, faces), kind_sizes(array, faces)};
  const Design& design = *problem.design;
  return hulls_of(array, faces, design, design.room ? *design.room : room_about(design, values_of(design, array)));
}

class FamilyPlanner {
 public:
  FamilyPlanner(const Case& problem, const Hulls& hulls, double wavelength)
      : problem_(problem),
        array_(hulls.array),
        wavelength_(wavelength),
        green_(make_green(problem, wavelength)),
        recipes_(recipes_of(problem, array_)),
        input_{array_,
               hulls.most,
               hulls.least,
               {},
               {},
               smallest_balls_near(array_),
               problem.is_layered(),
               green_->host_wavenumber(),
               ErrorBudget(problem.accuracy),
               problem.design && problem.design->room && problem.design->varies(Quantity::angle)} {
    strongest_reflection_ = reflection_strength(problem, green_->hosts(), wavelength);
    add_pools();
  }

  ArrayPlan run(const ByFamily<Refinement>& refinements) {
    const std::vector<Group> groups = needs_cells_by_kind(problem_) ? group_by_kind(array_) : group_atoms(input_);
    envelopes_ = as_envelopes(input_, groups);
    nearest_ = nearest_neighbours(envelopes_);
    const auto [least, most] = std::ranges::minmax(envelopes_.shapes, {}, &Shape::radius);
    if (least.radius < speck_share * most.radius) nearest_large_ = nearest_neighbours(envelopes_, speck_share);
    ArrayPlan plan{ByFamily<FamilyPlan>(), std::vector<FamilyId>(array_.atoms.size()), {}};
    for (const Group& group : groups) {
      const FamilyId id{plan.families.count()};
      const Refinement refinement = refinements.count() > 0 ? refinements[id] : Refinement{};
      plan.families.add(plan_of(refinement.atoms.empty() ? group : Group{refinement.atoms, group.carrier}, refinement));
      for (const Index atom : group.atoms) plan.family_of_atom[atom] = id;
    }
    for (const Neighbour& nearest : nearest_) plan.gaps.push_back(nearest.gap);
    return plan;
  }

 private:
  /// The case's own order and refinement are those of cells.
  [[nodiscard]] bool has_free_mesh() const { return !problem_.mesh.order && !problem_.mesh.refinement; }

  /// Of each part, relative to its host.
  [[nodiscard]] std::vector<Tensor> permittivities_of(const Kind& kind) const {
    std::vector<Tensor> all;
    for (const Index material : part_materials(problem_, kind))
      all.emplace_back(problem_.materials[material].permittivity(wavelength_) /
                       std::pow(green_->background_index(), 2));
    return all;
  }

  /// The loops of a smaller atom, or of a better conductor, need the care that cells take of them.
  [[nodiscard]] bool may_revolve(const Kind& kind) const {
    const Shape& shape = array_.shapes[kind.shape];
    const auto suits = [](const Tensor& permittivity) {
      return is_isotropic(permittivity) && std::abs(permittivity(0, 0)) < 1000;
    };
    return has_free_mesh() && is_round(shape) && has_free_sizes(shape) && green_->wavenumber() * shape.radius >= 0.01 &&
           std::ranges::all_of(permittivities_of(kind), suits);
  }

  /// A dielectric's edges are mild, so atoms of all sizes can share a few large cells.
  [[nodiscard]] bool takes_large_cells(const Kind& kind) const {
    const Shape& shape = array_.shapes[kind.shape];
    const auto is_mild = [](const Tensor& permittivity) {
      return permittivity.diagonal().real().minCoeff() > 0 && permittivity.diagonal().cwiseAbs().maxCoeff() < 20;
    };
    return has_free_mesh() && is_built_in(shape.solid) && !is_round(shape) && problem_.accuracy >= 0.005 &&
           std::ranges::all_of(permittivities_of(kind), is_mild);
  }

  /// A host, and under a ceiling the heights that a shape fills: no member of a family may reach through a face. Nor
  /// may the envelope of balls that grow about their centres.
  using Level = std::tuple<Index, double, double>;
  [[nodiscard]] Level level_of(Index number) const {
    const Kind& kind = array_.kinds[number];
    const Shape& shape = array_.shapes[kind.shape];
    const Index host = hosts_of(green_->faces(), shape, kind.height).begin;
    if (host != green_->stack().top()) return {host, kind.height + shape.low.z(), kind.height + shape.high.z()};
    return {host, input_.least_sizes[number][clearance_axis] < input_.sizes[number][clearance_axis] ? kind.height : 0,
            0};
  }

  /// By how much the members of a design's family may grow along z before one meets a face. It is infinite if they
  /// keep their heights.
  [[nodiscard]] double headroom_of(const Family& family, Index atom) const {
    const Sizes &low = family.anchors.low(), &high = family.anchors.high();
    const auto height_at = [&](const Sizes& sizes) {
      return family.member(sizes).high.z() - family.member(sizes).low.z();
    };
    if (!problem_.design || !problem_.is_layered() || height_at(low) == height_at(high))
      return std::numeric_limits<double>::infinity();
    const Faces& faces = green_->faces();
    const double above_base = family.hosts.begin == 0 ? low[clearance_axis]
                                                      : faces.ceiling(family.hosts.end - 1) -
                                                            faces.floor(family.hosts.begin) - high[clearance_axis];
    if (above_base <= height_at(high))
      throw InputError(
          problem_.file, "design.vary", "",
          describe_atom(problem_, atom) + " is too near to the face above it for these ranges; narrow them");
    return low[clearance_axis] < high[clearance_axis] ? std::min(low[clearance_axis], above_base - height_at(high))
                                                      : above_base - height_at(high);
  }

  void add_pools() {
    std::map<std::tuple<size_t, Index, std::string, Index, MeshRecipe, Index, Level>, Index> pools;
    for (Index i = 0; i < std::ssize(array_.kinds); ++i) {
      const Kind& kind = array_.kinds[i];
      const Shape& shape = array_.shapes[kind.shape];
      Index present = 0;
      for (const double size : input_.sizes[i]) present = 2 * present + (size > 0 ? 1 : 0);
      const auto* regular = std::get_if<RegularPolygon>(&shape.solid);
      const Index outline = !has_free_sizes(shape) ? i : regular ? regular->sides : -1;
      const bool revolves = may_revolve(kind);
      const auto key =
          std::tuple(shape.solid.index(), kind.material, build_key(shape.build), present,
                     revolves || takes_large_cells(kind) ? MeshRecipe{0} : recipes_[kind.shape], outline, level_of(i));
      input_.may_revolve.push_back(revolves);
      input_.pool_of_kind.push_back(pools.try_emplace(key, std::ssize(pools)).first->second);
    }
  }

  /// That of the neighbour whose round trips to an atom hold the finest detail.
  [[nodiscard]] Crowding crowding_of(const Group& group) const {
    Crowding most{std::numeric_limits<double>::infinity(), strongest_reflection_};
    const auto detail = [&](const Crowding& one) {
      return std::log(std::max(1.5, one.reflection / input_.budget.harmonics())) / one.source_distance;
    };
    const auto consider = [&](Index atom, const Neighbour& neighbour) {
      if (neighbour.atom < 0) return;
      const Shape& own = envelopes_.shape_of(envelopes_.atoms[atom]);
      const double distance = Surroundings{0, input_.smallest_balls[atom]}.source_distance(own, neighbour.gap);
      const double size = envelopes_.shape_of(envelopes_.atoms[neighbour.atom]).radius / std::min(distance, own.radius);
      const Crowding one{distance, strongest_reflection_ * std::min(1.0, rounded_up(std::pow(size, 3), std::log(4)))};
      if (detail(one) > detail(most)) most = one;
    };
    for (const Index atom : group.atoms) {
      consider(atom, nearest_[atom]);
      if (!nearest_large_.empty()) consider(atom, nearest_large_[atom]);
    }
    return most;
  }

  /// A body of revolution is so accurate that any range which holds its sizes gives the same results. Cells are not,
  /// so theirs are rounded to fixed steps, and found only by the same steps.
  void widen(Family& family, double gap, bool is_revolved) const {
    Sizes low = family.anchors.low(), high = family.anchors.high();
    for (Index axis = 0; axis < size_count; ++axis) {
      if (low[axis] == high[axis]) continue;
      const bool is_length = axis != 1 || !is_round(family.pattern);
      const double k = is_length ? green_->wavenumber() : 1;
      const double margin = is_length ? std::min(size_margin, margin_of_gap * gap / high[axis]) : size_margin;
      high[axis] = is_revolved ? high[axis] * (1 + margin)
                               : rounded_up(k * high[axis], std::exp2(std::floor(std::log2(margin)))) / k;
      low[axis] = is_revolved ? low[axis] * (1 - margin_below) : 1 / rounded_up(1 / (k * low[axis]), margin_below) / k;
    }
    family.anchors = SizeGrid::over(low, high);
    family.crowding.source_distance *= 1 - 2 * margin_of_gap;
  }

  /// Across a narrower gap, or for more sizes, so many cells would take too long.
  [[nodiscard]] bool takes_edge_layers(const Family& family, const Kind& kind) const {
    const Tensor permittivity = permittivities_of(kind).front();
    return has_free_mesh() && !needs_cells_by_kind(problem_) && is_sharp_box(family.pattern.solid) &&
           family.pattern.build == Build() && is_isotropic(permittivity) && permittivity(0, 0).real() < 0 &&
           std::abs(permittivity(0, 0)) < 1000 && family.anchors.is_listed() && family.anchors.count() == 1 &&
           skeleton_can_reach(family.pattern, std::min(family.crowding.source_distance, family.pattern.radius),
                              input_.budget.skeletons());
  }

  void add_cells(FamilyPlan& plan, const Kind& kind) const {
    Family& family = plan.family;
    family.recipe = recipes_[kind.shape];
    family.mesh = array_.meshes[kind.shape];
    if (takes_large_cells(kind) && (plan.least != plan.most).any()) {
      std::vector<double> inner;
      for (const Tensor& permittivity : permittivities_of(kind))
        inner.push_back(std::max(green_->host_wavenumber(),
                                 std::sqrt(permittivity.diagonal().cwiseAbs().maxCoeff()) * green_->wavenumber()));
      family.recipe = large_cells(family.member(family.anchors.high()), inner);
    }
    if (takes_edge_layers(family, kind)) add_edge_layers(family, *green_, problem_.accuracy);
    if (!problem_.mesh.paper) return;
    Case curved = problem_;
    curved.mesh = {};
    plan.curved_recipe = choose_recipes(curved, array_.gaps)[kind.shape];
  }

  [[nodiscard]] FamilyPlan plan_of(const Group& group, const Refinement& refinement) const {
    const Index first = array_.atoms[group.atoms.front()].kind;
    const Kind& kind = array_.kinds[first];
    const bool is_revolved = group.carrier == Carrier::rings && input_.may_revolve[first];
    Family family = outline_of(input_, group);
    const Sizes least = family.anchors.low(), most = family.anchors.high();
    family.find_hosts(*green_, array_.shapes[kind.shape], kind.height);
    family.inverse_susceptibility =
        PartTensors(part_susceptibilities(problem_, kind, wavelength_)).mapped(inverse_susceptibility);
    family.crowding = crowding_of(group);
    family.refinement = refinement;
    const double gap = nearest_[std::ranges::min(group.atoms, {}, [&](Index i) { return nearest_[i].gap; })].gap;
    if (!family.anchors.is_listed() && group.carrier == Carrier::unknowns)
      throw InputError(
          problem_.file, "design.vary", "",
          fmt::format(
              "{} comes too near to a neighbour for its sizes to vary; narrow the ranges, or give a larger min_gap",
              describe_atom(problem_, group.atoms.front())));
    if (!family.anchors.is_listed())
      widen(family, std::min(gap, headroom_of(family, group.atoms.front())), is_revolved);
    if (double& distance = family.crowding.source_distance;
        !is_flexible(family, is_revolved) && std::isfinite(distance))
      distance = wavelength_ / rounded_up(wavelength_ / distance, 0.1);
    if (is_revolved) family.harmonics = choose_harmonics(family, *green_, problem_.accuracy);
    const Index material = part_materials(problem_, kind)[family.inverse_susceptibility.leading_part()];
    FamilyPlan plan{std::move(family), material, least, most};
    if (!is_revolved) add_cells(plan, kind);
    plan.key = family_key(problem_, wavelength_, *green_, plan);
    return plan;
  }

  const Case& problem_;
  const Array& array_;
  double wavelength_;
  std::unique_ptr<Green> green_;
  std::vector<MeshRecipe> recipes_;
  GroupingInput input_;
  double strongest_reflection_ = 0;
  Array envelopes_;
  std::vector<Neighbour> nearest_;
  std::vector<Neighbour> nearest_large_;  ///< Empty unless there are specks.
};

}  // namespace

bool needs_cells_by_kind(const Case& problem) {
  const MetricsRequest& metrics = problem.metrics;
  return problem.mesh.paper || problem.compression.scheme != Scheme::nested ||
         problem.compression.preconditioner == Preconditioner::none || metrics.raw_blocks || metrics.product_accuracy ||
         metrics.solution_accuracy || !metrics.count_pairwise.empty();
}

ArrayPlan plan_families(const Case& problem, const Array& array, double wavelength,
                        const ByFamily<Refinement>& refinements) {
  const Hulls hulls = hulls_for(problem, array);
  return FamilyPlanner(problem, hulls, wavelength).run(refinements);
}

}  // namespace metavie
