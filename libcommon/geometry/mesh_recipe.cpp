#include "geometry/mesh_recipe.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "geometry/basis_size.hpp"
#include "geometry/placement.hpp"
#include "input/face_cuts.hpp"
#include "input/layout.hpp"
#include "input/shape_parts.hpp"
#include "input/strata.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

/// What a shape's cells must resolve. All but the last are per unit length.
struct CellDemands {
  double inner_phase = 0;  ///< Radians of the wave inside.
  double outer_phase = 0;  ///< Radians of the wave outside.
  double decay = 0;        ///< Skin depths.
  double crowding = 0;     ///< Distances to a neighbour's sources, by how much they matter.
  double singularity = 0;  ///< |(eps - 1) / (eps + 1)|, up to 1: how fast the field grows toward a sharp edge.
};

/// The principal values of a tensor lie near these, relative to a host.
ComplexVec3 principal_permittivities(const Material& material, double wavelength, Complex host) {
  return material.permittivity(wavelength).diagonal() / host.real();
}

/// Even steps of at most `size` over `length`, with the last, or both ends, cut geometrically down to `finest`.
std::vector<double> graded_steps(double length, double size, double finest, bool both_ends) {
  constexpr double ratio = 0.25;
  constexpr int most_cuts = 4;
  const double count = std::max(1.0, std::ceil(length / size - 1e-9));
  std::vector<double> starts{0};
  double end = 1 / count;
  std::vector<double> cuts;
  while (end * length > finest && std::ssize(cuts) < most_cuts) cuts.push_back(end *= ratio);
  // The thin cells take their room from the even ones, which can then be fewer.
  const double low = both_ends && !cuts.empty() ? cuts[0] : 0, high = cuts.empty() ? 1 : 1 - cuts[0];
  const double even = std::max(1.0, std::ceil((high - low) * length / size - 1e-9));
  if (both_ends) starts.insert(starts.end(), cuts.rbegin(), cuts.rend());
  for (int i = 1; i < even; ++i) starts.push_back(low + (high - low) * i / even);
  for (const double cut : cuts) starts.push_back(1 - cut);
  return starts;
}

class RecipeRules {
 public:
  RecipeRules(const Case& problem, const Shape& shape, const CellDemands& demands)
      : problem_(problem), shape_(shape), demands_(demands), strictness_(std::pow(0.01 / problem.accuracy, 0.1)) {}

  /// Fewer than the wave alone calls for. A ball's lie in its meridian plane.
  [[nodiscard]] double fewest_cells() const {
    const double size = 1 / cells_per_length(), in_volume = shape_.volume / std::pow(size, 3);
    if (std::holds_alternative<Ball>(shape_.solid)) return std::pow(in_volume, 2.0 / 3);
    return std::max(in_volume, shape_.area / (4 * size * size));
  }

  MeshRecipe operator()(const Ball& ball) const {
    if (problem_.mesh.paper) return {4, {0, 0.5}, true};
    const double across = std::max({demands_.inner_phase / 6.5, demands_.outer_phase / 3.5, demands_.crowding / 2.5});
    const auto by_rule = std::clamp<Index>(std::ceil(ball.radius * across * strictness_), 1, 3);
    const auto layers_of = [&](const Ball& own) {
      const double depth = own.inner_radius > 0 ? own.radius - own.inner_radius : own.radius / 2;
      const double size = problem_.mesh.refinement ? depth / refinement() : std::max(depth / 3, 1.2 * cell_size());
      return graded_steps(depth, size, skin(), own.inner_radius > 0);
    };
    return {problem_.mesh.refinement.value_or(by_rule), layers_by_zone(ball, layers_of)};
  }

  MeshRecipe operator()(const Ellipsoid&) const { return (*this)(Ball{shape_.radius}); }

