#pragma once

#include "atoms/radiator_sorts.hpp"
#include "media/bloch.hpp"
#include "media/plane_wave.hpp"
#include "solver/solution.hpp"

/// The field of some solved atoms as plane waves, at any height: docs/periodic.md.
namespace metavie {

/// Lateral wavevectors of one length. A field is the sum of their waves by the `weights`, which for Weyl's integral are
/// areas over 4 pi^2.
struct WaveRing {
  LateralWave wave;
  Points outward;  ///< Unit vectors.
  Vector weights;
  bool is_order = false;
};

[[nodiscard]] WaveRing ring_of(const LatticeWave& order, double weight);

/// Results are this rank's atoms' share, with columns that run through the components and then the incidences.
class CellWaves {
 public:
  /// Keeps a reference to the model.
  CellWaves(const Model& model, const Responses& responses, const Solution& solution);

  /// The E of an order's wave upward and of that downward, at the origin. They must not be evanescent where they go.
  [[nodiscard]] std::array<ComplexMatrix, 2> leaving(const LatticeWave& order, double weight) const;

  /// Points by their height.
  using Levels = std::map<double, Indices>;
  /// Adds E and H at the points.
  void add(ComplexMatrix& fields, const Points& points, const Levels& levels, const WaveRing& ring) const;

 private:
  class RingSums;

  /// A matrix with a column for each atom. Those of an atom's images differ only in phase, and are kept once.
  class Strengths {
   public:
    explicit Strengths(const ComplexMatrix& by_atom);
    [[nodiscard]] ComplexMatrix times(const ComplexMatrix& weights) const;

   private:
    ComplexMatrix distinct_;
    Indices columns_;        ///< Of each atom, in those.
    ComplexVector factors_;  ///< Likewise.
  };

  const Green& green_;
  std::map<Index, Bounds> slabs_;  ///< By host.
  Index incidences_;
  std::vector<RadiatorSort> sorts_;
  /// For each sort, a column for each atom. It runs through the points, the four components and the incidences.
  std::vector<Strengths> strengths_;
};

}  // namespace metavie
