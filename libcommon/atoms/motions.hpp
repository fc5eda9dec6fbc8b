#pragma once

#include <map>

#include "atoms/model.hpp"
#include "atoms/responses/response.hpp"
#include "platform/communicator.hpp"

/// What a small motion of its envelope does to the field on an atom's modes: (D3) of docs/optimization.md.
namespace metavie {

class ModeMotions {
 public:
  /// Keeps a reference to `responses`.
  ModeMotions(Communicator world, const Responses& responses) : world_(std::move(world)), responses_(responses) {}

  /// Collective. Fits what it lacks of the motions that lead from one model to the other.
  void prepare(const Model& from, const Model& to);

  /// Makes `fields`, which one atom has from the others in the first model, those that it has if it alone is as in the
  /// second. They are in its own axes.
  void move(const Model& from, const Model& to, Index atom, Eigen::Ref<ComplexMatrix> fields) const;

 private:
  /// A family, the rung of its reach, and one of its envelope's own axes or 3 for a turn.
  using Motion = std::tuple<FamilyId, Index, Index>;

  [[nodiscard]] Motion motion_of(const Model& model, Index atom, Index axis) const;

  Communicator world_;
  const Responses& responses_;
  std::map<Motion, Matrix> generators_;
};

}  // namespace metavie
