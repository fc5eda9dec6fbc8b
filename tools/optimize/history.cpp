#include "history.hpp"

#include <fmt/format.h>

#include "artifacts/stage_settings.hpp"
#include "platform/checksum.hpp"
#include "platform/errors.hpp"
#include "platform/hdf5_file.hpp"
#include "platform/log.hpp"
#include "platform/pending_file.hpp"

namespace metavie {
namespace {

constexpr Index history_format_version = 1;

std::string settings_of_search(const Case& problem) {
  std::string text;
  for (const Stage stage : {Stage::mesh_array, Stage::compress, Stage::solve})
    text += stage_settings(stage, problem, problem.wavelengths.front());
  for (const double wavelength : problem.wavelengths) text += stage_settings(Stage::assemble, problem, wavelength);
  for (const Matrix* end : {&problem.design->room->low, &problem.design->room->high})
    text += checksum_of(std::as_bytes(std::span(end->data(), end->size())));
  return checksum_of(text);
}

std::string history_csv(const History& history) {
  std::string text = "step,objective,trial,seconds,iterations\n";
  double highest = history.steps.front().objective;
  for (Index number = 0; const auto& [objective, seconds, iterations] : history.steps)
    text += fmt::format("{},{},{},{:.3f},{}\n", number++, highest = std::max(highest, objective), objective, seconds,
                        iterations);
  return text;
}

History read_history(const h5::InputFile& file) {
  History history{{}, file.read_matrix<double>("best"), file.read_value<Index>("has_settled") != 0};
  for (const Matrix steps = file.read_matrix<double>("steps"); const auto& step : steps.colwise())
    history.steps.push_back({step[0], step[1], std::lround(step[2])});
  return history;
}

}  // namespace

double History::highest() const {
  return std::ranges::max(steps, {}, &Step::objective).objective;
}

HistoryFile::HistoryFile(Communicator world, std::filesystem::path path, const Case& problem)
    : world_(std::move(world)), path_(std::move(path)), settings_(settings_of_search(problem)) {}

History HistoryFile::resume() const {
  History history;
  const bool exists = std::filesystem::exists(path_);
  Index version = history_format_version;
  try {
    const h5::InputFile file(path_);
    version = file.read_value<Index>("format_version");
    if (version == history_format_version && file.read_value<std::string>("settings") == settings_)
      history = read_history(file);
  } catch (const std::exception&) {
    history = {};  // One that is absent or damaged is no reason to stop.
  }
  if (version > history_format_version)
    throw InputError(path_, "is of a later version of metavie; use that, or another folder");
  if (world_.min(history.steps.empty() ? 0 : 1) > 0) return history;
  if (exists && world_.is_root()) set_aside();
  world_.barrier();
  return {};
}

void HistoryFile::set_aside() const {
  const std::filesystem::path folder = path_.parent_path();
  Index number = 1;
  const auto target = [&] { return folder / "previous" / std::to_string(number); };
  while (std::filesystem::exists(target())) ++number;
  std::filesystem::create_directories(target());
  for (const std::filesystem::path& name :
       std::array<std::filesystem::path, 3>{"history.csv", "best", path_.filename()}) {
    if (std::filesystem::exists(folder / name)) std::filesystem::rename(folder / name, target() / name);
  }
  report(world_,
         fmt::format("note: the last search was of another case, or is damaged; it is kept in {}", target().string()));
}

void HistoryFile::save(const History& history) const {
  Matrix steps(3, history.steps.size());
  for (Index i = 0; const auto& [objective, seconds, iterations] : history.steps)
    steps.col(i++) << objective, seconds, static_cast<double>(iterations);
  if (world_.is_root()) {
    PendingFile pending(Communicator::self(), path_);
    h5::OutputFile file(Communicator::self(), pending.temporary());
    file.write_value("format_version", history_format_version);
    file.write_value("settings", settings_);
    file.write_value<Index>("has_settled", history.has_settled ? 1 : 0);
    file.write_matrix("steps", steps);
    file.write_matrix<double>("best", history.best);
    file.close();
    pending.commit("");
    write_text_atomically(path_.parent_path() / "history.csv", history_csv(history));
  }
}

}  // namespace metavie
