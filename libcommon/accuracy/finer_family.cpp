#include "accuracy/finer_family.hpp"

#include "atoms/families/cell_choice.hpp"
#include "atoms/families/order_choice.hpp"

namespace metavie {
namespace {

/// One step is taken on trust only so far.
constexpr double most_gain = 30;
/// Below, the fits of the skeletons lose more to rounding than they gain.
constexpr double least_compression = 1e-7;

/// Whether it fits in memory, and is not what the family has already.
bool is_step(Family family, const Refinement& refinement, const Green& green, double accuracy) {
  family.refinement = refinement;
  bool differs = refinement.order != family.order;
  if (family.harmonics) {
    const Harmonics next = choose_harmonics(family, green, accuracy);
    differs |= next.recipe != family.harmonics->recipe || next.highest != family.harmonics->highest;
    family.harmonics = next;
  } else if (family.edge_layers > 0) {
    const MeshRecipe before = family.recipe;
    add_edge_layers(family, green, accuracy);
    differs |= family.recipe != before;
  }
  return differs && refinement.order < orders_of(family, accuracy).end;
}

/// To a power of two, so that a like case finds the same entry in the library.
double gain_for(double excess) {
  return std::exp2(std::ceil(std::log2(std::clamp(excess, 2.0, most_gain))));
}

}  // namespace

std::optional<Refinement> with_finer_mesh(const Family& family, const Green& green, double accuracy, double excess) {
  const Refinement& now = family.refinement;
  const auto step = [&](double gain, Index more_divisions, Index order) {
    return Refinement{now.mesh / gain, now.divisions + more_divisions, order, now.least_harmonic, now.compression};
  };
  // Anchors are dear, and a range's error is seldom theirs unless a first step has left it.
  const double gain = family.anchors.is_listed() || now.mesh < 1 ? gain_for(excess) : 2;
  std::vector<Refinement> choices{step(gain, 0, family.order + 1)};
  // On cells, an order takes five times as long.
  if (family.harmonics && excess > 6) choices.insert(choices.begin(), step(gain, 0, family.order + 2));
  choices.insert(choices.end(), {step(gain, 0, family.order), step(1, 0, family.order + 1)});
  if (family.harmonics) choices.push_back(step(gain, 1, std::max<Index>(5, family.order - 2)));
  for (const Refinement& choice : choices) {
    if (is_step(family, choice, green, accuracy)) return choice;
  }
  return {};
}

std::optional<Refinement> with_more_harmonics(const Family& family, const Green& green, double accuracy,
                                              double excess) {
  if (!family.harmonics) return {};
  const Index highest = family.harmonics->highest;
  Refinement next = family.refinement;
  next.order = family.order;
  // The error falls about exponentially, and the present harmonics gained some five powers of e.
  for (Index more = 2 + std::lround(static_cast<double>(highest) * std::log(gain_for(excess)) / 5); more >= 2;
       more /= 2) {
    next.least_harmonic = highest + more;
    if (is_step(family, next, green, accuracy)) return next;
  }
  return {};
}

std::optional<Refinement> with_less_compression(const Family& family, double tolerance, double excess) {
  Refinement next = family.refinement;
  next.compression /= gain_for(excess);
  if (next.compression * tolerance < least_compression) return {};
  return next;
}

// Between these two permittivities the static field about a right-angled foot goes as r^(i tau - 1), with a real tau.
bool has_critical_foot(const Family& family, const Green& green) {
  const Index host = family.hosts.begin;
  if (host == 0 || family.anchors.low()[clearance_axis] > 0 || std::holds_alternative<Ball>(family.pattern.solid) ||
      std::holds_alternative<Ellipsoid>(family.pattern.solid))
    return false;
  const double own = (1.0 + 3.0 / family.inverse_contrast()[0].trace()).real(),
               below = (green.stack().permittivities[host - 1] / green.stack().permittivities[host]).real();
  return -(2 * below + 1) < own && own < -below;
}

}  // namespace metavie