  MeshRecipe operator()(const Cylinder& cylinder) const {
    const double size = cell_size(), wall = cylinder.radius - cylinder.inner_radius;
    const double finest =
        edge_size(std::min({shape_.high.z(), 2 * cylinder.radius, cylinder.inner_radius > 0 ? wall : size}));
    const auto layers_of = [&](const Cylinder& own) {
      const bool is_ring = own.inner_radius > 0;
      return graded_steps(is_ring ? own.radius - own.inner_radius : own.radius / 2, size, finest, is_ring);
    };
    return {
        divisions_for(cylinder.radius), layers_by_zone(cylinder, layers_of), false, {{{}, {}, upward_steps(finest)}}};
  }

  MeshRecipe operator()(const Ellipse& ellipse) const {
    const double longer = ellipse.size.head<2>().maxCoeff() / 2,
                 finest = edge_size(std::min(shape_.high.z(), ellipse.size.head<2>().minCoeff()));
    return {divisions_for(longer),
            graded_steps(longer / 2, cell_size(), finest, false),
            false,
            {{{}, {}, upward_steps(finest)}}};
  }

  MeshRecipe operator()(const Box& box) const {
    const double finest = edge_size(std::min(box.size.head<2>().minCoeff(), shape_.high.z())), r = box.corner_radius;
    MeshRecipe recipe;
    // With round corners, the layers of the rim take the place of thin steps.
    for (int axis = 0; axis < 2; ++axis)
      recipe.steps[axis] = graded_steps(box.size[axis] - 2 * r, cell_size(), r > 0 ? box.size[axis] : finest, true);
    recipe.steps[2] = upward_steps(finest);
    if (r == 0) return recipe;
    recipe.divisions = divisions_for(r);
    recipe.layers = graded_steps(r / 2, cell_size(), finest, false);
    return recipe;
  }

  MeshRecipe operator()(const Cross& cross) const {
    const double finest = edge_size(std::min(cross.arm_width, shape_.high.z()));
    const auto along = [&](int axis) {
      return graded_steps((cross.size[axis] - cross.arm_width) / 2, cell_size(), finest, true);
    };
    return {
        1, graded_steps(cross.arm_width, cell_size(), finest, true), false, {along(0), along(1), upward_steps(finest)}};
  }

  MeshRecipe operator()(const RegularPolygon& polygon) const {
    const double finest = edge_size(std::min(polygon.radius, shape_.high.z()));
    const double side = 2 * polygon.radius * std::sin(pi / static_cast<double>(polygon.sides));
    const Vec3 extent = shape_.high - shape_.low;
    return {1,
            graded_steps(polygon.radius, cell_size(), finest, false),
            false,
            {graded_steps(extent.x(), cell_size(), finest, true), graded_steps(side, cell_size(), side, true),
             upward_steps(finest)}};
  }

  MeshRecipe operator()(const Polygon&) const {
    const double thickness = shape_.thickness();
    MeshRecipe recipe = (*this)(UserMesh{});
    recipe.steps[2] = upward_steps(edge_size(thickness));
    return recipe;
  }

  MeshRecipe operator()(const UserMesh& mesh) const {
    MeshRecipe recipe;
    const double halvings = std::ceil(2 * std::log2(2 * shape_.radius / cell_size()) - 1e-9) / 2;
    if (!mesh.data || mesh.data->cells.empty()) recipe.cell_size = 2 * shape_.radius * std::exp2(-halvings);
    return recipe;
  }

 private:
  [[nodiscard]] double refinement() const { return static_cast<double>(problem_.mesh.refinement.value_or(1)); }

  [[nodiscard]] Index divisions_for(double radius) const {
    return static_cast<Index>(std::ceil(std::max(refinement(), radius / cell_size())));
  }

  [[nodiscard]] std::vector<double> upward_steps(double finest) const {
    std::vector<double> starts = graded_steps(own_height(shape_.solid), cell_size(), finest, true);
    for (const Cap& cap : shape_.build.caps) add_zone(starts, graded_steps(cap.height, cell_size(), finest, true));
    return starts;
  }

