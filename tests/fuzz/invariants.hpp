#pragma once

#include <optional>
#include <string_view>

#include "fuzz/scratch_file.hpp"
#include "input/case.hpp"
#include "platform/errors.hpp"

/// What the later stages take for granted. A breach aborts, which libFuzzer records as a finding.
namespace metavie::fuzz {

void require(bool holds, const char* promise);

void check_notes(const std::vector<std::string>& notes);
void check_mesh(const MeshData& mesh);
void check_case(const Case& problem);

/// What `read` returns, or nothing if it throws InputError. The checks come after this, so that none can pass as a
/// refusal.
template <class Read>
auto unless_refused(const Read& read) -> std::optional<decltype(read())> {
  try {
    return read();
  } catch (const InputError& error) {
    require(std::string_view(error.what()).starts_with(scratch_path().native()), "a refusal names its file");
    return std::nullopt;
  }
}

/// Whether the case is accepted, as if its file were in the scratch folder. If so, it is checked.
bool accepts_case(const std::string& json);

}  // namespace metavie::fuzz
