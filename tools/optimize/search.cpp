#include "search.hpp"

#include <nlopt.h>

#include <exception>
#include <memory>

namespace metavie {
namespace {

/// No exception may pass through NLopt's C.
struct Climb {
  nlopt_opt search;
  const Slope& start;
  const SlopeAt& slope_at;
  double scale;
  std::exception_ptr failure{};

  static double call(unsigned count, const double* point, double* gradient, void* self) {
    Climb& climb = *static_cast<Climb*>(self);
    const Vector at = Vector::Map(point, count);
    std::optional<Slope> slope;
    try {
      if (nlopt_get_force_stop(climb.search) == 0) slope = at == climb.start.point ? climb.start : climb.slope_at(at);
    } catch (...) {
      climb.failure = std::current_exception();
    }
    if (!slope) nlopt_force_stop(climb.search);
    if (gradient != nullptr) Vector::Map(gradient, count) = climb.scale * slope.value_or(climb.start).gradient;
    return climb.scale * (slope.value_or(climb.start).value - climb.start.value);
  }
};

}  // namespace

void climb(const Slope& start, const Vector& low, const Vector& high, double first_step, const SlopeAt& slope_at) {
  constexpr unsigned remembered_steps = 30;
  if (low.size() == 0) return;
  const Eigen::ArrayXd point = start.point, gradient = start.gradient;
  const double steepest = ((gradient > 0 && point < high.array()) || (gradient < 0 && point > low.array()))
                              .select(gradient.abs(), 0)
                              .maxCoeff();
  if (!(steepest > 0)) return;
  const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> search(
      nlopt_create(NLOPT_LD_LBFGS, static_cast<unsigned>(low.size())), nlopt_destroy);
  if (!search) throw std::bad_alloc();
  Climb state{search.get(), start, slope_at, first_step / steepest};
  nlopt_set_max_objective(search.get(), &Climb::call, &state);
  nlopt_set_lower_bounds(search.get(), low.data());
  nlopt_set_upper_bounds(search.get(), high.data());
  nlopt_set_vector_storage(search.get(), remembered_steps);
  nlopt_set_xtol_abs1(search.get(), 1e-4 * first_step);
  Vector reached = start.point;
  double value = 0;
  const nlopt_result result = nlopt_optimize(search.get(), reached.data(), &value);
  if (state.failure) std::rethrow_exception(state.failure);
  if (result == NLOPT_OUT_OF_MEMORY) throw std::bad_alloc();
  if (result == NLOPT_INVALID_ARGS)
    throw std::runtime_error("NLopt refuses the search; it must be built with its L-BFGS");
}

}  // namespace metavie
