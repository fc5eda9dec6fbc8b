#include "galerkin/separated_kernels.hpp"

namespace metavie {

std::vector<SeparatedKernel> separated_kernels(const Green& green, HeightRange heights, const Points& places,
                                               const std::function<Vector(Separation)>& separations) {
  const auto ends_for = [&](Separation separation) {
    const bool is_high = separation == Separation::from_high;
    const Vector apart = separations(separation);
    std::pair<Points, Points> ends{Points::Zero(apart.size(), 3), places};
    ends.second.col(2).setConstant(is_high ? heights.top : heights.bottom);
    ends.first.col(2) = ends.second(0, 2) + (is_high ? -1 : 1) * apart.array();
    return ends;
  };
  const Index layer = green.faces().layer_at((heights.bottom + heights.top) / 2);
  const std::vector<Mixing>& mixings = green.mixings();
  const auto [column, plane] = ends_for(Separation::even);
  std::vector<SeparatedKernel> all;
  Kernels round_trips;
  for (const Echo& echo : green.echoes(layer, layer)) {
    if (echo.route().arrives_rising == echo.route().leaves_rising) {
      echo.add_kernels(round_trips, column, plane);
      continue;
    }
    const Separation to_image = echo.route().arrives_rising ? Separation::from_low : Separation::from_high;
    const auto [targets, sources] = ends_for(to_image);
    Kernels kernels = echo.kernels(targets, sources);
    for (Index n = 0; n < odd_kernel; ++n) all.push_back({to_image, mixings[n], std::move(kernels[n])});
  }
  const Bulk bulk = green.bulk(layer);
  SplitMatrix direct = bulk.waves(column, plane);
  if (!round_trips.empty()) {
    Kernels kernels = green.joined(layer, std::move(direct), std::move(round_trips));
    for (const Index n : {0, 1, 2}) all.push_back({Separation::even, mixings[n], std::move(kernels[n])});
    all.push_back({Separation::odd, mixings[odd_kernel], std::move(kernels[odd_kernel])});
  } else if (bulk.permittivity == 1.0) {
    all.push_back({Separation::even, Eigen::Vector4d(-1, -1, -1, 1).asDiagonal(), std::move(direct)});
  } else {
    all.push_back({Separation::even, Eigen::Vector4d(0, 0, 0, 1).asDiagonal(), bulk.between_charges(direct)});
    all.push_back({Separation::even, Eigen::Vector4d(-1, -1, -1, 0).asDiagonal(), std::move(direct)});
  }
  return all;
}

}  // namespace metavie
