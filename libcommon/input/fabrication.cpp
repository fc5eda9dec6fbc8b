#include "input/fabrication.hpp"

#include <fmt/format.h>

#include <cmath>
#include <cstdint>
#include <map>

#include "input/limits.hpp"
#include "input/shape_walls.hpp"
#include "input/strata.hpp"

namespace metavie {
namespace {

/// Normal numbers of unit variance, less the few beyond 3, so that no rare draw makes atoms touch.
class NormalDraws {
 public:
  NormalDraws(Index seed, Index atom)
      : state_(mixed(mixed(static_cast<uint64_t>(seed)) + static_cast<uint64_t>(atom))) {}

  /// By Box and Muller's transform.
  double next() {
    for (;;) {
      const double length = std::sqrt(-2 * std::log(uniform()));
      if (const double value = length * std::cos(2 * pi * uniform()); std::abs(value) <= 3) return value;
    }
  }

 private:
  /// SplitMix64.
  static uint64_t mixed(uint64_t x) {
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
    x = (x ^ x >> 27) * 0x94d049bb133111eb;
    return x ^ x >> 31;
  }
  double uniform() { return (static_cast<double>(mixed(state_ += 0x9e3779b97f4a7c15) >> 12) + 0.5) * 0x1p-52; }

  uint64_t state_;
};

class Fabricator {
 public:
  Fabricator(const Entry& entry, Case& problem)
      : entry_(entry),
        problem_(problem),
        size_bias_(number("size_bias", -limits::largest_number)),
        height_bias_(number("height_bias", -limits::largest_number)),
        size_deviation_(number("size_deviation", 0)),
        position_deviation_(number("position_deviation", 0)),
        seed_(entry.find("seed") ? entry.find("seed")->integer(0, 1'000'000'000'000'000) : 0) {}

  void run() && {
    std::vector<Atom> atoms = problem_.atoms;
    const Faces faces = strata_of(problem_).faces;
    for (Index i = 0; i < std::ssize(atoms); ++i) {
      NormalDraws draws(seed_, i);
      const double change = size_bias_ + size_deviation_ * draws.next();
      for (Index axis = 0; axis < 2; ++axis) atoms[i].position[axis] += position_deviation_ * draws.next();
      atoms[i].kind = kind_for(i, change);
      // A ball that rests on a face goes on doing so.
      const Shape &drawn = drawn_shape(i), &made = shapes_[kinds_[atoms[i].kind].shape];
      const double base = atoms[i].position.z() + drawn.low.z(), slack = contact_slack * drawn.radius;
      if (base - faces.floor(faces.layer_at(base + slack)) <= slack)
        atoms[i].position.z() += drawn.low.z() - made.low.z();
    }
    if (auto& cells = problem_.unit_cells) {
      for (auto& [wavelength, jones] : cells->jones) jones = picked(jones, drawn_kinds_);
      if (cells->leaves > 0) cells->face += shapes_.front().high.z() - problem_.shapes.front().high.z();
    }
    problem_.atoms = std::move(atoms);
    problem_.shapes = std::move(shapes_);
    problem_.kinds = std::move(kinds_);
  }

 private:
  [[nodiscard]] double number(const char* key, double least) const {
    return entry_.find(key) ? entry_.find(key)->number(least, limits::largest_number) : 0;
  }

  [[nodiscard]] const Shape& drawn_shape(Index atom) const {
    return problem_.shapes[problem_.kinds[problem_.atoms[atom].kind].shape];
  }

  [[noreturn]] void refuse(const char* key, Index atom, const std::string& mend) const {
    entry_.find(key)->refuse(fmt::format("{} {}", describe_atom(problem_, atom), mend));
  }

  [[nodiscard]] Shape made_shape(Index atom, double change) const {
    const Shape& drawn = drawn_shape(atom);
    const char* key = size_deviation_ > 0 ? "size_deviation" : change != 0 ? "size_bias" : "height_bias";
    if (change != 0 && std::holds_alternative<UserMesh>(drawn.solid))
      refuse(key, atom, R"(is a mesh, whose walls cannot be moved; sweep its "scale" instead)");
    if (change != 0 && !can_grow(drawn, change / 2))
      refuse(key, atom,
             fmt::format("loses a part, an edge or a hole if its widths change by {:g}; use smaller errors", change));
    Solid solid = grown(drawn.solid, change / 2);
    if (height_bias_ != 0) {
      if (!is_extrusion(solid))
        refuse("height_bias", atom, "is no extrusion, and so has no height; leave this key out");
      if (own_height(solid) + height_bias_ < limits::smallest_length)
        refuse("height_bias", atom, fmt::format("is only {:g} high; use a smaller bias", own_height(solid)));
      set_own_height(solid, own_height(solid) + height_bias_);
    }
    Build build = drawn.build;
    if (build.core_radius > 0) build.core_radius += change / 2;
    Shape made = make_shape(std::move(solid), std::move(build));
    if (const std::string closing = closing_of(made); !closing.empty()) refuse(key, atom, "then closes: " + closing);
    return made;
  }

  Index kind_for(Index atom, double change) {
    const Index drawn = problem_.atoms[atom].kind;
    const auto [kind, is_new] = kind_numbers_.try_emplace({drawn, change}, std::ssize(kinds_));
    if (!is_new) return kind->second;
    const auto [shape, is_new_shape] =
        shape_numbers_.try_emplace({problem_.kinds[drawn].shape, change}, std::ssize(shapes_));
    if (is_new_shape) shapes_.push_back(made_shape(atom, change));
    kinds_.push_back({shape->second, problem_.kinds[drawn].material});
    drawn_kinds_.push_back(drawn);
    return kind->second;
  }

  const Entry& entry_;
  Case& problem_;
  double size_bias_;
  double height_bias_;
  double size_deviation_;
  double position_deviation_;
  Index seed_;
  std::vector<Shape> shapes_;
  std::vector<Kind> kinds_;
  Indices drawn_kinds_;  ///< For each of those.
  /// By the one that was drawn, and the change of its widths.
  std::map<std::pair<Index, double>, Index> shape_numbers_, kind_numbers_;
};

}  // namespace

void apply_fabrication(const Entry& fabrication, Case& problem) {
  fabrication.allow_keys({"size_bias", "height_bias", "size_deviation", "position_deviation", "seed"});
  Fabricator(fabrication, problem).run();
}

}  // namespace metavie
