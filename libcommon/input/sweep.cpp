#include "input/sweep.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "input/case_document.hpp"
#include "input/json_text.hpp"
#include "input/limits.hpp"
#include "input/shape_parts.hpp"
#include "input/suggestion.hpp"
#include "input/text/cells.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

/// Each point of a bundle is solved on one rank, and every rank holds all their atoms.
constexpr Index most_bundled_atoms = 30, most_bundled_points = 10'000;

/// Where a path leads, as far as it does.
struct PathEnd {
  nlohmann::json* value;
  std::string passed;
  std::string_view rest;
};

/// A name may hold dots, so the longest that fits is taken.
PathEnd follow_path(nlohmann::json& document, std::string_view path) {
  PathEnd end{&document, "", path};
  while (!end.rest.empty() && end.value->is_structured()) {
    nlohmann::json* next = nullptr;
    size_t length = 0;
    for (const auto& item : end.value->items()) {
      const std::string& key = item.key();
      if (key.size() < length || !end.rest.starts_with(key) ||
          (key.size() < end.rest.size() && end.rest[key.size()] != '.'))
        continue;
      std::tie(next, length) = std::pair(&item.value(), key.size());
    }
    if (next == nullptr) break;
    const size_t taken = path.size() - end.rest.size() + length;
    end = {next, std::string(path.substr(0, taken)), path.substr(std::min(path.size(), taken + 1))};
  }
  return end;
}

/// Why a path names no number; or nothing.
std::string fault_of_path(const PathEnd& end) {
  const nlohmann::json& value = *end.value;
  const std::string owner = end.passed.empty() ? "the case" : end.passed;
  if (end.rest.empty() && value.is_number())
    return end.passed == "format_version" ? "that is no parameter; remove it" : "";
  if (value.is_array() && !value.empty())
    return fmt::format("{} is a list; name one of its numbers, from {}.0 to {}.{}", owner, owner, owner,
                       value.size() - 1);
  if (end.rest.empty()) return fmt::format("{} is no number; name one, such as atoms.pillar.radius", owner);
  std::vector<std::string> keys;
  for (auto item = value.begin(); value.is_object() && item != value.end(); ++item) keys.push_back(item.key());
  const std::string_view wrong = end.rest.substr(0, end.rest.find('.'));
  return fmt::format("{} has no {}; {}", owner, quoted_excerpt(wrong),
                     suggest_near(wrong, {keys.begin(), keys.end()})
                         .value_or("a sweep varies only what the case gives, so give it a first value there"));
}

/// Brackets, as messages have them, may stand for dots.
std::vector<std::string> paths_in_key(std::string key) {
  replace_every(key, "[", ".");
  replace_every(key, "]", "");
  std::vector<std::string> paths;
  for (size_t start = 0; start <= key.size();) {
    const size_t end = std::min(key.find(',', start), key.size());
    paths.emplace_back(trim_blanks(std::string_view(key).substr(start, end - start)));
    start = end + 1;
  }
  return paths;
}

Matrix read_steps(const Entry& values, Index paths) {
  if (values.is_object()) {
    const std::vector<double> steps = values.even_steps(limits::sweep_points);
    return Eigen::RowVectorXd::Map(steps.data(), std::ssize(steps)).replicate(paths, 1);
  }
  if (!values.is_list()) values.refuse(R"(must be a list of values, or {"from": 40, "to": 120, "count": 9})");
  const std::vector<Entry> items = values.items(1, limits::sweep_points);
  Matrix steps(paths, std::ssize(items));
  for (Index step = 0; step < steps.cols(); ++step) {
    const std::vector<Entry> own =
        items[step].is_list() && paths > 1 ? items[step].items(paths, paths) : std::vector(paths, items[step]);
    for (Index path = 0; path < paths; ++path) steps(path, step) = own[path].number();
  }
  return steps;
}

