#pragma once

#include "galerkin/source_map.hpp"

/// Integration of an echo's kernels over a panel that is near a target's image.
namespace metavie {

/// Its kernels between two panels' nodal functions, right to about `tolerance` even on a face. The near
/// quadrature gathers its nodes at each target's image, and so serves a metal's thin skin as well as the static image.
[[nodiscard]] Kernels echo_between(const Echo& echo, const PanelView& test, const PanelView& source, double tolerance);

}  // namespace metavie
