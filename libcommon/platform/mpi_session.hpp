#pragma once

#include <mpi.h>

#include <string>

#include "platform/errors.hpp"

namespace metavie {

/// MPI from start to end, with one BLAS thread for each rank. A program has one, in its main.
class MpiSession {
 public:
  MpiSession(int& argc, char**& argv);
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;
  ~MpiSession();

  /// Prints one message on standard error and ends every rank with `status`, whether all ranks call this or only
  /// some, and whatever the others are waiting for. The lowest of the calling ranks speaks.
  [[noreturn]] void fail(ExitStatus status, const std::string& message) const;

 private:
  /// Failure is agreed on a channel of its own, since the others may be in the midst of any call on the world.
  MPI_Comm failures_ = MPI_COMM_NULL;
};

}  // namespace metavie
