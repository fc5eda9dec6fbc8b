#pragma once

#include <rapidcheck.h>

#include <functional>
#include <vector>

#include "platform/types.hpp"

/// Properties draw their own values and check them with RC_ASSERT. Draw in separate statements or within braces: the
/// order of a call's arguments differs between compilers.
namespace metavie {

/// Fails the running test with a shrunk counterexample. The seed is fixed, and RC_PARAMS is not read.
void check_property(int cases, const std::function<void()>& property);

/// Both ends are included. It shrinks toward `least`.
[[nodiscard]] Index draw_integer(Index least, Index most);
[[nodiscard]] double draw_real(double least, double most);
[[nodiscard]] bool draw_flag();

template <class Value>
[[nodiscard]] Value draw_one_of(const std::vector<Value>& values) {
  return values[draw_integer(0, std::ssize(values) - 1)];
}

}  // namespace metavie
