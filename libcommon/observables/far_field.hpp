#pragma once

#include <functional>
#include <memory>

#include "observables/current_spectrum.hpp"
#include "platform/communicator.hpp"

/// The far field's amplitude, and the power that it carries.
namespace metavie {

/// The power that arrives far away, over the irradiance of a unit wave in the background, for each incidence.
struct FarPower {
  explicit FarPower(Index incidences) : total(Vector::Zero(incidences)), guided(total) {}

  Vector total;
  Vector guided;               ///< Along lossless films. It is no part of the total.
  Vector upward;               ///< Empty unless the two half-spaces were taken apart.
  bool saw_every_lobe = true;  ///< Whether a watcher was shown directions as close as the lobes are.
};

/// Is shown some directions, and radiant_intensities() there. It may be empty.
using SkyWatcher = std::function<void(const Points& directions, const Matrix& intensities)>;

/// The field of some currents far away, E = f exp(ikr) / r, with the k of the medium there. Its methods are
/// collective, and sum over all ranks.
class FarField {
 public:
  virtual ~FarField() = default;

  /// f, with a row for each unit vector; the columns run through x, y and z, then the incidences.
  [[nodiscard]] virtual ComplexMatrix amplitudes(const Points& directions) const = 0;
  [[nodiscard]] virtual FarPower power(const SkyWatcher& watcher) const = 0;
};

/// Both keep references to what they are given. The first knows no stack, and is the quicker; in an opaque substrate,
/// f is 0. The `radiators` are those of the spectrum; the second does without them where it has other sources too.
[[nodiscard]] std::unique_ptr<FarField> free_far_field(Communicator world, const Model& model,
                                                       const CurrentSpectrum& spectrum,
                                                       const std::vector<Radiators>& radiators, double tolerance);
[[nodiscard]] std::unique_ptr<FarField> half_space_far_field(Communicator world, const Model& model,
                                                             const CurrentSpectrum& spectrum, double tolerance,
                                                             const std::vector<Radiators>* radiators = nullptr);

/// Collective. Shows as many directions as a far field of this degree has lobes, and returns true; or, if that would
/// cost far more than its power, so many that some lie on lobes in which all atoms add up.
[[nodiscard]] bool show_sky(const Communicator& world, const Model& model, const FarField& far, Index degree,
                            const SkyWatcher& watcher);

/// The power per solid angle, n |f|^2, with a column for each incidence.
[[nodiscard]] Matrix radiant_intensities(const Green& green, const Points& directions, const ComplexMatrix& amplitudes);

/// Of the sources within `box`, seen from above. A round array is narrower than its box.
[[nodiscard]] double lateral_diameter(const Array& array, const Bounds& box);

/// Unit vectors on a grid of polar angles (slowest) and azimuths, in radians.
[[nodiscard]] Points direction_grid(const Vector& polar, const Vector& azimuth);

}  // namespace metavie
