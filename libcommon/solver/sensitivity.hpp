#pragma once

#include "atoms/motions.hpp"
#include "solver/solve.hpp"

/// How the work of an adjoint source on a solution changes with each atom's variables: (D2) of docs/optimization.md.
namespace metavie {

/// Those of an adjoint, from those of its forward solution. A gradient needs fewer digits than a field.
[[nodiscard]] SolveOptions adjoint_options(SolveOptions forward, const Model& model);

/// One rank's atoms, with the number of modes that each has.
struct OwnAtoms {
  const Communicator& world;
  const Model& model;
  const Responses& responses;
  const Indices& atoms;
  const Indices& modes;
};

/// Pairs of a forward and an adjoint source.
struct SourcePairs {
  std::vector<Incidence> forward;
  std::vector<Incidence> adjoint;
};

/// Their solutions' C y, with a column for each pair, and the S that the atoms answer them with.
struct PairedFields {
  ComplexMatrix forward;
  ComplexMatrix adjoint;
  Fineness fineness = Fineness::full;
};

/// Collective. For each of the `fields`, the derivatives of v'^T x: a column for each pair, and rows that run through
/// the variables and then all the array's atoms.
[[nodiscard]] std::vector<ComplexMatrix> sensitivities(const OwnAtoms& mine, const Design& design, ModeMotions& motions,
                                                       const SourcePairs& sources,
                                                       std::span<const PairedFields> fields);

/// Collective. For each of the `trials`, what each atom's reaction would gain if it alone had those values, and the
/// fields stayed as they are. No envelope may move. There is a row for each of the array's atoms, and a column for each
/// pair.
[[nodiscard]] std::vector<ComplexMatrix> reaction_gains(const OwnAtoms& mine, const Design& design,
                                                        const SourcePairs& sources, const PairedFields& fields,
                                                        std::span<const Matrix> trials);

}  // namespace metavie
