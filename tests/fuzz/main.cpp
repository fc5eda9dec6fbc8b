#include <fmt/format.h>

#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
#include <optional>

#include "fuzz/binary_seeds.hpp"
#include "fuzz/targets.hpp"
#include "input/limits.hpp"
#include "input/text/text_file.hpp"

// libFuzzer's entry points. It has the main function, and leaves options with two dashes to us.
namespace metavie::fuzz {
namespace {

struct Target {
  bool (*accepts)(const std::string& bytes) = nullptr;
  std::vector<std::string> (*binary_seeds)() = nullptr;
};

Target chosen_target;

std::optional<std::string> option_value(const std::vector<std::string>& arguments, const std::string& prefix) {
  for (const std::string& argument : arguments) {
    if (argument.starts_with(prefix)) return argument.substr(prefix.size());
  }
  return std::nullopt;
}

/// A seed that is refused leads the search nowhere, so that is a failure.
int complete_seeds(const Target& target, const std::filesystem::path& folder) {
  int number = 0, status = EXIT_SUCCESS;
  for (const std::string& seed : target.binary_seeds ? target.binary_seeds() : std::vector<std::string>{}) {
    std::ofstream(folder / fmt::format("binary-{}", ++number), std::ios::binary) << seed;
  }
  for (const auto& seed : std::filesystem::directory_iterator(folder)) {
    if (target.accepts(read_input_bytes(seed.path(), limits::file_bytes))) continue;
    fmt::print(stderr, "{}: the reader refuses this seed; correct it in tests/fuzz\n", seed.path().string());
    status = EXIT_FAILURE;
  }
  return status;
}

void start_fuzzer(const std::vector<std::string>& arguments) {
  const std::map<std::string, Target> targets{
      {"case", {try_case, utf16_case_seeds}}, {"table", {try_table, encoded_table_seeds}},
      {"design", {try_design_table}},         {"material", {try_material}},
      {"gds", {try_gds, gds_seeds}},          {"gmsh", {try_mesh, binary_gmsh_seeds}},
      {"stl", {try_stl, binary_stl_seeds}}};
  const auto target = targets.find(option_value(arguments, "--target=").value_or(""));
  if (target == targets.end()) {
    fmt::print(stderr,
               "usage: fuzz-readers --target=NAME [--complete-seeds=FOLDER] [libFuzzer's arguments]; scripts/fuzz "
               "--help lists the names\n");
    std::exit(2);
  }
  chosen_target = target->second;
  if (const auto folder = option_value(arguments, "--complete-seeds="))
    std::exit(complete_seeds(chosen_target, *folder));
}

}  // namespace
}  // namespace metavie::fuzz

extern "C" int LLVMFuzzerInitialize(int* argc, char*** argv) {
  metavie::fuzz::start_fuzzer({*argv, *argv + *argc});
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  metavie::fuzz::chosen_target.accepts(std::string(reinterpret_cast<const char*>(data), size));
  return 0;
}
