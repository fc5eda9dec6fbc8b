#include "geometry/room.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "geometry/gap.hpp"
#include "geometry/variation.hpp"
#include "input/face_cuts.hpp"
#include "input/strata.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

using NearAtoms = std::pair<Index, Neighbour>;

/// Lower bounds on the gaps, over all the values in a room.
class WorstGaps {
 public:
  WorstGaps(const Case& problem, const Array& array, const Room& room)
      : hulls_(hulls_of(array, strata_of(problem).faces, *problem.design, room).array),
        sways_(Matrix::Zero(3, room.low.cols())) {
    for (Index row = 0; const Variable& variable : problem.design->variables) {
      const Eigen::RowVectorXd middle = (room.low.row(row) + room.high.row(row)) / 2,
                               half = room.high.row(row++) - middle;
      if (is_shape_size(variable.quantity)) continue;
      const bool is_angle = variable.quantity == Quantity::angle;
      const Index axis = is_angle ? 2 : static_cast<Index>(variable.quantity);
      sways_.row(axis) = is_angle ? Eigen::RowVectorXd(half * pi / 180) : half;
      for (Index i = 0; i < middle.size(); ++i)
        (is_angle ? hulls_.atoms[i].angle : hulls_.atoms[i].position[axis]) =
            is_angle ? middle[i] * pi / 180 : middle[i];
    }
  }

  /// Those whose gap may fall below `least`.
  [[nodiscard]] std::vector<NearAtoms> pairs_below(double least) const {
    double sway = 0;
    for (Index i = 0; i < sways_.cols(); ++i) sway = std::max(sway, sways_.col(i).head<2>().norm() + turn_sway(i));
    return among(pairs_within(hulls_, least + 2 * sway), least);
  }

  [[nodiscard]] std::vector<NearAtoms> among(std::vector<NearAtoms> pairs, double least) const {
    for (auto& [atom, other] : pairs) other.gap = of(atom, other);
    std::erase_if(pairs, [&](const NearAtoms& pair) { return pair.second.gap >= least * (1 - 1e-9); });
    return pairs;
  }

 private:
  [[nodiscard]] const Shape& shape_of(Index atom) const { return hulls_.shape_of(hulls_.atoms[atom]); }
  [[nodiscard]] double turn_sway(Index atom) const {
    return sways_(2, atom) == 0 || is_round(shape_of(atom))
               ? 0
               : lateral_radius(shape_of(atom)) * std::min(1.0, sways_(2, atom));
  }

  [[nodiscard]] double of(Index atom, const Neighbour& other) const {
    std::array<Atom, 2> poses{hulls_.atoms[atom], AtomImage{other.atom, other.shift}.of(hulls_.atoms)};
    std::array<Shape, 2> shapes{shape_of(atom), shape_of(other.atom)};
    // An atom moves with its own images.
    const Vec2 shift =
        atom == other.atom ? Vec2::Zero() : Vec2(sways_.col(atom).head<2>() + sways_.col(other.atom).head<2>());
    const double turn = turn_sway(atom) + turn_sway(other.atom), upright = after_shift(shapes, poses, shift, turn == 0);
    if (turn == 0) return upright;
    for (size_t i = 0; i < 2; ++i) {
      if (is_round(shapes[i])) continue;
      poses[i].position.z() += shapes[i].low.z();
      shapes[i] = swept(shapes[i]);
    }
    const double as_circles = after_shift(shapes, poses, shift, true);
    return std::max(sways_(2, atom), sways_(2, other.atom)) > 1 ? as_circles : std::max(upright - turn, as_circles);
  }

  /// Convex atoms that do not turn lose only the part of a shift that is across their gap.
  static double after_shift(const std::array<Shape, 2>& shapes, const std::array<Atom, 2>& poses, const Vec2& shift,
                            bool are_still) {
    const double gap = gap_between(shapes[0], poses[0], shapes[1], poses[1]);
    const auto is_convex = [](const Shape& shape) {
      return is_built_in(shape.solid) && !std::holds_alternative<Cross>(shape.solid);
    };
    if (gap <= 0 || shift.isZero(0) || !are_still || !std::ranges::all_of(shapes, is_convex)) return gap - shift.norm();
    const ClosestPoints across = closest_points(shapes[0], poses[0], shapes[1], poses[1]);
    return gap - (across.on_b - across.on_a).normalized().head<2>().cwiseAbs().dot(shift);
  }

  Array hulls_;
  Matrix sways_;  ///< To either side: along x, along y, and in radians.
};

