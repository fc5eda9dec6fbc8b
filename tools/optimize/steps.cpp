#include "steps.hpp"

#include <fmt/format.h>

#include <list>

#include "free_variables.hpp"
#include "geometry/variation.hpp"
#include "held_wavelength.hpp"
#include "history.hpp"
#include "leaps.hpp"
#include "platform/log.hpp"
#include "search.hpp"

namespace metavie {
namespace {

/// A climb ends once so many steps have gained less than that share of the objective, or after the most steps.
struct Patience {
  size_t steps;
  double share;
  size_t most_steps = std::numeric_limits<size_t>::max();
};
constexpr Patience before_leaps{4, 2e-3}, about_leaps{4, 1e-3, 8}, to_the_end{15, 5e-4};
/// In the units of the free variables.
constexpr double first_step = 0.2;
/// The worst is made smooth over this share of the scores' sizes.
constexpr double softness = 0.01;

class Search {
 public:
  Search(const Communicator& world, const Case& problem, const Array& start, const CommandLine& command,
         const HistoryFile& file, History history)
      : world_(world),
        problem_(problem),
        start_(start),
        file_(file),
        most_steps_(command.steps),
        history_(std::move(history)) {
    for (const double wavelength : problem.wavelengths) {
      if (std::ranges::any_of(problem.objective->targets,
                              [&](const Target& one) { return one.wavelength.value_or(wavelength) == wavelength; }))
        held_.emplace_back(world, problem, start, wavelength, command);
    }
    const Model& model = held_.front().model();
    const LayoutSymmetry symmetry = problem.compression.symmetry && problem.lattice() == nullptr
                                        ? find_symmetry(model, Indices(model.atom_count()))
                                        : LayoutSymmetry{};
    free_.emplace(*problem.design, values_of(*problem.design, start), symmetry, model.wavelength());
    if (free_->maps_held() == symmetry.size() && symmetry.size() > 1)
      report(world, "the layout keeps " + describe_symmetry(symmetry));
    report(world, fmt::format("{} numbers are free", free_->low().size()));
  }

  Found run() && {
    const bool is_new = history_.steps.empty();
    const Vector from = is_new ? Vector::Zero(free_->low().size()) : free_->free_at(history_.best);
    best_ = slope_at(from, is_new);
    for (Leaps leaps(*problem_.design, *free_, start_); !is_done();) {
      climb_from(best_, before_leaps);
      if (is_done() || held_.front().moves_envelopes() || !try_leaps(leaps)) break;
    }
    // NLopt gives up where its line search meets the solver's noise; a fresh start mostly gets on from there.
    while (!is_done()) {
      const double before = history_.highest();
      const bool has_stalled = climb_from(best_, to_the_end).has_stalled;
      history_.has_settled =
          !is_done() && (has_stalled || history_.highest() - before <= to_the_end.share * std::abs(before));
    }
    file_.save(history_);
    if (history_.has_settled) report(world_, "the search has settled");
    return {std::move(history_.best), has_converged_};
  }

 private:
  [[nodiscard]] bool is_done() const {
    return !has_converged_ || history_.has_settled || std::ssize(history_.steps) > most_steps_;
  }

  struct Climbed {
    Slope top;
    bool has_stalled = false;
  };

  Climbed climb_from(const Slope& given, const Patience& patience) {
    const Slope start = given;
    Climbed climbed{start};
    std::vector<double> heights{start.value};
    climb(start, free_->low(), free_->high(), first_step, [&](const Vector& point) -> std::optional<Slope> {
      climbed.has_stalled =
          heights.size() > patience.steps && heights.back() - heights.rbegin()[static_cast<Index>(patience.steps)] <=
                                                 patience.share * std::abs(heights.back());
      if (is_done() || climbed.has_stalled || heights.size() > patience.most_steps) return {};
      const Slope slope = slope_at(point, true);
      if (slope.value > climbed.top.value) climbed.top = slope;
      heights.push_back(climbed.top.value);
      return slope;
    });
    return climbed;
  }

