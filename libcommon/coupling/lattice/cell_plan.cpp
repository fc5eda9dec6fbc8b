#include "coupling/lattice/cell_plan.hpp"

#include <fmt/format.h>

#include "platform/errors.hpp"

namespace metavie {

CellPlan plan_cell(const Communicator& world, const Model& cell, double tolerance, double spacings) {
  // From farther on, the kernels would have to be smooth within so narrow a band that they took ages to fade.
  constexpr double most_near_wavelengths = 1.2;
  constexpr int most_trials = 4;
  const Array& envelopes = cell.envelopes;
  const Bounds whole = envelopes.bounds();
  const double wavelength = 2 * pi / cell.green->host_wavenumber(), spacing = envelopes.usual_spacing();
  double largest = 0, widest = 0;
  for (const Shape& shape : envelopes.shapes)
    std::tie(largest, widest) = std::pair(std::max(largest, shape.radius), std::max(widest, radius_about_axis(shape)));
  double nearest = std::max(near_zone * largest, std::min(near_spacings * spacing, most_near_wavelengths * wavelength));
  // The errors of many images may add up.
  tolerance /= 2;
  for (int trial = 0; trial < most_trials; ++trial, nearest *= 1.2, tolerance *= 2) {
    const Slab slab{filled_heights(envelopes, *cell.green), nearest, 4 * nearest + 2 * widest, true};
    auto smooth = smooth_kernels(world, *cell.green, slab, tolerance);
    if (!smooth) continue;
    const Vec2 shortest = envelopes.lattice()->reduced().vectors.col(0);
    return {slab, std::move(*smooth), tolerance, std::atan2(-shortest.x(), shortest.y()),
            images_around(*envelopes.lattice(), envelopes.atoms, std::max(nearest + 2 * widest, spacings * spacing))};
  }
  throw InputError(fmt::format(
      "periodic: the sum over the lattice cannot reach this accuracy for atoms that span {:.3g} wavelengths along z; "
      "loosen accuracy, or bring the layers closer",
      whole.sizes().z() / wavelength));
}

}  // namespace metavie