/// At `pace` 0 an atom can only shrink, and at 1 it has its whole range. Sizes grow from the range's lower end, so that
/// like atoms get like bounds.
Room room_at_pace(const Case& problem, const Matrix& values, Room room, const Vector& pace) {
  const bool is_flat = std::ranges::all_of(
      problem.atoms, [&](const Atom& atom) { return atom.position.z() == problem.atoms[0].position.z(); });
  for (Index row = 0; row < values.rows(); ++row) {
    const Quantity quantity = problem.design->variables[row].quantity;
    if (is_inner_size(quantity) || quantity == Quantity::corner_radius || (quantity == Quantity::height && is_flat))
      continue;
    for (Index i = 0; i < values.cols(); ++i) {
      double &low = room.low(row, i), &high = room.high(row, i);
      high = std::max(values(row, i), std::lerp(is_shape_size(quantity) ? low : values(row, i), high, pace[i]));
      if (!is_shape_size(quantity)) low = std::lerp(values(row, i), low, pace[i]);
    }
  }
  return room;
}

class GoalCheck {
 public:
  explicit GoalCheck(const Case& problem)
      : problem_(problem),
        design_(*problem.design),
        array_(bare_array(problem)),
        faces_(strata_of(problem).faces),
        values_(values_of(design_, problem)),
        room_(room_of_ranges(problem)) {}

  void run() const {
    check_starts();
    const Room near = room_about(design_, values_), whole{room_.low.cwiseMin(near.low), room_.high.cwiseMax(near.high)};
    std::set<std::pair<Index, std::vector<double>>> checked;
    for (Index atom = 0; atom < values_.cols(); ++atom) {
      for (Vector corner : corners_of(design_, whole, atom)) {
        for (Index row = 0; row < corner.size(); ++row)
          corner[row] *= is_shape_size(design_.variables[row].quantity) ? 1 : 0;
        if (checked.emplace(array_.atoms[atom].kind, std::vector(corner.begin(), corner.end())).second)
          check_corner(atom, corner);
      }
    }
    check_gaps();
  }

 private:
  [[noreturn]] void refuse(const std::string& place, const std::string& value, const std::string& mend) const {
    throw InputError(problem_.file, place, value, mend);
  }

  void check_starts() const {
    for (Index row = 0; row < design_.count(); ++row) {
      const auto& [quantity, range, within] = design_.variables[row];
      for (Index atom = 0; range && atom < values_.cols(); ++atom) {
        const double value = values_(row, atom), slack = 1e-9 * ((*range)[1] - (*range)[0]);
        if (is_shape_size(quantity) && !has_size(array_.shape_of(array_.atoms[atom]).solid, quantity)) continue;
        if (value < (*range)[0] - slack || value > (*range)[1] + slack)
          refuse(fmt::format("design.vary.{}.range", key_of(quantity)),
                 fmt::format("[{:g}, {:g}]", (*range)[0], (*range)[1]),
                 fmt::format("{} starts with the {} {:g}; widen the range, or change the layout",
                             describe_atom(problem_, atom), key_of(quantity), value));
      }
    }
  }

  void check_corner(Index number, const Vector& corner) const {
    const Shape& start = array_.shape_of(array_.atoms[number]);
    auto [shape, fault] = resized(design_, start, corner);
    const double before = array_.atoms[number].position.z(), z = before + rise_between(faces_, start, shape, before);
    const auto present_sizes = [&](const Shape& one, double height) {
      return sizes_of(one, clearance_of(faces_, one, height)).sign().eval();
    };
    const Range hosts = hosts_of(faces_, shape, z), first_hosts = hosts_of(faces_, start, before);
    const Sizes changes = present_sizes(shape, z) - present_sizes(start, before);
    if (fault.empty() &&
        (hosts.begin != first_hosts.begin || hosts.end != first_hosts.end || changes[clearance_axis] != 0))
      fault = "it then reaches a face of the stack";
    if (fault.empty() && !changes.isZero(0)) fault = "a straight side then vanishes or appears";
    if (fault.empty()) return;
    std::vector<std::string> sizes;
    for (Index row = 0; row < corner.size(); ++row) {
      const Quantity quantity = design_.variables[row].quantity;
      if (is_shape_size(quantity) && has_size(start.solid, quantity))
        sizes.push_back(fmt::format("{} {:g}", key_of(quantity), corner[row]));
    }
    refuse("design.vary", "",
           fmt::format("{} cannot have the {}: {}; narrow the ranges", describe_atom(problem_, number),
                       fmt::join(sizes, " and "), fault));
  }

