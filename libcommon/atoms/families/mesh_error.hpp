#pragma once

#include "atoms/families/family.hpp"

/// Estimates of the relative error that cells and order leave in a family's hardest member.
namespace metavie {

/// From the change of the lone atom's response at each order so far; the last led to the family's own.
[[nodiscard]] double error_after(const std::vector<double>& changes, const Family& family);

/// By rule, for a mesh so large that no second order fits.
[[nodiscard]] double lowest_order_error(const Family& family, double wavenumber);

}  // namespace metavie
