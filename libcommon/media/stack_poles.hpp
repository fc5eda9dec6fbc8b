#pragma once

#include <memory>

#include "media/stack.hpp"

namespace metavie {

/// The stack with its poles: those that show as peaks along the real axis, where its films have their trace of loss.
/// A lossless metal gets one too, and a medium that only rounding parts from the background becomes it.
[[nodiscard]] std::shared_ptr<const Stack> with_poles(Stack stack);

}  // namespace metavie
