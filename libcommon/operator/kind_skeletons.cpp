#include "operator/kind_skeletons.hpp"

#include <utility>

namespace metavie {

const Skeleton& KindSkeletons::of(Index kind) {
  const Clan& clan = clans_.all[clans_.of_kind[kind]];
  if (std::exchange(clan_, clans_.of_kind[kind]) != clans_.of_kind[kind]) {
    const SkeletonFit fit = clan_fit(model_, clan, radii_ * clan.envelope.radius, tolerance_);
    anchors_ = {fit.of(model_.sources_of({clan.anchors[0]}), Vector::Ones(model_.of(kind).basis.size()))};
    for (size_t a = 1; a < clan.anchors.size(); ++a)
      anchors_.push_back(fit.like(anchors_[0], model_.sources_of({clan.anchors[a]})));
  }
  if (anchors_.size() == 1) return anchors_[0];
  if (std::exchange(kind_, kind) == kind) return latest_;
  const Vector& weights = model_.kinds[kind].weights;
  latest_ = {anchors_[0].points, weights[0] * anchors_[0].strengths};
  for (Index a = 1; a < weights.size(); ++a) latest_.strengths += weights[a] * anchors_[a].strengths;
  return latest_;
}

bool KindSkeletons::reaches(const Atom& atom, const Vec3& point) const {
  const Shape& envelope = clans_.all[clans_.of_kind[atom.kind]].envelope;
  return (point - atom.position).norm() > (radii_ + 1) * envelope.radius + envelope.centre.norm() ||
         distance_to(envelope, atom, point) >= radii_ * envelope.radius;
}

Clans largest_clans(const Model& model) {
  return find_clans(model, [](const Shape&, double) { return true; });
}

}  // namespace metavie
