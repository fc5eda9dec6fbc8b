#include "input/face_cuts.hpp"

#include <set>

#include <fmt/format.h>
#include "input/shape_parts.hpp"
#include "input/strata.hpp"

namespace metavie {
namespace {

/// From the origin of a shape at the height `z`: where faces cross its levels.
std::vector<double> cuts_of(const Faces& faces, const Shape& shape, double z) {
  const Range hosts = hosts_of(faces, shape, z);
  std::vector<double> cuts;
  if (hosts.size() == 1 || !is_extrusion(shape.solid)) {
    for (Index layer = hosts.begin + 1; layer < hosts.end; ++layer) cuts.push_back(faces.floor(layer) - z);
    return cuts;
  }
  const double slack = contact_slack * shape.radius,
               base = z - faces.floor(hosts.begin) <= slack ? faces.floor(hosts.begin) : z;
  const std::vector<double> levels = level_heights(shape.solid, shape.build);
  for (Index layer = hosts.begin + 1; layer < hosts.end; ++layer) {
    const double cut = faces.floor(layer) - base;
    if (std::ranges::none_of(levels, [&](double level) { return std::abs(level - cut) <= slack; })) cuts.push_back(cut);
  }
  return cuts;
}

/// With all its levels as caps.
std::vector<Cap> levels_of(const Shape& shape) {
  std::vector<Cap> levels{{own_height(shape.solid), "", shape.build.core_material}};
  levels.insert(levels.end(), shape.build.caps.begin(), shape.build.caps.end());
  return levels;
}

Shape with_levels(Shape shape, const std::vector<Cap>& levels) {
  set_own_height(shape.solid, levels.front().height);
  shape.build.caps.assign(levels.begin() + 1, levels.end());
  return make_shape(std::move(shape.solid), std::move(shape.build));
}

Shape cut_shape(Shape shape, const std::vector<double>& cuts) {
  if (!is_extrusion(shape.solid)) {
    shape.build.cuts = cuts;
    return shape;
  }
  std::vector<Cap> levels;
  double reached = 0;
  for (Cap level : levels_of(shape)) {
    const double top = reached + level.height;
    for (const double cut : cuts) {
      if (cut <= reached || cut >= top) continue;
      levels.emplace_back(level).height = cut - reached;
      reached = cut;
      level.is_cut = true;
    }
    levels.emplace_back(level).height = top - reached;
    reached = top;
  }
  return with_levels(shape, levels);
}

/// A ball that is placed as an extrusion would be is more often a slip than a wish.
void warn_of_halved_ball(Case& problem, const Faces& faces) {
  const auto halved = std::ranges::find_if(problem.atoms, [&](const Atom& atom) {
    const Solid& solid = problem.shapes[problem.kinds[atom.kind].shape].solid;
    return is_built_in(solid) && !is_extrusion(solid) && std::ranges::count(faces.heights, atom.position.z()) > 0;
  });
  if (halved == problem.atoms.end()) return;
  problem.warnings.push_back(
      fmt::format("{} is half buried, since its position is its centre; to rest it on that face, raise its z to {:g}",
                  describe_atom(problem, halved - problem.atoms.begin()),
                  halved->position.z() - problem.shapes[problem.kinds[halved->kind].shape].low.z()));
}

}  // namespace

Range hosts_of(const Faces& faces, const Shape& shape, double z) {
  const double slack = std::min(contact_slack * shape.radius, (shape.high.z() - shape.low.z()) / 2);
  return {faces.layer_at(z + shape.low.z() + slack), faces.layer_at(z + shape.high.z() - slack) + 1};
}

Indices hosts_of(const Case& problem, const Faces& faces) {
  if (faces.empty() || problem.atoms.empty()) return {faces.top_layer()};
  std::set<Index> all;
  for (const Atom& atom : problem.atoms) {
    const Range own = hosts_of(faces, problem.shapes[problem.kinds[atom.kind].shape], atom.position.z());
    for (Index host = own.begin; host < own.end; ++host) all.insert(host);
  }
  return {all.begin(), all.end()};
}

Indices part_hosts(const Faces& faces, const Shape& shape, double z) {
  const Range hosts = hosts_of(faces, shape, z);
  Indices all(material_names(shape.build).size(), hosts.begin);
  if (hosts.size() == 1) return all;
  const Index each = part_number(shape.build, 1, 0);
  const std::vector<double> levels =
      is_extrusion(shape.solid) ? level_heights(shape.solid, shape.build) : std::vector<double>();
  for (Index part = 0; part < std::ssize(all); ++part) {
    const Index level = part / each;
    all[part] = levels.empty() ? hosts.begin + level : faces.layer_at(z + (levels[level] + levels[level + 1]) / 2);
  }
  return all;
}

// Where no kind needs two ways of cutting, the kinds keep their numbers.
void cut_at_faces(Case& problem) {
  const Faces faces = strata_of(problem).faces;
  using Cut = std::pair<Index, std::vector<double>>;
  const auto cut_of = [&](const Atom& atom) -> Cut {
    return {atom.kind, cuts_of(faces, problem.shapes[problem.kinds[atom.kind].shape], atom.position.z())};
  };
  if (faces.empty() ||
      std::ranges::all_of(problem.atoms, [&](const Atom& atom) { return cut_of(atom).second.empty(); }))
    return;
  std::map<Cut, Index> kind_numbers, shape_numbers;
  for (const Atom& atom : problem.atoms) kind_numbers[cut_of(atom)];
  std::vector<Kind> kinds;
  std::vector<Shape> shapes;
  for (auto& [cut, number] : kind_numbers) {
    number = std::ssize(kinds);
    Kind& kind = kinds.emplace_back(problem.kinds[cut.first]);
    const Shape& whole = problem.shapes[kind.shape];
    const auto [entry, is_new] = shape_numbers.try_emplace({kind.shape, cut.second}, std::ssize(shapes));
    if (is_new) shapes.push_back(cut.second.empty() ? whole : cut_shape(whole, cut.second));
    kind.shape = entry->second;
  }
  warn_of_halved_ball(problem, faces);
  for (Atom& atom : problem.atoms) atom.kind = kind_numbers.at(cut_of(atom));
  problem.kinds = std::move(kinds);
  problem.shapes = std::move(shapes);
}

Shape uncut(Shape shape) {
  shape.build.cuts.clear();
  if (std::ranges::none_of(shape.build.caps, &Cap::is_cut)) return shape;
  std::vector<Cap> levels;
  for (const Cap& level : levels_of(shape)) {
    if (level.is_cut) {
      levels.back().height += level.height;
    } else {
      levels.push_back(level);
    }
  }
  return with_levels(shape, levels);
}

}  // namespace metavie
