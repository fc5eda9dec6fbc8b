#include "input/dispersion/database_yaml.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/dispersion/formula.hpp"
#include "input/text/yaml_text.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

/// Gathers n and k from the entries of DATA.
class DatabaseEntries {
 public:
  DatabaseEntries(const std::filesystem::path& file, std::vector<std::string>& notes) : file_(file), notes_(notes) {}

  void read(const YAML::Node& entry) {
    const YAML::Node type = member(entry, "type");
    const std::vector<std::string> words = heading_words(type.Scalar());
    const std::string kind = words.size() == 2 ? words[0] : "", which = words.size() == 2 ? words[1] : "";
    if (kind == "tabulated" && (which == "nk" || which == "n" || which == "k")) return read_rows(entry, which);
    if (kind == "formula" && which.size() == 1 && which >= "1" && which <= "9")
      return read_formula(entry, which[0] - '0');
    refuse(type, "type",
           which == "n2" ? R"(this is the nonlinear index; take a file from the material's "nk" folder)"
                         : R"(must be "tabulated nk", "tabulated n", "tabulated k", or "formula 1" to "formula 9")");
  }

  [[nodiscard]] OpticalData finish(const std::string& unit_mend) {
    if (!n_) throw InputError(file_, R"(gives no n; add a "tabulated n" or a formula to DATA, or take another file)");
    return {file_, std::move(*n_), std::move(k_), unit_mend};
  }

 private:
  static size_t line_of(const YAML::Node& node) { return node.Mark().line + 1; }

  [[noreturn]] void refuse(const YAML::Node& node, const std::string& key, const std::string& mend) const {
    throw InputError(file_, fmt::format("line {}, {}", line_of(node), key),
                     node.IsScalar() ? quoted_excerpt(node.Scalar()) : "", mend);
  }

  [[nodiscard]] YAML::Node member(const YAML::Node& entry, const std::string& key) const {
    if (!entry.IsMap() || !entry[key] || entry[key].IsNull()) {
      refuse(entry, "DATA", fmt::format(R"(this entry has no "{}"; add it)", key));
    }
    return entry[key];
  }

  /// The database writes "1 2"; people who know YAML write [1, 2].
  [[nodiscard]] std::vector<double> numbers(const YAML::Node& node, const std::string& key) const {
    std::vector<double> values;
    if (node.IsSequence()) {
      for (const auto& item : node) values.push_back(finite_cell_number(item.Scalar(), file_, line_of(item), key));
      return values;
    }
    std::string text = node.Scalar();
    std::ranges::replace(text, '\n', ' ');
    for (const std::string_view cell : split_cells(text, Separator::blanks))
      values.push_back(number(cell, line_of(node), key));
    return values;
  }

  [[nodiscard]] double number(std::string_view cell, size_t line, std::string_view what) const {
    if (cell.find(',') == std::string_view::npos) return finite_cell_number(cell, file_, line, what);
    throw InputError(file_, fmt::format("line {}, {}", line, what), quoted_excerpt(cell),
                     "has a comma; separate numbers by spaces, and use decimal points");
  }

  void keep(char quantity, OpticalCurve curve, const YAML::Node& entry) {
    std::optional<OpticalCurve>& kept = quantity == 'n' ? n_ : k_;
    if (kept) {
      notes_.push_back(fmt::format("{}: the entry in line {} gives {} again; the first is used", file_.string(),
                                   line_of(entry), quantity));
    } else {
      kept = std::move(curve);
    }
  }

