#include "postproc.hpp"

#include <algorithm>

#include "emitted_power.hpp"
#include "far_field.hpp"
#include "physics/surface_waves.hpp"
#include "point_fields.hpp"

namespace metavie {
namespace {

/// k Im of the integral of conj(E_incident) . P, for each incidence.
Vector extinction_of(const Model& model, const SolvedGroup& group, const IncidentField& incident) {
  const ComplexMatrix tested = incident.test(model.sources_of(group.at_origin));
  Vector work = Vector::Zero(incident.count());
  for (Index i = 0; i < group.size(); ++i) {
    const ComplexMatrix field = incident.moved(tested, group.positions.row(i));
    work += field.conjugate().cwiseProduct(group.coefficients(Eigen::all, group.columns_of(i))).imag().colwise().sum();
  }
  return model.green->wavenumber() * work;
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
                                 const Solution& solution, const SelfBlockSource& self_block) {
  const IncidentField incident(*model.green, problem.incidences);
  const Index waves = incident.count(), points = std::ssize(problem.outputs.points);
  const std::vector<SolvedGroup> groups = group_solution(model, solution);
  Matrix losses = Matrix::Zero(waves, 2);
  for (const SolvedGroup& group : groups) {
    losses.col(0) += extinction_of(model, group, incident);
    losses.col(1) += absorption_of(model, group);
  }
  world.sum_in_place(losses);

  const double tolerance = std::min(problem.accuracy, 0.01) / 100;
  const std::optional<Substrate>& substrate = model.green->substrate();
  const auto far = (substrate ? half_space_far_field : free_far_field)(world, model, groups, waves, tolerance);
  Matrix scattered = far->powers();
  if (substrate && !has_far_field_below(*substrate)) {
    scattered.col(1) = emitted_power(world, model, solution, self_block, 5 * tolerance) - scattered.col(0);
  }
  const PatternAngles angles = pattern_angles(problem.outputs.far_field);
  const ComplexMatrix pattern = far->amplitudes(direction_grid(angles.polar * pi / 180, angles.azimuth * pi / 180));
  const Points directions = as_points(problem.outputs.far_field.directions);
  const ComplexMatrix amplitudes = far->amplitudes(directions);
  const double index_below = substrate ? std::sqrt(substrate->permittivity()).real() : 1;
  const Vector indices = (directions.col(2).array() < 0).select(index_below, Vector::Ones(directions.rows()));
  const ComplexMatrix fields =
      point_fields(world, model, groups, incident, as_points(problem.outputs.points), tolerance);

  std::vector<Observation> observations;
  for (Index w = 0; w < waves; ++w) {
    const double irradiance = incident.irradiances()[w];
    CrossSections found{losses(w, 0) / irradiance, losses(w, 1) / irradiance, scattered.row(w).sum() / irradiance};
    if (substrate) found.scattering_upward = scattered(w, 0) / irradiance;
    const ComplexMatrix both = fields.col(w).reshaped(points, field_components), f = amplitudes.middleCols<3>(3 * w);
    observations.push_back({found, estimate_error(model, solution, w, found), both.leftCols<3>(), both.rightCols<3>(),
                            pattern.middleCols<3>(3 * w), f,
                            f.rowwise().squaredNorm().cwiseProduct(indices) / irradiance});
  }
  return observations;
}

}  // namespace metavie
