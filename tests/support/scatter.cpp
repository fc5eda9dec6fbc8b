#include "support/scatter.hpp"

#include <algorithm>

#include "mesh-array/mesh_array.hpp"
#include "solve/solve.hpp"

namespace metavie::test {

Case spheres(double radius, Complex permittivity, const std::vector<Vec3>& centres) {
  Case problem;
  problem.unit = "nm";
  problem.wavelengths = {test_wavelength};
  problem.materials = {{"material", permittivity}};
  problem.shapes = {make_shape(Ball{radius})};
  problem.kinds = {{0, 0}};
  for (const Vec3& centre : centres) problem.atoms.push_back({0, centre});
  problem.incidences = {PlaneWave{}};
  problem.outputs.far_field = {7, 8, {}};
  return problem;
}

std::vector<Vec3> spiral(Index count) {
  std::vector<Vec3> centres;
  for (Index i = 1; i <= count; ++i) {
    const auto turn = static_cast<double>(i);
    const Complex place = std::polar(100 * std::sqrt(3 * turn), 2 * pi * turn / std::pow(std::numbers::phi, 2));
    centres.emplace_back(place.real(), place.imag(), 0);
  }
  return centres;
}

Assembly assembled(const Case& problem) {
  return assemble(Communicator::self(), problem, mesh_array(problem), problem.wavelengths.front());
}

Solution solved(const Case& problem, const Assembly& assembly, const CompressOptions& options) {
  const GmresOptions solver = solver_options(problem, assembly.model);
  const auto with = [&](const auto& system) {
    return solve(Communicator::self(), assembly.model, system, problem.incidences, solver);
  };
  const bool single = fits_single_precision(assembly.model, options) && solver.tolerance >= single_precision_limit;
  return single ? with(compressed<float>(assembly, options)) : with(compressed<double>(assembly, options));
}

std::vector<Observation> scatter(const Case& problem, const Assembly& assembly) {
  const Solution solution = solved(problem, assembly, compress_options(problem, assembly.model));
  return observe(Communicator::self(), problem, assembly.model, solution);
}

std::vector<Observation> scatter(const Case& problem) {
  return scatter(problem, assembled(problem));
}

double relative_error(const ComplexMatrix& a, const ComplexMatrix& b) {
  return (a - b).norm() / b.norm();
}

double relative_error(const CrossSections& a, const CrossSections& b) {
  return std::max({std::abs(a.extinction / b.extinction - 1), std::abs(a.scattering / b.scattering - 1),
                   a.absorption == b.absorption ? 0 : std::abs(a.absorption / b.absorption - 1)});
}

}  // namespace metavie::test
