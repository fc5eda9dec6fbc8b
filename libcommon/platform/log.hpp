#pragma once

#include <chrono>
#include <string>
#include <vector>

#include "platform/communicator.hpp"

/// Lines for the user. Only rank 0 prints, and nothing here is collective.
namespace metavie {

/// A flushed line on standard output.
void report(const Communicator& comm, const std::string& text);
/// While one lives, report() prints nothing.
class Quiet {
 public:
  Quiet();
  Quiet(const Quiet&) = delete;
  Quiet& operator=(const Quiet&) = delete;
  ~Quiet();

 private:
  bool was_muted_;
};

/// A line on standard error that starts with "warning: ", by which the driver finds and repeats it. It is also kept.
void warn(const Communicator& comm, const std::string& text);
/// The texts of the warnings that this process has printed.
[[nodiscard]] const std::vector<std::string>& warnings_so_far();

/// Wall time since construction.
class Stopwatch {
 public:
  [[nodiscard]] double seconds() const;

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// Tells how far rank 0 has come, at most once in two seconds, so that quick work prints nothing.
class Progress {
 public:
  /// A total of 0 stands for one that is not known.
  Progress(const Communicator& comm, std::string label, Index total);
  void update(Index done, const std::string& detail = "");

 private:
  Communicator comm_;
  std::string label_;
  Index total_;
  Stopwatch since_last_line_;
};

/// The most memory that this process has held.
[[nodiscard]] Index peak_resident_bytes();

}  // namespace metavie
