#include "coupling/preconditioner/witnesses.hpp"

namespace metavie {

Witnesses::Witnesses(const Array& array, const Bisection& halves, const Indices& atoms)
    : halves_(halves), bounds_(halves.last_depth() + 1), spacing_(array.usual_spacing()) {
  for (Index depth = halves.first_depth(); depth < std::ssize(bounds_); ++depth) {
    bounds_[depth].resize(size_t{1} << depth);
    for (Index box = 0; box < std::ssize(bounds_[depth]); ++box) {
      for (const Index place : indices_of(halves.places(depth, box)))
        bounds_[depth][box].extend(array.centre_of(array.atoms[atoms[place]]));
    }
  }
}

std::vector<Witness> Witnesses::of(Index depth, Index box) const {
  std::vector<Witness> found;
  const Index first = halves_.first_depth();
  add(found, bounds_[depth][box], halves_.places(depth, box), first, box >> (depth - first));
  return found;
}

void Witnesses::add(std::vector<Witness>& found, const Bounds& around, Range inside, Index depth, Index box) const {
  const Range places = halves_.places(depth, box);
  if (places.size() == 0 || (places.begin >= inside.begin && places.end <= inside.end)) return;
  const double distance = bounds_[depth][box].exteriorDistance(around);
  const bool is_far = distance > near_witnesses * spacing_ && bounds_[depth][box].sizes().maxCoeff() < 1.5 * distance;
  if (places.size() == 1 || is_far) {
    found.push_back({(places.begin + places.end) / 2, std::sqrt(places.size()), distance / spacing_});
    return;
  }
  for (const Index half : {2 * box, 2 * box + 1}) add(found, around, inside, depth + 1, half);
}

}  // namespace metavie
