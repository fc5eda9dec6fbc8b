#include "galerkin/revolution/meridian_recipe.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include "geometry/mesh_recipe.hpp"
#include "input/shape_parts.hpp"

// The constants are tuned so that order 5 is right to an eighth of the accuracy, on the bodies that docs/revolution.md
// lists. Few wide cells at a high order cost least.
namespace metavie {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

/// Even steps of at most `size` over `length`. Toward each end they shrink by `ratio`, until they are its `finest`.
std::vector<double> graded_starts(double length, double size, const std::array<double, 2>& finest, double ratio) {
  constexpr double most_even_steps = 24, thinnest_share = 2e-4;
  const auto steps_over = [&](double share) {
    return std::clamp(std::ceil(share * length / size - 1e-9), 1.0, most_even_steps);
  };
  std::array<std::vector<double>, 2> cuts;
  for (size_t end = 0; end < 2; ++end) {
    for (double step = 1 / steps_over(1); step * length > finest[end] && step * ratio > thinnest_share;)
      cuts[end].push_back(step *= ratio);
  }
  // The thin cells take their room from the even ones, which can then be fewer.
  const double low = cuts[0].empty() ? 0 : cuts[0][0], high = cuts[1].empty() ? 1 : 1 - cuts[1][0];
  const double even = steps_over(high - low);
  std::vector<double> starts{0};
  starts.insert(starts.end(), cuts[0].rbegin(), cuts[0].rend());
  for (int i = 1; i < even; ++i) starts.push_back(low + (high - low) * i / even);
  for (const double cut : cuts[1]) starts.push_back(1 - cut);
  return starts;
}

class MeridianRules {
 public:
  explicit MeridianRules(const MeridianDemands& demands)
      : demands_(demands),
        inner_(demands.wavenumber * std::sqrt(demands.permittivity)),
        strictness_(std::pow(0.01 / demands.accuracy, 0.1)),
        refinement_(static_cast<double>(demands.refinement)) {}

  [[nodiscard]] MeridianRecipe cells_of(const Ball& ball) const {
    constexpr double ratio = 0.3;  // Checked on a gold sphere of radius 50 nm, on glass and 1 nm above gold.
    const double depth = ball.radius - ball.inner_radius, girth = pi * ball.radius;
    const double contact = near_size(demands_.image_distance), upper = near_size(demands_.upper_image_distance),
                 wave = wave_size(depth);
    // With three arcs the equator, where a neighbour is nearest, lies in the middle of a cell.
    const double arc = std::min({wave, girth / (3 * strictness_), near_size(demands_.source_distance)});
    // A cavity's field falls as a power of the radius, and so varies on the cavity's own scale.
    const double at_cavity = ball.inner_radius > 0 ? std::min(skin(), 3 * ball.inner_radius) : unlimited;
    const double at_surface = std::min({skin(), contact / 2, upper / 2, near_size(demands_.source_distance) / 2});
    return {graded_starts(depth, std::min(depth, wave) / refinement_, {at_cavity, at_surface}, ratio),
            graded_starts(girth, arc / refinement_, {contact, upper}, ratio)};
  }

  /// It may be one level of an atom, whose edges are as sharp as the whole makes them.
  [[nodiscard]] MeridianRecipe cells_of(const Cylinder& cylinder, double whole_height) const {
    constexpr double ratio = 0.15;  // Tuned on a gold disc of radius 50 nm and height 30 nm, on glass.
    const double wall = cylinder.radius - cylinder.inner_radius, width = std::min(wall, whole_height);
    const double wave = wave_size(width), near = near_size(demands_.source_distance);
    // A wave gathers its error along the height; across the radius of a pillar a cell holds more of it.
    const double across = std::min({wall, 1.25 * wave, near}), along = std::min({cylinder.height, wave, near});
    const double edge = std::min(skin(), edge_size(width));
    const double at_bore = cylinder.inner_radius > 0 ? std::min(edge, 3 * cylinder.inner_radius) : unlimited;
    return {graded_starts(wall, across / refinement_, {at_bore, edge}, ratio),
            graded_starts(cylinder.height, along / refinement_, {edge, edge}, ratio)};
  }

