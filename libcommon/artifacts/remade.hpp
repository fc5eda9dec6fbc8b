#pragma once

#include "artifacts/stage_run.hpp"
#include "atoms/families/family.hpp"

/// What blocks.h5 and operator.h5 hold can be derived. So a tool whose input is of format 1, or has families of the
/// wrong sort for the case, makes them anew, and puts into its own output what the tools after it need.
namespace metavie {

/// A file beside a tool's output that is written once, read, and then removed.
class ScratchFile {
 public:
  /// Collective.
  ScratchFile(const Communicator& world, const std::filesystem::path& output,
              const std::function<void(h5::OutputFile&)>& write);
  [[nodiscard]] const h5::InputFile& file() const { return *file_; }

 private:
  PendingFile pending_;
  std::optional<h5::InputFile> file_;
};

/// Collective. All of operator.h5, with the families if the run's inputs do not have them, or if there are
/// `refinements`.
void write_compressed(const StageRun& run, h5::OutputFile& file,
                      const ByFamily<Refinement>& refinements = ByFamily<Refinement>());

}  // namespace metavie
