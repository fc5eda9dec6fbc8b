#include "observables/score.hpp"

#include "observables/polarization.hpp"

namespace metavie {

Vector shares_of(std::span<const Score> scores, bool takes_worst) {
  Vector shares(scores.size());
  std::ranges::transform(scores, shares.begin(), &Score::weight);
  if (!takes_worst) return shares / shares.lpNorm<1>();
  const Index worst =
      std::ranges::min_element(scores, {}, [](const Score& one) { return one.weight * one.value; }) - scores.begin();
  return shares[worst] * Vector::Unit(shares.size(), worst);
}

RunScore combined(std::span<const Score> scores, bool takes_worst) {
  const Vector shares = shares_of(scores, takes_worst);
  RunScore run;
  for (Index i = 0; i < shares.size(); ++i) {
    run.value += shares[i] * scores[i].value;
    run.bound += std::abs(shares[i]) * scores[i].bound;
    run.weight += std::abs(scores[i].weight);
  }
  return run;
}

Range scores_of(std::span<const Score> scores, Index incidence) {
  const auto first_from = [&](Index least) {
    return std::ranges::lower_bound(scores, least, {}, &Score::incidence) - scores.begin();
  };
  return {first_from(incidence), first_from(incidence + 1)};
}

Complex scale_between(const Score& from, const Score& to) {
  if (from.weights.size() != to.weights.size() || from.weights.isZero(0)) return 1;
  return from.weights.reshaped().dot(to.weights.reshaped()) / from.weights.squaredNorm();
}

ComplexVec3 state_of(const Target& target, const Incidence& incidence) {
  if (target.state == Target::State::given) return target.given_state;
  const Jones own = analyser_for(incidence, {}).col(target.state == Target::State::cross ? 1 : 0);
  return {own.x(), own.y(), 0};
}

Tensor projector_of(const Target& target, const Incidence& incidence) {
  if (target.state == Target::State::any) return Tensor::Identity();
  const ComplexVec3 state = state_of(target, incidence);
  return state * state.adjoint();
}

Tensor projector_along(const Tensor& projector, const Vec3& direction) {
  const Eigen::Matrix<Complex, 3, 2> axes = jones_axes(direction).cast<Complex>();
  return axes * projector.topLeftCorner<2, 2>() * axes.transpose();
}

ComplexVec3 state_along(const ComplexVec3& state, const Vec3& direction) {
  return jones_axes(direction).cast<Complex>() * state.head<2>();
}

}  // namespace metavie
