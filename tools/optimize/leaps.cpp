#include "leaps.hpp"

#include <set>

namespace metavie {
namespace {

/// Over a size's room.
constexpr Index trial_sizes = 25;
/// A nearer peak is a narrow resonance, or the same one.
constexpr double least_leap = 0.25;
/// The neighbours have settled about the present size, so another peak may look lower by this share of the range of the
/// atom's gains, and yet win.
constexpr double most_shortfall = 0.2;
/// In spacings of the array. Leaps that are this far apart can be told apart.
constexpr double least_apart = 2.1;

}  // namespace

Leaps::Leaps(const Design& design, const FreeVariables& free, const Array& array)
    : design_(design), free_(free), array_(array), atoms_(free.members()) {
  for (Indices& members : atoms_) {
    rows_.push_back(members.front() % design.count());
    for (Index& member : members) member /= design.count();
  }
}

double Leaps::distance(Index free, Index other) const {
  double least = std::numeric_limits<double>::infinity();
  for (const Index atom : atoms_[other])
    least = std::min(least, (array_.atoms[atom].position - array_.atoms[atoms_[free].front()].position).norm());
  return least;
}

void Leaps::add_leaps(std::vector<Leap>& leaps, Index row, const GainsOf& gains_of) const {
  const Vector span = free_.high() - free_.low();
  const auto trial_of = [&](Index free, Index trial) {
    return std::lerp(free_.low()[free], free_.high()[free], static_cast<double>(trial) / (trial_sizes - 1));
  };
  Indices own = indices_of({0, peak_.size()});
  std::erase_if(own, [&](Index free) { return rows_[free] != row; });
  std::vector<Matrix> trials;
  for (Index trial = 0; trial < trial_sizes; ++trial) {
    Vector point = peak_;
    for (const Index free : own) point[free] = trial_of(free, trial);
    trials.push_back(free_.values_at(point));
  }
  const Matrix gains = gains_of(trials);
  for (const Index free : own) {
    const Vector profile = gains(atoms_[free], Eigen::all).colwise().sum();
    const double range = profile.maxCoeff() - profile.minCoeff();
    const auto is_new = [&](double to) {
      const auto is_near = [&](double other) { return std::abs(to - other) < least_leap * span[free]; };
      const auto [first, last] = tried_.equal_range(free);
      return !is_near(peak_[free]) &&
             std::none_of(first, last, [&](const auto& entry) { return is_near(entry.second); });
    };
    std::optional<Leap> best;
    for (Index trial = 0; trial < trial_sizes && range > 0; ++trial) {
      const bool is_peak = profile[trial] >= std::max(profile[std::max<Index>(0, trial - 1)],
                                                      profile[std::min(trial_sizes - 1, trial + 1)]);
      if (is_peak && is_new(trial_of(free, trial)) && profile[trial] / range > (best ? best->promise : -most_shortfall))
        best = {free, trial_of(free, trial), profile[trial] / range};
    }
    if (best) leaps.push_back(*best);
  }
}

std::optional<Vector> Leaps::propose(const Vector& peak, const GainsOf& gains_of) {
  peak_ = peak;
  std::vector<Leap> leaps;
  for (Index row = 0; row < design_.count(); ++row) {
    if (is_shape_size(design_.variables[row].quantity)) add_leaps(leaps, row, gains_of);
  }
  std::ranges::stable_sort(leaps, std::greater<>(), &Leap::promise);
  const double apart = least_apart * array_.usual_spacing();
  Vector point = peak;
  taken_.clear();
  for (const Leap& leap : leaps) {
    if (std::ranges::any_of(taken_, [&](const Leap& other) { return distance(leap.free, other.free) < apart; }))
      continue;
    taken_.push_back(leap);
    // Nor is it to be taken back.
    tried_.insert({{leap.free, leap.to}, {leap.free, peak[leap.free]}});
    point[leap.free] = leap.to;
  }
  return taken_.empty() ? std::nullopt : std::optional(point);
}

std::optional<Vector> Leaps::keep_winners(const Vector& reached, const GainsOf& gains_of) const {
  const Matrix before = free_.values_at(peak_);
  const Vector losses = gains_of({&before, 1});
  Indices nearest;
  Vector gains = Vector::Zero(std::ssize(taken_));
  std::set<Index> counted;
  for (Index free = 0; free < reached.size(); ++free) {
    nearest.push_back(
        std::ranges::min_element(taken_, {}, [&](const Leap& leap) { return distance(free, leap.free); }) -
        taken_.begin());
    if (counted.insert(atoms_[free].front()).second) gains[nearest.back()] -= losses(atoms_[free]).sum();
  }
  if (gains.maxCoeff() <= 0) return {};
  const Vector own_gains = gains(nearest);  // Eigen 5's select() would read a view of them after its end.
  return (own_gains.array() > 0).select(reached, peak_);
}

}  // namespace metavie
