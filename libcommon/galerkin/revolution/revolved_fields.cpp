// The fields of RevolvedBody's functions at points, however near: (R11) of docs/revolution.md.

#include <map>

#include "galerkin/revolution/revolved_body.hpp"
#include "galerkin/revolution/ring_kernels.hpp"

namespace metavie {
namespace {

/// The field of unit strengths, laid out as Bulk::fields().
using FieldKernel = std::function<SplitMatrix(const Points& target, const Points& sources, Range components)>;

/// Real and imaginary parts of E and H.
constexpr Index field_parts = 2 * field_components;

/// In the plane y = 0 the even pattern makes only E_x, E_z and H_y, and the odd pattern only the other three.
constexpr std::array<Index, field_components> pattern_of_field{0, 1, 0, 1, 0, 1};

/// The means of (R11) for a target in the plane y = 0, with a column for each ring. Rows run through the orders, the
/// parts of the field and the components of the source. Each is against the cosine or the sine, whichever is not 0.
Matrix means_around(const FieldKernel& unit_fields, const Vec2& target, const MeridianPoints& rings,
                    const AzimuthRule& rule, Range components) {
  constexpr Index points_at_once = 1024;  // Their 36 values each stay in the cache.
  const Index angles = rule.angles.size(), orders = rule.cosines.rows();
  const Vector cosines = rule.angles.array().cos(), sines = rule.angles.array().sin();
  Matrix means(orders * field_parts * components.size(), rings.rows());
  for (const Range batch : batches_of(rings.rows(), 1 + points_at_once / angles)) {
    const Index n = batch.size();
    const auto own = rings.middleRows(batch.begin, n);
    Points sources(n * angles, 3);
    for (Index j = 0; j < angles; ++j)
      sources.middleRows(j * n, n) << own.col(0) * cosines[j], own.col(0) * sines[j], own.col(1);
    const Matrix unit =
        unit_fields(Eigen::RowVector3d(target[0], 0, target[1]), sources, components).stacked().transpose();
    for (Index c = 0; c < components.size(); ++c) {
      for (Index part = 0; part < field_parts; ++part) {
        const bool is_odd = (pattern_of_field[part % field_components] == 1) != (components.begin + c == 1);
        means.block(orders * (part + field_parts * c), batch.begin, orders, n).noalias() =
            (is_odd ? rule.sines : rule.cosines) * Matrix::Map(&unit(c * n * angles, part), n, angles).transpose();
      }
    }
  }
  return means;
}

/// From the transpose of those means at a panel's nodes to the field of each of its strengths, in one harmonic: a row
/// for each strength, and a column for each part of the field, from the pattern that makes it.
Matrix fields_by_strength(const Matrix& means, const RingPanel& panel, Index harmonic) {
  const Index n = panel.size(), orders = means.cols() / (field_parts * panel.amplitudes().size());
  Matrix result(n * panel.amplitudes().size(), field_parts);
  for (Index part = 0; part < field_parts; ++part) {
    const auto mean = [&](Index component, Index amplitude) {
      return means.col(pattern_order(harmonic, amplitude) + orders * (part + field_parts * component));
    };
    const double sign = pattern_of_field[part % field_components] == 0 ? 1 : -1;
    if (panel.is_charge) {
      result.col(part) = mean(0, ring_charge);
    } else {
      result.col(part) << mean(0, ring_up) + sign * mean(1, ring_up), mean(0, ring_down) - sign * mean(1, ring_down),
          mean(2, ring_z);
    }
  }
  return result;
}

/// Integrates over a body for one circle of targets at a time.
class CircleFields {
 public:
  // A field is one derivative more singular than the potential that the rules are made for.
  CircleFields(const MeridianBasis& basis, const Green& green, double tolerance)
      : basis_(basis),
        green_(green),
        tolerance_(tolerance),
        panels_(ring_panels(basis)),
        azimuth_(basis.highest_harmonic() + 2, green.surface_wavenumber() * basis.section().radius, tolerance / 100) {
    for (const RingPanel& panel : panels_) {
      auto& by_sector = strengths_.emplace_back();
      for (const Sector& sector : basis.sectors()) by_sector.push_back(panel.strengths(sector, green.wavenumber()));
    }
  }

