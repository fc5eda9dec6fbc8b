#pragma once

#include "coupling/images/orbits.hpp"
#include "platform/halo.hpp"

/// Gives a rank the amplitudes of any atoms that it needs, from those of all ranks' leaders.
namespace metavie {

/// What every part of a product knows of the system's rows. It holds references.
struct SystemRows {
  Communicator world;
  const Model& model;
  const Responses& responses;
  const AtomBases& bases;
  Range slots;                ///< This rank's: whole orbits.
  Vec2 bloch = Vec2::Zero();  ///< Of a periodic cell.

  [[nodiscard]] const Response& response_at(Index slot) const {
    return responses[model.family_of_atom[bases.order[slot]]];
  }
  [[nodiscard]] const Atom& envelope_at(Index slot) const { return model.envelopes.atoms[bases.order[slot]]; }
};

/// Its buffer has a row for each column of the fields, and a column for each mode: of the leaders, and then of the
/// images that are needed. Only leaders are sent between ranks.
template <class Real>
class ImageHalo {
 public:
  using Numbers = MatrixOf<std::complex<Real>>;

  /// Collective. Amplitudes are in the axes of `poses`. Each slot has its first so many modes `kept`.
  ImageHalo(const SystemRows& rows, const Array& poses, Indices needed, const Indices& kept);

  /// Where an own leader's or a needed slot's modes start.
  [[nodiscard]] Index offset(Index slot) const;

  /// Collective. Each column of `values` lies in one of `sectors`.
  [[nodiscard]] Numbers spread(const Eigen::Ref<const ComplexMatrix>& values, const Indices& sectors) const;
  /// Collective. Adds all ranks' numbers for this rank's leaders to `sums`. Those of images are dropped.
  void collect(Numbers& buffer, Eigen::Ref<ComplexMatrix> sums) const;
  /// The transpose of making the images: adds each to its leader.
  void fold_images(Numbers& buffer, const Indices& sectors) const;

 private:
  struct Image {
    const Response* response;
    Index leader_offset;
    Range columns;
    Index map;
    PlaneMap of_modes;
    std::complex<Real> phase;  ///< Of its cell.
  };

  Orbits orbits_;
  Halo halo_;
  std::vector<Range> own_rows_;  ///< Those that each of this rank's leaders keeps.
  Indices image_slots_;
  std::vector<Image> images_;
};

}  // namespace metavie
