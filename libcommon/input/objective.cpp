#include "input/objective.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/field_file.hpp"
#include "input/limits.hpp"
#include "input/linear_targets.hpp"
#include "input/named_file.hpp"
#include "input/target_places.hpp"

namespace metavie {
namespace {

class TargetReader {
 public:
  explicit TargetReader(const Case& problem) : problem_(problem), places_(problem) {}

  /// Only a linear one may give several.
  [[nodiscard]] std::vector<Target> read(const Entry& entry) const {
    const std::string kind = entry.kind({measure_names.begin(), measure_names.end()});
    Target target{static_cast<Measure>(std::ranges::find(measure_names, kind) - measure_names.begin())};
    Words known = own_keys(target.measure);
    known.insert(known.end(), {"kind", "wavelength", "incidence", "weight"});
    entry.allow_keys(known);
    read_runs(entry, target);
    if (target.measure == Measure::linear) return read_linear_targets(entry, target, places_);
    const bool is_of_order = target.measure == Measure::order || target.measure == Measure::amplitude;
    if (target.measure != Measure::intensity && is_of_order != (problem_.lattice() != nullptr)) {
      entry.find("kind")->refuse(
          is_of_order ? R"(only a periodic cell has orders; add "periodic", or use "cone")"
                      : R"(a periodic array sends its light into orders; use "order", "amplitude" or "intensity")");
    }
    read_state(entry, target);
    if (is_of_order) {
      places_.read_order(entry, target);
    } else {
      read_place(entry, target);
    }
    return {target};
  }

 private:
  static Words own_keys(Measure measure) {
    return std::array<Words, measure_names.size()>{{{"point", "polarization"},
                                                    {"center", "radius", "polarization"},
                                                    {"direction", "half_angle_degrees", "polarization"},
                                                    {"focus", "waist", "direction", "polarization"},
                                                    {"file", "origin"},
                                                    {"side", "order", "polarization"},
                                                    {"side", "order", "value", "polarization"},
                                                    {"points", "orders"}}}[static_cast<size_t>(measure)];
  }

  void read_runs(const Entry& entry, Target& target) const {
    if (const auto given = entry.find("wavelength")) {
      const double asked = given->positive_length();
      target.wavelength = std::ranges::min(problem_.wavelengths, {}, [&](double one) { return std::abs(one - asked); });
      if (std::abs(*target.wavelength - asked) > 1e-4 * asked)
        given->refuse(fmt::format("the case has no such wavelength; the nearest is {:g}", *target.wavelength));
    }
    if (const auto name = entry.find("incidence")) {
      Words names;
      for (const Incidence& wave : problem_.incidences) {
        if (wave.is_reported) names.emplace_back(wave.name);
      }
      target.incidence = name->word(names);
    }
    if (const auto weight = entry.find("weight")) {
      target.weight = weight->number();
      if (target.weight == 0) weight->refuse("such a target counts for nothing; leave it out");
    }
  }

  static void read_state(const Entry& entry, Target& target) {
    using State = Target::State;
    const auto given = entry.find("polarization");
    if (!given) {
      if (target.measure == Measure::gaussian || target.measure == Measure::amplitude) target.state = State::co;
    } else if (given->is_list()) {
      target.state = State::given;
      for (Index axis = 0; const Entry& part : given->items(2, target.measure == Measure::intensity ? 3 : 2))
        target.given_state[axis++] = part.complex();
      if (target.given_state.norm() < limits::smallest_length)
        given->refuse("a zero vector is no state; use one such as [1, 0]");
      target.given_state.normalize();
    } else {
      target.state = given->word({"co", "cross"}) == "co" ? State::co : State::cross;
    }
  }

