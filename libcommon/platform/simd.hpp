#pragma once

#include <xsimd/xsimd.hpp>

namespace metavie {

template <class Batch>
[[nodiscard]] auto sum_of_lanes(const Batch& batch) {
#if XSIMD_VERSION_MAJOR >= 9
  return xsimd::reduce_add(batch);
#else
  return xsimd::hadd(batch);
#endif
}

}  // namespace metavie
