#include "platform/mpi_session.hpp"

#include <fmt/format.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <random>
#include <thread>

#include "platform/communicator.hpp"
#include "platform/log.hpp"

// Null under another BLAS.
extern "C" [[gnu::weak]] void openblas_set_num_threads(int count);

namespace metavie {
namespace {

/// How long a failing rank waits to hear that a lower one has failed too.
constexpr double failure_patience_seconds = 1.5;

bool has_fast_network() {
  for (const char* device : {"/dev/infiniband", "/dev/hfi1_0", "/dev/ipath", "/dev/cxi0", "/dev/kgni0"}) {
    std::error_code unreadable;
    if (std::filesystem::exists(device, unreadable)) return true;
  }
  return false;
}

/// Defaults for Open MPI, which the user's environment and mpirun's options override.
void choose_open_mpi_defaults() {
  // Without mpirun, start no daemon: it serves only to spawn processes.
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  // HDF5 shares no file pointer, but a way to must be loaded. This one stands aside when the ranks span machines;
  // the one that would then take its place overflows a buffer on long paths.
  setenv("OMPI_MCA_sharedfp", "sm", 0);
  // Probing for network cards that are not there is most of the start-up time. This still allows TCP.
  if (has_fast_network() || std::getenv("OMPI_MCA_mtl") != nullptr) return;
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "^ofi,openib,uct,usnic", 0);
}

/// An interactive shell of Slurm's is a step of one task, and no launcher.
bool has_launcher() {
  for (const char* name : {"PMIX_RANK", "PMI_RANK", "OMPI_COMM_WORLD_SIZE"}) {
    if (std::getenv(name) != nullptr) return true;
  }
  const char* tasks = std::getenv("SLURM_STEP_NUM_TASKS");
  return tasks != nullptr && std::string_view(tasks) != "1";
}

/// Open MPI would take a tool in an interactive shell for one that srun has launched, and ask in vain for its peers.
void leave_slurm_step() {
  for (const char* name : {"SLURM_STEP_ID", "SLURM_STEPID", "SLURM_NODELIST"}) unsetenv(name);
}

std::filesystem::path open_mpi_temporary_folder() {
  for (const char* name : {"OMPI_MCA_orte_tmpdir_base", "TMPDIR", "TEMP", "TMP"}) {
    if (const char* folder = std::getenv(name); folder != nullptr && *folder != '\0') return folder;
  }
  return "/tmp";
}

/// Open MPI 4 gives all of a user's programs that have no launcher one folder, and a program that ends removes it from
/// under one that starts. It makes and removes this one in the same way.
void choose_own_session_folder() {
  const std::string name = fmt::format("metavie-mpi-{}-{:08x}", getpid(), std::random_device()());
  setenv("OMPI_MCA_orte_top_session_dir", (open_mpi_temporary_folder() / name).c_str(), 0);
}

/// PMIx leaves Nagle's algorithm on in its socket to the launcher, so MPI_Finalize waits 40 ms for a delayed
/// acknowledgement. That socket is among the first descriptors; the call does nothing to those that are not TCP.
void send_small_messages_at_once() {
  constexpr int early_descriptors = 64, on = 1;
  for (int descriptor = 3; descriptor < early_descriptors; ++descriptor)
    setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
}

/// Matrices come and go by the thousand. By default each large one is mapped anew, and its pages are zeroed again.
void keep_freed_memory() {
#ifdef __GLIBC__
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, 1 << 30);
#endif
}

bool completes_in_time(MPI_Request& request, double seconds) {
  const Stopwatch waited;
  int done = 0;
  while (MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0 && waited.seconds() < seconds) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return done != 0;
}

void print_failure(const std::string& message) {
  std::fflush(stdout);
  std::fputs(fmt::format("error: {}\n", message).c_str(), stderr);
}

}  // namespace

MpiSession::MpiSession(int& argc, char**& argv) {
  keep_freed_memory();
  choose_open_mpi_defaults();
  if (!has_launcher()) {
    leave_slurm_step();
    choose_own_session_folder();
  }
  check_mpi(MPI_Init(&argc, &argv), "MPI_Init");
  send_small_messages_at_once();
  check_mpi(MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN), "MPI_Comm_set_errhandler");
  check_mpi(MPI_Comm_dup(MPI_COMM_WORLD, &failures_), "MPI_Comm_dup");
  if (openblas_set_num_threads != nullptr) openblas_set_num_threads(1);
}

MpiSession::~MpiSession() {
  MPI_Comm_free(&failures_);
  MPI_Finalize();
}

// Return codes go unread here: there is nothing left to do about them.
void MpiSession::fail(ExitStatus status, const std::string& message) const {
  const Communicator world = Communicator::world();
  if (world.size() == 1) {
    print_failure(message);
    MPI_Finalize();
    std::_Exit(static_cast<int>(status));
  }
  std::vector<MPI_Request> notices(world.size());
  for (int higher = world.rank() + 1; higher < world.size(); ++higher) {
    MPI_Isend(nullptr, 0, MPI_BYTE, higher, 0, failures_, &notices[higher]);
  }
  if (!world.is_root()) {
    MPI_Request from_lower = MPI_REQUEST_NULL;
    MPI_Irecv(nullptr, 0, MPI_BYTE, MPI_ANY_SOURCE, 0, failures_, &from_lower);
    // A lower rank speaks and ends the job, unless it dies first.
    if (completes_in_time(from_lower, failure_patience_seconds)) std::this_thread::sleep_for(std::chrono::seconds(20));
  }
  print_failure(message);
  // MPI_Finalize would wait for the other ranks. mpirun ends them when one exits, and garbles the notice of an abort;
  // other launchers must be told.
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr) MPI_Abort(MPI_COMM_WORLD, static_cast<int>(status));
  std::_Exit(static_cast<int>(status));
}

}  // namespace metavie
