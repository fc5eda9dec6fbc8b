#include "input/layouts/polygon_classes.hpp"

#include <algorithm>
#include <cmath>

#include "input/layouts/outline_fits.hpp"

namespace metavie {
namespace {

/// Two roundings of a corner lie up to 1.41 grid steps apart, and 0.58 in the root mean square. The fit adds a little.
constexpr double largest_corner_misfit = 2.2, mean_corner_misfit = 0.7;
/// The fit is made to the outline, so holes bear its error beside their own.
constexpr double hole_allowance = 1.6;
/// On either side in spread. This keeps the time linear where all polygons differ.
constexpr int most_classes_compared = 16;

Complex as_phasor(const Vec2& point) {
  return {point.x(), point.y()};
}

/// Whether corner i of `model`, times `turn`, lies at corner i + shift of `loop`, for every `stride`-th i.
bool corners_agree(const Outline& model, const Outline& loop, size_t shift, Complex turn, double grid,
                   size_t stride = 1) {
  double sum = 0;
  for (size_t i = 0; i < model.size(); i += stride) {
    const double square = std::norm(turn * as_phasor(model[i]) - as_phasor(loop[(i + shift) % loop.size()]));
    if (square > std::pow(largest_corner_misfit * grid, 2)) return false;
    sum += square;
  }
  const auto count = static_cast<double>(model.size());  // The mean of few corners scatters more.
  return std::sqrt(sum / count) <= (mean_corner_misfit + 1 / std::sqrt(count)) * grid;
}

bool holes_agree(const PolygonClasses::Loops& model, const PolygonClasses::Loops& loops, Complex turn, double grid) {
  return std::all_of(model.begin() + 1, model.end(), [&](const Outline& wanted) {
    return std::any_of(loops.begin() + 1, loops.end(), [&](const Outline& hole) {
      for (size_t shift = 0; hole.size() == wanted.size() && shift < hole.size(); ++shift) {
        if (corners_agree(wanted, hole, shift, turn, hole_allowance * grid)) return true;
      }
      return false;
    });
  });
}

/// The turn of least squares (Procrustes), over every `stride`-th corner.
Complex best_turn(const Outline& model, const Outline& loop, size_t shift, size_t stride = 1) {
  Complex sum = 0;
  for (size_t i = 0; i < model.size(); i += stride)
    sum += std::conj(as_phasor(model[i])) * as_phasor(loop[(i + shift) % loop.size()]);
  return sum == 0.0 ? Complex(1) : sum / std::abs(sum);
}

/// The angle that takes `model` to `loops`. Their outlines have as many corners, but may start at different ones.
std::optional<double> angle_between(const PolygonClasses::Loops& model, const PolygonClasses::Loops& loops,
                                    double grid) {
  if (model.size() != loops.size()) return std::nullopt;
  const Outline &from = model[0], &to = loops[0];
  const size_t stride = std::max<size_t>(1, from.size() / 8);  // A few corners rule out most shifts.
  for (size_t shift = 0; shift < to.size(); ++shift) {
    if (!corners_agree(from, to, shift, best_turn(from, to, shift, stride), 2 * grid, stride)) continue;
    const Complex turn = best_turn(from, to, shift);
    if (corners_agree(from, to, shift, turn, grid) && holes_agree(model, loops, turn, grid)) return std::arg(turn);
  }
  return std::nullopt;
}

Indices nearest_in_spread(const std::multimap<double, Index>& classes, double spread, double grid) {
  Indices nearest;
  auto above = classes.lower_bound(spread), below = above;
  for (int i = 0; i < most_classes_compared; ++i) {
    if (above != classes.end() && above->first <= spread + grid) nearest.push_back(above++->second);
    if (below != classes.begin() && std::prev(below)->first >= spread - grid) nearest.push_back((--below)->second);
  }
  return nearest;
}

/// Returns where the mean of the outline's corners was.
Vec2 move_to_origin(PolygonClasses::Loops& loops) {
  const Vec2 first = loops[0][0];  // Sums from here are exact, and so the same wherever the polygon lies.
  Vec2 mean = Vec2::Zero();
  for (const Vec2& corner : loops[0]) mean += corner - first;
  mean /= static_cast<double>(loops[0].size());
  for (Outline& loop : loops) {
    for (Vec2& corner : loop) corner = (corner - first) - mean;
  }
  return first + mean;
}

}  // namespace

PolygonClasses::Member PolygonClasses::add(Loops loops, double grid) {
  const bool is_exact = std::ranges::all_of(loops, follows_grid);
  const Vec2 centre = move_to_origin(loops);
  double squares = 0;
  for (const Vec2& corner : loops[0]) squares += corner.squaredNorm();
  const double spread = std::sqrt(squares / static_cast<double>(loops[0].size()));
  auto& candidates = classes_by_spread_[loops[0].size()];
  for (const Index i : nearest_in_spread(candidates, spread, grid)) {
    Class& known = classes_[i];
    const auto turn = angle_between(known.loops, loops, is_exact && known.is_exact ? 1e-9 * spread : grid);
    if (!turn) continue;
    const double angle = known.angle + *turn;
    if (is_exact && !known.is_exact) known = {std::move(loops), angle, true};
    return {i, centre, angle};
  }
  candidates.emplace(spread, std::ssize(classes_));
  classes_.push_back({std::move(loops), 0, is_exact});
  return {std::ssize(classes_) - 1, centre, 0};
}

}  // namespace metavie
