#pragma once

#include <functional>
#include <string>

#include "input/case.hpp"

namespace metavie {

/// Three gold spheres on a spiral, changed by a JSON merge patch (RFC 7396: null removes a key). Its file is c.json.
[[nodiscard]] Case sample_case(const std::string& patch = "{}");

/// The message of the InputError that `action` throws, or "accepted".
[[nodiscard]] std::string refusal_of(const std::function<void()>& action);

}  // namespace metavie
