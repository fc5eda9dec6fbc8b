#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

/// Unpacks gzip and zip in memory. Both throw InputError for damage, or for over `most_bytes` when unpacked.
namespace metavie {

[[nodiscard]] inline bool is_gzip(std::string_view bytes) {
  return bytes.starts_with("\x1F\x8B");
}
[[nodiscard]] std::string gunzipped(std::string_view bytes, const std::filesystem::path& file,
                                    std::uintmax_t most_bytes);

struct ZipMember {
  std::string name;
  std::string bytes{};
};

[[nodiscard]] inline bool is_zip(std::string_view bytes) {
  return bytes.starts_with("PK\3\4") || bytes.starts_with("PK\5\6");
}
[[nodiscard]] std::vector<ZipMember> unzipped(std::string_view bytes, const std::filesystem::path& file,
                                              std::uintmax_t most_bytes);

}  // namespace metavie
