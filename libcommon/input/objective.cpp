#include "input/objective.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/field_file.hpp"
#include "input/layout.hpp"
#include "input/limits.hpp"
#include "input/named_file.hpp"
#include "input/strata.hpp"

namespace metavie {
namespace {

class TargetReader {
 public:
  explicit TargetReader(const Case& problem)
      : problem_(problem), strata_(strata_of(problem)), atoms_(layout_bounds(problem)) {}

  /// Only a linear one may give several.
  [[nodiscard]] std::vector<Target> read(const Entry& entry) const {
    const std::string kind = entry.kind({measure_names.begin(), measure_names.end()});
    Target target{static_cast<Measure>(std::ranges::find(measure_names, kind) - measure_names.begin())};
    Words known = own_keys(target.measure);
    known.insert(known.end(), {"kind", "wavelength", "incidence", "weight"});
    entry.allow_keys(known);
    read_runs(entry, target);
    if (target.measure == Measure::linear) return read_linear(entry, target);
    const bool is_of_order = target.measure == Measure::order || target.measure == Measure::amplitude;
    if (target.measure != Measure::intensity && is_of_order != (problem_.lattice() != nullptr)) {
      entry.find("kind")->refuse(
          is_of_order ? R"(only a periodic cell has orders; add "periodic", or use "cone")"
                      : R"(a periodic array sends its light into orders; use "order", "amplitude" or "intensity")");
    }
    read_state(entry, target);
    if (is_of_order) {
      read_order(entry, target);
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

  [[nodiscard]] std::vector<double> wavelengths_of(const Target& target) const {
    return target.wavelength ? std::vector{*target.wavelength} : problem_.wavelengths;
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
      if (problem_.lattice() != nullptr) set_side(point, target, clearance_of_plane(target));
    } else if (target.measure == Measure::disc) {
      const Entry centre = entry.at("center", "the disc's [x, y, z]");
      target.point = centre.vector();
      target.radius = radius_from(entry.at("radius", "the disc's"));
      set_side(centre, target, clearance_of_plane(target));
      check_span(centre, target);
    } else if (target.measure == Measure::field) {
      const Entry origin = entry.at("origin", "the [x, y, z] at which the file's x and y are 0");
      target.point = origin.vector();
      set_side(origin, target, 0);
      read_field(entry.at("file", "the path of a table with x, y and the field"), target);
      check_span(origin, target);
    } else {
      const Entry direction = entry.at("direction", "that in which the light leaves, such as [0, 0, 1]");
      target.direction = direction.direction();
      read_beam(entry, target);
      if (target.direction.z() <= 0 && (target.measure == Measure::gaussian || target.half_angle_degrees <= 90))
        check_open_below(direction, target);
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
    check_span(focus, target);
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

  /// Its plane waves go as the square of this span.
  void check_span(const Entry& place, const Target& target) const {
    const double span = (Bounds(atoms_).extend(target.point).diagonal().norm() + target.radius) /
                        std::ranges::min(wavelengths_of(target));
    if (span > limits::exit_wavelengths)
      place.refuse(fmt::format(
          R"(it and the atoms span {:.4g} wavelengths, and at most {:g} are allowed; check the unit, or use "cone")",
          span, limits::exit_wavelengths));
  }

  /// From there on the atoms' radiators hold, and their evanescent waves are few.
  [[nodiscard]] double clearance_of_plane(const Target& target) const {
    return std::max(std::ranges::max(wavelengths_of(target)) / 2,
                    2 * std::ranges::max(problem_.shapes, {}, &Shape::radius).radius);
  }

  [[nodiscard]] std::pair<double, double> heights_beyond(double clearance) const {
    return {strata_.faces.below_all(atoms_.min().z()) - clearance,
            strata_.faces.above_all(atoms_.max().z()) + clearance};
  }

  void set_side(const Entry& place, Target& target, double clearance) const {
    const double z = target.point.z();
    const auto [below, above] = heights_beyond(clearance);
    if (below < z && z < above)
      place.refuse(fmt::format("it must lie {}beyond the atoms{}; use a z up to {:g}, or from {:g}",
                               clearance > 0 ? "well " : "", problem_.is_layered() ? " and the faces" : "", below,
                               above));
    target.direction.z() = z >= above ? 1 : -1;
    if (z < above) check_open_below(place, target);
  }

  void check_open_below(const Entry& place, const Target& target) const {
    for (const double wavelength : wavelengths_of(target)) {
      if (problem_.substrate && !is_transparent(strata_.permittivity(0, wavelength)))
        place.refuse(fmt::format(
            "no light leaves through the substrate, which is opaque at the wavelength {:g}; use the other side",
            wavelength));
    }
  }

  void read_order(const Entry& entry, Target& target) const {
    const Entry side = entry.at("side", R"("transmitted" or "reflected")"), order = entry.at("order", "its [m, n]");
    target.is_transmitted = side.word({"transmitted", "reflected"}) == "transmitted";
    for (Index axis = 0; const Entry& number : order.items(2, 2))
      target.order[axis++] = number.integer(-1'000'000, 1'000'000);
    if (target.measure == Measure::amplitude)
      target.amplitude = entry.at("value", "the amplitude to reach, as [re, im]").complex();
    for (const double wavelength : wavelengths_of(target)) {
      for (const Incidence& wave : problem_.incidences) {
        if (!counts_in(target, wavelength, wave)) continue;
        const bool rises = wave.direction.z() > 0, leaves_below = rises != target.is_transmitted;
        if (leaves_below) check_open_below(side, target);
        const auto index_of = [&](bool is_below) {
          return std::sqrt(strata_.permittivity(is_below ? 0 : strata_.faces.top_layer(), wavelength)).real();
        };
        const Vec2 lateral = index_of(rises) * wave.direction.head<2>() + wavelength / (2 * pi) *
                                                                              problem_.lattice()->reciprocal().vectors *
                                                                              target.order.cast<double>();
        if (lateral.norm() >= index_of(leaves_below) * (1 - 1e-9))
          order.refuse(fmt::format(
              "it does not propagate under incidence {} at the wavelength {:g}, where the sine of its angle would be "
              "{:.4g}; use a lower order or a larger cell",
              wave.name, wavelength, lateral.norm() / index_of(leaves_below)));
      }
    }
  }

  /// Each part has an adjoint source of its own. Their weighted mean is the whole.
  [[nodiscard]] std::vector<Target> read_linear(const Entry& entry, const Target& whole) const {
    std::vector<LinearForm> forms;
    if (const auto points = entry.find("points")) forms = forms_of_points(*points, whole);
    if (const auto orders = entry.find("orders")) forms.push_back(form_of_orders(*orders, whole));
    if (forms.empty()) entry.refuse(R"(it sums nothing; give "points" or "orders")");
    const auto count = static_cast<double>(forms.size());
    std::vector<Target> parts(forms.size(), whole);
    for (size_t i = 0; i < forms.size(); ++i) {
      forms[i].weights *= count;
      parts[i].weight /= count;
      parts[i].form = std::make_shared<const LinearForm>(std::move(forms[i]));
    }
    return parts;
  }

  static Eigen::RowVectorX<Complex> weights_of_term(const Entry& term) {
    Eigen::RowVectorX<Complex> weights = Eigen::RowVectorX<Complex>::Zero(6);
    for (Index place = 0; const Entry& part : term.at("E", "the weights of Ex, Ey and Ez").items(3, 3))
      weights[place++] = part.complex();
    if (const auto magnetic = term.find("H")) {
      for (Index place = 3; const Entry& part : magnetic->items(3, 3)) weights[place++] = part.complex();
    }
    return weights;
  }

  [[nodiscard]] std::vector<LinearForm> forms_of_points(const Entry& list, Target target) const {
    const std::vector<Entry> terms = list.items(1, limits::points);
    const double clearance = clearance_of_plane(target);
    const auto [below, above] = heights_beyond(clearance);
    LinearForm all{Points(terms.size(), 3), {}, ComplexMatrix(terms.size(), 6)};
    std::vector<Indices> groups(2);
    for (Index i = 0; const Entry& term : terms) {
      term.allow_keys({"position", "E", "H"});
      const Entry position = term.at("position", "its [x, y, z]");
      all.points.row(i) = target.point = position.vector();
      all.weights.row(i) = weights_of_term(term);
      if (below < target.point.z() && target.point.z() < above && problem_.lattice() == nullptr &&
          all.weights.row(i).tail<3>().isZero(0)) {
        groups.push_back({i++});
        continue;
      }
      set_side(position, target, clearance);
      check_span(position, target);
      groups[target.direction.z() > 0 ? 1 : 0].push_back(i++);
    }
    std::vector<LinearForm> forms;
    for (const Indices& rows : groups) {
      if (!rows.empty()) forms.push_back({all.points(rows, Eigen::all), {}, all.weights(rows, Eigen::all)});
    }
    return forms;
  }

  [[nodiscard]] LinearForm form_of_orders(const Entry& list, Target target) const {
    if (problem_.lattice() == nullptr)
      list.refuse(R"(only a periodic cell has orders; add "periodic", or use "points")");
    const std::vector<Entry> terms = list.items(1, limits::points);
    LinearForm form{Points(0, 3), {}, ComplexMatrix(terms.size(), 6)};
    for (const Entry& term : terms) {
      term.allow_keys({"side", "order", "E"});
      read_order(term, target);
      form.weights.row(std::ssize(form.orders)) = weights_of_term(term);
      form.orders.push_back({target.order, target.is_transmitted});
    }
    return form;
  }

  const Case& problem_;
  Strata strata_;
  Bounds atoms_;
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