  /// For each sector, at phi = 0: a row for each function, and the columns of fields_by_strength().
  [[nodiscard]] std::vector<Matrix> at(const Vec2& target) {
    const std::vector<Sector>& sectors = basis_.sectors();
    std::vector<Matrix> sums;
    for (const Sector& sector : sectors) sums.emplace_back(Matrix::Zero(sector.size(), field_parts));
    for (size_t p = 0; p < panels_.size(); ++p) {
      const Matrix means = means_of(panels_[p], target);
      for (size_t s = 0; s < sectors.size(); ++s) {
        sums[s](panels_[p].functions_of(sectors[s]), Eigen::all) +=
            Matrix(strengths_[p][s].transpose() * fields_by_strength(means, panels_[p], sectors[s].harmonic));
      }
    }
    for (size_t s = 0; s < sectors.size(); ++s) sums[s].array().colwise() *= sectors[s].scales.array();
    return sums;
  }

 private:
  [[nodiscard]] Matrix integrated(const FieldKernel& unit_fields, const RingPanel& panel, const Vec2& target,
                                  const Vec2& singular) {
    // The field of a charge is resolved at any distance that rounding allows. That of a current is integrable.
    const auto fine = panel.is_charge ? rule_toward(singular, panel, 1e-11, tolerance_ / 100)
                                      : rule_toward(singular, panel, 30 * tolerance_, tolerance_);
    const MeridianPoints rings = fine ? panel.patch.points(fine->rule) : panel.nodes;
    const Matrix means = means_around(unit_fields, target, rings, azimuth_.toward(singular, rings), panel.amplitudes());
    return fine ? fine->at_panel_nodes(means) : means.transpose();
  }

  [[nodiscard]] Matrix means_of(const RingPanel& panel, const Vec2& target) {
    const Index to = green_.faces().layer_at(target[1]), from = green_.faces().layer_at(panel.middle);
    Matrix means;
    if (to == from) means = integrated(std::bind_front(&Bulk::fields, green_.bulk(to)), panel, target, target);
    for (const Echo& echo : green_.echoes(to, from)) {
      const Matrix more = integrated(std::bind_front(&Echo::fields, &echo), panel, target, singular_ring(echo, target));
      means = means.size() == 0 ? more : Matrix(means + more);
    }
    return means;
  }

  const MeridianBasis& basis_;
  const Green& green_;
  double tolerance_;
  std::vector<RingPanel> panels_;
  std::vector<std::vector<Matrix>> strengths_;  ///< By panel and sector.
  AzimuthRules azimuth_;
};

/// From the components (rho, phi, z) of a sector's fields at phi = 0 to the Cartesian ones of one copy at `phi`.
Eigen::Matrix<double, field_components, field_components> turned_by(double phi, Index harmonic, Index copy) {
  const Eigen::Matrix3d turn{{std::cos(phi), -std::sin(phi), 0}, {std::sin(phi), std::cos(phi), 0}, {0, 0, 1}};
  Eigen::Matrix<double, field_components, field_components> both = decltype(both)::Zero();
  both.topLeftCorner<3, 3>() = both.bottomRightCorner<3, 3>() = turn;
  const double phase = static_cast<double>(harmonic) * phi, crossed = copy == 0 ? -std::sin(phase) : std::sin(phase);
  for (Index f = 0; f < field_components; ++f) both.col(f) *= pattern_of_field[f] == copy ? std::cos(phase) : crossed;
  return both;
}

}  // namespace

ComplexMatrix RevolvedBody::fields(const Green& green, const Points& points, double tolerance) const {
  // Points on one circle about the axis, to rounding, share their integrals. A stack's tables are by depth, so
  // the circles go in order of height.
  std::map<std::pair<double, double>, Indices> circles;
  for (Index i = 0; i < points.rows(); ++i)
    circles[{points(i, 2), std::round(1e13 * points.row(i).head<2>().norm() / basis_->section().radius)}].push_back(i);
  CircleFields integrals(*basis_, green, tolerance);
  ComplexMatrix result(field_components * points.rows(), size());
  for (const auto& [circle, members] : circles) {
    const std::vector<Matrix> sums = integrals.at({points.row(members[0]).head<2>().norm(), circle.first});
    for (size_t s = 0; s < sums.size(); ++s) {
      const Sector& sector = basis_->sectors()[s];
      const ComplexMatrix at_zero =
          SplitMatrix{sums[s].leftCols(field_components).transpose(), sums[s].rightCols(field_components).transpose()}
              .joined();
      for (const Index i : members) {
        for (Index copy = 0; copy < 2; ++copy) {
          if (sector.first[copy] < 0) continue;
          result(Eigen::seqN(i, field_components, points.rows()), Eigen::seqN(sector.first[copy], sector.size())) =
              real_times(turned_by(std::atan2(points(i, 1), points(i, 0)), sector.harmonic, copy), at_zero);
        }
      }
    }
  }
  return result;
}

}  // namespace metavie
