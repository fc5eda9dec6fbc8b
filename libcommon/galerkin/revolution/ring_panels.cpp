#include "galerkin/revolution/ring_panels.hpp"

namespace metavie {
namespace {

double middle_height(const Patch& cell) {
  return cell.points({gauss_rule(1), gauss_rule(1)})(0, 1);
}

RingPanel cell_panel(const MeridianBasis& basis, Index cell, const NodeCounts& counts) {
  const Patch& patch = basis.section().cells[cell];
  const double depth = basis.section().depth_of(cell);
  const SquareRule rule{gauss_rule(counts(patch, 0, depth)), gauss_rule(counts(patch, 1, depth))};
  RingPanel panel{patch, false, rule, patch.points(rule), {}, {}, middle_height(patch)};
  const Vector volumes = ring_volumes(patch, rule);
  for (const Space space : all_spaces) {
    panel.functions[static_cast<size_t>(space)] = basis.functions_on(space, cell);
    MeridianValues& values = panel.values[static_cast<size_t>(space)] = basis.values(space, cell, rule);
    for (Matrix* part : {&values.radial, &values.azimuthal, &values.axial}) part->array().colwise() *= volumes.array();
  }
  return panel;
}

RingPanel side_panel(const MeridianBasis& basis, Index cell, Index axis, Index end, const NodeCounts& counts) {
  const Patch &whole = basis.section().cells[cell], patch = whole.side(axis, end);
  SquareRule rule;
  rule[axis] = {Vector::Constant(1, static_cast<double>(end)), Vector::Ones(1)};
  rule[1 - axis] = gauss_rule(counts(patch, 1 - axis, 0));
  RingPanel panel{patch, true, rule, patch.points(rule), {}, {}, middle_height(whole)};
  // The outward normal is the tangent, turned clockwise where the side runs counter-clockwise about the cell.
  const Eigen::ArrayXd girths = (axis == end ? -2 : 2) * pi * panel.nodes.col(0) * square_weights(rule).array();
  const MeridianPoints tangent = whole.tangents(rule)[1 - axis].colwise() * girths;
  for (const Space space : all_spaces) {
    const MeridianValues values = basis.values(space, cell, rule);
    const Matrix fluxes =
        values.radial.array().colwise() * tangent.col(1) - values.axial.array().colwise() * tangent.col(0);
    const Indices stars = basis.crossing(space, cell, axis, end), numbers = basis.functions_on(space, cell);
    panel.values[static_cast<size_t>(space)].axial = fluxes(Eigen::all, stars);
    for (const Index star : stars) panel.functions[static_cast<size_t>(space)].push_back(numbers[star]);
  }
  return panel;
}

}  // namespace

Matrix RingPanel::strengths(const Sector& sector, double wavenumber) const {
  const MeridianValues& own = values[static_cast<size_t>(sector.space)];
  if (is_charge) return own.axial;
  Matrix currents = own.amplitudes(sector.harmonic);
  currents *= wavenumber;
  return currents;
}

std::vector<RingPanel> ring_panels(const MeridianBasis& basis, const NodeCounts& counts) {
  const MeridianSection& section = basis.section();
  std::vector<RingPanel> panels;
  for (Index cell = 0; cell < std::ssize(section.cells); ++cell) panels.push_back(cell_panel(basis, cell, counts));
  for (Index cell = 0; cell < std::ssize(section.cells); ++cell) {
    const MeridianBlock& block = section.block_of(cell);
    for (Index axis = 0; axis < 2; ++axis) {
      for (Index end = 0; end < 2; ++end) {
        const bool is_outermost = block.place_of(cell)[axis] == end * (block.counts[axis] - 1);
        if (is_outermost && block.borders[axis][end] == Border::surface)
          panels.push_back(side_panel(basis, cell, axis, end, counts));
      }
    }
  }
  return panels;
}

std::vector<RingPanel> ring_panels(const MeridianBasis& basis) {
  return ring_panels(
      basis, [&](const Patch& patch, Index axis, double) { return resolving_count(patch, axis, basis.order()); });
}

// Along an arc the sines and cosines take a node more for each radian.
Index resolving_count(const Patch& patch, Index axis, Index order) {
  return order + 2 + (patch.is_polar && axis == 1 ? static_cast<Index>(patch.high[1] - patch.low[1] + 0.3) : 0);
}

}  // namespace metavie
