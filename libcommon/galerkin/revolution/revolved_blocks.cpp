// RevolvedBody's mass matrix and self block: (R7) of docs/revolution.md.

#include "galerkin/revolution/revolved_body.hpp"
#include "galerkin/revolution/ring_kernels.hpp"

namespace metavie {
namespace {

/// One matrix for each sector, before its scales.
using SectorMatrices = std::vector<ComplexMatrix>;

SectorMatrices zero_by_sector(const MeridianBasis& basis) {
  SectorMatrices all;
  for (const Sector& sector : basis.sectors()) all.emplace_back(ComplexMatrix::Zero(sector.size(), sector.size()));
  return all;
}

/// Each of `halves` plus its transpose, which is exactly symmetric.
BlockDiagonal symmetric_blocks(const MeridianBasis& basis, std::vector<Indices> classes, SectorMatrices halves) {
  BlockDiagonal result{std::move(classes), {}};
  for (Index m = 0; m <= basis.highest_harmonic(); ++m) result.blocks.emplace_back();
  result.blocks[0].setZero(basis.block_size(0), basis.block_size(0));
  for (size_t s = 0; s < halves.size(); ++s) {
    const Sector& sector = basis.sectors()[s];
    ComplexMatrix half = std::move(halves[s]);
    for (Index j = 0; j < half.cols(); ++j) half.col(j).array() *= sector.scales.array() * sector.scales[j];
    ComplexMatrix& block = result.blocks[sector.harmonic];
    block.resize(basis.block_size(sector.harmonic), basis.block_size(sector.harmonic));
    block.block(sector.place, sector.place, sector.size(), sector.size()) = half + half.transpose();
  }
  return result;
}

// As up^2 + down^2 is half the sum of the squares of the radial and azimuthal parts, two products serve all harmonics.
void add_half_mass(SectorMatrices& halves, const MeridianBasis& basis, const RingPanel& cell, Complex factor) {
  const Vector inverse = ring_volumes(cell.patch, cell.rule).cwiseInverse();
  const auto gram = [&](const Matrix& weighted) -> Matrix {
    return weighted.transpose() * Matrix(inverse.asDiagonal() * weighted);
  };
  std::array<Matrix, 3> in_section, around;
  for (size_t space = 0; space < cell.values.size(); ++space) {
    in_section[space] = gram(cell.values[space].radial) + gram(cell.values[space].axial);
    around[space] = gram(cell.values[space].azimuthal);
  }
  for (size_t s = 0; s < halves.size(); ++s) {
    const Sector& sector = basis.sectors()[s];
    const auto space = static_cast<size_t>(sector.space);
    const auto m = static_cast<double>(std::max<Index>(sector.harmonic, 1));
    halves[s](cell.functions[space], cell.functions[space]) +=
        factor * (pattern_weight(sector.harmonic, ring_z) / 2) * (in_section[space] + around[space] / (m * m));
  }
}

/// (R7) between two panels: a row for each of the source's functions, and the real parts beside the imaginary ones.
Matrix contracted(const std::vector<RingCoupling>& couplings, const Sector& sector, const RingPanel& test,
                  const RingPanel& source, double wavenumber) {
  const Matrix tests = test.strengths(sector, wavenumber), sources = source.strengths(sector, wavenumber);
  const Index functions = tests.cols(), n = source.size();
  Matrix potentials(sources.rows(), 2 * functions);
  const auto set = [&](const SplitMatrix& kernel, Index of_test, Index of_source) {
    const auto strengths = tests.middleRows((of_test - test.amplitudes().begin) * test.size(), test.size());
    const Index first = pattern_order(sector.harmonic, of_test) * n;
    auto rows = potentials.middleRows((of_source - source.amplitudes().begin) * n, n);
    const double weight = pattern_weight(sector.harmonic, of_test);
    rows.leftCols(functions).noalias() = weight * kernel.re.middleRows(first, n) * strengths;
    rows.rightCols(functions).noalias() = weight * kernel.im.middleRows(first, n) * strengths;
  };
  for (const auto& [of_test, of_source, kernel] : couplings) {
    set(kernel, of_test, of_source);
    if (of_test == ring_up) set(kernel, ring_down, ring_down);
  }
  return sources.transpose() * potentials;
}

void add_panel_pair(SectorMatrices& halves, const MeridianBasis& basis, const std::vector<RingCoupling>& couplings,
                    const RingPanel& test, const RingPanel& source, double wavenumber) {
  const double share = &test == &source ? 0.5 : 1;
  for (size_t s = 0; s < halves.size() && !couplings.empty(); ++s) {
    const Sector& sector = basis.sectors()[s];
    const Indices &columns = test.functions_of(sector), &rows = source.functions_of(sector);
    if (columns.empty() || rows.empty()) continue;
    const Matrix local = contracted(couplings, sector, test, source, wavenumber);
    for (Index j = 0; j < std::ssize(columns); ++j) {
      for (Index i = 0; i < std::ssize(rows); ++i)
        halves[s](rows[i], columns[j]) += share * Complex(local(i, j), local(i, std::ssize(columns) + j));
    }
  }
}

}  // namespace

BlockDiagonal RevolvedBody::mass(const PartTensors& factors) const {
  SectorMatrices halves = zero_by_sector(*basis_);
  for (const RingPanel& panel : ring_panels(*basis_)) {
    if (!panel.is_charge) add_half_mass(halves, *basis_, panel, factors[panel.patch.part](0, 0));
  }
  return symmetric_blocks(*basis_, classes(), std::move(halves));
}

BlockDiagonal RevolvedBody::self_block(const Communicator& team, const Green& green,
                                       const PartTensors& inverse_susceptibility, double tolerance) const {
  const std::vector<RingPanel> panels = ring_panels(*basis_);
  RingKernels kernels(*basis_, green, tolerance);
  SectorMatrices halves = zero_by_sector(*basis_);
  // Pairs cost differently by their number of sides, and a panel with itself costs most, so each sort is dealt apart.
  std::array<Index, 4> dealt{};
  for (size_t a = 0; a < panels.size(); ++a) {
    for (size_t b = a; b < panels.size(); ++b) {
      const RingPanel &test = panels[a], &source = panels[b];
      const bool is_own_cell = a == b && !test.is_charge;
      const int sort = is_own_cell ? 3 : static_cast<int>(test.is_charge) + static_cast<int>(source.is_charge);
      if (team.owner_of(dealt[sort]++) != team.rank()) continue;
      add_panel_pair(halves, *basis_, kernels.between(test, source), test, source, green.wavenumber());
      if (is_own_cell) add_half_mass(halves, *basis_, test, inverse_susceptibility[test.patch.part](0, 0));
    }
  }
  for (ComplexMatrix& half : halves) team.sum_in_place(half);
  return symmetric_blocks(*basis_, classes(), std::move(halves));
}

}  // namespace metavie