  void read_place(const Entry& entry, Target& target) const {
    if (target.measure == Measure::intensity) {
      const Entry point = entry.at("point", "its [x, y, z]");
      target.point = point.vector();
      if (problem_.lattice() != nullptr) places_.set_side(point, target, places_.clearance_of_plane(target));
    } else if (target.measure == Measure::disc) {
      const Entry centre = entry.at("center", "the disc's [x, y, z]");
      target.point = centre.vector();
      target.radius = radius_from(entry.at("radius", "the disc's"));
      places_.set_side(centre, target, places_.clearance_of_plane(target));
      places_.check_span(centre, target);
    } else if (target.measure == Measure::field) {
      const Entry origin = entry.at("origin", "the [x, y, z] at which the file's x and y are 0");
      target.point = origin.vector();
      places_.set_side(origin, target, 0);
      read_field(entry.at("file", "the path of a table with x, y and the field"), target);
      places_.check_span(origin, target);
    } else {
      const Entry direction = entry.at("direction", "that in which the light leaves, such as [0, 0, 1]");
      target.direction = direction.direction();
      read_beam(entry, target);
      if (target.direction.z() <= 0 && (target.measure == Measure::gaussian || target.half_angle_degrees <= 90))
        places_.check_open_below(direction, target);
    }
  }

  void read_beam(const Entry& entry, Target& target) const {
    if (target.measure == Measure::cone) {
      target.half_angle_degrees =
          entry.at("half_angle_degrees", "the angle from the cone's axis to its rim").number(1e-6, 180);
      return;
    }
    const Entry focus = entry.at("focus", "the [x, y, z] of the mode's waist");
    target.point = focus.vector();
    target.radius = radius_from(entry.at("waist", "the radius at which the mode's field has fallen to 1 / e"));
    places_.check_span(focus, target);
    if (problem_.is_layered() && std::abs(target.direction.z()) < 1e-3)
      entry.find("direction")->refuse("no light leaves along the layers; tilt it up or down");
  }

  void read_field(const Entry& file, Target& target) const {
    target.field =
        std::make_shared<const SampledField>(read_field_file(named_file(file, problem_.file), problem_.unit));
    const auto& [x, y, parts] = *target.field;
    target.radius = std::hypot(x.cwiseAbs().maxCoeff(), y.cwiseAbs().maxCoeff());
    if (target.radius > limits::focus_wavelengths * std::ranges::min(problem_.wavelengths) ||
        target.radius < 0.1 * std::ranges::min(problem_.wavelengths))
      file.refuse(fmt::format(
          "its samples reach {:g} {} from its origin; check their unit, and state it in the header, as x (um)",
          target.radius, problem_.unit));
  }

  [[nodiscard]] double radius_from(const Entry& entry) const {
    if (entry.positive_length() > limits::focus_wavelengths * std::ranges::min(problem_.wavelengths))
      entry.refuse(fmt::format("it must be at most {:g} wavelengths", limits::focus_wavelengths));
    return entry.positive_length();
  }

  const Case& problem_;
  TargetPlaces places_;
};

}  // namespace

bool counts_in(const Target& target, double wavelength, const Incidence& incidence) {
  return incidence.is_reported && target.incidence.value_or(incidence.name) == incidence.name &&
         std::abs(target.wavelength.value_or(wavelength) - wavelength) <= 1e-12 * wavelength;
}

Objective read_objective(const Entry& objective, const Case& problem) {
  const TargetReader reader(problem);
  Objective read;
  std::vector<Entry> items{objective};
  if (objective.find("targets") || objective.find("combine")) {
    objective.allow_keys({"targets", "combine"});
    items = objective.at("targets", "a list of the objectives to combine").items(1, limits::targets);
    if (const auto combine = objective.find("combine")) read.takes_worst = combine->word({"mean", "worst"}) == "worst";
  }
  for (const Entry& item : items) {
    const std::vector<Target> parts = reader.read(item);
    if (read.takes_worst && parts.size() > 1)
      item.refuse(R"(under "worst", a sum must have orders alone, or points well beyond the atoms on one side)");
    read.targets.insert(read.targets.end(), parts.begin(), parts.end());
    if (std::ssize(read.targets) > limits::targets)
      item.refuse(fmt::format("each point near the atoms counts as a target, and at most {} are allowed; use fewer",
                              limits::targets));
  }
  return read;
}

}  // namespace metavie
