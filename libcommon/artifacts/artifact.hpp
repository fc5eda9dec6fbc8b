#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "artifacts/header.hpp"
#include "input/case.hpp"
#include "platform/hdf5_file.hpp"
#include "platform/pending_file.hpp"

/// Opens a chain of artifacts, and writes the next one, with their provenance.
namespace metavie {

/// An artifact that has been verified and opened.
struct Artifact {
  ArtifactHeader header;
  h5::InputFile file;
};

/// Collective. The artifact at `path` and all that it came from, in the order of the stages. Throws InputError,
/// saying what to rerun, if one is missing, damaged, of the wrong kind, or stale for this case and wavelength.
[[nodiscard]] std::vector<Artifact> open_chain(const Communicator& comm, const std::filesystem::path& path,
                                               Stage producer, const Case& problem, double wavelength);

/// Writes an artifact with its provenance, which takes the group "provenance". Every call is collective.
/// Until commit(), what was at the path stays as it was.
class ArtifactWriter {
 public:
  /// `parent` is null for a mesh. Throws InputError if the path cannot be written.
  ArtifactWriter(const Communicator& comm, const std::filesystem::path& path, Stage stage, const std::string& settings,
                 const Artifact* parent);

  [[nodiscard]] h5::OutputFile& file() { return file_; }
  /// Closes the file, and returns its header with all but the costs filled in.
  [[nodiscard]] ArtifactHeader seal(bool converged, bool is_coarse_near_atoms = false);
  /// Writes rank 0's header, and gives the file its name.
  void commit(const ArtifactHeader& header);

 private:
  Communicator comm_;
  PendingFile pending_;
  h5::OutputFile file_;
  ArtifactHeader header_;
};

}  // namespace metavie
