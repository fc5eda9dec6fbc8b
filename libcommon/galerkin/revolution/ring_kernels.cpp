#include "galerkin/revolution/ring_kernels.hpp"

#include "media/waves.hpp"

namespace metavie {

/// Some real kernels that are integrated by the same rules.
struct RingKernels::Part {
  Index count = 1;
  /// Each kernel from the squared lateral distances to a target at the given height, with a row for each of the rings.
  std::function<std::vector<Matrix>(Matrix squares, double height, const MeridianPoints& rings)> values;
  /// Where a ring makes them singular, for a target; empty if they are smooth.
  std::function<Vec2(const Vec2&)> singular_point{};
};

namespace {

/// Up, z and charge are mixed as a point source's x, z and charge are, which have the same numbers.
std::vector<RingCoupling> coupled_amplitudes(const RingPanel& test, const RingPanel& source) {
  if (test.is_charge) return {{ring_charge, ring_charge, {}}};
  if (source.is_charge) return {{ring_z, ring_charge, {}}};
  return {{ring_up, ring_up, {}}, {ring_z, ring_z, {}}};
}

SplitMatrix direct_wave(Complex wavenumber, Matrix squares, double height, const MeridianPoints& rings) {
  const Eigen::ArrayXd rises = (rings.col(1) - height).square();
  squares = (squares.array().colwise() + rises).sqrt();
  return spherical_waves(wavenumber, std::move(squares));
}

/// The real and the imaginary part of each coupling in turn, from a point at that height to the rings. Those lie in
/// the test panel, or else `are_sources`.
std::vector<Matrix> echoed_waves(const Echo& echo, const std::vector<Mixing>& mixings,
                                 const std::vector<RingCoupling>& couplings, bool are_sources, const Matrix& squares,
                                 double height, const MeridianPoints& rings) {
  Points points = Points::Zero(squares.size(), 3);
  points.col(0) = Vector::Map(squares.data(), squares.size()).cwiseSqrt();
  for (Index j = 0; j < squares.cols(); ++j) points.col(2).segment(j * rings.rows(), rings.rows()) = rings.col(1);
  const Kernels kernels = echo.kernels(points, Eigen::RowVector3d(0, 0, height));
  std::vector<Matrix> parts;
  for (const RingCoupling& coupling : couplings) {
    for (const auto part : {&SplitMatrix::re, &SplitMatrix::im}) {
      Matrix& sum = parts.emplace_back(Matrix::Zero(squares.rows(), squares.cols()));
      for (size_t n = 0; n < kernels.size(); ++n) {
        const auto [test, source] = std::pair(coupling.test_amplitude, coupling.source_amplitude);
        const double mixing = are_sources ? mixings[n](source, test) : mixings[n](test, source);
        if (mixing != 0) sum += mixing * with_rows(kernels[n].*part, squares.rows());
      }
    }
  }
  return parts;
}

}  // namespace

RingKernels::RingKernels(const MeridianBasis& basis, const Green& green, double tolerance)
    : green_(green),
      tolerance_(tolerance),
      azimuth_(basis.highest_harmonic() + 2, green.surface_wavenumber() * basis.section().radius, tolerance) {}

/// (R6), with a column for each ring. Rows run through the orders, and then through the part's kernels.
Matrix RingKernels::around(const Part& part, const Vec2& target, const MeridianPoints& rings) {
  const AzimuthRule& rule = part.singular_point ? azimuth_.toward(part.singular_point(target), rings) : azimuth_.even();
  const Eigen::ArrayXd gaps = (rings.col(0) - target[0]).square();
  Matrix squares(rings.rows(), rule.chords.size());
  for (Index j = 0; j < squares.cols(); ++j) squares.col(j) = gaps + target[0] * rule.chords[j] * rings.col(0);
  const std::vector<Matrix> values = part.values(std::move(squares), target[1], rings);
  Matrix harmonics(part.count * azimuth_.count(), rings.rows());
  for (Index n = 0; n < part.count; ++n)
    harmonics.middleRows(n * azimuth_.count(), azimuth_.count()).noalias() = rule.cosines * values[n].transpose();
  return harmonics;
}

// The harmonics go as the logarithm of the distance, so what a blur leaves out is as small as its area or length. The
// factors are tuned on the self blocks of titania pillars and gold spheres and discs, at tolerances of 1e-3 to 1e-6.
std::optional<FineRule> RingKernels::rule_for(const Part& part, const Vec2& target, const RingPanel& source) const {
  if (!part.singular_point) return std::nullopt;
  const double blur = source.is_charge ? 10 * tolerance_ : 10 * std::sqrt(tolerance_);
  return rule_toward(part.singular_point(target), source, blur, source.is_charge ? tolerance_ : 10 * tolerance_);
}

/// Laid out as RingCoupling::values, with each of the part's kernels below the last.
Matrix RingKernels::over_source(const Part& part, const RingPanel& test, const RingPanel& source, bool& is_near) {
  Matrix result(source.size() * part.count * azimuth_.count(), test.size());
  for (Index i = 0; i < test.size(); ++i) {
    const Vec2 target = test.nodes.row(i);
    auto column = Matrix::Map(result.col(i).data(), source.size(), result.rows() / source.size());
    if (const std::optional<FineRule> fine = rule_for(part, target, source)) {
      column = fine->at_panel_nodes(around(part, target, source.patch.points(fine->rule)));
      is_near = true;
    } else {
      column = around(part, target, source.nodes).transpose();
    }
  }
  return result;
}

// Each cell's nodes take the true potential of all the others, which is smooth for a smooth current. Sides take more.
Matrix RingKernels::over_both(const Part& part, const Part& reverse, const RingPanel& test, const RingPanel& source) {
  const auto is_close = [&](const Part& own, const RingPanel& from, const RingPanel& to) {
    for (Index i = 0; i < from.size(); ++i) {
      if (rule_for(own, from.nodes.row(i), to)) return true;
    }
    return false;
  };
  const bool are_close_sides =
      test.is_charge && source.is_charge && (is_close(part, test, source) || is_close(reverse, source, test));
  bool is_near = false;
  const auto one_way = [&](const Part& own, const RingPanel& from, const RingPanel& to) -> Matrix {
    if (!are_close_sides) return over_source(own, from, to, is_near);
    const FineRule outer = rule_toward_ends(from, tolerance_);
    const RingPanel targets{from.patch, true, outer.rule, from.patch.points(outer.rule), {}, {}};
    return outer.at_panel_nodes(over_source(own, targets, to, is_near)).transpose();
  };
  Matrix forth = one_way(part, test, source);
  if (&test == &source || !(is_near || is_close(reverse, source, test))) return forth;
  const Matrix back = one_way(reverse, source, test);
  for (Index n = 0; n < part.count * azimuth_.count(); ++n) {
    auto own = forth.middleRows(n * source.size(), source.size());
    own = (own + back.middleRows(n * test.size(), test.size()).transpose()) / 2;
  }
  return forth;
}

// The direct wave's imaginary part stays on the plain nodes: it is smooth, and there it matches the radiated power.
std::vector<RingCoupling> RingKernels::between(const RingPanel& test, const RingPanel& source) {
  if (test.is_charge != source.is_charge && !green_.is_layered()) return {};
  std::vector<RingCoupling> couplings = coupled_amplitudes(test, source);
  const Index rows = source.size() * azimuth_.count(), to = green_.faces().layer_at(test.middle),
              from = green_.faces().layer_at(source.middle);
  SplitMatrix direct{Matrix::Zero(rows, test.size()), Matrix::Zero(rows, test.size())};
  if (test.is_charge == source.is_charge && to == from) {
    const Bulk bulk = green_.bulk(to);
    const auto values_of = [k = bulk.wavenumber()](Matrix SplitMatrix::*part) {
      return [k, part](Matrix squares, double height, const MeridianPoints& rings) {
        std::vector<Matrix> one(1);
        one[0] = direct_wave(k, std::move(squares), height, rings).*part;
        return one;
      };
    };
    const Part real{1, values_of(&SplitMatrix::re), std::identity()}, imaginary{1, values_of(&SplitMatrix::im)};
    direct = {over_both(real, real, test, source), over_both(imaginary, imaginary, test, source)};
    direct = test.is_charge ? bulk.between_charges(std::move(direct)) : SplitMatrix{-direct.re, -direct.im};
  }
  for (RingCoupling& coupling : couplings) coupling.values = direct;
  for (const Echo& echo : green_.echoes(to, from)) {
    const Echo back = echo.reversed();
    const auto toward = [&](const Echo& to_point, const Echo& to_rings, bool are_sources) -> Part {
      return {2 * std::ssize(couplings),
              std::bind_front(echoed_waves, std::cref(to_rings), std::cref(green_.mixings()), std::cref(couplings),
                              are_sources),
              std::bind_front(singular_ring, std::cref(to_point))};
    };
    const Matrix echoed = over_both(toward(echo, back, true), toward(back, echo, false), test, source);
    for (Index n = 0; n < std::ssize(couplings); ++n) {
      couplings[n].values.re += echoed.middleRows(2 * n * rows, rows);
      couplings[n].values.im += echoed.middleRows((2 * n + 1) * rows, rows);
    }
  }
  return couplings;
}

}  // namespace metavie
