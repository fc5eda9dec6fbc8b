#include "artifacts/artifact.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "artifacts/stage_settings.hpp"
#include "platform/checksum.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

/// The parent's path starts from where the file really is, so that a link to an artifact serves as well.
std::filesystem::path parent_of(const Artifact& child) {
  const auto folder = std::filesystem::canonical(child.file.path()).parent_path();
  return (folder / child.header.parent_path).lexically_normal();
}

std::string path_to_parent(const std::filesystem::path& parent, const std::filesystem::path& folder) {
  std::string path = std::filesystem::relative(parent, folder).string();
  try {
    (void)nlohmann::json(path).dump();
  } catch (const nlohmann::json::type_error&) {
    throw InputError(parent, "its path from the output is not UTF-8, so it cannot be recorded; rename it");
  }
  return path;
}

/// The earliest stale artifact is the one to name, since rerunning from there mends the rest.
void refuse_stale_chain(const std::vector<Artifact>& chain, const Case& problem, double wavelength) {
  for (size_t i = 0; i < chain.size(); ++i) {
    const auto& [header, file] = chain[i];
    if (i > 0 && header.parent_checksum != chain[i - 1].header.checksum) {
      throw InputError(file.path(), fmt::format("is stale, as {} has changed since it was made; {}",
                                                chain[i - 1].file.path().string(), rerun_advice(header.stage)));
    }
    if (header.settings != checksum_of(stage_settings(header.stage, problem, wavelength))) {
      throw InputError(file.path(),
                       fmt::format("is stale, as it was made with other {} than {} gives; {}",
                                   keys_behind(header.stage), problem.file.string(), rerun_advice(header.stage)));
    }
  }
}

}  // namespace

std::vector<Artifact> open_chain(const Communicator& comm, const std::filesystem::path& path, Stage producer,
                                 const Case& problem, double wavelength) {
  std::vector<Artifact> chain;
  for (std::filesystem::path next = path;; producer = stage_before(producer)) {
    ArtifactHeader header = read_verified_header(comm, next, producer);
    chain.push_back({std::move(header), h5::InputFile(next)});
    if (producer == Stage::mesh_array) break;
    next = parent_of(chain.back());
  }
  std::ranges::reverse(chain);
  refuse_stale_chain(chain, problem, wavelength);
  return chain;
}

ArtifactWriter::ArtifactWriter(const Communicator& comm, const std::filesystem::path& path, Stage stage,
                               const std::string& settings, const Artifact* parent)
    : comm_(comm), pending_(comm, path), file_(comm, pending_.temporary(), artifact_header_bytes) {
  header_.stage = stage;
  header_.code_version = METAVIE_VERSION;
  header_.settings = checksum_of(settings);
  file_.write_value("provenance/format", header_format(stage));
  file_.write_value("provenance/format_version", artifact_format_version);
  file_.write_value("provenance/code_version", header_.code_version);
  file_.write_value("provenance/settings", settings);
  if (parent == nullptr) return;
  header_.parent_path = path_to_parent(parent->file.path(), pending_.temporary().parent_path());
  header_.parent_checksum = parent->header.checksum;
  file_.write_value("provenance/parent_path", header_.parent_path);
  file_.write_value("provenance/parent_checksum", header_.parent_checksum);
}

ArtifactHeader ArtifactWriter::seal(bool converged, bool is_coarse_near_atoms) {
  header_.is_coarse_near_atoms = is_coarse_near_atoms;
  file_.close();
  comm_.barrier();
  header_.converged = converged;
  header_.file_bytes = static_cast<Index>(std::filesystem::file_size(pending_.temporary()));
  header_.checksum = artifact_checksum(comm_, pending_.temporary(), header_);
  return header_;
}

void ArtifactWriter::commit(const ArtifactHeader& header) {
  if (comm_.is_root()) pending_.commit(header_line(header));
  comm_.barrier();
}

}  // namespace metavie
