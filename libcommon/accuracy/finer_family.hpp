#pragma once

#include "atoms/families/family.hpp"

/// The next step for one family, whose error from some cause is `excess` times what it should be. There is none at a
/// limit on memory, or on order.
namespace metavie {

[[nodiscard]] std::optional<Refinement> with_finer_mesh(const Family& family, const Green& green, double accuracy,
                                                        double excess);
[[nodiscard]] std::optional<Refinement> with_more_harmonics(const Family& family, const Green& green, double accuracy,
                                                            double excess);
/// `tolerance` is the case's.
[[nodiscard]] std::optional<Refinement> with_less_compression(const Family& family, double tolerance, double excess);

/// Whether it is a metal whose foot carries plasmons that run into its edge, ever shorter, until loss ends them. With
/// little loss that is far below any cell's size.
[[nodiscard]] bool has_critical_foot(const Family& family, const Green& green);

}  // namespace metavie
