#include "artifacts/kept_warnings.hpp"

#include <nlohmann/json.hpp>
#include <set>
#include <sstream>

#include "platform/log.hpp"

namespace metavie {
namespace {

constexpr const char* warnings_dataset = "provenance/warnings";

/// One JSON string to a line. A path in a warning need not be UTF-8.
std::string lines_of_all_ranks(const Communicator& world) {
  std::string mine;
  for (const std::string& text : warnings_so_far())
    mine += nlohmann::json(text).dump(-1, ' ', true, nlohmann::json::error_handler_t::replace) + "\n";
  const std::vector<char> all = world.all_gather(std::vector<char>(mine.begin(), mine.end()));
  return {all.begin(), all.end()};
}

}  // namespace

std::vector<std::string> keep_warnings(const Communicator& world, h5::OutputFile& output,
                                       const std::vector<Artifact>& earlier) {
  const std::string own = lines_of_all_ranks(world);
  if (!own.empty()) output.write_value(warnings_dataset, own);
  std::stringstream lines;
  for (const Artifact& artifact : earlier) {
    if (artifact.file.contains(warnings_dataset)) lines << artifact.file.read_value<std::string>(warnings_dataset);
  }
  lines << own;
  std::vector<std::string> warnings;
  std::set<std::string> known;
  for (std::string line; std::getline(lines, line);) {
    if (known.insert(line).second) warnings.push_back(nlohmann::json::parse(line).get<std::string>());
  }
  return warnings;
}

}  // namespace metavie
