#include "observables/lobes.hpp"

#include <Eigen/Geometry>
#include <algorithm>

namespace metavie {
namespace {

constexpr size_t most_lobes = 16;

struct Climber {
  Lobe best;
  double reach = 0;
};

/// Looks at 5 x 5 directions about the best so far, and looks closer next time unless the best is then on their border.
void climb_once(Climber& climber, const Green& green, const FarField& far) {
  const Vec3 peak = climber.best.direction, first = peak.unitOrthogonal(), second = peak.cross(first);
  std::vector<Vec3> around;
  for (const double a : {-1.0, -0.5, 0.0, 0.5, 1.0}) {
    for (const double b : {-1.0, -0.5, 0.0, 0.5, 1.0})
      around.emplace_back((peak + climber.reach * (a * first + b * second)).normalized());
  }
  const Points directions = as_points(around);
  Index i = 0;
  const double highest = radiant_intensities(green, directions, far.amplitudes(directions)).col(0).maxCoeff(&i);
  const bool is_on_slope = highest > 1.001 * climber.best.intensity && (i / 5 % 4 == 0 || i % 5 % 4 == 0);
  if (highest > climber.best.intensity) climber.best = {around[i], highest};
  if (!is_on_slope) climber.reach /= 2.5;
}

}  // namespace

void StrongestLobes::keep(std::vector<Lobe>& lobes, const Lobe& sample) const {
  const auto is_near = [&](const Lobe& lobe) {
    return (lobe.direction - sample.direction).squaredNorm() < 4 * width_ * width_;
  };
  const auto place = std::ranges::find_if(lobes, [&](const Lobe& lobe) { return lobe.intensity < sample.intensity; });
  if (std::any_of(lobes.begin(), place, is_near)) return;
  const auto after = lobes.insert(place, sample) + 1;
  lobes.erase(std::remove_if(after, lobes.end(), is_near), lobes.end());
  while (lobes.size() > most_lobes || lobes.back().intensity < least_share_ * lobes.front().intensity) lobes.pop_back();
}

void StrongestLobes::see(const Points& directions, const Matrix& intensities) {
  for (Index w = 0; w < intensities.cols(); ++w) {
    std::vector<Lobe>& lobes = lobes_[w];
    for (Index i = 0; i < directions.rows(); ++i) {
      const double least = lobes.empty() ? 0 : least_share_ * lobes.front().intensity;
      if (intensities(i, w) > least) keep(lobes, {directions.row(i), intensities(i, w)});
    }
  }
}

Lobe StrongestLobes::peak(Index incidence, const Green& green, const FarField& far, const Points& likely) const {
  std::vector<Lobe> lobes = lobes_[incidence];
  const Matrix intensities = radiant_intensities(green, likely, far.amplitudes(likely));
  for (Index i = 0; i < likely.rows(); ++i) keep(lobes, {likely.row(i), intensities(i, 0)});
  std::vector<Climber> climbers;
  for (const Lobe& lobe : lobes) climbers.push_back({lobe, width_});
  if (climbers.empty()) return {};
  for (int round = 0; round < 20; ++round) {
    for (Climber& climber : climbers) {
      if (climber.reach > width_ / 30) climb_once(climber, green, far);
    }
    std::ranges::stable_sort(climbers, std::greater{}, [](const Climber& one) { return one.best.intensity; });
    // A lobe's height is known the better, the closer it has been looked at.
    const double highest = climbers.front().best.intensity;
    std::erase_if(climbers, [&](const Climber& one) {
      return one.best.intensity * (1 + 2 * std::pow(one.reach / width_, 2)) < highest;
    });
  }
  return climbers.front().best;
}

}  // namespace metavie
