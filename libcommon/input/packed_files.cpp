#include "input/packed_files.hpp"

#include <fmt/format.h>
#include <zip.h>
#include <zlib.h>

#include <array>
#include <memory>

#include "platform/errors.hpp"

namespace metavie {
namespace {

using UnpackedChunk = std::array<char, 1 << 16>;

[[noreturn]] void refuse_packing(const std::filesystem::path& file, const char* cause) {
  throw InputError(file, fmt::format("cannot be unpacked ({}); copy or pack it again", cause));
}

void refuse_if_unpacks_to_more(std::uintmax_t bytes, const std::filesystem::path& file, std::uintmax_t most_bytes) {
  if (bytes <= most_bytes) return;
  throw InputError(file, fmt::format("unpacks to over {} bytes, the limit; keep only what the case needs", most_bytes));
}

}  // namespace

std::string gunzipped(std::string_view bytes, const std::filesystem::path& file, std::uintmax_t most_bytes) {
  constexpr int gzip_only = 16;
  z_stream stream{};
  if (inflateInit2(&stream, MAX_WBITS + gzip_only) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, decltype(&inflateEnd)> guard(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));
  stream.avail_in = static_cast<uInt>(bytes.size());
  std::string whole;
  for (UnpackedChunk chunk;;) {
    stream.next_out = reinterpret_cast<Bytef*>(chunk.data());
    stream.avail_out = chunk.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) refuse_packing(file, stream.msg ? stream.msg : "it is cut short");
    whole.append(chunk.data(), chunk.size() - stream.avail_out);
    refuse_if_unpacks_to_more(whole.size(), file, most_bytes);
    if (status == Z_OK) continue;
    // Files that were packed apart may be joined, and tapes pad them.
    if (!is_gzip(bytes.substr(bytes.size() - stream.avail_in))) return whole;
    inflateReset(&stream);
  }
}

std::vector<ZipMember> unzipped(std::string_view bytes, const std::filesystem::path& file, std::uintmax_t most_bytes) {
  zip_error_t error;
  zip_error_init(&error);
  const std::unique_ptr<zip_error_t, decltype(&zip_error_fini)> error_guard(&error, zip_error_fini);
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, &error);
  const std::unique_ptr<zip_t, decltype(&zip_discard)> archive(
      source ? zip_open_from_source(source, ZIP_RDONLY, &error) : nullptr, zip_discard);
  if (!archive) {
    zip_source_free(source);
    refuse_packing(file, zip_error_strerror(&error));
  }
  std::vector<ZipMember> members;
  std::uintmax_t total = 0;
  for (zip_int64_t i = 0; i < zip_get_num_entries(archive.get(), 0); ++i) {
    const char* name = zip_get_name(archive.get(), i, 0);
    const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> packed(zip_fopen_index(archive.get(), i, 0), zip_fclose);
    if (!name || !packed) refuse_packing(file, zip_strerror(archive.get()));
    ZipMember& member = members.emplace_back(ZipMember{name});
    UnpackedChunk chunk;
    while (const zip_int64_t size = zip_fread(packed.get(), chunk.data(), chunk.size())) {
      if (size < 0) refuse_packing(file, zip_file_strerror(packed.get()));
      refuse_if_unpacks_to_more(total += size, file, most_bytes);
      member.bytes.append(chunk.data(), size);
    }
  }
  return members;
}

}  // namespace metavie