  /// Returns whether there were any to try.
  bool try_leaps(Leaps& leaps) {
    const auto return_to = [&](const Vector& point) {
      if (point != last_point_) (void)slope_at(point, false);
    };
    return_to(best_.point);
    for (HeldWavelength& one : held_) one.keep_adjoints();
    const GainsOf gains_of = [&, kept_shares = shares_](std::span<const Matrix> trials) {
      Matrix gains = Matrix::Zero(std::ssize(start_.atoms), std::ssize(trials));
      std::span<const double> shares(kept_shares.data(), kept_shares.size());
      for (const HeldWavelength& one : held_) one.add_gains(trials, shares, gains);
      world_.broadcast(gains, 0);
      return gains;
    };
    const std::optional<Vector> leapt = leaps.propose(best_.point, gains_of);
    if (!leapt || is_done()) return false;
    const Vector reached = climb_from(slope_at(*leapt, true), about_leaps).top.point;
    if (is_done()) return true;
    return_to(reached);
    if (const std::optional<Vector> kept = leaps.keep_winners(reached, gains_of); kept && *kept != reached)
      climb_from(slope_at(*kept, true), before_leaps);
    return true;
  }

  /// The objective, and each score's share in the smooth function that stands for it.
  struct Blend {
    double objective = 0;
    double smooth = 0;
    Vector shares;
  };

  [[nodiscard]] Blend blend_of(const Evaluation& all) {
    const Eigen::ArrayXd weights = Vector::Map(all.weights.data(), std::ssize(all.weights)),
                         terms = weights * Eigen::ArrayXd::Map(all.values.data(), weights.size());
    if (!problem_.objective->takes_worst)
      return {terms.sum() / weights.abs().sum(), terms.sum() / weights.abs().sum(), weights / weights.abs().sum()};
    if (width_ == 0) width_ = std::max(softness * terms.abs().mean(), std::numeric_limits<double>::min());
    const Eigen::ArrayXd parts = ((terms.minCoeff() - terms) / width_).exp();
    return {terms.minCoeff(), terms.minCoeff() - width_ * std::log(parts.sum()), weights * parts / parts.sum()};
  }

  Slope slope_at(const Vector& point, bool is_step) {
    const Stopwatch watch;
    const Matrix values = free_->values_at(point);
    Evaluation all;
    for (HeldWavelength& one : held_) one.evaluate(values, all);
    // Every rank runs the search, and none may stray from the first by rounding.
    world_.broadcast(all.values, 0);
    world_.broadcast(all.gradients, 0);
    const auto [objective, smooth, shares] = blend_of(all);
    std::tie(last_point_, shares_) = std::tie(point, shares);
    const Vector gradient = all.gradients * shares;
    const Slope slope{point, smooth, free_->gradient_of(gradient)};
    has_converged_ = all.has_converged && std::isfinite(objective) && gradient.allFinite();
    if (!has_converged_)
      warn(world_, "a step's iteration did not converge, and the search ends there; raise solver.max_iterations");
    if (history_.steps.empty() && free_->maps_held() > 1 && free_->share_held(gradient) < 0.9)
      warn(
          world_,
          R"(the objective lacks the layout's symmetry, which the search keeps; to let it go, give "compression": {"symmetry": false})");
    if (is_step && (has_converged_ || history_.steps.empty()))
      record({objective, world_.max(watch.seconds()), all.iterations}, slope, values);
    return slope;
  }

  void record(const Step& step, const Slope& slope, const Matrix& values) {
    if (history_.steps.empty() || step.objective > history_.highest())
      std::tie(best_, history_.best) = std::tie(slope, values);
    history_.steps.push_back(step);
    file_.save(history_);
    report(world_,
           fmt::format("step {}: objective {:.6g}, best {:.6g}; {} iterations, {:.2f} s", history_.steps.size() - 1,
                       step.objective, history_.highest(), step.iterations, step.seconds));
  }

  const Communicator& world_;
  const Case& problem_;
  const Array& start_;
  const HistoryFile& file_;
  Index most_steps_;
  History history_;
  std::list<HeldWavelength> held_;
  std::optional<FreeVariables> free_;
  Slope best_;
  Vector last_point_;  ///< That the wavelengths hold.
  Vector shares_;      ///< Of their scores there.
  bool has_converged_ = true;
  double width_ = 0;  ///< Over which the worst is smooth.
};

}  // namespace

Found take_steps(const Communicator& world, const Case& problem, const Array& start, const CommandLine& command) {
  const HistoryFile file(world, command.output, problem);
  History history = file.resume();
  if (history.has_settled || std::ssize(history.steps) > command.steps) {
    report(world, fmt::format("the search has {} after step {}", history.has_settled ? "settled" : "ended",
                              history.steps.size() - 1));
    file.save(history);
    return {std::move(history.best)};
  }
  if (!history.steps.empty())
    report(world, fmt::format("resuming from the best of {} steps", history.steps.size() - 1));
  return Search(world, problem, start, command, file, std::move(history)).run();
}

}  // namespace metavie
