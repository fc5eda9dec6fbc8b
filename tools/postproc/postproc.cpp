#include "postproc.hpp"

#include <algorithm>

#include "far_field.hpp"
#include "point_fields.hpp"

namespace metavie {
namespace {

/// k Im of the integral of conj(E_incident) . P, for each incidence.
Vector extinction_of(const Model& model, const SolvedGroup& group, const std::vector<PlaneWave>& waves) {
  const double k = model.green->wavenumber();
  const ComplexMatrix tested = test_plane_waves(model.sources_of(group.at_origin), waves, k);
  Vector power = Vector::Zero(tested.cols());
  for (Index w = 0; w < power.size(); ++w) {
    for (Index i = 0; i < group.size(); ++i) {
      const Complex work = tested.col(w).dot(group.coefficients.col(w * group.size() + i));
      power[w] += k * std::imag(work * std::conj(phase_at(waves[w], k, group.positions.row(i))));
    }
  }
  return power;
}

Vector absorption_of(const Model& model, const SolvedGroup& group) {
  const Index kind = group.at_origin.kind;
  const Vector each =
      absorbed_power(model.mesh_of(kind), model.kinds[kind], model.green->wavenumber(), group.coefficients);
  return each.reshaped(group.size(), group.incidences()).colwise().sum();
}

/// The errors of mesh, compression and residual add. An imbalance of energy is an error for certain.
double estimate_error(const Model& model, const Solution& solution, Index wave, const CrossSections& found) {
  constexpr double error_per_residual = 3;
  const double mesh = std::ranges::max(model.kinds, {}, &AtomModel::mesh_error).mesh_error;
  const double sum =
      mesh + solution.compression_error + error_per_residual * solution.convergence[wave].preconditioned_residual;
  return std::max(sum, std::abs(found.energy_balance()));
}

}  // namespace

PatternAngles pattern_angles(const FarFieldRequest& request) {
  return {Vector::LinSpaced(request.polar_samples, 0, 180),
          Vector::LinSpaced(request.azimuth_samples + 1, 0, 360).head(request.azimuth_samples)};
}

std::vector<Observation> observe(const Communicator& world, const Case& problem, const Model& model,
                                 const Solution& solution) {
  const Index waves = std::ssize(problem.incidences), points = std::ssize(problem.outputs.points);
  const std::vector<SolvedGroup> groups = group_solution(model, solution);
  Matrix losses = Matrix::Zero(waves, 2);
  for (const SolvedGroup& group : groups) {
    losses.col(0) += extinction_of(model, group, problem.incidences);
    losses.col(1) += absorption_of(model, group);
  }
  world.sum_in_place(losses);

  const double tolerance = std::min(problem.accuracy, 0.01) / 100;
  const FarField far(world, model, groups, waves, tolerance);
  const Vector scattering = far.scattered_power();
  const PatternAngles angles = pattern_angles(problem.outputs.far_field);
  const ComplexMatrix pattern = far.amplitudes(direction_grid(angles.polar * pi / 180, angles.azimuth * pi / 180));
  const ComplexMatrix amplitudes = far.amplitudes(as_points(problem.outputs.far_field.directions));
  const ComplexMatrix fields = point_fields(world, problem, model, groups, tolerance);

  std::vector<Observation> observations;
  for (Index w = 0; w < waves; ++w) {
    const CrossSections found{losses(w, 0), losses(w, 1), scattering[w]};
    const ComplexMatrix both = fields.col(w).reshaped(points, field_components);
    observations.push_back({found, estimate_error(model, solution, w, found), both.leftCols<3>(), both.rightCols<3>(),
                            pattern.middleCols<3>(3 * w), amplitudes.middleCols<3>(3 * w)});
  }
  return observations;
}

}  // namespace metavie
