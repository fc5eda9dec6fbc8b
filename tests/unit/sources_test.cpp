#include <gtest/gtest.h>

#include "media/incident.hpp"
#include "support/mie.hpp"
#include "support/scatter.hpp"

namespace metavie::test {
namespace {

const Bounds around_origin{Vec3::Constant(-2500), Vec3::Constant(2500)};

Incidence gaussian(double waist, const Vec3& focus, const Vec3& direction = Vec3::UnitZ()) {
  return {"", direction, ComplexVec3::UnitY(), Source::gaussian, focus, waist};
}

Incidence apertured(double radius, const Vec3& direction = Vec3::UnitZ()) {
  return {"", direction, ComplexVec3::UnitY(), Source::apertured_wave, Vec3::Zero(), radius};
}

Incidence dipole(const Vec3& position, const ComplexVec3& moment) {
  return {"", Vec3::UnitZ(), moment, Source::dipole, position};
}

/// An atom too small to matter.
Case nearly_empty(const Vec3& position) {
  Case problem = one_atom(Box{Vec3::Ones()}, 2);
  problem.atoms[0].position = position;
  problem.mesh.order = 1;
  return problem;
}

// Faraday's and Ampere's laws, by central differences, on both sides of a substrate.
TEST(Sources, SatisfyMaxwellsEquations) {
  const Green green = over_substrate(test_wavelength, 1.2, 2.25, 1e-6);
  const IncidentField incident(
      green,
      {gaussian(700, {50, 0, 300}, {0.6, 0, 0.8}), apertured(900, {0.6, 0, -0.8}), dipole({0, 90, 60}, {1, {0, 2}, 3})},
      around_origin);
  for (const Vec3& point : {Vec3(300, -200, 450), Vec3(-150, 400, -380)}) {
    Points points = point.transpose().replicate(7, 1);
    points.topRows<3>().diagonal().array() += 0.5;
    points.middleRows<3>(3).diagonal().array() -= 0.5;
    const ComplexMatrix fields = incident.fields(points), slopes = fields.topRows<3>() - fields.middleRows<3>(3);
    for (Index c = 0; c < fields.cols(); c += 3) {
      const ComplexVec3 curl(slopes(1, c + 2) - slopes(2, c + 1), slopes(2, c) - slopes(0, c + 2),
                             slopes(0, c + 1) - slopes(1, c));
      const bool is_electric = c % field_components == 0;
      const Complex factor(0, test_wavenumber * (is_electric ? 1 : point.z() > 0 ? -1.44 : -2.25));
      EXPECT_LT(relative_error(curl, factor * fields.row(6).segment<3>(is_electric ? c + 3 : c - 3).transpose()), 1e-3)
          << c;
    }
  }
}

// The paraxial beam: 1 / e at the waist, and the power pi w^2 / 2. The corrections are about 1 / (k w)^2, or 0.2 %.
TEST(Sources, GaussianBeamHasItsWaistAndPower) {
  const Vec3 focus(100, -50, 400);
  const IncidentField incident(Green(test_wavelength, 1), {gaussian(2000, focus)}, around_origin);
  EXPECT_NEAR(std::abs(incident.fields(focus.transpose())(1) - 1.0), 0, 1e-9);
  EXPECT_NEAR(std::abs(incident.fields((focus + Vec3(2000, 0, 0)).transpose())(1)), std::exp(-1), 3e-3);
  EXPECT_NEAR(incident.beams().at(0).power / (pi * 2000 * 2000 / 2), 1, 5e-3);
}

// On the axis behind a disc, Rayleigh and Sommerfeld's integral is exp(ikz) - z exp(ikr) / r, with r to the rim. The
// evanescent waves that are left out fall as 1 / (kz).
TEST(Sources, ApertureDiffractsAsRayleighAndSommerfeldSay) {
  const double z = 30'000, r = std::hypot(z, 3000);
  const IncidentField incident(Green(test_wavelength, 1), {apertured(3000)}, {Vec3::Zero(), Vec3(0, 0, z)});
  const Complex expected = std::polar(1.0, test_wavenumber * z) - std::polar(z / r, test_wavenumber * r);
  EXPECT_LT(std::abs(incident.fields(Vec3(0, 0, z).transpose())(1) - expected), 0.02);
  EXPECT_NEAR(incident.beams().at(0).power / (pi * 3000 * 3000), 1, 0.02);
}

// Across the atoms, a beam of 60 wavelengths is a plane wave to 1e-3, and the bare glass reflects (0.5 / 2.5)^2 of it.
TEST(Sources, WideBeamActsAsAPlaneWave) {
  Case problem = spheres(60, gold, {{0, 0, 70}, {300, 100, 70}});
  problem.atoms[1].angle = 1;
  problem.background = constant_material("water", 1.21);
  problem.substrate = constant_material("glass", 1.65 * 1.65);
  problem.mesh.order = 2;
  problem.incidences = {{"", Vec3::UnitZ(), ComplexVec3::UnitY()}, gaussian(36'000, Vec3::Zero())};
  const std::vector<Observation> seen = scatter(problem);
  const auto [extinction, absorption, scattering, upward] = seen[0].cross_sections;
  EXPECT_LT(relative_error(seen[1].cross_sections, {1.65 * extinction, 1.65 * absorption, 1.65 * scattering}), 2e-3);
  EXPECT_NEAR(seen[1].beam->reflected, 0.04, 2e-4);
}

// The flux of the total field through a plane above the atom is the transmitted power, but for what passes its edges.
TEST(Sources, TransmittedPowerIsTheFluxBeyondTheAtoms) {
  Case problem = spheres(120, {9, 1}, {{0, 0, 130}});
  problem.substrate = constant_material("glass", 2.25);
  problem.mesh.order = 2;
  problem.incidences = {gaussian(700, {100, 0, 0})};
  problem.outputs.grids = {{"", {-6000, -6000, 500}, Vec3(12'000, 12'000, 0).asDiagonal(), {81, 81, 1}}};
  const Observation seen = scatter(problem).front();
  const ComplexMatrix& f = seen.grids[0];
  const double flux = 150 * 150 * (f.col(4).dot(f.col(0)) - f.col(3).dot(f.col(1))).real();
  EXPECT_LT(seen.beam->transmitted, 0.9);
  EXPECT_NEAR(flux / seen.beam->incident, seen.beam->transmitted, 4e-3);
  EXPECT_LT(std::abs(seen.cross_sections.energy_balance()), 1e-3);
}

TEST(Sources, DipoleBesideASphereDecaysAsMieSays) {
  Case problem = spheres(100, gold);
  problem.background = constant_material("water", 1.77);
  problem.incidences.clear();
  const Vec3 outward = Vec3(2, 3, 6) / 7;
  for (const double distance : {130.0, 160.0, 200.0, 450.0}) {
    problem.incidences.push_back(dipole(distance * outward, outward.cast<Complex>()));
    problem.incidences.push_back(dipole(distance * outward, Complex(0, 1) * Vec3(3, -6, 2)));
  }
  const Mie mie(100, std::sqrt(gold / 1.77), std::sqrt(1.77) * test_wavenumber);
  const std::vector<Judged> seen = judged(problem);
  for (size_t w = 0; w < seen.size(); ++w) {
    const double distance = problem.incidences[w].position.norm();
    const double error = std::abs(*seen[w].purcell_factor / mie.purcell_factor(distance, w % 2 == 0) - 1);
    EXPECT_LT(error, distance > 150 ? problem.accuracy : seen[w].error_estimate) << w;
    EXPECT_LT(std::abs(seen[w].cross_sections.energy_balance()), 1e-3) << w;
  }
}

// Its image in a mirror gives 1 - 3 (cos u / u^2 - sin u / u^3) with u = 2 k z, and alone its directivity is 3 / 2.
TEST(Sources, VerticalDipoleAboveAMirrorSeesItsImage) {
  Case problem = nearly_empty({2000, 0, 10});
  problem.incidences = {dipole({0, 0, 110}, ComplexVec3::UnitZ())};
  EXPECT_NEAR(scatter(problem).front().directivity, 1.5, 2e-3);
  problem.substrate = constant_material("mirror", {-1e8, 1e6});
  const double u = 220 * test_wavenumber;
  EXPECT_NEAR(*scatter(problem).front().purcell_factor, 1 - 3 * (std::cos(u) / (u * u) - std::sin(u) / (u * u * u)),
              1e-3);
}

// The paraxial beam again: the FWHM is w sqrt(2 ln 2), and three of them hold all its power.
TEST(Focus, OfAGaussianBeamIsItsWaist) {
  Case problem = nearly_empty({0, 0, 0});
  problem.incidences = {gaussian(1300, {400, -250, 9000})};
  problem.outputs.focus = {6000, 13'000, {4000}};
  const Focus focus = *scatter(problem).front().focus;
  EXPECT_LT((focus.position - Vec3(400, -250, 9000)).norm(), 20);
  EXPECT_NEAR(focus.fwhm.mean() / (1300 * std::sqrt(2 * std::numbers::ln2)), 1, 0.015);
  EXPECT_NEAR(focus.efficiency, 1, 0.002);
  EXPECT_NEAR(focus.peak_intensity, 1, 1e-3);
}

}  // namespace
}  // namespace metavie::test
