// To preload. On every rank but the first, an unfinished artifact meets a quota as on NFS: its writes seem to succeed,
// and only the flush tells.
#include <dlfcn.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <string>

namespace {

bool is_over_quota(int descriptor) {
  const char* rank = std::getenv(std::getenv("PMI_RANK") != nullptr ? "PMI_RANK" : "PMIX_RANK");
  std::error_code no_file;
  return rank != nullptr && std::string(rank) != "0" &&
         std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(descriptor), no_file).extension() ==
             ".partial";
}

}  // namespace

extern "C" int fsync(int descriptor) {
  if (!is_over_quota(descriptor)) return reinterpret_cast<int (*)(int)>(dlsym(RTLD_NEXT, "fsync"))(descriptor);
  errno = EDQUOT;
  return -1;
}
