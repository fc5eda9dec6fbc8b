#pragma once

#include "galerkin/source_map.hpp"

/// What an atom's functions make at points, right to about `tolerance` however near the points are.
namespace metavie {

/// The rows of Green::fields(), with a column for each function.
[[nodiscard]] SplitMatrix fields_of(const Green& green, const Points& targets, const SourceMap& sources,
                                    double tolerance);

/// The same of the direct wave alone.
[[nodiscard]] SplitMatrix fields_of(const Bulk& bulk, const Points& targets, const SourceMap& sources,
                                    double tolerance);

/// The direct wave's real part above its imaginary part, with a column for each of the four components of each
/// function.
[[nodiscard]] Matrix potentials_of(Complex wavenumber, const Points& targets, const SourceMap& sources,
                                   double tolerance);

}  // namespace metavie
