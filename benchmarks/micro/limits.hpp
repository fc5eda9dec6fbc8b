#pragma once

#include <benchmark/benchmark.h>

#include <functional>
#include <string>

#include "platform/communicator.hpp"

namespace metavie {

/// The least that a task must do, on all ranks together.
struct Work {
  double double_flops = 0;
  double single_flops = 0;
  double bytes = 0;  ///< Read from memory.
};

/// Collective. What all ranks together do in a second, at their best: large matrix products, and reading a large array.
[[nodiscard]] Work measure_limits(const Communicator& world);

/// Every rank runs `task` equally often. Its time is reported against the limit that binds its `work`.
void add_benchmark(const Communicator& world, const std::string& name, const Work& work, const Work& limits,
                   std::function<void()> task);

}  // namespace metavie