  void read_formula(const YAML::Node& entry, int formula_number) {
    const YAML::Node coefficients = member(entry, "coefficients");
    const DispersionFormula formula{formula_number, numbers(coefficients, "coefficients")};
    if (formula.coefficients.empty() || formula.coefficients.size() > formula.most_coefficients()) {
      refuse(coefficients, "coefficients",
             fmt::format("formula {} takes 1 to {} numbers, not {}", formula_number, formula.most_coefficients(),
                         formula.coefficients.size()));
    }
    const std::string key =
        entry["range"] && !entry["wavelength_range"] ? "range" : "wavelength_range";  // Older files.
    const YAML::Node range = member(entry, key);
    const std::vector<double> ends = numbers(range, key);
    if (ends.size() != 2 || std::min(ends[0], ends[1]) <= 0) {
      refuse(range, key, "must be two wavelengths greater than 0, in micrometres");
    }
    const auto [shortest, longest] = std::minmax(ends[0], ends[1]);
    keep('n', {shortest, longest, [formula](double wavelength) { return formula.n_at(wavelength); }}, entry);
  }

  [[noreturn]] void refuse_row(std::string_view row, size_t line, const std::string& quantities) const {
    throw InputError(
        file_, fmt::format("line {}", line), quoted_excerpt(row),
        fmt::format(R"(a row of "tabulated {}" must have {} numbers, on a line of its own under "data: |")", quantities,
                    1 + quantities.size()));
  }

  /// `quantities` has a letter for each column after the wavelength.
  void read_rows(const YAML::Node& entry, const std::string& quantities) {
    const YAML::Node data = member(entry, "data");
    std::vector<std::vector<OpticalSample>> samples(quantities.size());
    std::string_view rest = data.Scalar();
    for (size_t line = line_of(data) + 1; !rest.empty(); ++line) {
      const std::string_view row = take_line(rest);
      const std::vector<std::string_view> cells = split_cells(row.substr(0, row.find('#')), Separator::blanks);
      if (cells.empty()) continue;
      const double wavelength = number(cells[0], line, "wavelength");
      for (size_t i = 0; i < quantities.size(); ++i) {
        OpticalSample& sample = samples[i].emplace_back(OpticalSample{wavelength, 0, line});
        try {
          if (cells.size() != 1 + quantities.size()) refuse_row(row, line, quantities);
          sample.value = number(cells[i + 1], line, quantities.substr(i, 1));
        } catch (const InputError& fault) {
          sample.fault = fault.what();
        }
      }
    }
    if (samples[0].empty()) refuse(data, "data", R"(has no rows; write them under "data: |")");
    for (size_t i = 0; i < quantities.size(); ++i) {
      keep(quantities[i], interpolated_curve(std::move(samples[i]), quantities.substr(i, 1), true, file_, notes_),
           entry);
    }
  }

  const std::filesystem::path& file_;
  std::vector<std::string>& notes_;
  std::optional<OpticalCurve> n_, k_;
};

}  // namespace

bool is_database_yaml(std::string_view text) {
  const bool has_type = text.find("type") != std::string_view::npos;
  while (!text.empty()) {
    const std::string_view line = trim_blanks(take_line(text));
    const auto has = [&](std::string_view part) { return line.find(part) != std::string_view::npos; };
    if (line.starts_with('#') || !has(":")) continue;
    if (line.starts_with("DATA:") && (has_type || has("["))) return true;
    if ((has("type") && (has("tabulated") || has("formula"))) || line.starts_with("data: |")) return true;
  }
  return false;
}

OpticalData parse_database_yaml(std::string text, const std::filesystem::path& file, const MaterialKeys& keys,
                                std::vector<std::string>& notes) {
  replace_every(text, "\u00A0", " ");  // Text from web pages has no-break spaces.
  replace_every(text, "```", "#");     // And text from Markdown has fences.
  const YAML::Node root = parse_yaml(text, file);
  if (!root.IsMap() || !root["DATA"] || !root["DATA"].IsSequence()) {
    throw InputError(file, R"(has no list under "DATA:"; give a whole file of refractiveindex.info, or a plain table)");
  }
  const WavelengthUnit unit = stated_wavelength_unit(1, "as all YAML of refractiveindex.info is", file, keys);
  DatabaseEntries entries(file, notes);
  for (const auto& entry : root["DATA"]) entries.read(entry);
  return entries.finish(unit.mend);
}

}  // namespace metavie
