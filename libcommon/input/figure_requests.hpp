#pragma once

#include "input/case.hpp"
#include "input/entry.hpp"

/// Reads the outputs of docs/figures.md. The case must have its wavelengths, atoms and incidences already.
namespace metavie {

[[nodiscard]] FocusRequest read_focus_request(const Entry& focus, const Case& problem);
/// A plane with no aperture of its own takes that of `focus`.
[[nodiscard]] std::vector<FocalPlaneRequest> read_focal_planes(const Entry& planes, const Case& problem,
                                                               const std::optional<FocusRequest>& focus);
[[nodiscard]] std::vector<ConeRequest> read_cones(const Entry& cones);
[[nodiscard]] PolarizationRequest read_polarization_request(const Entry& polarization);

/// Of its window and its exit plane, at the wavelength that needs the most.
[[nodiscard]] Index samples_of_plane(const FocalPlaneRequest& plane, const Bounds& atoms, const Case& problem);

}  // namespace metavie