bool varies_any(const SweepAxis& axis, const std::function<bool(std::string_view top_key)>& is_among) {
  return std::ranges::any_of(axis.paths,
                             [&](std::string_view path) { return is_among(path.substr(0, path.find('.'))); });
}

/// Whether its steps can share the atoms' families.
bool stays_in_bundle(const SweepAxis& axis, const Case& first) {
  // Each polygon, mesh and cut ball is a family of its own, and a bundle holds them all at once.
  const bool has_sizes = std::ranges::all_of(first.shapes, has_free_sizes);
  return !varies_any(axis, [&](std::string_view key) {
    return key != "periodic" && key != "incidences" &&
           !(has_sizes && (key == "atoms" || key == "layout" || key == "fabrication"));
  });
}

bool suits_bundle(const Case& first) {
  return std::ssize(first.atoms) <= most_bundled_atoms && first.compression.scheme == Scheme::nested &&
         !first.metrics.wanted && !first.outputs.currents && !first.outputs.t_matrix && !first.outputs.focus &&
         first.outputs.focal_planes.empty() && !first.unit_cells && !first.design;
}

/// Enters the points' atoms one after the other, with each material, shape and kind once.
Case joined_points(std::vector<Case> points) {
  Case all = points.front();
  all.materials.clear();
  all.shapes.clear();
  all.kinds.clear();
  all.atoms.clear();
  all.scenes.clear();
  all.atom_origin = {};
  std::map<std::string, Index> materials, shapes;
  std::map<std::pair<Index, Index>, Index> kinds;
  const auto entered = [](auto& known, const auto& key, auto& list, const auto& item) {
    const auto [entry, is_new] = known.try_emplace(key, std::ssize(list));
    if (is_new) list.push_back(item);
    return entry->second;
  };
  for (const Case& point : points) {
    const Index first = std::ssize(all.atoms);
    for (const Atom& atom : point.atoms) {
      const Shape& shape = point.shapes[point.kinds[atom.kind].shape];
      const Material& material = point.materials[point.kinds[atom.kind].material];
      const Kind kind{entered(shapes, shape_key(shape), all.shapes, shape),
                      entered(materials, material.name, all.materials, material)};
      for (const Index part : part_materials(point, point.kinds[atom.kind]))
        entered(materials, point.materials[part].name, all.materials, point.materials[part]);
      all.atoms.push_back(
          {entered(kinds, std::pair(kind.shape, kind.material), all.kinds, kind), atom.position, atom.angle});
    }
    all.scenes.push_back(
        {{first, std::ssize(all.atoms)}, point.scenes.empty() ? std::nullopt : point.scenes.front().lattice});
  }
  all.points = std::move(points);
  return all;
}

}  // namespace

Sweep::Sweep(const std::filesystem::path& path) : Sweep(read_input_text(path), path) {}

Sweep::Sweep(const std::string& text, std::filesystem::path path) : path_(std::move(path)) {
  const auto document = std::make_shared<nlohmann::json>(parse_json(text, path_));
  document_ = document;
  if (!document->is_object() || !document->contains("sweep")) return;
  const nlohmann::json given = std::move((*document)["sweep"]);
  document->erase("sweep");
  const Entry sweep(given, path_, "sweep");
  if (sweep.keys().empty())
    sweep.refuse(R"(it varies nothing; give a key such as "atoms.pillar.radius", or leave it out)");
  for (const std::string& key : keys_as_written(text, "sweep")) {
    add_axis(key, *sweep.find(key));
    if (size() > limits::sweep_points)
      sweep.refuse(
          fmt::format("its keys make {} points or more, and the limit is {}; use fewer", size(), limits::sweep_points));
  }
}

