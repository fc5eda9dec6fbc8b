// The polarisation within a RevolvedBody, at a point or for a picture: (R1) of docs/revolution.md.

#include "galerkin/revolution/meridian_basis.hpp"
#include "galerkin/revolution/revolved_body.hpp"

namespace metavie {
namespace {

/// Some currents on the rings through the nodes of a rule.
class RingValues {
 public:
  RingValues(const MeridianBasis& basis, Index cell, const SquareRule& rule, const ComplexMatrix& coefficients) {
    std::array<MeridianValues, 3> values;
    for (const Space space : all_spaces) values[static_cast<size_t>(space)] = basis.values(space, cell, rule);
    for (const Sector& sector : basis.sectors()) {
      const Indices functions = basis.functions_on(sector.space, cell);
      const Matrix amplitudes = values[static_cast<size_t>(sector.space)].amplitudes(sector.harmonic) *
                                Vector(sector.scales(functions)).asDiagonal();
      for (Index copy = 0; copy < 2; ++copy) {
        if (sector.first[copy] < 0) continue;
        const auto own = coefficients.middleRows(sector.first[copy], sector.size());
        terms_.push_back({static_cast<double>(sector.harmonic), static_cast<double>(copy) * pi / 2,
                          real_times(amplitudes, own(functions, Eigen::all))});
      }
    }
  }

  [[nodiscard]] ComplexMatrix at(Index node, double phi) const {
    ComplexMatrix sum = ComplexMatrix::Zero(3, terms_[0].amplitudes.cols());
    for (const auto& [harmonic, lag, amplitudes] : terms_) {
      const Index n = amplitudes.rows() / 3;
      const auto up = amplitudes.row(node), down = amplitudes.row(n + node), z = amplitudes.row(2 * n + node);
      const double phase = harmonic * phi - lag;
      sum.row(0) += std::cos(phase + phi) * up + std::cos(phase - phi) * down;
      sum.row(1) += std::sin(phase + phi) * up - std::sin(phase - phi) * down;
      sum.row(2) += std::cos(phase) * z;
    }
    return sum;
  }

 private:
  struct Term {
    double harmonic = 0;
    double lag = 0;  ///< The odd pattern is the even one with its phase m phi a quarter turn behind.
    ComplexMatrix amplitudes;
  };

  std::vector<Term> terms_;
};

/// How a cell of the section, turned about the axis, is cut into a picture's cells. Those are quadratic, and show about
/// two orders of the basis, or half a period of a harmonic. Harmonics above the sixth are weak but in narrow gaps.
struct PictureLattice {
  explicit PictureLattice(const MeridianBasis& basis) {
    const Index cuts = basis.order() > 2 ? 2 : 1, wedges = basis.highest_harmonic() > 4 ? 12 : 8;
    const Index line = 2 * cuts + 1;
    // Just inside, so that each point belongs to its own cell.
    rule[0] = rule[1] = {Vector::LinSpaced(line, 1e-9, 1 - 1e-9), Vector::Ones(line)};
    for (Index part = 0; part < cuts * cuts * wedges; ++part) {
      const Index wedge = part % wedges, first = part / wedges % cuts, second = part / wedges / cuts;
      // Outward, around and upward are right-handed.
      for (Index i = 0; i < 27; ++i) {
        places.emplace_back(2 * first + i % 3 + line * (2 * second + i / 9),
                            pi * static_cast<double>(2 * wedge + i / 3 % 3) / static_cast<double>(wedges));
      }
    }
  }

  SquareRule rule;
  std::vector<std::pair<Index, double>> places;  ///< Of each point: its node of the rule, and phi.
};

}  // namespace

// A point on the surface counts as within, whatever its rounding.
std::optional<ComplexMatrix> RevolvedBody::polarisation(const Vec3& point, const ComplexMatrix& coefficients,
                                                        const PartTensors& factors) const {
  const std::vector<Patch>& cells = basis_->section().cells;
  for (Index cell = 0; cell < std::ssize(cells); ++cell) {
    const Vec2 at = cells[cell].parameters_of({point.head<2>().norm(), point.z()});
    if (at.minCoeff() < -1e-10 || at.maxCoeff() > 1 + 1e-10) continue;
    const SquareRule rule{Rule{at.head<1>(), Vector::Ones(1)}, Rule{at.tail<1>(), Vector::Ones(1)}};
    return factors[cells[cell].part] *
           RingValues(*basis_, cell, rule, coefficients).at(0, std::atan2(point.y(), point.x()));
  }
  return std::nullopt;
}

Points RevolvedBody::picture_points() const {
  const PictureLattice lattice(*basis_);
  std::vector<Vec3> points;
  for (const Patch& cell : basis_->section().cells) {
    const MeridianPoints rings = cell.points(lattice.rule);
    for (const auto& [node, phi] : lattice.places)
      points.emplace_back(rings(node, 0) * std::cos(phi), rings(node, 0) * std::sin(phi), rings(node, 1));
  }
  return as_points(points);
}

ComplexMatrix RevolvedBody::picture(const ComplexMatrix& coefficients) const {
  const PictureLattice lattice(*basis_);
  const Index cells = std::ssize(basis_->section().cells);
  ComplexMatrix result(3 * cells * std::ssize(lattice.places), coefficients.cols());
  Index next = 0;
  for (Index cell = 0; cell < cells; ++cell) {
    const RingValues values(*basis_, cell, lattice.rule, coefficients);
    for (const auto& [node, phi] : lattice.places) result.middleRows<3>(3 * next++) = values.at(node, phi);
  }
  return result;
}

}  // namespace metavie