  template <class Round, class Rule>
  [[nodiscard]] std::vector<double> layers_by_zone(const Round& round, const Rule& layers_of) const {
    const double core = shape_.build.core_radius;
    if (core == 0) return layers_of(round);
    std::vector<double> starts = layers_of(Round{core});
    add_zone(starts, layers_of(Round{round.radius, core}));
    return starts;
  }

  /// For the waves inside and outside.
  [[nodiscard]] double cells_per_length() const {
    return std::max(demands_.inner_phase / 4.6, demands_.outer_phase / 3.5);
  }

  /// Tighter accuracy is met by order first, so the cells shrink only slowly with it.
  [[nodiscard]] double cell_size() const {
    const double per_length = std::max(cells_per_length(), demands_.crowding / 4);
    const double longest = (shape_.high - shape_.low).maxCoeff(), thickness = shape_.thickness();
    // A slender atom's charges vary along it on the scale of its thickness.
    const double by_shape = std::min(longest, std::max(5 * thickness, longest / 6));
    return std::min(by_shape, std::max(1 / (per_length * strictness_), longest / 40)) / refinement();
  }

  /// The cells at the surface span a few skin depths.
  [[nodiscard]] double skin() const { return 3 / (demands_.decay * strictness_); }

  /// The thickness of the cells along a sharp edge, of a part that is `width` wide.
  [[nodiscard]] double edge_size(double width) const {
    const double error_if_even = 0.006 * std::pow(demands_.singularity, 8);
    if (error_if_even <= problem_.accuracy / 2) return skin();
    return std::min(skin(),
                    std::min(width, cell_size()) * std::clamp(10 * problem_.accuracy / error_if_even, 0.1, 0.45));
  }

  const Case& problem_;
  const Shape& shape_;
  CellDemands demands_;
  double strictness_;
};

/// Of some atoms' origins.
struct HeightsInLayer {
  double lowest = std::numeric_limits<double>::infinity();
  double highest = -std::numeric_limits<double>::infinity();
};

/// To those of one atom at one wavelength.
void raise_demands(CellDemands& most, const Strata& strata, double wavelength, const Shape& shape,
                   const Material& material, const Crowding& crowding, Index host, const HeightsInLayer& heights) {
  const Complex around = strata.permittivity(host, wavelength);
  const double k = 2 * pi * std::sqrt(around).real() / wavelength;
  const double reflection = std::sqrt(crowding.reflection);
  most.outer_phase = std::max(most.outer_phase, k);
  most.crowding = std::max(most.crowding, reflection / crowding.source_distance);
  for (const auto& [beyond, clearance] :
       {std::pair(host - 1, heights.lowest + shape.low.z() - strata.faces.floor(host)),
        std::pair(host + 1, strata.faces.ceiling(host) - heights.highest - shape.high.z())}) {
    if (std::isinf(clearance) || clearance < -contact_slack * shape.radius) continue;  // It may be cut there.
    const double mirror = contrast_of(strata.permittivity(beyond, wavelength) / around);
    most.crowding = std::max(most.crowding, reflection * mirror * mirror / image_distance(shape, clearance));
  }
  for (const Complex epsilon : principal_permittivities(material, wavelength, around)) {
    const Complex inner = k * std::sqrt(epsilon);
    // A wave that dies within the skin never crosses the cells.
    most.inner_phase = std::max(most.inner_phase, inner.real() / std::max(1.0, shape.radius * std::abs(inner.imag())));
    most.decay = std::max(most.decay, std::abs(inner.imag()));
    most.singularity = std::max(most.singularity, contrast_of(epsilon));
  }
}

