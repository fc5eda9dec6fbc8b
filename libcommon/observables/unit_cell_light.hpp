#pragma once

#include "observables/leaving_light.hpp"
#include "observables/observation.hpp"

/// What a layout from a phase profile would do, if each atom acted as it does among its like: docs/design.md.
namespace metavie {

/// Collective. Gives each observation its `by_unit_cells`, if the table has this wavelength and light from that side.
void predict_by_unit_cells(std::vector<Observation>& seen, const LeavingLight& light);

}  // namespace metavie
