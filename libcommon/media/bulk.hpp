#pragma once

#include "media/point_source.hpp"

namespace metavie {

/// One medium that fills all space, and so the direct wave within a layer.
struct Bulk {
  double background_wavenumber = 0;  ///< The k of a source's strengths.
  double background_index = 1;
  Complex permittivity = 1;  ///< Over the background's.

  [[nodiscard]] Complex wavenumber() const { return background_wavenumber * std::sqrt(permittivity); }
  /// g, with a row for each target. Currents meet through -g, and charges through g over the permittivity.
  [[nodiscard]] SplitMatrix waves(const Points& targets, const Points& sources) const;
  /// As Green::fields(), for some components of the sources.
  [[nodiscard]] SplitMatrix fields(const Points& targets, const Points& sources,
                                   Range components = all_components) const;
  /// What g becomes between charges.
  [[nodiscard]] SplitMatrix between_charges(SplitMatrix waves) const;
};

}  // namespace metavie
