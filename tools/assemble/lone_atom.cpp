#include "lone_atom.hpp"

#include <algorithm>
#include <cmath>

#include "physics/near_fields.hpp"

namespace metavie {
namespace {

/// Along an axis of the mesh, and askew, so that no symmetry hides a mode.
std::vector<PlaneWave> test_waves() {
  return {{"", Vec3::UnitZ(), ComplexVec3::UnitX()},
          {"", Vec3(2, 3, 6) / 7, Vec3(3, -6, 2).cast<Complex>() / 7},
          {"", Vec3(6, -2, 3) / 7, Vec3(3, 6, -2).cast<Complex>() / 7}};
}

ComplexMatrix near_field_of(const LoneAtom& atom, const SourceMap& sources, const ComplexMatrix& currents,
                            double tolerance) {
  const Points points = points_around(atom.shape, atom.vacuum_wavelength / 10, 3);
  const ComplexMatrix fields = fields_of(atom.green, points, sources, tolerance).joined().topRows(3 * points.rows());
  ComplexMatrix total = (fields * currents).reshaped(points.rows(), 3 * currents.cols());
  Index column = 0;
  for (const PlaneWave& wave : test_waves()) {
    const ComplexVector phase = (Complex(0, atom.green.wavenumber()) * (points * wave.direction)).array().exp();
    total.middleCols<3>(3 * column++) += phase * wave.polarization.transpose();
  }
  return total;
}

/// Scaled by the polarisability of the part of a neighbour that the dipole stands for, this is the gain of one
/// round trip between the two atoms.
ComplexVector reaction_of(const LoneAtom& atom, const SourceMap& sources, const LuFactors& self_block,
                          double tolerance) {
  if (std::isinf(atom.neighbour_distance)) return {};
  const Points points = points_around(atom.shape, atom.neighbour_distance, 1);
  const ComplexMatrix fields = fields_of(atom.green, points, sources, tolerance).joined().topRows(3 * points.rows());
  const double polarisability = 4 * pi * std::pow(std::min(atom.neighbour_distance, atom.shape.radius), 3);
  return polarisability * fields.transpose().cwiseProduct(self_block.solve(fields.transpose())).colwise().sum();
}

}  // namespace

LoneResponse lone_response(const LoneAtom& atom, const AtomModel& model, const SourceMap& sources,
                           ComplexMatrix self_block) {
  const double k = atom.green.wavenumber();
  const LuFactors factors = lu_factor(std::move(self_block));
  const ComplexMatrix tested = test_plane_waves(sources, test_waves(), k);
  const ComplexMatrix currents = factors.solve(tested);
  const ComplexVector work = k * tested.conjugate().cwiseProduct(currents).colwise().sum();
  return {work.imag(), absorbed_power(sources.mesh, model, k, currents),
          near_field_of(atom, sources, currents, model.quadrature_tolerance),
          reaction_of(atom, sources, factors, model.quadrature_tolerance),
          work.imag().cwiseAbs().cwiseQuotient(work.cwiseAbs()).minCoeff()};
}

double response_change(const LoneResponse& coarse, const LoneResponse& fine) {
  double change = 0;
  const auto compare = [&](double before, double after) {
    if (after != 0) change = std::max(change, std::abs(before / after - 1));
  };
  for (Index wave = 0; wave < fine.extinction.size(); ++wave) {
    compare(coarse.extinction[wave], fine.extinction[wave]);
    compare(coarse.absorption[wave], fine.absorption[wave]);
    const auto field = fine.near_field.middleCols<3>(3 * wave);
    const Vector moved = (coarse.near_field.middleCols<3>(3 * wave) - field).rowwise().norm();
    change = std::max(change, moved.cwiseQuotient(2 * field.rowwise().norm().cwiseMax(1.0)).maxCoeff());
  }
  if (fine.reaction.size() > 0) change = std::max(change, (coarse.reaction - fine.reaction).cwiseAbs().maxCoeff());
  return change;
}

}  // namespace metavie
