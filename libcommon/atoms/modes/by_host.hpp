#pragma once

#include "atoms/bodies/probes.hpp"
#include "galerkin/near_quadrature.hpp"

/// Where a face cuts an atom, whatever stands for it must do so in each layer. These put the rows that `seen` gives for
/// each host, of what lies in it, one below the other. It is given the medium with that host alone.
namespace metavie {

[[nodiscard]] Matrix rows_by_host(const Green& green, const Points& sources, const auto& seen) {
  if (green.hosts().size() == 1) return seen(green, sources);
  Matrix all;
  for (const Index host : green.hosts()) {
    const Matrix rows = only_within(green.faces().range(host), sources, seen(green.with_hosts({host}), sources));
    all = all.cols() == 0 ? rows : one_above_other(all, rows);
  }
  return all;
}

[[nodiscard]] Matrix rows_by_host(const Green& green, const SourceMap& sources, const auto& seen) {
  if (green.hosts().size() == 1) return seen(green, sources);
  Matrix all;
  for (const Index host : green.hosts()) {
    const Matrix rows = seen(green.with_hosts({host}), within(sources, green.faces().range(host)));
    all = all.cols() == 0 ? rows : one_above_other(all, rows);
  }
  return all;
}

}  // namespace metavie
