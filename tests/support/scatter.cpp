#include "support/scatter.hpp"

#include <algorithm>

#include "accuracy/estimate.hpp"
#include "accuracy/judgement.hpp"
#include "mesh-array/mesh_array.hpp"
#include "paper/pairwise_blocks.hpp"
#include "paper/pairwise_system.hpp"
#include "solver/currents.hpp"

namespace metavie::test {

Case spheres(double radius, Complex permittivity, const std::vector<Vec3>& centres) {
  Case problem;
  problem.unit = "nm";
  problem.wavelengths = {test_wavelength};
  problem.materials = {constant_material("material", permittivity)};
  problem.shapes = {make_shape(Ball{radius})};
  problem.kinds = {{0, 0}};
  for (const Vec3& centre : centres) problem.atoms.push_back({0, centre});
  problem.incidences = {Incidence{}};
  problem.outputs.far_field = {7, 8, {}};
  return problem;
}

Case one_atom(const Solid& solid, Complex permittivity) {
  Case problem = spheres(1, permittivity);
  problem.shapes = {make_shape(solid)};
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

Model assembled(const Case& problem) {
  return assemble(Communicator::self(), problem, mesh_array(problem).array, problem.wavelengths.front());
}

Model assembled_by_kind(Case problem) {
  problem.compression.scheme = Scheme::none;
  return assembled(problem);
}

WithResponses<PairwiseOperator> pairwise(const Model& model, const CompressOptions& options,
                                         Index most_formed_entries) {
  WithResponses<PairwiseOperator> stored{
      compress_pairwise(Communicator::self(), model, options, most_formed_entries),
      std::make_shared<const Responses>(responses_for(Communicator::self(), model, options))};
  std::vector<Complex> mirrors = stored.held.factors;
  auto next = mirrors.begin();
  for (const BlockShape& block : stored.held.shapes) {
    std::rotate(next, next + block.rows * block.rank, next + block.weight());
    next += block.weight();
  }
  stored.held.factors.insert(stored.held.factors.end(), mirrors.begin(), mirrors.end());
  stored.held.shapes = with_mirrors(stored.held.shapes);
  return stored;
}

System system_of(const Model& model, const WithResponses<PairwiseOperator>& stored) {
  return pairwise_system(Communicator::self(), model, *stored.responses, stored);
}

ComplexMatrix by_atom(const Case& problem, const Model& model, const Found& solution) {
  const Indices all = indices_of({0, model.atom_count()}), first = model.unknown_offsets(all);
  const IncidentField incident = field_on_atoms(model, problem.incidences);
  ComplexMatrix sorted(first.back(), incident.count());
  Currents(model, *solution.responses, solution, incident).for_each_portion(all, [&](const Currents::Portion& portion) {
    sorted(rows_of(first, portion.atoms), Eigen::all) = portion.currents;
  });
  return sorted;
}

Found solved(const Case& problem, const Model& model, const CompressOptions& options) {
  if (options.scheme == Scheme::pairwise) return solved_with(problem, model, pairwise(model, options));
  const bool single = fits_single_precision(model, options) &&
                      solver_options(problem, model).krylov.tolerance >= single_precision_limit;
  return single ? solved_with(problem, model, compressed<float>(model, options))
                : solved_with(problem, model, compressed<double>(model, options));
}

std::vector<Observation> observed(const Case& problem, const Model& model, const Found& solution) {
  return observe(Communicator::self(), problem, model, *solution.responses, solution);
}

std::vector<Observation> scatter(const Case& problem, const Model& model) {
  return observed(problem, model, solved(problem, model, compress_options(problem, model)));
}

std::vector<Observation> scatter(const Case& problem) {
  return scatter(problem, assembled(problem));
}

std::vector<Judged> judged(const Case& problem, const Model& model) {
  const auto stored = compressed<double>(model, compress_options(problem, model));
  const System system = system_of(model, stored);
  const Found found = solved_with(problem, model, stored);
  const Estimate estimate = estimate_error(problem, system, found);
  const std::vector<Observation> seen = observed(problem, model, found);
  const std::vector<Verdict> verdicts =
      judge(Communicator::self(), problem, model, *found.responses, seen, estimate.shadow, estimate.findings);
  std::vector<Judged> all;
  for (size_t w = 0; w < seen.size(); ++w) all.push_back({seen[w], verdicts[w].error, estimate.findings[w]});
  return all;
}

std::vector<Judged> judged(const Case& problem) {
  return judged(problem, assembled(problem));
}

double relative_error(const ComplexMatrix& a, const ComplexMatrix& b) {
  return (a - b).norm() / b.norm();
}

double relative_error(const CrossSections& a, const CrossSections& b) {
  return std::max({std::abs(a.extinction / b.extinction - 1), std::abs(a.scattering / b.scattering - 1),
                   a.absorption == b.absorption ? 0 : std::abs(a.absorption / b.absorption - 1)});
}

}  // namespace metavie::test
