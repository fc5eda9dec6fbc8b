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

/// An atom of a solution whose amplitudes are those of an earlier one, at the place `original`, times a phase.
struct PhasedImage {
  Index original = 0;
  Complex phase = 1;
};

/// Results are this rank's atoms' share, with columns that run through the components and then the incidences.
class CellWaves {
 public:
  /// Keeps a reference to the model. The `images` are the last of the solution's atoms.
  CellWaves(const Model& model, const Responses& responses, const Solution& solution,
            const std::vector<PhasedImage>& images = {});

  /// The E of an order's wave upward and of that downward, at the origin. They must not be evanescent where they go.
  [[nodiscard]] std::array<ComplexMatrix, 2> leaving(const LatticeWave& order, double weight) const;

  /// Points by their height.
  using Levels = std::map<double, Indices>;
  /// Adds E and H at the points.
  void add(ComplexMatrix& fields, const Points& points, const Levels& levels, const WaveRing& ring) const;

 private:
  class RingSums;

  /// Those of a sort: a matrix with a column for each atom, which runs through the points, the four components and the
  /// incidences. An image has none of its own.
  struct Strengths {
    ComplexMatrix distinct;
    Indices columns;               ///< Of each atom, in those.
    std::vector<Complex> factors;  ///< Likewise.

    [[nodiscard]] ComplexMatrix times(const ComplexMatrix& weights) const;
  };

  const Green& green_;
  std::map<Index, Bounds> slabs_;  ///< By host.
  Index incidences_;
  std::vector<RadiatorSort> sorts_;
  std::vector<Strengths> strengths_;
};

}  // namespace metavie
