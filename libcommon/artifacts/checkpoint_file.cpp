#include "artifacts/checkpoint_file.hpp"

#include <fmt/format.h>

#include "platform/checksum.hpp"
#include "platform/errors.hpp"

namespace metavie {

CheckpointFile::CheckpointFile(Communicator comm, const std::filesystem::path& output, Stage stage,
                               const std::string& settings, const Artifact* parent, std::optional<double> seconds)
    : comm_(std::move(comm)),
      path_(std::filesystem::path(output).replace_extension(".checkpoint.h5")),
      stage_(stage),
      settings_(fmt::format(R"({{"checkpoint_of":{}}})", settings)),
      parent_(parent),
      given_seconds_(seconds) {}

std::optional<h5::InputFile> CheckpointFile::saved() const {
  try {
    const ArtifactHeader header = read_verified_header(comm_, path_, stage_);
    if (header.settings != checksum_of(settings_) || header.code_version != METAVIE_VERSION ||
        (parent_ != nullptr && header.parent_checksum != parent_->header.checksum)) {
      return {};
    }
  } catch (const InputError&) {
    return {};
  }
  report(comm_, "resuming from " + path_.filename().string());
  return h5::InputFile(path_);
}

void CheckpointFile::save_if_due(const std::function<void(h5::OutputFile&)>& write) {
  const double overdue = since_saved_.seconds() - given_seconds_.value_or(30 * std::max(1.0, seconds_to_write_));
  if (comm_.max(overdue) < 0) return;
  const Stopwatch writing;
  ArtifactWriter writer(comm_, path_, stage_, settings_, parent_);
  write(writer.file());
  writer.commit(writer.seal(false));
  seconds_to_write_ = writing.seconds();
  since_saved_ = {};
}

void CheckpointFile::depend_on(const std::string& checksum) {
  settings_ = fmt::format(R"({{"start":"{}","work":{}}})", checksum, settings_);
}

void CheckpointFile::remove() const {
  if (comm_.is_root()) std::filesystem::remove(path_);
}

}  // namespace metavie
