#pragma once

/// What a unit of each count of the cost model takes, on a usual core. benchmarks/plan_fit.py refits these in place.
namespace metavie {

struct Rate {
  const char* name;
  double value;
};

namespace seconds_for {
inline constexpr Rate factor{"factor", 9.15e-08};
inline constexpr Rate tables{"tables", 5.4e-05};
inline constexpr Rate grid_products{"grid_products", 6.11e-07};
inline constexpr Rate near_products{"near_products", 1.52e-06};
inline constexpr Rate estimate{"estimate", 1.63e-05};
inline constexpr Rate radiators{"radiators", 4.54e-06};
inline constexpr Rate waves{"waves", 5e-06};
}  // namespace seconds_for

namespace bytes_for {
inline constexpr Rate case_file{"case_file", 300};
inline constexpr Rate factor{"factor", 44.5};
inline constexpr Rate grid{"grid", 600};
inline constexpr Rate solutions{"solutions", 468};
inline constexpr Rate radiators{"radiators", 54.4};
inline constexpr Rate waves{"waves", 2e+03};
}  // namespace bytes_for

}  // namespace metavie