 private:
  /// Radians of the wave inside and outside, tuned on titania and silicon pillars. A wave that dies within the skin
  /// never crosses a part of that `width`.
  [[nodiscard]] double wave_size(double width) const {
    const double crossing = inner_.real() / std::max(1.0, width * std::abs(inner_.imag()));
    return 1 / (std::max(crossing / 5.6, demands_.wavenumber / 3.5) * strictness_);
  }

  /// The cells at the surface span a few skin depths.
  [[nodiscard]] double skin() const { return 4 / (std::abs(inner_.imag()) * strictness_); }

  /// For sources at a distance, by how much of their detail the material sends back. Tuned on a dipole 10 nm from a
  /// gold sphere of radius 50 nm.
  [[nodiscard]] double near_size(double distance) const {
    const Complex epsilon = demands_.permittivity;
    return 3 * distance * std::max(1.0, std::norm(epsilon + 2.0) / (std::norm(epsilon - 1.0) + 1e-9)) / strictness_;
  }

  /// The thickness of the cells along the edges of a part that is `width` wide, by (R12). The error with no thin cells
  /// is fitted to titania, silicon and gold. A slender part's charges gather within a few widths of its ends.
  [[nodiscard]] double edge_size(double width) const {
    const Complex epsilon = demands_.permittivity;
    const double contrast = std::min(1.4, std::abs(epsilon - 1.0) / (std::abs(epsilon + 1.0) + 1e-9));
    const double exponent = 2 / pi * std::acos(contrast / 2), error_if_even = 0.0045 * std::pow(contrast, 9);
    return width * std::min(6.0, std::pow(demands_.accuracy / 8 / error_if_even, 1 / (2 * exponent)));
  }

  MeridianDemands demands_;
  Complex inner_;      ///< The wavenumber inside.
  double strictness_;  ///< Tighter accuracy is met by order first, so the cells shrink only slowly with it.
  double refinement_;
};

}  // namespace

MeridianRecipe choose_meridian_cells(const Solid& solid, const MeridianDemands& demands) {
  const MeridianRules rules(demands);
  const auto* ball = std::get_if<Ball>(&solid);
  return ball != nullptr ? rules.cells_of(*ball) : rules.cells_of(std::get<Cylinder>(solid), own_height(solid));
}

// Parts that meet take the same steps along their interface, so that its two charges can cancel.
MeridianRecipe choose_meridian_cells(const Shape& shape, MeridianDemands demands,
                                     const std::vector<Complex>& permittivities) {
  const Build& build = shape.build;
  const Solid whole = with_core_as_hollow(shape);
  const auto* ball = std::get_if<Ball>(&whole);
  const double inner = ball ? ball->inner_radius : std::get<Cylinder>(whole).inner_radius;
  std::vector<std::vector<double>> outward(build.core_radius > 0 ? 2 : 1), upward(1 + build.caps.size());
  for (size_t level = 0; level < upward.size(); ++level) {
    for (size_t zone = 0; zone < outward.size(); ++zone) {
      const bool is_core = zone + 1 < outward.size();
      demands.permittivity = permittivities.at(part_number(build, static_cast<Index>(level), is_core ? 1 : 0));
      const MeridianRules rules(demands);
      const Ball radii = is_core ? Ball{inner} : Ball{shape.high.x(), inner};
      const auto height = [&] { return level == 0 ? own_height(whole) : build.caps[level - 1].height; };
      const MeridianRecipe own =
          ball ? rules.cells_of(radii) : rules.cells_of({radii.radius, radii.inner_radius, height()}, shape.high.z());
      if (own.first.size() > outward[zone].size()) outward[zone] = own.first;
      if (own.second.size() > upward[level].size()) upward[level] = own.second;
    }
  }
  MeridianRecipe recipe{{}, {}};
  for (const std::vector<double>& starts : outward) add_zone(recipe.first, starts);
  for (const std::vector<double>& starts : upward) add_zone(recipe.second, starts);
  return recipe;
}

}  // namespace metavie
