#include "artifacts/header.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <fstream>
#include <nlohmann/json.hpp>
#include <system_error>

#include "platform/checksum.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

nlohmann::json hashed_fields(const ArtifactHeader& header) {
  nlohmann::json fields{{"format", header_format(header.stage)}, {"format_version", header.format_version},
                        {"code_version", header.code_version},   {"settings", header.settings},
                        {"converged", header.converged},         {"file_bytes", header.file_bytes}};
  if (header.stage != Stage::mesh_array) {
    fields["parent"] = {{"path", header.parent_path}, {"checksum", header.parent_checksum}};
  }
  if (header.is_coarse_near_atoms) fields["coarse_near_atoms"] = true;
  return fields;
}

ArtifactHeader header_from_fields(const nlohmann::json& fields, Stage stage) {
  ArtifactHeader header;
  header.stage = stage;
  fields.at("format_version").get_to(header.format_version);
  fields.at("code_version").get_to(header.code_version);
  fields.at("settings").get_to(header.settings);
  if (stage != Stage::mesh_array) {
    fields.at("parent").at("path").get_to(header.parent_path);
    fields.at("parent").at("checksum").get_to(header.parent_checksum);
  }
  fields.at("converged").get_to(header.converged);
  header.is_coarse_near_atoms = fields.value("coarse_near_atoms", false);
  fields.at("file_bytes").get_to(header.file_bytes);
  fields.at("checksum").get_to(header.checksum);
  fields.at("seconds").get_to(header.seconds);
  fields.at("peak_bytes").get_to(header.peak_bytes);
  fields.at("ranks").get_to(header.ranks);
  if (stage == Stage::postproc) fields.at("results_checksum").get_to(header.results_checksum);
  return header;
}

std::string first_line_of_artifact(const std::filesystem::path& path, Stage producer) {
  std::ifstream file(path, std::ios::binary);
  if (!file) {
    throw InputError(path, fmt::format("cannot be read ({}); check the path, or {}",
                                       std::generic_category().message(errno), rerun_advice(producer)));
  }
  std::string block(artifact_header_bytes, '\n');
  file.read(block.data(), artifact_header_bytes);
  return block.substr(0, block.find('\n'));
}

ArtifactHeader read_header(const std::filesystem::path& path, Stage producer) {
  try {
    const auto fields = nlohmann::json::parse(first_line_of_artifact(path, producer));
    if (const auto format = fields.at("format").get<std::string>(); format != header_format(producer)) {
      throw InputError(path, fmt::format("is a {} file, where a {} file is needed; give the output of {}", format,
                                         header_format(producer), tool_name(producer)));
    }
    if (const auto version = fields.at("format_version").get<Index>(); version > artifact_format_version) {
      throw InputError(path, fmt::format("has format version {}, which is too new; use a newer metavie, or {}", version,
                                         rerun_advice(producer)));
    }
    return header_from_fields(fields, producer);
  } catch (const nlohmann::json::exception&) {
    throw InputError(path,
                     "is truncated, damaged or no artifact of metavie, as it has no valid header; check the "
                     "path, or " +
                         rerun_advice(producer));
  }
}

}  // namespace

std::string header_line(const ArtifactHeader& header) {
  nlohmann::json fields = hashed_fields(header);
  fields["checksum"] = header.checksum;
  fields["seconds"] = header.seconds;
  fields["peak_bytes"] = header.peak_bytes;
  fields["ranks"] = header.ranks;
  if (header.stage == Stage::postproc) fields["results_checksum"] = header.results_checksum;
  std::string line = fields.dump() + "\n";
  if (std::ssize(line) > artifact_header_bytes) throw std::length_error("the artifact's header does not fit");
  return line;
}

std::string artifact_checksum(const Communicator& comm, const std::filesystem::path& path,
                              const ArtifactHeader& header) {
  return checksum_of(hashed_fields(header).dump() + file_checksum(comm, path, artifact_header_bytes));
}

ArtifactHeader read_verified_header(const Communicator& comm, const std::filesystem::path& path, Stage producer) {
  ArtifactHeader header = read_header(path, producer);
  if (const auto size = static_cast<Index>(std::filesystem::file_size(path)); size < header.file_bytes) {
    throw InputError(
        path, fmt::format("is truncated, with {} of {} bytes; {}", size, header.file_bytes, rerun_advice(producer)));
  }
  if (artifact_checksum(comm, path, header) != header.checksum) {
    throw InputError(path, "is damaged, as its checksum does not match; " + rerun_advice(producer));
  }
  return header;
}

std::string rerun_advice(Stage producer) {
  return fmt::format("rerun {} and the tools after it", tool_name(producer));
}

}  // namespace metavie
