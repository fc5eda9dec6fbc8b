#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <string>

#include "input/quantity.hpp"

/// What a case is to be good at, and what may change to that end, as plain data: docs/optimization.md.
namespace metavie {

enum class Measure { intensity, disc, cone, gaussian, field, order, amplitude, linear };
inline constexpr std::array measure_names{"intensity", "disc",  "cone",      "gaussian",
                                          "field",     "order", "amplitude", "linear"};

/// Ex and Ey on a level grid, each with a row for each x and a column for each y.
struct SampledField {
  Vector x;
  Vector y;
  std::array<ComplexMatrix, 2> parts;
};

/// A sum of weights times fields, none of them conjugated. It has one point, or points that lie well beyond the atoms
/// on one side, or orders.
struct LinearForm {
  struct Order {
    Eigen::Vector2<Index> order;
    bool is_transmitted = true;
  };

  Points points;
  std::vector<Order> orders;
  ComplexMatrix weights;  ///< A row for each point or order, with those of E and then of H.

  /// Its adjoint source is then one electric dipole.
  [[nodiscard]] bool is_one_dipole() const { return points.rows() == 1 && weights.rightCols<3>().isZero(0); }
};

/// One figure of the light. Each measure uses only some of the members.
struct Target {
  enum class State { any, co, cross, given };

  Measure measure = Measure::intensity;
  Vec3 point = Vec3::Zero();  ///< A disc's centre, a Gaussian mode's focus, or where a field's file has its origin.
  double radius = 0;          ///< Of a disc, or a mode's waist.
  Vec3 direction = Vec3::UnitZ();  ///< In which the light leaves. Of a disc or a field, it is along z.
  double half_angle_degrees = 0;
  std::shared_ptr<const SampledField> field{};
  std::shared_ptr<const LinearForm> form{};
  Eigen::Vector2<Index> order{0, 0};
  bool is_transmitted = true;
  Complex amplitude = 0;
  State state = State::any;
  ComplexVec3 given_state = ComplexVec3::Zero();  ///< Of unit length. Only an intensity's has a part along z.
  std::optional<double> wavelength{};             ///< Without these two, it counts at each.
  std::optional<std::string> incidence{};
  double weight = 1;
};

struct Objective {
  std::vector<Target> targets;
  bool takes_worst = false;  ///< Or else the weighted mean.
};

/// A number of every atom that may change. An angle is in degrees.
struct Variable {
  Quantity quantity = Quantity::radius;
  std::optional<std::array<double, 2>> range{};
  std::optional<double> within{};  ///< Of each atom's own value.
};

/// The least and the most of each variable (rows) for each atom (columns).
struct Room {
  Matrix low;
  Matrix high;
};

struct Design {
  std::vector<Variable> variables;
  std::optional<double> min_gap{};
  double grid = 1;  ///< The mask's.
  /// What the atoms' families must hold. With none, they hold a little more than the sizes that the atoms have.
  std::optional<Room> room{};

  [[nodiscard]] Index count() const { return std::ssize(variables); }
  [[nodiscard]] bool varies(Quantity quantity) const {
    return std::ranges::count(variables, quantity, &Variable::quantity) > 0;
  }
};

}  // namespace metavie
