#include "artifacts/command_line.hpp"

#include <fmt/format.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "platform/errors.hpp"

namespace metavie {
namespace {

std::string tool_purpose(Stage stage) {
  return std::array{
      "Mesh each shape once, and place the atoms.", "Sort the atoms into families, and assemble each one's own blocks.",
      "Find each family's modes, and compress the interactions between atoms.",
      "Solve for the amplitudes of every incidence.",
      "Compute cross sections and fields, and write results.json beside the output."}[static_cast<size_t>(stage)];
}

// CLI11 would split a path at spaces if it parsed one itself.
CLI::Option* add_path_option(CLI::App& app, const std::string& name, std::filesystem::path& path,
                             const std::string& help) {
  const auto store = [&path, name](const std::string& text) {
    if (text.empty()) throw CLI::ValidationError(name, "the path is empty");
    path = text;
  };
  return app.add_option_function<std::string>(name, store, help)->type_name("PATH");
}

void declare_export_options(CLI::App& app, ExportRequest& request, CLI::Option* resolve) {
  constexpr int highest_layer = 32767;
  auto* gds =
      add_path_option(app, "--gds", request.gds, "In place of the stages, write the layout as a mask")->needs(resolve);
  add_path_option(app, "--csv", request.csv, "Likewise, as a table")->needs(resolve);
  app.add_option("--layer", request.layer, "The mask's first layer")->check(CLI::Range(0, highest_layer))->needs(gds);
  app.add_option("--datatype", request.datatype, "The mask's datatype")
      ->check(CLI::Range(0, highest_layer))
      ->needs(gds);
  app.add_option_function<double>(
         "--grid", [&request](double grid) { request.grid = grid; }, "The mask's grid, in the case's unit")
      ->check(CLI::PositiveNumber)
      ->needs(gds);
}

constexpr const char* library_help = "A folder in which atoms' entries are found and kept";

/// Later versions of CLI11 leave out the word "Usage".
struct HelpFormatter : CLI::Formatter {
  std::string make_usage(const CLI::App* app, std::string /*name*/) const override {
    return fmt::format("Usage: {} [OPTIONS]\n", app->get_name());
  }
};

void declare_common_options(CLI::App& app, CommandLine& command) {
  app.formatter(std::make_shared<HelpFormatter>());
  app.set_version_flag("--version", fmt::format("{} {}", app.get_name(), METAVIE_VERSION));
  add_path_option(app, "--case", command.case_file, "The case file (JSON)")->required();
}

/// The app's options must fill in that `command`.
CommandLine parsed(CLI::App& app, CommandLine& command, int argc, const char* const* argv) {
  try {
    app.parse(argc, argv);
    if (command.output.empty() && !command.resolve) throw CLI::RequiredError("--output");
  } catch (const CLI::CallForHelp&) {
    command.answer = app.help();
  } catch (const CLI::CallForVersion& version) {
    command.answer = version.what();
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{}; see {} --help", error.what(), app.get_name()));
  }
  return command;
}

void declare_options(CLI::App& app, Stage stage, CommandLine& command) {
  declare_common_options(app, command);
  if (stage != Stage::mesh_array) {
    const Stage before = stage_before(stage);
    add_path_option(app, "--input", command.input,
                    fmt::format("{}.h5, from {}", format_name(before), tool_name(before)))
        ->required();
  }
  auto* output = add_path_option(app, "--output", command.output, fmt::format("{}.h5, to write", format_name(stage)));
  app.add_option_function<double>(
      "--wavelength", [&command](double wavelength) { command.wavelength = wavelength; },
      stage == Stage::mesh_array ? "Has no effect: a sweep shares one mesh" : "Which wavelength of a sweep");
  app.add_option_function<Index>(
         "--point", [&command](Index point) { command.point = point; },
         "Which point of a sweep, from 0; those that go with it are taken too")
      ->check(CLI::NonNegativeNumber);
  if (stage == Stage::assemble || stage == Stage::compress || stage == Stage::solve)
    add_path_option(app, "--library", command.library, library_help);
  if (stage == Stage::mesh_array) {
    auto* resolve = app.add_flag("--resolve", command.resolve, "Only check the case, and print its stages as JSON");
    resolve->excludes(output);
    auto* plan =
        app.add_option("--plan", command.plan_ranks, "In place of the stages, print the plan of a run on so many ranks")
            ->check(CLI::PositiveNumber)
            ->needs(resolve);
    add_path_option(app, "--orders", command.input, "A blocks.h5 of this case, whose orders the plan then takes")
        ->needs(plan);
    add_path_option(app, "--survey", command.survey, "Also list the artifacts that are whole in this output folder")
        ->needs(resolve);
    declare_export_options(app, command.layout, resolve);
  }
}

}  // namespace

CommandLine parse_command_line(Stage stage, int argc, const char* const* argv) {
  CommandLine command;
  CLI::App app(tool_purpose(stage), tool_name(stage));
  declare_options(app, stage, command);
  return parsed(app, command, argc, argv);
}

CommandLine parse_optimize_command_line(int argc, const char* const* argv) {
  CommandLine command;
  CLI::App app("Improve a case's layout, and write history.csv and best/ beside the output.", "metavie-optimize");
  declare_common_options(app, command);
  auto* input = add_path_option(app, "--input", command.input, "mesh.h5, from metavie-mesh-array");
  auto* output =
      add_path_option(app, "--output", command.output, "optimization.h5, to resume from and to write")->needs(input);
  add_path_option(app, "--library", command.library, library_help);
  app.add_option("--steps", command.steps, "The most steps, with those of earlier runs")
      ->check(CLI::NonNegativeNumber)
      ->capture_default_str();
  auto* resolve =
      app.add_flag("--resolve", command.resolve, "Only check the case, and print what its design asks for as JSON")
          ->excludes(output);
  auto* folder = add_path_option(app, "--write", command.design_folder,
                                 "For a search of your own: write the case to this folder, and print its variables")
                     ->needs(resolve);
  add_path_option(app, "--values", command.values, "JSON with a list for each variable, which that case then has")
      ->needs(folder);
  return parsed(app, command, argc, argv);
}

}  // namespace metavie
