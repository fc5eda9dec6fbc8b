#include "atoms/families/lone_atom.hpp"

#include <algorithm>
#include <cmath>

#include "geometry/offset_surface.hpp"
#include "media/incident.hpp"

namespace metavie {
namespace {

/// Along an axis of the mesh, and askew, so that no symmetry hides a mode. In a stack they come from above, but
/// for the first if it can come through.
IncidentField test_waves(const Green& green) {
  std::vector<Incidence> waves{{"", Vec3::UnitZ(), ComplexVec3::UnitX()},
                               {"", Vec3(2, 3, 6) / 7, Vec3(3, -6, 2).cast<Complex>() / 7},
                               {"", Vec3(6, -2, 3) / 7, Vec3(3, 6, -2).cast<Complex>() / 7}};
  if (green.is_layered()) {
    for (size_t w = green.stack().is_clear(0) ? 1 : 0; w < waves.size(); ++w) waves[w].direction *= -1;
  }
  return {green, waves};
}

/// About 21 of them, less those below its host.
Points points_near(const LoneAtom& atom, double distance, std::optional<Index> degree = {}) {
  const Points all = points_around(atom.shape, distance, degree.value_or(degree_for_count(atom.shape, distance, 21)));
  return all(atom.green.rows_above(all), Eigen::all);
}

/// v, with a column for each incidence.
ComplexMatrix tested_by(const Body& body, const IncidentField& incident, const Green& green) {
  ComplexMatrix sums;
  for (const Index host : green.hosts()) {
    const std::vector<PlaneWave>& waves = incident.plane_waves(host);
    const ComplexMatrix each = body.tested(waves, green.faces().range(host));
    if (sums.size() == 0) sums.setZero(each.rows(), incident.count());
    for (Index w = 0; w < each.cols(); ++w)
      sums.col(waves[w].incidence) += waves[w].phase_at(Vec3::Zero()) * each.col(w);
  }
  return sums;
}

/// E of each function (row), with columns that run through x, y and z, then the points. The ranks share those out.
ComplexMatrix electric_fields(const Communicator& team, const LoneAtom& atom, const Body& body, const Points& points,
                              Index unknowns) {
  const Range mine = team.share(points.rows());
  ComplexMatrix all = ComplexMatrix::Zero(unknowns, 3 * points.rows());
  if (mine.size() > 0) {
    const ComplexMatrix own = body.fields(atom.green, points.middleRows(mine.begin, mine.size()), atom.tolerance);
    for (Index i = 0; i < 3 * mine.size(); ++i) all.col(3 * mine.begin + i) = own.row(i % 3 * mine.size() + i / 3);
  }
  team.sum_in_place(all);
  return all;
}

ComplexMatrix total_field(const ComplexMatrix& incident, const ComplexMatrix& scattered) {
  ComplexMatrix total(incident.rows(), 3 * scattered.cols());
  for (Index w = 0; w < scattered.cols(); ++w) {
    total.middleCols<3>(3 * w) =
        incident.middleCols<3>(field_components * w) + scattered.col(w).reshaped(3, incident.rows()).transpose();
  }
  return total;
}

ComplexMatrix solve_with_fewer_orders(const Communicator& team, const Body& body, const BlockDiagonal& self_block,
                                      const ComplexMatrix& fields, Index fewer) {
  if (fewer == 0) return solve_in_team(team, self_block, fields);
  const Indices orders = body.orders(), kept = up_to_order(orders, std::ranges::max(orders) - fewer);
  ComplexMatrix currents = ComplexMatrix::Zero(fields.rows(), fields.cols());
  currents(kept, Eigen::all) = solve_in_team(team, self_block.part_on(kept), fields(kept, Eigen::all));
  return currents;
}

/// The fields on the atom of dipoles where its neighbour's sources may be, with a column for each.
ComplexMatrix neighbour_fields(const Communicator& team, const LoneAtom& atom, const Body& body, Index unknowns) {
  const double distance = atom.crowding.source_distance;
  if (std::isinf(distance)) return ComplexMatrix(unknowns, 0);
  const Points points = points_near(atom, distance, is_solid_ball(atom.shape) ? std::optional<Index>(1) : std::nullopt);
  return electric_fields(team, atom, body, points, unknowns);
}

}  // namespace

double work_change(const Communicator& team, const Green& green, const Body& body, const BlockDiagonal& self_block,
                   const BlockDiagonal& guess) {
  const ComplexMatrix waves = tested_by(body, test_waves(green), green);
  const auto work_with = [&](const BlockDiagonal& block) -> Eigen::ArrayXcd {
    return waves.conjugate().cwiseProduct(solve_in_team(team, block, waves)).colwise().sum();
  };
  const Eigen::ArrayXcd work = work_with(self_block), change = work_with(guess) - work;
  return team.max((change / work).abs().max((change.imag() / work.imag()).abs()).maxCoeff());
}

std::vector<LoneResponse> lone_responses(const Communicator& team, const LoneAtom& atom, const Body& body,
                                         const BlockDiagonal& self_block, Index lower) {
  const double k = atom.green.wavenumber();
  const IncidentField incident = test_waves(atom.green);
  const ComplexMatrix waves = tested_by(body, incident, atom.green),
                      dipoles = neighbour_fields(team, atom, body, waves.rows());
  const ComplexMatrix fields =
      (ComplexMatrix(waves.rows(), waves.cols() + dipoles.cols()) << waves, dipoles).finished();
  const Points points = points_near(atom, 2 * pi * atom.green.background_index() / k / 10);
  const ComplexMatrix at_points = electric_fields(team, atom, body, points, waves.rows());
  // With the polarisability of the part of a neighbour that a dipole stands for, the reaction is the gain of one round
  // trip between the two atoms.
  const double polarisability = 4 * pi * std::pow(atom.green.host_wavenumber() / k, 2) * atom.crowding.reflection *
                                std::pow(std::min(atom.crowding.source_distance, atom.shape.radius), 3);
  std::vector<LoneResponse> responses;
  for (Index fewer = 0; fewer <= lower; ++fewer) {
    const ComplexMatrix solved = solve_with_fewer_orders(team, body, self_block, fields, fewer);
    const ComplexMatrix currents = solved.leftCols(waves.cols());
    const ComplexVector work = k * waves.conjugate().cwiseProduct(currents).colwise().sum();
    responses.push_back({work, k * body.squared_norms(currents, atom.loss),
                         total_field(incident.fields(points), at_points.transpose() * currents),
                         polarisability * dipoles.cwiseProduct(solved.rightCols(dipoles.cols())).colwise().sum(),
                         work.imag().cwiseAbs().cwiseQuotient(work.cwiseAbs()).minCoeff()});
  }
  return responses;
}

double response_change(const LoneResponse& coarse, const LoneResponse& fine) {
  double change = 0;
  const auto compare = [&](double before, double after) {
    if (after != 0) change = std::max(change, std::abs(before / after - 1));
  };
  for (Index wave = 0; wave < fine.work.size(); ++wave) {
    compare(coarse.work[wave].imag(), fine.work[wave].imag());
    // Where absorption hides the scattering, the atom is mostly small, and scatters as its polarisability squared.
    if (fine.absorption[wave] > fine.work[wave].imag() / 2)
      compare(std::norm(coarse.work[wave]), std::norm(fine.work[wave]));
    compare(coarse.absorption[wave], fine.absorption[wave]);
    const auto field = fine.near_field.middleCols<3>(3 * wave);
    const Vector moved = (coarse.near_field.middleCols<3>(3 * wave) - field).rowwise().norm();
    change = std::max(change, moved.cwiseQuotient(2 * field.rowwise().norm().cwiseMax(1.0)).maxCoeff());
  }
  if (fine.reaction.size() > 0) change = std::max(change, (coarse.reaction - fine.reaction).cwiseAbs().maxCoeff());
  return change;
}

}  // namespace metavie