  void check_gaps() const {
    const double touching = contact_slack * std::ranges::min(problem_.shapes, {}, &Shape::radius).radius;
    const std::vector<NearAtoms> pairs = WorstGaps(problem_, array_, design_.min_gap ? Room{values_, values_} : room_)
                                             .pairs_below(design_.min_gap.value_or(touching));
    if (pairs.empty()) return;
    const auto [atom, other] = std::ranges::min(pairs, {}, [](const NearAtoms& pair) { return pair.second.gap; });
    const std::string both =
        fmt::format("{} and {}{}", describe_atom(problem_, atom), other.shift.isZero(0) ? "" : "an image of ",
                    describe_atom(problem_, other.atom));
    if (design_.min_gap)
      refuse("design.min_gap", fmt::format("{:g}", *design_.min_gap),
             fmt::format("{} start only {:g} apart; lower it, or change the layout", both, other.gap));
    refuse("design.vary", "",
           fmt::format(R"(these ranges let {} collide; narrow them, or give "min_gap", the least gap to keep)", both));
  }

  const Case& problem_;
  const Design& design_;
  Array array_;
  Faces faces_;
  Matrix values_;
  Room room_;
};

/// The field has no bound at a dipole, and the adjoint's is one.
void refuse_buried_points(const Case& problem) {
  const Array array =
      problem.design
          ? hulls_of(bare_array(problem), strata_of(problem).faces, *problem.design, room_of_ranges(problem)).array
          : bare_array(problem);
  for (const Target& target : problem.objective->targets) {
    if (target.measure != Measure::intensity && !(target.form && target.form->is_one_dipole())) continue;
    const Vec3 point = target.form ? Vec3(target.form->points.row(0)) : target.point;
    const auto refuse = [&](const std::string& what) {
      throw InputError(
          problem.file, "objective", "",
          fmt::format("the point [{:g}, {:g}, {:g}] lies {}; move it", point.x(), point.y(), point.z(), what));
    };
    for (Index i = 0; i < std::ssize(array.atoms); ++i) {
      const Shape& shape = array.shape_of(array.atoms[i]);
      if ((point - array.atoms[i].position).norm() <= 2 * shape.radius + shape.centre.norm() &&
          distance_to(shape, array.atoms[i], point) <= contact_slack * shape.radius)
        refuse(fmt::format("in or on {}{}", describe_atom(problem, i), problem.design ? ", at its largest" : ""));
    }
    for (const Incidence& source : problem.incidences) {
      if (source.source == Source::dipole && source.position == point) refuse("on the dipole " + source.name);
    }
  }
}

}  // namespace

Array bare_array(const Case& problem) {
  return split_by_height(
      problem,
      {problem.shapes, std::vector<Mesh>(problem.shapes.size()), problem.kinds, problem.atoms, {}, problem.scenes});
}

Room room_of_ranges(const Case& problem) {
  const Matrix values = values_of(*problem.design, problem);
  Room room{values, values};
  for (Index row = 0; row < values.rows(); ++row) {
    const auto& [quantity, range, within] = problem.design->variables[row];
    for (Index i = 0; i < values.cols() && (range || within); ++i) {
      const double value = values(row, i), reach = within.value_or(std::numeric_limits<double>::infinity());
      if (is_shape_size(quantity) && value == 0) continue;
      room.low(row, i) = std::clamp(range ? (*range)[0] : value - reach, value - reach, value);
      room.high(row, i) = std::clamp(range ? (*range)[1] : value + reach, value, value + reach);
    }
  }
  return room;
}

Room room_within_gap(const Case& problem) {
  // Atoms that stop within this much pace of each other stop together, which keeps their kinds few.
  constexpr double stop_together = 1.0 / 16;
  const Room whole = room_of_ranges(problem);
  if (!problem.design->min_gap) return whole;
  const double least = *problem.design->min_gap;
  const Array array = bare_array(problem);
  const Matrix values = values_of(*problem.design, problem);
  std::vector<NearAtoms> pairs = WorstGaps(problem, array, whole).pairs_below(least);
  Vector pace = Vector::Ones(values.cols());
  Eigen::ArrayX<bool> has_stopped = Eigen::ArrayX<bool>::Zero(values.cols());
  const auto too_near = [&](double at) {
    return WorstGaps(problem, array, room_at_pace(problem, values, whole, has_stopped.select(pace, at)))
        .among(pairs, least);
  };
  for (double reached = 0; !pairs.empty(); pairs = too_near(1)) {
    double beyond = 1;
    for (int halving = 0; halving < 20; ++halving) {
      const double middle = (reached + beyond) / 2;
      (too_near(middle).empty() ? reached : beyond) = middle;
    }
    const Index stopped_before = has_stopped.count();
    for (const auto& [atom, other] : too_near(std::min(1.0, beyond + stop_together))) {
      for (const Index one : {atom, other.atom}) {
        if (!std::exchange(has_stopped[one], true)) pace[one] = reached;
      }
    }
    if (has_stopped.count() == stopped_before) break;
  }
  return room_at_pace(problem, values, whole, pace);
}

void refuse_wrong_goals(const Case& problem) {
  if (problem.design) GoalCheck(problem).run();
  if (problem.objective) refuse_buried_points(problem);
}

}  // namespace metavie