[[noreturn]] void refuse_oversize_shape(const Case& problem, Index shape) {
  const double across = (problem.shapes[shape].high - problem.shapes[shape].low).maxCoeff();
  throw InputError(
      problem.file, "layout", "",
      fmt::format("{} is too large: it is {:g} {} or {:.3g} wavelengths across, and would have over {} unknowns, the "
                  "limit for one atom; check its unit and index, {}",
                  describe_atom_of_shape(problem, shape), across, problem.unit,
                  across / std::ranges::min(problem.wavelengths), most_unknowns_per_atom,
                  problem.layout == LayoutKind::gds ? R"(or leave it out with the layer's "max_size")"
                                                    : R"(and give a film under "layers")"));
}

}  // namespace

std::vector<double> even_starts(Index count) {
  std::vector<double> starts(count);
  for (Index i = 0; i < count; ++i) starts[i] = static_cast<double>(i) / static_cast<double>(count);
  return starts;
}

void add_zone(std::vector<double>& starts, const std::vector<double>& next) {
  const double zone = starts.empty() ? 0 : std::floor(starts.back()) + 1;
  for (const double start : next) starts.push_back(zone + start);
}

double reflection_strength(const Case& problem, const Indices& hosts, double wavelength) {
  const Strata strata = strata_of(problem);
  double strongest = 0;
  for (const Index host : hosts) {
    for (const Material& material : problem.materials) {
      for (const Complex epsilon :
           principal_permittivities(material, wavelength, strata.permittivity(host, wavelength)))
        strongest = std::max(strongest, std::abs(epsilon - 1.0) / std::max(1e-9, std::abs(epsilon + 2.0)));
    }
  }
  return std::min(1.0, std::pow(strongest, 4));
}

double contrast_of(Complex epsilon) {
  return std::min(1.0, std::abs(epsilon - 1.0) / std::max(1e-9, std::abs(epsilon + 1.0)));
}

double image_distance(const Shape& shape, double clearance) {
  const auto* ball = std::get_if<Ball>(&shape.solid);
  if (ball == nullptr) return std::numeric_limits<double>::infinity();
  const double gap = std::max(clearance, 0.01 * ball->radius);
  return gap + std::sqrt(gap * (gap + 2 * ball->radius));
}

std::vector<MeshRecipe> choose_recipes(const Case& problem) {
  return choose_recipes(problem, nearest_gaps(problem));
}

std::vector<MeshRecipe> choose_recipes(const Case& problem, const std::vector<double>& gaps) {
  const auto surroundings = surroundings_by_kind(problem.shapes, problem.kinds, problem.atoms, gaps);
  const Strata strata = strata_of(problem);
  const Indices hosts = hosts_of(problem, strata.faces);
  std::vector<std::map<Index, HeightsInLayer>> heights(problem.kinds.size());
  for (const Atom& atom : problem.atoms) {
    const double z = atom.position.z();
    for (const Index host : indices_of(hosts_of(strata.faces, problem.shapes[problem.kinds[atom.kind].shape], z))) {
      HeightsInLayer& own = heights[atom.kind][host];
      own = {std::min(own.lowest, z), std::max(own.highest, z)};
    }
  }
  std::vector<CellDemands> demands(problem.shapes.size());
  for (const double wavelength : problem.wavelengths) {
    const double reflection = reflection_strength(problem, hosts, wavelength);
    for (size_t i = 0; i < problem.kinds.size(); ++i) {
      const Kind& kind = problem.kinds[i];
      const Shape& shape = problem.shapes[kind.shape];
      for (const Index material : part_materials(problem, kind)) {
        for (const auto& [host, own] : heights[i]) {
          raise_demands(demands[kind.shape], strata, wavelength, shape, problem.materials[material],
                        {surroundings[i].source_distance(shape, surroundings[i].gap), reflection}, host, own);
        }
      }
    }
  }
  std::vector<MeshRecipe> recipes;
  for (Index i = 0; i < std::ssize(demands); ++i) {
    const RecipeRules rules(problem, problem.shapes[i], demands[i]);
    if (rules.fewest_cells() > most_cells_per_atom) refuse_oversize_shape(problem, i);
    recipes.push_back(std::visit(rules, problem.shapes[i].solid));
  }
  return recipes;
}

}  // namespace metavie
