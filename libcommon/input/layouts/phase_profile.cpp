#include "input/layouts/phase_profile.hpp"

#include <fmt/format.h>

#include "input/limits.hpp"
#include "input/mesh/bounds_tree.hpp"
#include "input/named_file.hpp"
#include "input/text/named_columns.hpp"
#include "input/text/text_file.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

PhaseProfile lens_profile(const Entry& term, const ExitWave& exit) {
  term.allow_keys({"kind", "focus"});
  const Entry focus = term.at("focus", "the point [x, y, z] that the light is to meet in");
  const Vec3 from_face = focus.vector() - exit.face * Vec3::UnitZ();
  if (from_face.z() * exit.way <= 0) {
    focus.refuse(fmt::format(
        R"(the light leaves the atoms at z = {:g} toward {}z, and never comes there; check the first incidence's direction, and "side")",
        exit.face, exit.way > 0 ? "+" : "-"));
  }
  return [=](const Vec2& place) { return exit.wavenumber * (from_face.norm() - (from_face - in_space(place)).norm()); };
}

PhaseProfile deflector_profile(const Entry& term, const ExitWave& exit) {
  term.allow_keys({"kind", "angle_degrees", "azimuth_degrees"});
  const auto azimuth = term.find("azimuth_degrees");
  const double angle =
      term.at("angle_degrees", "the angle from the axis at which the light is to leave").number(-90, 90);
  const Complex slope =
      exit.wavenumber * std::sin(angle * pi / 180) * std::polar(1.0, azimuth ? azimuth->number() * pi / 180 : 0);
  return [=](const Vec2& place) { return slope.real() * place.x() + slope.imag() * place.y(); };
}

constexpr const char* profile_header = "x, y and phase (deg) or phase (rad)";

/// That of the nearest sample, since a phase may be wrapped. A place that is far from all is refused.
PhaseProfile table_profile(const Entry& term, const Case& problem) {
  term.allow_keys({"kind", "file"});
  const auto file = named_file(term.at("file", "the path of a table with x, y and phase"), problem.file);
  std::vector<Bounds> places;
  std::vector<double> phases;
  for (const TextTable& table :
       parse_text_tables(read_text_file(file, limits::table_bytes), file, [](const TableColumn& column) {
         return column.name == "x" || column.name == "y" || column.name == "phase";
       })) {
    const auto named = [&](const char* name) { return column_named(table, name, profile_header); };
    const std::array columns{length_column(table, named("x"), problem.unit),
                             length_column(table, named("y"), problem.unit), angle_column(table, named("phase"))};
    for (size_t row = 0; row < table.row_count(); ++row) {
      const auto value = [&](size_t which) { return columns[which].at(table, row); };
      places.emplace_back(Vec3(value(0), value(1), 0));
      phases.push_back(value(2));
    }
  }
  const BoundsTree tree(places, 4);
  const Vec3 sizes = tree.node(0).bounds.sizes();
  const auto count = static_cast<double>(places.size());
  const double reach = 3 * std::max(std::sqrt(sizes.x() * sizes.y() / count), sizes.maxCoeff() / count);
  return [=](const Vec2& place) {
    double least = std::numeric_limits<double>::infinity(), phase = 0;
    const auto distance_to = [&](const Bounds& box) { return box.exteriorDistance(in_space(place)); };
    tree.minimise(distance_to, least, [&](Index i) {
      if (distance_to(places[i]) < least) std::tie(least, phase) = std::pair(distance_to(places[i]), phases[i]);
    });
    if (least > reach)
      throw InputError(
          file, fmt::format("has no sample near the atom at ({:g}, {:g}); check its units, or use a smaller aperture",
                            place.x(), place.y()));
    return phase;
  };
}

PhaseProfile term_profile(const Entry& term, const ExitWave& exit, const Case& problem) {
  const std::string kind = term.kind({"lens", "deflector", "vortex", "constant", "table"});
  if (kind == "lens") return lens_profile(term, exit);
  if (kind == "deflector") return deflector_profile(term, exit);
  if (kind == "table") return table_profile(term, problem);
  if (kind == "constant") {
    term.allow_keys({"kind", "degrees"});
    return
        [phase = term.at("degrees", "the phase to add everywhere").number() * pi / 180](const Vec2&) { return phase; };
  }
  term.allow_keys({"kind", "charge"});
  const auto charge =
      static_cast<double>(term.at("charge", "the turns of the phase around the axis").integer(-10'000, 10'000));
  return [=](const Vec2& place) { return charge * std::atan2(place.y(), place.x()); };
}

}  // namespace

PhaseProfile read_phase_profile(const Entry& profile, const ExitWave& exit, const Case& problem) {
  std::vector<PhaseProfile> terms;
  for (const Entry& term : profile.is_list() ? profile.items(1, limits::profile_terms) : std::vector{profile})
    terms.push_back(term_profile(term, exit, problem));
  return [terms = std::move(terms)](const Vec2& place) {
    double sum = 0;
    for (const PhaseProfile& term : terms) sum += term(place);
    return sum;
  };
}

}  // namespace metavie
