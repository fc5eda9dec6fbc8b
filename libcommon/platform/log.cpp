#include "platform/log.hpp"

#include <fmt/format.h>

#include <cstdio>
#include <fstream>
#include <utility>

namespace metavie {
namespace {

bool reports_are_muted = false;
std::vector<std::string> printed_warnings;

}  // namespace

Quiet::Quiet() : was_muted_(std::exchange(reports_are_muted, true)) {}

Quiet::~Quiet() {
  reports_are_muted = was_muted_;
}

void report(const Communicator& comm, const std::string& text) {
  if (!comm.is_root() || reports_are_muted) return;
  fmt::print("{}\n", text);
  std::fflush(stdout);
}

void warn(const Communicator& comm, const std::string& text) {
  if (!comm.is_root()) return;
  fmt::print(stderr, "warning: {}\n", text);
  printed_warnings.push_back(text);
}

const std::vector<std::string>& warnings_so_far() {
  return printed_warnings;
}

double Stopwatch::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

Progress::Progress(const Communicator& comm, std::string label, Index total)
    : comm_(comm), label_(std::move(label)), total_(total) {}

void Progress::update(Index done, const std::string& detail) {
  if (!comm_.is_root() || since_last_line_.seconds() < 2) return;
  since_last_line_ = Stopwatch();
  const std::string count = total_ > 0 ? fmt::format("{} of {}", done, total_) : std::to_string(done);
  report(comm_, fmt::format("{}: {}{}{}", label_, count, detail.empty() ? "" : ", ", detail));
}

// Not getrusage: its peak survives exec, so a small tool would report the size of whatever started it.
Index peak_resident_bytes() {
  std::ifstream status("/proc/self/status");
  const std::string key = "VmHWM:";
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with(key)) return 1024 * std::stol(line.substr(key.size()));
  }
  return 0;
}

}  // namespace metavie
