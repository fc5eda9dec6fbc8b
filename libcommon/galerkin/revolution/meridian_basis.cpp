#include "galerkin/revolution/meridian_basis.hpp"

#include <cmath>

namespace metavie {
namespace {

using Continuity = std::array<bool, 2>;

/// The polynomials along one axis, with a row for each node.
struct Factors {
  Factors(const Vector& t, Index order)
      : legendre(legendre_values(t, order + 1)), continuous(t.size(), order + 1), slopes(t.size(), order + 1) {
    continuous.col(0) = 1 - t.array();
    continuous.col(order) = t;
    slopes.col(0).setConstant(-1);
    slopes.col(order).setOnes();
    for (Index j = 1; j < order; ++j) {
      continuous.col(j) = (legendre.col(j + 1) - legendre.col(j - 1)) / static_cast<double>(4 * j + 2);
      slopes.col(j) = legendre.col(j);
    }
  }

  Matrix legendre, continuous, slopes;
};

/// A stream function is continuous; a Raviart-Thomas function, along its own direction.
std::vector<Continuity> continuities_of(Space space) {
  if (space == Space::general) return {{true, false}, {false, true}};
  return {{space == Space::meridional, space == Space::meridional}};
}

Eigen::ArrayXd determinants(const std::array<MeridianPoints, 2>& tangents) {
  return tangents[0].col(0) * tangents[1].col(1) - tangents[0].col(1) * tangents[1].col(0);
}

}  // namespace

// (R1). Harmonic 0 needs only one of up and down, and its azimuthal space has the odd pattern.
Matrix MeridianValues::amplitudes(Index harmonic) const {
  const Index n = radial.rows();
  Matrix all(3 * n, radial.cols());
  if (harmonic == 0) {
    all << radial - azimuthal, Matrix::Zero(n, radial.cols()), axial;
  } else {
    const double inverse = 1 / static_cast<double>(harmonic);
    all << (radial + inverse * azimuthal) / 2, (radial - inverse * azimuthal) / 2, axial;
  }
  return all;
}

Vector ring_volumes(const Patch& cell, const SquareRule& rule) {
  return 2 * pi * cell.points(rule).col(0) * determinants(cell.tangents(rule)) * square_weights(rule).array();
}

// The norms are those on a reference solid, so that sizes enter only through the map and one common factor.
MeridianBasis::MeridianBasis(const RevolvedSolid& body, const MeridianRecipe& recipe, Index order,
                             Index highest_harmonic)
    : section_(body, recipe), order_(order) {
  const MeridianSection reference(reference_solid(body, recipe), recipe);
  Index next = 0;
  for (const Space space : all_spaces) {
    for (const MeridianBlock& block : section_.blocks) number_functions(space, block);
    const Eigen::ArrayX2d norms = squared_norms(reference, space) * (section_.size / reference.size);
    const Index count = norms.rows();
    if (space != Space::general) {
      const auto first = space == Space::meridional ? std::array<Index, 2>{next, -1} : std::array<Index, 2>{-1, next};
      sectors_.push_back({0, space, first, next, norms.rowwise().sum().rsqrt()});
      next += count;
      continue;
    }
    for (Index m = 1; m <= highest_harmonic; ++m, next += 2 * count) {
      const Eigen::ArrayXd squares = (norms.col(0) + norms.col(1) / static_cast<double>(m * m)) / 2;
      sectors_.push_back({m, space, {next, next + count}, 0, squares.rsqrt()});
    }
  }
}

Index MeridianBasis::block_size(Index harmonic) const {
  return harmonic == 0 ? space_sizes_[0] + space_sizes_[1] : space_sizes_[2];
}

Indices MeridianBasis::orders() const {
  Indices found(size());
  for (const Sector& sector : sectors_) {
    Indices own(sector.size());
    for (const std::vector<Local>& on_cell : locals_[static_cast<size_t>(sector.space)]) {
      // Only a hat has the factor `order_`.
      for (const Local& local : on_cell)
        own[local.number] = std::max(local.factors[0] % order_, local.factors[1] % order_) + 1;
    }
    for (const Index first : sector.first) {
      if (first >= 0) std::ranges::copy(own, found.begin() + first);
    }
  }
  return found;
}

void MeridianBasis::number_functions(Space space, const MeridianBlock& block) {
  auto& by_cell = locals_[static_cast<size_t>(space)];
  Index& total = space_sizes_[static_cast<size_t>(space)];
  by_cell.resize(section_.cells.size());
  for (const Continuity& is_continuous : continuities_of(space)) {
    const Index more_first = is_continuous[0] ? 1 : 0, more_second = is_continuous[1] ? 1 : 0;
    const Index along_first = block.counts[0] * order_ + more_first;
    const Index along_second = block.counts[1] * order_ + more_second;
    // No flux leaves a ball's centre, and a constant stream function is no current.
    Index dropped = 0;
    if (space == Space::general && is_continuous[0] && block.borders[0][0] == Border::centre) dropped = along_second;
    if (space == Space::meridional && !block.touches_axis()) dropped = 1;
    for (const Index cell : indices_of(block.cells())) {
      const auto [first, second] = block.place_of(cell);
      for (Index i = 0; i < order_ + more_first; ++i) {
        for (Index j = 0; j < order_ + more_second; ++j) {
          const Index number = (first * order_ + i) * along_second + second * order_ + j - dropped;
          if (number >= 0) by_cell[cell].push_back({is_continuous, {i, j}, total + number});
        }
      }
    }
    total += along_first * along_second - dropped;
  }
}

const std::vector<MeridianBasis::Local>& MeridianBasis::locals(Space space, Index cell) const {
  return locals_[static_cast<size_t>(space)][cell];
}

Indices MeridianBasis::functions_on(Space space, Index cell) const {
  Indices numbers;
  for (const Local& local : locals(space, cell)) numbers.push_back(local.number);
  return numbers;
}

Indices MeridianBasis::crossing(Space space, Index cell, Index axis, Index end) const {
  const std::vector<Local>& all = locals(space, cell);
  Indices found;
  for (Index f = 0; f < std::ssize(all); ++f) {
    if (all[f].is_continuous[axis] && all[f].factors[axis] == end * order_) found.push_back(f);
  }
  return found;
}

MeridianValues MeridianBasis::values(Space space, Index cell, const SquareRule& rule) const {
  return values_on(section_, space, cell, rule);
}

MeridianValues MeridianBasis::values_on(const MeridianSection& section, Space space, Index cell,
                                        const SquareRule& rule) const {
  const std::vector<Local>& all = locals(space, cell);
  const std::array factors{Factors(rule[0].nodes, order_), Factors(rule[1].nodes, order_)};
  const Eigen::ArrayXd rho = section.cells[cell].points(rule).col(0);
  std::array<MeridianPoints, 2> piola = section.cells[cell].tangents(rule);
  const Eigen::ArrayXd inverse = determinants(piola).inverse();
  for (MeridianPoints& tangent : piola) tangent.colwise() *= inverse;

  const Matrix zero = Matrix::Zero(rho.size(), std::ssize(all));
  MeridianValues result{zero, zero, zero};
  for (Index f = 0; f < std::ssize(all); ++f) {
    const Local& local = all[f];
    // Differentiated along `by`, if that is an axis.
    const auto product = [&](Index by = -1) {
      const auto along = [&](Index axis) {
        const Factors& own = factors[axis];
        const Matrix& plain = local.is_continuous[axis] ? own.continuous : own.legendre;
        return (axis == by ? own.slopes : plain).col(local.factors[axis]);
      };
      Eigen::ArrayXd grid(rho.size());
      Matrix::Map(grid.data(), along(0).size(), along(1).size()) = along(0).lazyProduct(along(1).transpose());
      return grid;
    };
    MeridianPoints in_section;
    if (space == Space::azimuthal) {  // (R4)
      result.azimuthal.col(f) = product() * rho / (section.radius * section.size);
      continue;
    }
    if (space == Space::general) {  // (R2)
      const Index axis = local.is_continuous[0] ? 0 : 1;
      in_section = piola[axis].colwise() * product();
      result.azimuthal.col(f) = -in_section.col(0) - rho * inverse * product(axis);
    } else {  // (R3)
      in_section = piola[0].colwise() * product(1) - piola[1].colwise() * product(0);
      if (section.block_of(cell).touches_axis()) {
        in_section.colwise() *= rho / section.radius;
        in_section.col(1) -= 2 / section.radius * product();
      } else {
        in_section.colwise() *= section.radius / rho;
      }
    }
    result.radial.col(f) = in_section.col(0);
    result.axial.col(f) = in_section.col(1);
  }
  return result;
}

Eigen::ArrayX2d MeridianBasis::squared_norms(const MeridianSection& section, Space space) const {
  const SquareRule rule{gauss_rule(order_ + 2), gauss_rule(order_ + 2)};
  Eigen::ArrayX2d norms = Eigen::ArrayX2d::Zero(space_sizes_[static_cast<size_t>(space)], 2);
  for (Index cell = 0; cell < std::ssize(section.cells); ++cell) {
    const auto [radial, azimuthal, axial] = values_on(section, space, cell, rule);
    const Vector volumes = ring_volumes(section.cells[cell], rule);
    const Indices numbers = functions_on(space, cell);
    norms(numbers, 0) += ((radial.cwiseAbs2() + axial.cwiseAbs2()).transpose() * volumes).array();
    norms(numbers, 1) += (azimuthal.cwiseAbs2().transpose() * volumes).array();
  }
  return norms;
}

}  // namespace metavie
