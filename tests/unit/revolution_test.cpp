#include <gtest/gtest.h>

#include <cmath>
#include <limits>

#include "galerkin/interaction.hpp"
#include "galerkin/loop_star_basis.hpp"
#include "galerkin/near_fields.hpp"
#include "galerkin/revolution/revolved_body.hpp"
#include "galerkin/tested_waves.hpp"
#include "geometry/built_in_mesh.hpp"
#include "support/mie.hpp"
#include "support/scatter.hpp"

namespace metavie {
namespace revolution_test {
namespace {

constexpr double wavelength = 600, k = 2 * pi / wavelength, far_away = std::numeric_limits<double>::infinity();
constexpr Complex gold{-9.428, 1.513}, titania = 5.76, glass = 2.13, i_unit(0, 1);

Green vacuum() {
  return {wavelength, 1};
}

/// Its tables serve every test.
const Green& over_glass() {
  static const Green green = test::over_substrate(wavelength, 1, glass, 1e-6);
  return green;
}

double miss(const ComplexMatrix& found, const ComplexMatrix& expected) {
  return (found - expected).norm() / expected.norm();
}

RevolvedBody body_of(const Solid& solid, Complex permittivity, Index order, Index harmonics,
                     double source_distance = far_away) {
  return {solid, choose_meridian_cells(solid, {k, permittivity, source_distance, 0.01}), order, harmonics};
}

std::vector<PlaneWave> light(const Green& green, const Vec3& direction, const ComplexVec3& amplitude) {
  return BareWave(green, direction, amplitude).in(green.stack().top());
}

/// From above, with no symmetry, so that it lights both copies of every harmonic.
std::vector<PlaneWave> askew(const Green& green) {
  return light(green, Vec3(2, 3, -6) / 7, (Vec3(3, -6, -2) + i_unit * Vec3(6, 2, 3)) / (7 * std::sqrt(2)));
}

/// As Mie has it.
std::vector<PlaneWave> axial() {
  return light(vacuum(), Vec3::UnitZ(), ComplexVec3::UnitX());
}

struct Lit {
  ComplexMatrix currents;
  double extinction = 0;
  double absorption = 0;
};

Lit lit(const RevolvedBody& body, const Green& green, Complex permittivity, const std::vector<PlaneWave>& waves) {
  const Complex inverse = 1.0 / (permittivity - 1.0);
  const ComplexVector tested = body.tested(waves).rowwise().sum();
  const ComplexVector x = lu_factor(body.self_block(Communicator::self(), green, inverse, 1e-5)).solve(tested);
  return {x, k * tested.dot(x).imag(), -k * inverse.imag() * x.dot((body.mass() * x).col(0)).real()};
}

/// The integral of |f|^2 over all directions in vacuum, with f . e = k^2 / (4 pi) times that of P . e exp(-i k . r).
double radiated(const RevolvedBody& body, const ComplexMatrix& currents) {
  constexpr Index around = 16;
  const Rule& polar = gauss_rule(12);
  std::vector<PlaneWave> waves;
  for (Index i = 0; i < polar.nodes.size() * around; ++i) {
    const double z = 2 * polar.nodes[i / around] - 1, phi = 2 * pi * static_cast<double>(i) / around;
    const double s = std::sqrt(1 - z * z), root = std::sqrt(4 * pi * polar.weights[i / around] / around);
    const Vec3 direction(s * std::cos(phi), s * std::sin(phi), z);
    waves.push_back({-k * direction, root * Vec3(z * std::cos(phi), z * std::sin(phi), -s)});
    waves.push_back({-k * direction, root * Vec3(-std::sin(phi), std::cos(phi), 0)});
  }
  return (k * k / (4 * pi) * body.tested(waves).transpose() * currents).squaredNorm();
}

/// The extinction of a shell in vacuum, by Mie's series (Bohren and Huffman, section 8.1). Each radial function is
/// carried outward as its logarithmic derivative, and the Riccati-Bessel functions rise from degrees -1 and 0.
double shell_extinction(const Ball& ball, Complex permittivity) {
  const Complex m = std::sqrt(permittivity);
  // The regular function and the outgoing one, above their derivatives.
  const auto riccati = [](int degree, Complex x) {
    Eigen::RowVector2cd before(std::cos(x), std::exp(i_unit * x)), now(std::sin(x), -i_unit * std::exp(i_unit * x));
    for (int n = 0; n < degree; ++n) before = std::exchange(now, ((2.0 * n + 1) / x * now - before).eval());
    return (Eigen::Matrix2cd() << now, before - 1.0 * degree / x * now).finished();
  };
  const auto matching = [](const Eigen::Matrix2cd& f, Complex slope) {
    return (f(1, 0) - slope * f(0, 0)) / (f(1, 1) - slope * f(0, 1));
  };
  const auto slope_of = [](const Eigen::Matrix2cd& f, Complex a) {
    return (f(1, 0) - a * f(1, 1)) / (f(0, 0) - a * f(0, 1));
  };
  double sum = 0;
  for (int n = 1; n <= 6; ++n) {
    for (const Complex jump : {m, 1.0 / m}) {
      const Complex cavity = slope_of(riccati(n, k * ball.inner_radius), 0);
      const Complex within = matching(riccati(n, m * k * ball.inner_radius), jump * cavity);
      const Complex outside = slope_of(riccati(n, m * k * ball.radius), within) / jump;
      sum += (2 * n + 1) * matching(riccati(n, k * ball.radius), outside).real();
    }
  }
  return 2 * pi * sum / (k * k);
}

/// The point sources that the table of ring_sources.hpp describes, at `around` even angles, for given currents.
std::pair<Points, ComplexVector> point_sources(const RevolvedBody& body, const RingSources& rings,
                                               const ComplexVector& currents, Index around) {
  const Index n = rings.nodes.rows();
  Points points(n * around, 3);
  ComplexMatrix strengths = ComplexMatrix::Zero(n * around, source_components);
  for (Index m = 0; m < std::ssize(rings.strengths); ++m) {
    const ComplexVector own = currents(body.classes()[m]);
    for (const bool is_odd : {false, true}) {
      const Matrix& pattern = is_odd ? rings.strengths[m].back() : rings.strengths[m].front();
      const ComplexMatrix amplitudes =
          real_times(pattern, is_odd ? own.tail(pattern.cols()) : own.head(pattern.cols()));
      for (Index j = 0; j < around; ++j) {
        const double phi = 2 * pi * static_cast<double>(j) / static_cast<double>(around);
        const auto c = [&](Index order) { return std::cos(static_cast<double>(order) * phi); };
        const auto s = [&](Index order) { return std::sin(static_cast<double>(order) * phi); };
        const Matrix even{{c(m + 1), c(m - 1), 0, 0}, {s(m + 1), -s(m - 1), 0, 0}, {0, 0, c(m), 0}, {0, 0, 0, c(m)}};
        const Matrix odd{{s(m + 1), s(m - 1), 0, 0}, {-c(m + 1), c(m - 1), 0, 0}, {0, 0, s(m), 0}, {0, 0, 0, s(m)}};
        strengths.middleRows(j * n, n) +=
            real_times(is_odd ? odd : even, with_rows(amplitudes, n).transpose()).transpose();
        points.middleRows(j * n, n) << c(1) * rings.nodes.col(0), s(1) * rings.nodes.col(0), rings.nodes.col(2);
      }
    }
  }
  return {points, strengths.reshaped() / static_cast<double>(around)};
}

// Mie's series. Order 4 is to be right to an eighth of the accuracy, 0.01, that the cells are chosen for.
TEST(Revolution, SpheresFollowMie) {
  for (const auto& [radius, permittivity] : {std::pair{100.0, titania}, {100.0, gold}, {30.0, gold}}) {
    const test::Mie mie(radius, std::sqrt(permittivity), k);
    for (const auto& [order, bound] : {std::pair{4, 1.25e-3}, {6, 3e-5}}) {
      const Lit found = lit(body_of(Ball{radius}, permittivity, order, 4), vacuum(), permittivity, askew(vacuum()));
      EXPECT_NEAR(found.extinction / mie.extinction(), 1, bound) << radius << permittivity << order;
      EXPECT_NEAR(found.absorption / mie.extinction(), mie.absorption() / mie.extinction(), bound);
    }
  }
}

// Mie's series, across the permittivities at which a false surface plasmon would absorb.
TEST(Revolution, MetalsHaveNoSpuriousResonance) {
  const RevolvedBody body(Ball{10}, {{0.0}, {0, 0.33, 0.67}}, 4, 2);
  const ComplexMatrix tested = body.tested(askew(vacuum()));
  const BlockDiagonal interaction = body.self_block(Communicator::self(), vacuum(), 0, 1e-5), mass = body.mass();
  for (double real = -2.5; real > -100; real *= 1.03) {
    const Complex permittivity(real, -0.01 * real);
    BlockDiagonal block = interaction;
    for (size_t m = 0; m < block.blocks.size(); ++m) block.blocks[m] += mass.blocks[m] / (permittivity - 1.0);
    const double extinction = k * tested.col(0).dot(lu_factor(block).solve(tested).col(0)).imag();
    EXPECT_NEAR(extinction / test::Mie(10, std::sqrt(permittivity), k).extinction(), 1, 1e-3) << real;
  }
}

// Mie's series for a shell.
TEST(Revolution, HollowSpheresFollowMie) {
  const Ball shell{100, 70};
  for (const Complex permittivity : {titania, gold}) {
    const Lit found = lit(body_of(shell, permittivity, 5, 4), vacuum(), permittivity, askew(vacuum()));
    EXPECT_NEAR(found.extinction / shell_extinction(shell, permittivity), 1, 1e-4) << permittivity;
  }
}

// Mie's series, for a skin depth of about half the radius. The loops carry the eddy currents, and so the absorption.
TEST(Revolution, SmallConductorFollowsMie) {
  for (const double size : {1e-2, 1e-9}) {
    const Complex permittivity(1, 10 / (size * size));
    const Lit found = lit(body_of(Ball{size / k}, permittivity, 4, 2), vacuum(), permittivity, askew(vacuum()));
    EXPECT_NEAR(found.absorption / test::Mie(size / k, std::sqrt(permittivity), k).absorption(), 1, 1e-4) << size;
  }
}

// The optical theorem, for kR from 0.01, where the extinction is a millionth of the work.
TEST(Revolution, EnergyBalances) {
  for (const double r : {0.01 / k, 100.0}) {
    for (const Solid& solid : {Solid(Ball{r}), Solid(Cylinder{r, 0, 2 * r}), Solid(Cylinder{r, r / 2, r})}) {
      for (const Complex permittivity : {titania, gold}) {
        const RevolvedBody body = body_of(solid, permittivity, 3, 3);
        const Lit found = lit(body, vacuum(), permittivity, askew(vacuum()));
        EXPECT_NEAR((found.absorption + radiated(body, found.currents)) / found.extinction, 1, 1e-5)
            << r << permittivity << solid.index();
      }
    }
  }
}

// As the size falls, a lossless body's extinction goes as its sixth power (Rayleigh), with corrections of order kR over
// a substrate. The imaginary parts of the reflected kernels must cancel to 1e-4 of themselves before they show that.
TEST(Revolution, SmallPillarOnGlassScattersAsADipole) {
  const auto reduced = [](double size) {
    const Cylinder pillar{size / k, 0, size / k};
    return lit(body_of(pillar, titania, 3, 1), over_glass(), titania, askew(over_glass())).extinction /
           std::pow(size, 6);
  };
  const double coarse = reduced(0.02), middle = reduced(0.01), fine = reduced(0.005);
  EXPECT_NEAR((3 * middle - coarse) / (2 * fine), 1, 1e-3);
}

// The hexahedral discretisation, which shares only the medium. At order 3 it is itself right to a few thousandths.
TEST(Revolution, CylindersAgreeWithHexahedra) {
  const Points points{{90, 20, 60}, {-10, 30, 130}, {30, -40, -25}};
  for (const auto& [cylinder, green] :
       {std::pair{Cylinder{60, 0, 100}, vacuum()}, {{60, 0, 100}, over_glass()}, {{60, 30, 80}, over_glass()}}) {
    const Mesh mesh = built_in_mesh(cylinder, {1, {0.0}, false, {{{}, {}, {0.0}}}});
    const Basis basis = loop_star_basis(mesh, 3, false, {0, 1});
    const SourceMap sources = map_sources(mesh, basis, k);
    BlockDiagonal block = self_interaction(Communicator::self(), green, sources, 1e-4, basis.classes(), basis.mirrors);
    add_mass(block, mesh, basis, Tensor::Identity() / (titania - 1.0));
    const ComplexVector tested = test_plane_waves(sources, askew(green), k).rowwise().sum();
    const ComplexVector x = lu_factor(block).solve(tested);

    const RevolvedBody body(cylinder, {}, 4, 4);
    const Lit found = lit(body, green, titania, askew(green));
    EXPECT_NEAR(found.extinction / (k * tested.dot(x).imag()), 1, 4e-3);
    EXPECT_LT(
        miss(body.fields(green, points, 1e-4) * found.currents, fields_of(green, points, sources, 1e-4).joined() * x),
        5e-3);
  }
}

// Mie's series, down to a millionth of the radius from the surface, on the axis, and within.
TEST(Revolution, FieldsFollowMieUpToTheSurface) {
  const test::Mie mie(100, std::sqrt(gold), k);
  const RevolvedBody body = body_of(Ball{100}, gold, 8, 1);
  const Lit found = lit(body, vacuum(), gold, axial());
  for (const Vec3& direction : {Vec3(Vec3(2, 3, 6) / 7), Vec3(0.6, -0.8, 0), Vec3(0, 0, -1)}) {
    for (const double r : {0.0, 40.0, 99.0, 100.0001, 101.0, 120.0, 2000.0}) {
      const Vec3 point = r * direction;
      const auto [electric, magnetic] = mie.fields(point + Vec3(1e-9, 0, 1e-9));
      ComplexMatrix total = body.fields(vacuum(), point.transpose(), 1e-5) * found.currents;
      total += axial()[0].phase_at(point) * fields_of(vacuum(), axial()[0]).transpose();
      const auto within = body.polarisation(point, found.currents);
      ASSERT_EQ(within.has_value(), r < 100);
      EXPECT_LT(((within ? ComplexMatrix(*within / (gold - 1.0)) : total.topRows(3)) - electric).norm(), 1e-3) << r;
      EXPECT_LT((total.bottomRows(3) - magnetic).norm(), 1e-4) << r;
    }
  }
}

// Maxwell's boundary conditions: H is continuous, so on a wall, an edge, the axis and the substrate it is what it is
// just beside them. E has no one value there, but must be a number.
TEST(Revolution, FieldsOnTheSurfaceAreFinite) {
  const RevolvedBody body = body_of(Cylinder{60, 0, 100}, titania, 3, 2);
  const ComplexMatrix currents = lit(body, over_glass(), titania, askew(over_glass())).currents;
  const Points on{{60, 0, 50}, {0, 60, 100}, {0, 0, 100}, {36, 48, 0}, {0, 0, 0}, {20, 0, 0}};
  const Points beside = on.rowwise() + Eigen::RowVector3d(1e-3, 1e-3, 1e-3);
  const ComplexMatrix found = body.fields(over_glass(), on, 1e-4) * currents;
  const ComplexMatrix expected = body.fields(over_glass(), beside, 1e-4) * currents;
  EXPECT_TRUE(found.allFinite());
  EXPECT_LT(miss(found.bottomRows(3 * on.rows()), expected.bottomRows(3 * on.rows())), 1e-3);
}

// The field that a small sphere returns to a tangential dipole at r: the sum over degrees l of l (l + 1) / (8 pi) times
// the static polarisability l (eps - 1) / (l eps + l + 1) R^(2l + 1), over r^(2l + 4). At 1.2 R it takes 40 harmonics.
TEST(Revolution, HighHarmonicsFollowTheStaticSeries) {
  const double radius = 0.5, r = 0.6;
  Complex expected = 0;
  for (int l = 1; l < 100; ++l) {
    expected += l * (l + 1) / (8 * pi) * l * (gold - 1.0) / (1.0 * l * gold + (l + 1.0)) *
                std::pow(radius / r, 2 * l + 1) / std::pow(r, 3);
  }
  const RevolvedBody body = body_of(Ball{radius}, gold, 4, 40, r - radius);
  const ComplexVector tested = body.fields(vacuum(), r * Eigen::RowVector3d(0.6, 0.8, 0), 1e-4).row(2).transpose();
  const BlockDiagonal block = body.self_block(Communicator::self(), vacuum(), 1.0 / (gold - 1.0), 1e-4);
  EXPECT_LT(std::abs(tested.cwiseProduct(lu_factor(block).solve(tested)).sum() / expected - 1.0), 1e-2);
}

// Green::fields() of the rings' point sources, for currents with no smoothness. Each side has a tolerance of 1e-5.
TEST(Revolution, RingsMakeTheFields) {
  const Points points{{0, -100, 5}, {60, 80, 70}, {10, 20, 170}, {300, 100, 400}};
  for (const auto& [solid, green] : {std::pair{Solid(Cylinder{70, 0, 140}), over_glass()},
                                     {Cylinder{70, 20, 140}, vacuum()},
                                     {Ball{70}, over_glass().seen_from(70)}}) {
    const RevolvedBody body(solid, {{0, 0.7}, {0, 0.3, 0.6}}, 3, 3);
    const auto turns = Eigen::ArrayXd::LinSpaced(body.size(), 0, 100);
    const ComplexVector currents = (i_unit * turns.square()).exp();
    const auto [sources, strengths] = point_sources(body, body.rings({k}, 30, 1e-5), currents, 48);
    EXPECT_LT(miss(green.fields(points, sources).joined() * strengths, body.fields(green, points, 1e-5) * currents),
              3e-5)
        << solid.index();
  }
}

// A plain sum over the rings' point sources. The waves decay along z, along x, and have k_x^2 + k_y^2 = 0.
TEST(Revolution, ComplexWavesAreTested) {
  const RevolvedBody body(Cylinder{150, 0, 100}, {{0, 0.3, 0.6, 0.8}, {0, 0.5}}, 6, 4);
  const ComplexVec3 amplitude(1, 2.0 * i_unit, -0.5);
  const std::vector<PlaneWave> waves{{k * ComplexVec3(6, 8, 2.0 * i_unit), amplitude},
                                     {k * ComplexVec3(-8, 6, 2.0 * i_unit), amplitude},
                                     {k * ComplexVec3(i_unit, 1.2, -0.7), amplitude},
                                     {k * ComplexVec3(1, i_unit, 1), amplitude}};
  const ComplexVector currents = lit(body, vacuum(), titania, askew(vacuum())).currents;
  const auto [sources, strengths] = point_sources(body, body.rings({10 * k}, far_away, 1e-8), currents, 64);
  const ComplexMatrix found = body.tested(waves).transpose() * currents;
  for (Index w = 0; w < std::ssize(waves); ++w) {
    const ComplexVector phases = (i_unit * real_times(sources, waves[w].wavevector)).array().exp();
    const ComplexVector along = strengths.reshaped(sources.rows(), source_components).leftCols(3) * amplitude;
    EXPECT_LT(std::abs(10 * k * found(w) / phases.cwiseProduct(along).sum() - 1.0), 1e-5) << w;
  }
}

// Chebyshev's interpolation in the logarithm of the radius converges geometrically, down to the quadrature's tolerance.
TEST(Revolution, MatricesAreSmoothInTheSizes) {
  const auto matrices = [](double t) {
    const RevolvedBody body(Cylinder{50 * std::pow(3, t), 0, 400}, {{0, 0.7}, {0, 0.5}}, 3, 2);
    return std::array{body.self_block(Communicator::self(), over_glass(), 1.0 / (titania - 1.0), 1e-5).dense(),
                      body.mass().dense(), body.tested(askew(over_glass()))};
  };
  const Vector nodes = lobatto_points(9);
  const double between = 0.41;
  const auto expected = matrices(between);
  auto left = expected;
  for (const double node : nodes) {
    double weight = 1;
    for (const double other : nodes) weight *= other == node ? 1 : (between - other) / (node - other);
    const auto own = matrices(node);
    for (size_t n = 0; n < own.size(); ++n) left[n] -= weight * own[n];
  }
  for (size_t n = 0; n < left.size(); ++n) EXPECT_LT(left[n].norm() / expected[n].norm(), 1e-5) << n;
}

// The volume of a ring, from the corners of flat cells: a polygon of 12 sides has 3 / pi of its circle's area.
TEST(Revolution, PictureCellsFillTheBody) {
  const RevolvedBody body(Cylinder{2, 1, 3}, {{0, 0.7}, {0, 0.5}}, 3, 6);
  const Points points = body.picture_points();
  const ComplexMatrix currents = ComplexVector::LinSpaced(body.size(), 1, i_unit), picture = body.picture(currents);
  double volume = 0;
  for (Index first = 0; first < points.rows(); first += 27) {
    const auto at = [&](Index node) -> Vec3 { return points.row(first + node); };
    const Vec3 diagonal = at(8) - at(0), other = at(6) - at(2);
    volume += (diagonal.x() * other.y() - diagonal.y() * other.x()) / 2 * (at(18) - at(0)).z();
    for (Index node = 0; node < 27; node += 13)
      EXPECT_LT(miss(picture.middleRows(3 * (first + node), 3), body.polarisation(at(node), currents).value()), 1e-9);
  }
  EXPECT_NEAR(volume, 3 * (4 - 1) * 3, 1e-6);
}

// Only the order of a sum differs between one rank and many.
TEST(ParallelRevolution, SelfBlockIsSymmetricAndTheSameOnAnyRanks) {
  const RevolvedBody body(Cylinder{80, 0, 200}, {{0, 0.7}, {0, 0.5}}, 2, 2);
  const ComplexMatrix shared = body.self_block(Communicator::world(), over_glass(), 0.2, 1e-4).dense();
  EXPECT_TRUE(shared == shared.transpose());
  EXPECT_LT(miss(shared, body.self_block(Communicator::self(), over_glass(), 0.2, 1e-4).dense()), 1e-13);
}

}  // namespace
}  // namespace revolution_test
}  // namespace metavie
