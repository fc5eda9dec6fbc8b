#pragma once

#include "coupling/images/image_halo.hpp"
#include "coupling/preconditioner/recursive_factor.hpp"

namespace metavie {

/// About (I + S C)^-1 z, at the leaders: z, and what each core sends out when its patch answers the part of z that lies
/// in the strong directions.
template <class Real>
class FactorSweeps {
 public:
  /// Collective. Keeps references to both.
  FactorSweeps(const SystemRows& rows, const RecursiveFactor& factor);

  /// Collective.
  [[nodiscard]] ComplexMatrix apply(const SectorColumns& z) const;

 private:
  using Numbers = MatrixOf<std::complex<Real>>;
  /// One of this rank's boxes at the last depth.
  struct Member {
    Index box;
    Index place;
    Index offset = 0;  ///< In the halo.
  };

  /// From what each atom sends out unlit, to the field that then comes in on it.
  void sweep(OwnBoxes<Numbers>& atoms, Index columns) const;

  Communicator world_;
  const RecursiveFactor& factor_;
  std::vector<std::vector<Member>> by_directions_;
  ImageHalo<Real> halo_;
};

}  // namespace metavie
