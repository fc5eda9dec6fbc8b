#pragma once

#include "input/case.hpp"
#include "input/faces.hpp"

namespace metavie {

/// The substrate, the case's layers and the background, as one list of flat media. Neighbours of one permittivity are
/// one layer.
struct Strata {
  Faces faces;
  std::vector<Material> media;     ///< Isotropic; one for each layer.
  std::vector<std::string> names;  ///< Such as "the substrate" or "layers[2]".

  [[nodiscard]] Complex permittivity(Index layer, double wavelength) const {
    return media[layer].permittivity(wavelength)(0, 0);
  }
};

[[nodiscard]] Strata strata_of(const Case& problem);

}  // namespace metavie
