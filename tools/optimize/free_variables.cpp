#include "free_variables.hpp"

#include <map>

namespace metavie {
namespace {

constexpr double unit_wavelengths = 0.01, unit_degrees = 3, grid_degrees = 0.1;

/// Boxes of x and y keep only the maps that keep both axes.
Indices maps_to_hold(const Design& design, const LayoutSymmetry& symmetry) {
  Indices maps = indices_of({0, symmetry.size()});
  if (design.varies(Quantity::x) || design.varies(Quantity::y))
    std::erase_if(maps, [&](Index map) { return !symmetry.maps[map].mirrored_axes(angle_slack); });
  return maps;
}

/// Of an image's change, over its atom's.
double sign_under(const PlaneMap& map, Quantity quantity) {
  if (is_shape_size(quantity)) return 1;
  if (quantity == Quantity::angle) return map.flips ? -1 : 1;
  return std::round(map.matrix().diagonal()[static_cast<Index>(quantity)]);
}

double grid_step_of(const Design& design, Quantity quantity) {
  using enum Quantity;
  if (quantity == angle) return grid_degrees;
  const std::array widths{diameter, inner_diameter, size_x, size_y, side, arm_width};
  return (std::ranges::count(widths, quantity) > 0 ? 2 : 1) * design.grid;
}

}  // namespace

FreeVariables::FreeVariables(const Design& design, Matrix start, const LayoutSymmetry& symmetry, double wavelength)
    : start_(std::move(start)), room_(*design.room), units_(start_.size()) {
  const Indices maps = maps_to_hold(design, symmetry);
  maps_held_ = std::ssize(maps);
  std::vector<double> lows, highs;
  for (Index value = 0; value < start_.size(); ++value) {
    const Index atom = value / design.count(), row = value % design.count();
    const Quantity quantity = design.variables[row].quantity;
    units_[value] = quantity == Quantity::angle ? unit_degrees : unit_wavelengths * wavelength;
    std::map<Index, double> signs;
    bool is_pinned = false;
    for (const Index map : maps) {
      const double sign = sign_under(symmetry.maps[map], quantity);
      is_pinned |= signs.try_emplace(symmetry.image(atom, map) * design.count() + row, sign).first->second != sign;
    }
    if (is_pinned || signs.begin()->first != value) continue;
    // An orbit counts as much as its atoms would apart.
    const double rate = units_[value] / std::sqrt(signs.size());
    double low = -std::numeric_limits<double>::infinity(), high = -low;
    for (const auto& [member, sign] : signs) {
      const double down = sign * (room_.low(member) - start_(member)),
                   up = sign * (room_.high(member) - start_(member));
      low = std::max(low, std::min(down, up) / rate);
      high = std::min(high, std::max(down, up) / rate);
    }
    if (low >= high) continue;
    for (const auto& [member, sign] : signs) links_.push_back({member, std::ssize(lows), sign * rate});
    lows.push_back(low);
    highs.push_back(high);
  }
  low_ = Vector::Map(lows.data(), std::ssize(lows));
  high_ = Vector::Map(highs.data(), std::ssize(highs));
}

std::vector<Indices> FreeVariables::members() const {
  std::vector<Indices> all(low_.size());
  for (const Link& link : links_) all[link.free].push_back(link.value);
  return all;
}

Matrix FreeVariables::values_at(const Vector& free) const {
  Matrix values = start_;
  for (const Link& link : links_) values(link.value) += link.rate * free[link.free];
  return values.cwiseMax(room_.low).cwiseMin(room_.high);
}

Vector FreeVariables::free_at(const Matrix& values) const {
  Vector free(low_.size());
  for (const Link& link : links_) free[link.free] = (values(link.value) - start_(link.value)) / link.rate;
  return free.cwiseMax(low_).cwiseMin(high_);
}

Vector FreeVariables::gradient_of(const Vector& by_values) const {
  Vector gradient = Vector::Zero(low_.size());
  for (const Link& link : links_) gradient[link.free] += link.rate * by_values[link.value];
  return gradient;
}

double FreeVariables::share_held(const Vector& by_values) const {
  return gradient_of(by_values).norm() /
         (room_.low.array() < room_.high.array()).reshaped().select(by_values.cwiseProduct(units_), 0).norm();
}

Matrix rounded_to_grid(const Design& design, const Matrix& start, Matrix values) {
  constexpr double slack = 1e-4;
  for (Index i = 0; i < values.size(); ++i) {
    // Dividing by a whole number gives the shortest decimal.
    const double per_length = 1 / grid_step_of(design, design.variables[i % design.count()].quantity);
    const double fewest = std::ceil(design.room->low(i) * per_length - slack),
                 most = std::floor(design.room->high(i) * per_length + slack);
    values(i) =
        fewest <= most ? std::clamp(std::round(values(i) * per_length), fewest, most) / per_length + 0.0 : start(i);
  }
  return values;
}

}  // namespace metavie
