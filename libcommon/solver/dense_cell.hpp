#pragma once

#include "solver/system.hpp"

/// A small periodic cell whose C serves many sizes of its atoms. It is formed once, and each S then takes one LU.
namespace metavie {

class DenseCell {
 public:
  /// With more modes, the LU takes longer than the iterations that it saves.
  static constexpr Index most_modes = 1200;

  /// For one rank. It keeps a reference to `stored`.
  DenseCell(const Model& model, const Responses& responses, const Operator<double>& stored, const Vec2& bloch);

  /// For any model with the same coupling_key(). It keeps references to both, and to this.
  [[nodiscard]] System system_for(const Model& model, const Responses& responses) const;
  [[nodiscard]] Index bytes() const { return 2 * coupling_.size() * Index{sizeof(Complex)}; }

 private:
  const AtomBases& bases_;
  Vec2 bloch_;
  ComplexMatrix coupling_;  ///< As the envelopes have it.
  ComplexMatrix with_stand_ins_;
};

}  // namespace metavie
