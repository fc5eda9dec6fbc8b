#pragma once

#include <filesystem>
#include <string>

#include "artifacts/stage.hpp"
#include "platform/communicator.hpp"

/// The first line of an artifact, by which it is known to be whole and what it came from.
namespace metavie {

inline constexpr Index artifact_format_version = 2;
/// The HDF5 user block that holds the header. It has room for the longest path.
inline constexpr Index artifact_header_bytes = 8192;

/// The line of JSON that starts every artifact, so that scripts can read it without HDF5.
struct ArtifactHeader {
  Stage stage = Stage::mesh_array;
  Index format_version = artifact_format_version;
  std::string code_version;
  std::string settings;     ///< The checksum of stage_settings().
  std::string parent_path;  ///< From this artifact's folder; empty for a mesh.
  std::string parent_checksum;
  bool converged = true;
  /// Of a solution that was not refined for its near field, as the case had no samples there.
  bool is_coarse_near_atoms = false;
  Index file_bytes = 0;
  /// Of the fields above and of all that follows the user block. The fields below differ between equal runs.
  std::string checksum;

  double seconds = 0;
  Index peak_bytes = 0;  ///< Summed over the ranks.
  Index ranks = 1;
  std::string results_checksum;  ///< Of the results.json that postproc wrote beside this artifact.
};

/// One line, with its end.
[[nodiscard]] std::string header_line(const ArtifactHeader& header);

/// Collective. What `header.checksum` should be for this file.
[[nodiscard]] std::string artifact_checksum(const Communicator& comm, const std::filesystem::path& path,
                                            const ArtifactHeader& header);

/// Collective. Throws InputError unless the file is a whole artifact from `producer`, in a format that this version
/// reads. It does not look at the parent or the case.
[[nodiscard]] ArtifactHeader read_verified_header(const Communicator& comm, const std::filesystem::path& path,
                                                  Stage producer);

/// The mend for a bad artifact from `producer`.
[[nodiscard]] std::string rerun_advice(Stage producer);

}  // namespace metavie