void Sweep::add_axis(const std::string& key, const Entry& values) {
  nlohmann::json document = *document_;
  SweepAxis& axis = axes_.emplace_back();
  for (const std::string& path : paths_in_key(key)) {
    const PathEnd end = follow_path(document, path);
    if (const std::string fault = fault_of_path(end); !fault.empty()) values.refuse(fault);
    if (std::ranges::any_of(axes_,
                            [&](const SweepAxis& other) { return std::ranges::count(other.paths, end.passed) > 0; }))
      values.refuse(fmt::format("{} is varied twice; keep one", end.passed));
    axis.paths.push_back(end.passed);
  }
  axis.values = read_steps(values, std::ssize(axis.paths));
}

Index Sweep::size() const {
  Index count = 1;
  for (const SweepAxis& axis : axes_) count *= axis.values.cols();
  return count;
}

Indices Sweep::steps_of(Index point) const {
  Indices steps(axes_.size());
  for (size_t axis = axes_.size(); axis-- > 0; point /= axes_[axis].values.cols())
    steps[axis] = point % axes_[axis].values.cols();
  return steps;
}

Case Sweep::point(Index number, const Check& check, const Case* alike) const {
  std::optional<nlohmann::json> changed;
  std::vector<std::string> words;
  const Indices steps = steps_of(number);
  for (size_t axis = 0; axis < axes_.size(); ++axis) {
    if (!changed) changed = *document_;
    for (Index row = 0; const std::string& path : axes_[axis].paths) {
      const double value = axes_[axis].values(row++, steps[axis]);
      *follow_path(*changed, path).value = value;
      words.push_back(fmt::format("{} = {}", path, value));
    }
  }
  if (is_as_drawn_ && document_->contains("fabrication")) {
    if (!changed) changed = *document_;
    changed->erase("fabrication");
  }
  try {
    Case problem = case_of_document(changed ? *changed : *document_, path_, alike);
    problem.parameters = fmt::format("{}", fmt::join(words, ", "));
    if (is_as_drawn_ && document_->contains("fabrication"))
      problem.notes.emplace_back(R"(this is the layout as drawn, without the errors of "fabrication")");
    if (check) check(problem);
    return problem;
  } catch (const InputError& error) {
    if (words.empty()) throw;
    throw InputError(fmt::format("{} (where the sweep has {})", error.what(), fmt::join(words, ", ")));
  }
}

Sweep Sweep::as_drawn() const {
  Sweep drawn = *this;
  drawn.is_as_drawn_ = true;
  return drawn;
}

std::vector<Indices> Sweep::bundles() const {
  if (size() == 1) return {{0}};
  const Case first = point(0);
  std::vector<bool> is_within;
  for (const SweepAxis& axis : axes_) is_within.push_back(suits_bundle(first) && stays_in_bundle(axis, first));
  std::vector<Indices> all;
  std::map<Indices, size_t> open;
  for (Index number = 0; number < size(); ++number) {
    Indices steps = steps_of(number);
    for (size_t axis = 0; axis < steps.size(); ++axis) steps[axis] *= is_within[axis] ? 0 : 1;
    size_t& place = open.try_emplace(steps, all.size()).first->second;
    if (place < all.size() && std::ssize(all[place]) == most_bundled_points) place = all.size();
    if (place == all.size()) all.emplace_back();
    all[place].push_back(number);
  }
  return all;
}

Case Sweep::bundle(const Indices& points, const Check& check) const {
  if (points.size() == 1) return point(points.front(), check);
  std::vector<Case> cases;
  cases.reserve(points.size());
  for (const Index number : points) cases.push_back(point(number, check, cases.empty() ? nullptr : &cases.front()));
  // Two waves may be each other's partners at some points alone, and a bundle needs as many at each.
  size_t most = 0;
  for (const Case& one : cases) most = std::max(most, one.incidences.size());
  for (Case& one : cases) {
    Incidence spare = one.incidences.front();
    spare.is_reported = false;
    one.incidences.resize(most, spare);
  }
  return joined_points(std::move(cases));
}

Case parse_case(const std::string& text, const std::filesystem::path& path) {
  return Sweep(text, path).point(0);
}

Case read_case(const std::filesystem::path& path) {
  return Sweep(path).point(0);
}

}  // namespace metavie
