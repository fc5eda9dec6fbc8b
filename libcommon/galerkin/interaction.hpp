#pragma once

#include "galerkin/source_map.hpp"
#include "platform/communicator.hpp"

/// Galerkin blocks of -k^2 L + D, with a stack's echoes, right to about `tolerance` however near the cells are.
/// L and D are those of (2) in docs/method.md.
namespace metavie {

/// An atom with itself: exactly symmetric. Each rank returns the terms of its share of the pairs of panels. With
/// `mirrors`, of the axes that the `classes` of functions belong to, only one of a pair's images is integrated.
[[nodiscard]] BlockDiagonal self_interaction(const Communicator& comm, const Green& green, const SourceMap& atom,
                                             double tolerance, std::vector<Indices> classes,
                                             const Indices& mirrors = {});

/// For each product of the mirrors, the identity too: where each of some cells or panels goes, among those of its sort.
[[nodiscard]] std::vector<Indices> mirror_images(const Points& centres, const Vector& sorts, const Indices& mirrors);
/// The number of distinct images of the pair a <= b if it is the first of them, and otherwise 0.
[[nodiscard]] double pairs_standing_for(const std::vector<Indices>& images, Index a, Index b);

/// Two atoms, each mapped where it stands: a row for each unknown of `test`.
[[nodiscard]] ComplexMatrix mutual_interaction(const Green& green, const SourceMap& test, const SourceMap& source,
                                               double tolerance);

struct Strengths {
  const Matrix& values;  ///< A row for each point; the columns run through the components, then the functions.
  Range components = all_components;
};

/// The sum of s^T mixing G s' over the kernels G: (3) of docs/method.md.
[[nodiscard]] SplitMatrix contract_kernels(const Strengths& test, const std::vector<Mixing>& mixings,
                                           const Kernels& kernels, const Strengths& source);

}  // namespace metavie
