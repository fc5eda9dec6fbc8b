#pragma once

#include "atoms/scattering.hpp"
#include "atoms/unknowns.hpp"
#include "coupling/images/folding.hpp"
#include "coupling/operator.hpp"
#include "coupling/product.hpp"
#include "solver/krylov.hpp"

/// (I + S C) y = b as the solvers see it, whatever the scheme: (12) of docs/method.md.
namespace metavie {

/// Vectors have a row for each mode of this rank's slots, in each atom's own axes. It keeps references to the model,
/// the responses and the bases.
class System {
 public:
  /// `couple` is C as the envelopes have it. `sweep` is about (I + S C)^-1, or empty. `couple_with_stand_ins` is empty
  /// if no modes are left out.
  System(const Communicator& world, const Model& model, const Responses& responses, const AtomBases& bases, Range slots,
         SectorMap couple, SectorMap sweep = {}, SectorMap couple_with_stand_ins = {},
         const Vec2& bloch = Vec2::Zero());

  const Communicator world;
  const Model& model;
  const Responses& responses;
  const AtomBases& bases;
  const Range slots;
  const Indices atoms;  ///< Of those slots, as are the next three.
  const Indices modes;
  const AtomScattering scattering;
  const AtomUnknowns unknowns;
  const Folding folding;
  const AtomScattering leaders_scattering;
  const double tightening;  ///< Of every residual: see anomaly_tightening().

  /// For each source, a bit for each sector that it lights.
  [[nodiscard]] Indices lit_by(const std::vector<Incidence>& waves) const;
  /// Collective. The same for each column, but for what rounding may have put there.
  [[nodiscard]] Indices lit_in(const ComplexMatrix& y) const;

  [[nodiscard]] bool has_factor() const { return static_cast<bool>(sweep_); }
  /// Collective. About (I + S C)^-1 z; or z, if there is no factor.
  [[nodiscard]] SectorColumns precondition(SectorColumns z) const;
  /// Collective. C y.
  [[nodiscard]] SectorColumns couple(SectorColumns y) const { return turned(couple_, std::move(y)); }
  [[nodiscard]] ComplexMatrix couple(const ComplexMatrix& y) const { return by_sectors(couple_, y); }
  /// Collective. The same, with about what the modes that are left out would add: (A2) of docs/accuracy.md.
  [[nodiscard]] ComplexMatrix couple_with_stand_ins(const ComplexMatrix& y) const;
  /// Collective. The whole of Z as compressed, on this rank's unknowns.
  [[nodiscard]] ComplexMatrix product(const ComplexMatrix& x) const;
  /// v, on this rank's unknowns.
  [[nodiscard]] ComplexMatrix tested(const std::vector<Incidence>& waves) const;
  /// b = B Z_ii^-1 v: what each atom would send out alone.
  [[nodiscard]] ComplexMatrix unaided(const std::vector<Incidence>& waves) const;
  /// This rank's rows, of a matrix with a row for every unknown in the slots' order.
  [[nodiscard]] ComplexMatrix own_rows(const ComplexMatrix& all) const;

 private:
  /// A map on the envelopes' amplitudes, applied to the atoms' own.
  [[nodiscard]] SectorColumns turned(const SectorMap& map, SectorColumns y) const;
  [[nodiscard]] ComplexMatrix by_sectors(const SectorMap& map, const ComplexMatrix& y) const;

  SectorMap couple_;
  SectorMap sweep_;
  SectorMap couple_with_stand_ins_;
};

/// Collective. It also keeps a reference to `stored`. A periodic cell has a system for each Bloch vector.
template <class Real>
[[nodiscard]] System nested_system(const Communicator& world, const Model& model, const Responses& responses,
                                   const Operator<Real>& stored, const Vec2& bloch = Vec2::Zero());

}  // namespace metavie
