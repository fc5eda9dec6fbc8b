#pragma once

#include "accuracy/verdict.hpp"
#include "atoms/assemble.hpp"
#include "coupling/compress.hpp"
#include "observables/observe.hpp"
#include "paper/pairwise.hpp"
#include "solver/solve.hpp"

/// The five stages, in memory and on one rank.
namespace metavie::test {

/// At 600 nm, as the paper has it.
inline constexpr Complex gold{-9.428, 1.513};
inline constexpr double test_wavelength = 600;
inline constexpr double test_wavenumber = 2 * pi / test_wavelength;

/// Under a background of this index.
[[nodiscard]] inline Green over_substrate(double wavelength, double index, Complex permittivity, double tolerance) {
  return {wavelength, index, Faces{{0.0}}, {permittivity}, tolerance};
}

/// Equal spheres in vacuum at 600 nm, lit along +z with E along x.
[[nodiscard]] Case spheres(double radius, Complex permittivity, const std::vector<Vec3>& centres = {Vec3::Zero()});

/// Any one solid, in the same light.
[[nodiscard]] Case one_atom(const Solid& solid, Complex permittivity);

/// Centres on the paper's spiral, for spheres of radius 100.
[[nodiscard]] std::vector<Vec3> spiral(Index count);

[[nodiscard]] Model assembled(const Case& problem);
/// Each kind as a family on its cells, which every scheme can work with.
[[nodiscard]] Model assembled_by_kind(Case problem);

/// An operator or a solution, with the responses that its modes are those of.
template <class T>
struct WithResponses : T {
  std::shared_ptr<const Responses> responses;
};
using Found = WithResponses<Solution>;

template <class Real>
[[nodiscard]] WithResponses<Operator<Real>> compressed(const Model& model, const CompressOptions& options) {
  const auto responses = std::make_shared<const Responses>(responses_for(Communicator::self(), model, options));
  return {compress<Real>(Communicator::self(), model, *responses, options), responses};
}

/// With the blocks on both sides of the diagonal, as solve reads it.
[[nodiscard]] WithResponses<PairwiseOperator> pairwise(const Model& model, const CompressOptions& options,
                                                       Index most_formed_entries = 100'000'000);

template <class Real>
[[nodiscard]] System system_of(const Model& model, const WithResponses<Operator<Real>>& stored) {
  return nested_system(Communicator::self(), model, *stored.responses, stored);
}
[[nodiscard]] System system_of(const Model& model, const WithResponses<PairwiseOperator>& stored);

template <class Stored>
[[nodiscard]] Found solved_with(const Case& problem, const Model& model, const Stored& stored) {
  return {solve(system_of(model, stored), problem.incidences, solver_options(problem, model)).solution,
          stored.responses};
}

/// In the precision that the tools would choose.
[[nodiscard]] Found solved(const Case& problem, const Model& model, const CompressOptions& options);

/// The full currents, with a column for each incidence, in the atoms' own order, which the tree's slots do not keep.
[[nodiscard]] ComplexMatrix by_atom(const Case& problem, const Model& model, const Found& solution);

[[nodiscard]] std::vector<Observation> observed(const Case& problem, const Model& model, const Found& solution);
[[nodiscard]] std::vector<Observation> scatter(const Case& problem, const Model& model);
[[nodiscard]] std::vector<Observation> scatter(const Case& problem);

/// What was seen of an incidence, with the estimate of its error. Nothing is refined.
struct Judged : Observation {
  double error_estimate = 0;
  Finding finding;
};
/// For the scheme nested.
[[nodiscard]] std::vector<Judged> judged(const Case& problem, const Model& model);
[[nodiscard]] std::vector<Judged> judged(const Case& problem);

/// ||a - b|| / ||b||.
[[nodiscard]] double relative_error(const ComplexMatrix& a, const ComplexMatrix& b);
/// The largest relative error of the three.
[[nodiscard]] double relative_error(const CrossSections& a, const CrossSections& b);

}  // namespace metavie::test
