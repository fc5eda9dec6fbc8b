#include "geometry/variation.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

#include "input/shape_parts.hpp"
#include "input/shape_walls.hpp"

namespace metavie {
namespace {

constexpr double degrees_per_radian = 180 / pi;

/// Equal for atoms that have the same shape after a change.
std::vector<double> sizes_among(const Design& design, Index kind, std::initializer_list<const Matrix*> values,
                                Index atom) {
  std::vector<double> key{static_cast<double>(kind)};
  for (const Matrix* each : values) {
    for (Index row = 0; row < design.count(); ++row) {
      if (is_shape_size(design.variables[row].quantity)) key.push_back((*each)(row, atom));
    }
  }
  return key;
}

/// Gives `made` a kind that is `old`'s with another shape, unless it has one for the same `key`.
class KindList {
 public:
  KindList(const Array& old, const Faces& faces)
      : made{{}, {}, {}, old.atoms, old.gaps, old.scenes}, old_(old), faces_(faces) {}

  /// Returns whether the kind is new.
  bool enter(const Atom& atom, Shape shape, const std::string& key, Index& kind) {
    const Kind& before = old_.kinds[atom.kind];
    const double height = before.height + rise_between(faces_, old_.shape_of(atom), shape, atom.position.z());
    const auto [entry, is_new] =
        known_.try_emplace({shape_key(shape) + key, before.material, height}, std::ssize(made.kinds));
    kind = entry->second;
    if (!is_new) return false;
    made.kinds.push_back({kind, before.material, height});
    made.shapes.push_back(std::move(shape));
    made.meshes.push_back(old_.meshes[before.shape]);
    return true;
  }

  void assign(Index atom, Index kind) {
    made.atoms[atom].position.z() += made.kinds[kind].height - old_.kinds[old_.atoms[atom].kind].height;
    made.atoms[atom].kind = kind;
  }

  Array made;

 private:
  const Array& old_;
  const Faces& faces_;
  std::map<std::tuple<std::string, Index, double>, Index> known_;
};

}  // namespace

Matrix values_of(const Design& design, const PlacedShapes& placed) {
  Matrix values(design.count(), placed.atoms.size());
  for (Index i = 0; i < values.cols(); ++i) {
    const Atom& atom = placed.atoms[i];
    const Solid solid = with_core_as_hollow(placed.shapes[placed.kinds[atom.kind].shape]);
    for (Index row = 0; row < values.rows(); ++row) {
      const Quantity quantity = design.variables[row].quantity;
      values(row, i) = quantity == Quantity::angle ? atom.angle * degrees_per_radian
                       : !is_shape_size(quantity)  ? atom.position[static_cast<Index>(quantity)]
                       : has_size(solid, quantity) ? size_of(solid, quantity)
                                                   : 0;
    }
  }
  return values;
}

Resized resized(const Design& design, const Shape& shape, const Vector& values) {
  if (!has_free_sizes(shape)) return {shape};
  Solid solid = with_core_as_hollow(shape);
  for (Index row = 0; row < design.count(); ++row) {
    const Quantity size = design.variables[row].quantity;
    if (is_shape_size(size) && has_size(solid, size) && values[row] <= 0)
      return {shape, fmt::format("its {} must be greater than 0", key_of(size))};
    set_size(solid, size, values[row]);
  }
  if (has_size(solid, Quantity::inner_radius) &&
      size_of(solid, Quantity::inner_radius) >= size_of(solid, Quantity::radius))
    return {shape, "its inner radius must be less than its radius"};
  if (std::string misfit = misfit_of(solid); !misfit.empty()) return {shape, std::move(misfit)};
  Shape made = make_shape_with_core(std::move(solid), shape.build);
  std::string closing = closing_of(made);
  return {std::move(made), std::move(closing)};
}

double rise_between(const Faces& faces, const Shape& from, const Shape& to, double z) {
  const double base = z + from.low.z(), slack = contact_slack * from.radius;
  return base - faces.floor(faces.layer_at(base + slack)) <= slack ? from.low.z() - to.low.z() : 0;
}

Array varied(const Array& array, const Faces& faces, const Design& design, const Matrix& values) {
  KindList kinds(array, faces);
  std::map<std::vector<double>, Index> known;
  for (Index i = 0; i < values.cols(); ++i) {
    const Atom& atom = array.atoms[i];
    const auto [entry, is_new] = known.try_emplace(sizes_among(design, atom.kind, {&values}, i));
    if (is_new) kinds.enter(atom, resized(design, array.shape_of(atom), values.col(i)).shape, "", entry->second);
    kinds.assign(i, entry->second);
    for (Index row = 0; row < design.count(); ++row) {
      const Quantity quantity = design.variables[row].quantity;
      if (quantity == Quantity::angle) kinds.made.atoms[i].angle = values(row, i) / degrees_per_radian;
      if (quantity <= Quantity::y) kinds.made.atoms[i].position[static_cast<Index>(quantity)] = values(row, i);
    }
  }
  return std::move(kinds.made);
}

std::vector<Vector> corners_of(const Design& design, const Room& room, Index atom) {
  std::vector<Vector> corners{room.low.col(atom)};
  for (Index row = 0; row < design.count(); ++row) {
    if (!is_shape_size(design.variables[row].quantity)) continue;
    for (size_t i = 0, count = corners.size(); i < count; ++i)
      corners.emplace_back(Vector(corners[i]))[row] = room.high(row, atom);
  }
  return corners;
}

Hulls hulls_of(const Array& array, const Faces& faces, const Design& design, const Room& room) {
  Hulls hulls;
  KindList kinds(array, faces);
  std::map<std::vector<double>, Index> known;
  for (Index i = 0; i < room.low.cols(); ++i) {
    const Atom& atom = array.atoms[i];
    const auto [entry, is_new] = known.try_emplace(sizes_among(design, atom.kind, {&room.low, &room.high}, i));
    if (is_new) {
      const Shape& shape = array.shape_of(atom);
      const double z = array.kinds[atom.kind].height;
      Sizes least = Sizes::Constant(std::numeric_limits<double>::infinity()), most = Sizes::Zero();
      for (const Vector& corner : corners_of(design, room, i)) {
        const Shape one = resized(design, shape, corner).shape;
        const Sizes sizes = sizes_of(one, clearance_of(faces, one, z + rise_between(faces, shape, one, z)));
        least = least.min(sizes);
        most = most.max(sizes);
      }
      least = (most - least > 1e-12 * most).select(least, most);  // A size that only rounding has changed is not free.
      if (kinds.enter(atom, with_sizes(shape, most), fmt::format("{}", fmt::join(least.begin(), least.end(), " ")),
                      entry->second)) {
        hulls.least.push_back(least);
        hulls.most.push_back(most);
      }
    }
    kinds.assign(i, entry->second);
  }
  hulls.array = std::move(kinds.made);
  return hulls;
}

Room room_about(const Design& design, const Matrix& values) {
  Room room{values, values};
  for (Index row = 0; row < design.count(); ++row) {
    if (!is_shape_size(design.variables[row].quantity)) continue;
    room.low.row(row) *= 1 - size_step_share;
    room.high.row(row) *= 1 + size_step_share;
  }
  return room;
}

}  // namespace metavie
