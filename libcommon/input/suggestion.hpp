#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace metavie {

/// What to say after a wrong word: `did you mean "radius"?` if one of the choices is near, and otherwise their list.
[[nodiscard]] std::string suggest(std::string_view wrong, const std::vector<std::string_view>& choices);

}  // namespace metavie
