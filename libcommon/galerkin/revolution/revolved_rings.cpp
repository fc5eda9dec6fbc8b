// RevolvedBody's functions as rings of point sources: (R5) of docs/revolution.md, on as few nodes as a distance allows.

#include "galerkin/revolution/meridian_quadrature.hpp"
#include "galerkin/revolution/revolved_body.hpp"
#include "media/waves.hpp"

namespace metavie {

// Gauss's rule must hold the degree of the functions, and that of the field from the nearest point or of a wave.
RingSources RevolvedBody::rings(const Bulk& host, double distance, double tolerance, HeightRange layer) const {
  std::vector<RingPanel> panels = ring_panels(*basis_, [&](const Patch& patch, Index axis, double depth) {
    const bool is_side = !patch.extends_along(1 - axis);
    const double near =
        degree_for(patch.singularities_at(distance + depth)[axis], is_side ? tolerance / 10 : tolerance);
    const auto wave =
        static_cast<double>(radiating_degree(host.wavenumber().real() * patch.lengths()[axis] / 2, tolerance));
    const auto own = static_cast<double>(resolving_count(patch, axis, basis_->order()));
    return static_cast<Index>(std::ceil((own + std::max(near, wave)) / 2));
  });
  std::erase_if(panels, [&](const RingPanel& panel) { return !layer.holds(panel.middle); });
  Index total = 0;
  for (const RingPanel& panel : panels) total += panel.size();
  RingSources result{Points::Zero(total, 3), {}};
  for (Index m = 0; m <= basis_->highest_harmonic(); ++m) {
    for (auto& patterns = result.strengths.emplace_back(m == 0 ? 2 : 1); Matrix & pattern : patterns)
      pattern.setZero(source_components * total, basis_->block_size(m));
  }
  Index first = 0;
  for (const RingPanel& panel : panels) {
    const Index n = panel.size();
    result.nodes.col(0).segment(first, n) = panel.nodes.col(0);
    result.nodes.col(2).segment(first, n) = panel.nodes.col(1);
    for (const Sector& sector : basis_->sectors()) {
      const Matrix local = panel.strengths(sector, host.background_wavenumber);
      const Indices& functions = panel.functions_of(sector);
      Matrix& all = result.strengths[sector.harmonic][sector.space == Space::azimuthal ? 1 : 0];
      for (Index f = 0; f < local.cols(); ++f) {
        auto by_amplitude = Matrix::Map(all.col(sector.place + functions[f]).data(), total, source_components);
        by_amplitude.block(first, panel.amplitudes().begin, n, panel.amplitudes().size()) =
            sector.scales[functions[f]] * Matrix::Map(local.col(f).data(), n, panel.amplitudes().size());
      }
    }
    first += n;
  }
  return result;
}

}  // namespace metavie
