#include "media/route.hpp"

namespace metavie {

double Route::least_way(const Stack& stack) const {
  if (to == from) return arrives_rising == leaves_rising ? stack.thicknesses[to] : 0;
  double way = 0;
  for (Index layer = std::min(to, from) + 1; layer < std::max(to, from); ++layer) way += stack.thicknesses[layer];
  if (leaves_rising != (to > from)) way += stack.thicknesses[from];
  if (arrives_rising != (to > from)) way += stack.thicknesses[to];
  return way;
}

std::vector<Route> routes_between(const Stack& stack, Index to, Index from) {
  std::vector<Route> routes;
  for (const bool arrives_rising : {true, false}) {
    for (const bool leaves_rising : {false, true}) {
      if ((arrives_rising ? to > 0 : to < stack.top()) && (leaves_rising ? from < stack.top() : from > 0))
        routes.push_back({to, from, arrives_rising, leaves_rising});
    }
  }
  return routes;
}

RouteSpectra::RouteSpectra(const LayerWaves& waves, const Route& route)
    : slope_(Complex(0, route.arrives_rising ? 1 : -1) * waves.kz(route.to)),
      source_slope_(Complex(0, route.leaves_rising ? -1 : 1) * waves.kz(route.from)),
      permittivity_(waves.permittivity(route.to)),
      source_permittivity_(waves.permittivity(route.from)),
      over_square_(1.0 / (waves.lateral().complex_kr() * waves.lateral().complex_kr())) {
  const auto passed = [&](size_t polarization) {
    return waves.passage(polarization, {route.to}, {route.from})(route.arrives_rising ? 0 : 1,
                                                                 route.leaves_rising ? 0 : 1);
  };
  s_ = passed(s_wave);
  p_ = passed(p_wave);
}

Eigen::Array<Complex, 5, 1> RouteSpectra::kernels() const {
  const Eigen::Array<Complex, 4, 2> f = fields();
  return {-s_, -f(2, 1), -f(3, 0), -(f(3, 1) + f(2, 0)) / 2.0, -(f(3, 1) - f(2, 0)) / 2.0};
}

Eigen::Array<Complex, 4, 2> RouteSpectra::fields() const {
  const Complex a = slope_, b = source_slope_, over = p_ / permittivity_;
  Eigen::Array<Complex, 4, 2> f;
  f.col(0) << s_, a * s_, (a * source_permittivity_ * over + b * s_) * over_square_, (a * b * over - s_) * over_square_;
  f.col(1) << source_permittivity_ * over, b * over, (source_permittivity_ * p_ - a * b * s_) * over_square_,
      (b * p_ + a * s_) * over_square_;
  return f;
}

}  // namespace metavie
