#pragma once

/// What a unit of each count of the cost model takes, on a usual core. benchmarks/plan_fit.py refits these in place.
namespace metavie {

struct Rate {
  const char* name;
  double value;
};

namespace seconds_for {
inline constexpr Rate coupling{"coupling", 7e-08};
inline constexpr Rate factor{"factor", 1e-07};
inline constexpr Rate tables{"tables", 2e-05};
inline constexpr Rate grid_products{"grid_products", 5e-07};
inline constexpr Rate near_products{"near_products", 1e-06};
inline constexpr Rate estimate{"estimate", 4e-06};
inline constexpr Rate radiators{"radiators", 1e-06};
inline constexpr Rate waves{"waves", 1e-06};
}  // namespace seconds_for

namespace bytes_for {
inline constexpr Rate case_file{"case_file", 1500};
inline constexpr Rate factor{"factor", 42};
inline constexpr Rate grid{"grid", 120};
inline constexpr Rate solutions{"solutions", 250};
inline constexpr Rate radiators{"radiators", 150};
inline constexpr Rate waves{"waves", 400};
}  // namespace bytes_for

}  // namespace metavie
