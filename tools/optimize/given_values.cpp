#include "given_values.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "best_case.hpp"
#include "geometry/room.hpp"
#include "geometry/variation.hpp"
#include "input/entry.hpp"
#include "input/json_text.hpp"
#include "input/strata.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

Matrix read_values(const std::filesystem::path& file, const Case& problem, const Array& array) {
  const Design& design = *problem.design;
  const nlohmann::json document = parse_json(read_input_text(file), file);
  const Entry root(document, file);
  Words names;
  for (const Variable& variable : design.variables) names.emplace_back(key_of(variable.quantity));
  root.allow_keys(names);
  Matrix values(design.count(), array.atoms.size());
  for (Index row = 0; row < design.count(); ++row) {
    const Entry list = root.at(key_of(design.variables[row].quantity), "a number for each atom");
    for (Index atom = 0; const Entry& value : list.items(values.cols(), values.cols()))
      values(row, atom++) = value.number();
  }
  for (Index atom = 0; atom < values.cols(); ++atom) {
    if (const std::string fault = resized(design, array.shape_of(array.atoms[atom]), values.col(atom)).fault;
        !fault.empty())
      throw InputError(file, fmt::format("{} cannot have its values: {}", describe_atom(problem, atom), fault));
  }
  return values;
}

}  // namespace

std::string write_with_values(const Case& problem, const CommandLine& command) {
  const Design& design = *problem.design;
  const Array array = bare_array(problem);
  const Matrix start = values_of(design, array),
               values = command.values.empty() ? start : read_values(command.values, problem, array);
  write_best_case(best_case(problem, varied(array, strata_of(problem).faces, design, values)), command.design_folder);
  nlohmann::json variables = nlohmann::json::array();
  for (Index row = 0; const auto& [quantity, range, within] : design.variables) {
    const auto row_of = [&](const Matrix& all) { return std::vector(all.row(row).begin(), all.row(row).end()); };
    variables.push_back({{"name", key_of(quantity)}, {"start", row_of(start)}});
    if (range || within)
      variables.back().update({{"low", row_of(design.room->low)}, {"high", row_of(design.room->high)}});
    ++row;
  }
  return nlohmann::json{{"format_version", 1}, {"variables", variables}}.dump();
}

}  // namespace metavie
