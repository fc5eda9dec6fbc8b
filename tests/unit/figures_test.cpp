#include <gmock/gmock.h>

#include <algorithm>

#include "observables/figure_changes.hpp"
#include "observables/figure_warnings.hpp"
#include "support/sample_case.hpp"
#include "support/scatter.hpp"

namespace metavie::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

/// With E across the plane of x and z.
Incidence beam_toward(const Vec3& direction, double waist, const Vec3& focus) {
  return {"beam", direction, ComplexVec3::UnitY(), Source::gaussian, focus, waist};
}

Incidence wave_toward(const Vec3& direction) {
  return {"wave", direction, ComplexVec3::UnitY()};
}

/// Cubes so small that each is a point dipole, and leaves a beam as it is.
Case specks_at(const std::vector<Vec3>& positions, double size = 2) {
  Case problem = one_atom(Box{Vec3::Constant(size)}, 2);
  problem.atoms.clear();
  for (const Vec3& position : positions) problem.atoms.push_back({0, position});
  problem.mesh.order = 1;
  problem.outputs.far_field = {};
  return problem;
}

std::vector<Vec3> wide_spiral(Index count, double stretch, double z) {
  std::vector<Vec3> places = spiral(count);
  for (Vec3& place : places) place = stretch * place + Vec3(0, 0, z);
  return places;
}

std::vector<std::string> warnings_of(const Case& problem) {
  const Model model = assembled(problem);
  return figure_warnings(problem, model, scatter(problem, model));
}

TEST(Focus, IsNotFoundOnTheEdgeOfItsSearch) {
  Case problem = specks_at({{0, 0, 50}});
  const Vec3 up = Vec3::UnitZ();
  problem.incidences = {beam_toward(up, 500, {0, 0, 3950}), beam_toward(up, 500, {0, 0, 6000}),
                        beam_toward(up, 500, {0, 0, 1900}), beam_toward(up, 500, {2900, 0, 3000}), wave_toward(up)};
  problem.outputs.focus = {2000, 4000, {2500}};
  const Model model = assembled(problem);
  const std::vector<Observation> seen = scatter(problem, model);
  std::vector<FocusOutcome> outcomes;
  for (const Observation& one : seen) outcomes.push_back(one.focus->outcome);
  using enum FocusOutcome;
  EXPECT_THAT(outcomes, ElementsAre(found, at_highest, at_lowest, at_rim, no_spot));
  EXPECT_THAT(figure_warnings(problem, model, seen),
              testing::IsSupersetOf({HasSubstr("upper end"), HasSubstr("lower end"), HasSubstr("rim"),
                                     HasSubstr("no spot"), HasSubstr("above 1")}));
}

// A beam's waves are all in phase at its focus, so that is the peak, however the ridge crosses the search's grid.
TEST(Focus, OfAnObliqueBeamIsFoundAboutTheGivenCentre) {
  Case problem = specks_at({{7000, -3000, 0}});
  problem.incidences = {beam_toward({0.6, 0, 0.8}, 900, {9250, -3000, 3000})};
  problem.outputs.focus = {1500, 5000, {3500, {7000, -3000}}};
  const Focus focus = *scatter(problem).front().focus;
  EXPECT_EQ(focus.outcome, FocusOutcome::found);
  EXPECT_LT((focus.position - Vec3(9250, -3000, 3000)).norm(), 10);
  EXPECT_NEAR(focus.efficiency, 1, 0.01);
}

// The reflected beam is the image of the incoming one, with Fresnel's share of its power: all of it from a mirror, and
// ((n - 1) / (n + 1))^2 from within glass. The beam's spread of angles changes that share by a few percent of itself.
TEST(Focus, InReflectionIsOfTheReflectedLightAlone) {
  for (const auto& [permittivity, way, share] : {std::tuple(Complex(-9e4, 1), -1.0, 1.0), {2.25, 1.0, 0.04}}) {
    Case problem = specks_at({{0, 0, 50}});
    problem.substrate = constant_material("substrate", permittivity);
    problem.incidences = {beam_toward({0, 0, way}, 800, {0, 0, 3000 * way})};
    problem.outputs.focus = {-3000 * way - 1000, -3000 * way + 1000, {3000}};
    problem.outputs.focal_planes = {{"", {0, 0, -3000 * way}, false, {3000}, {2500}}};
    const Observation seen = scatter(problem).front();
    EXPECT_EQ(seen.focus->outcome, FocusOutcome::found);
    EXPECT_NEAR(seen.focus->position.z(), -3000 * way, 10);
    EXPECT_NEAR(seen.focus->efficiency / share, 1, 0.03);
    EXPECT_NEAR(seen.focal_planes[0].efficiencies()(0, co_part) / share, 1, 0.03);
    EXPECT_NEAR(seen.focal_planes[0].encircled_energies()(0, whole_part), 1, 2e-3);
  }
}

// Specks at equal distances from a point send back fields that add up there, far below the incoming wave's.
TEST(Focus, BehindAtomsWithNoSubstrateLeavesOutThePlaneWave) {
  std::vector<Vec3> ring;
  for (int i = 0; i < 12; ++i) ring.emplace_back(1500 * std::cos(pi * i / 6), 1500 * std::sin(pi * i / 6), 0);
  Case problem = specks_at(ring, 20);
  problem.outputs.focus = {-2500, -2500, {1500}};
  problem.outputs.points = {{0, 0, -2500}};
  const Observation seen = scatter(problem).front();
  const ComplexVec3 incoming(std::polar(1.0, -2500 * test_wavenumber), 0, 0);
  EXPECT_EQ(seen.focus->outcome, FocusOutcome::found);
  EXPECT_NEAR(seen.focus->peak_intensity / (seen.electric.row(0) - incoming.transpose()).squaredNorm(), 1, 1e-3);
}

// A mirror's field is that of the dipole's image. A level dipole at the height h sends the share 1/2 - 3 c / 8 - c^3 /
// 8 of its power through a disc whose rim it sees at the cosine c, and on the axis |E| is k^2 p / (4 pi r).
TEST(FocalPlane, UnderADipoleHasItsLightThatLeavesTheAtoms) {
  constexpr double height = 3000, radius = 2250, c = 0.8, k = test_wavenumber;
  const double power = std::pow(k, 4) / (6 * pi) * (0.5 - 3 * c / 8 - c * c * c / 8);
  Case problem = specks_at({{0, 0, 0}}, 0.01);
  problem.outputs.focal_planes = {{"", {0, 0, height}, false, {radius}}};
  problem.incidences = {{"", Vec3::UnitZ(), ComplexVec3::UnitX(), Source::dipole, {0, 0, -height}}};
  const FocalPlane passed = scatter(problem).front().focal_planes[0];
  problem.substrate = constant_material("mirror", {-1e8, 1e6});
  problem.incidences[0].position.z() = height;
  const FocalPlane mirrored = scatter(problem).front().focal_planes[0];
  for (const FocalPlane& plane : {passed, mirrored}) {
    EXPECT_NEAR(plane.passed_power[whole_part] / power, 1, 2e-3);
    EXPECT_NEAR(plane.intensity[co_part] / std::pow(k * k / (8 * pi * height), 2), 1, 2e-3);
  }
}

// What leaves the exit plane of an isolated emitter is what arrives far away on that side. The aperture is 20
// wavelengths wide, and misses only the grazing light, which a level dipole just over glass hardly has.
TEST(FocalPlane, PassesWhatGoesOnToTheFarField) {
  Case problem = spheres(60, gold, {{0, 0, 80}});
  problem.substrate = constant_material("glass", 2.25);
  problem.incidences = {{"", Vec3::UnitZ(), ComplexVec3::UnitX(), Source::dipole, {0, 0, 230}},
                        beam_toward({0.6, 0, -0.8}, 700, Vec3::Zero())};
  problem.outputs.focal_planes = {{"", {0, 0, 2000}, false, {6000}}, {"", {0, 0, -2000}, false, {6000}}};
  problem.outputs.far_field.cones = {{"", Vec3::UnitZ(), 90}, {"", -Vec3::UnitZ(), 90}};
  for (const Observation& seen : scatter(problem)) {
    for (const size_t side : {0, 1})
      EXPECT_NEAR(seen.focal_planes[side].passed_power[whole_part], seen.cone_powers[side][whole_part],
                  5e-3 * seen.far_power);
  }
}

// Fresnel's reflectance at normal incidence. The beam's waves are within a few degrees of that.
TEST(Beam, IsNotTransmittedIntoAnOpaqueSubstrate) {
  for (const Complex permittivity : {gold, Complex(15.5, 0.15)}) {
    Case problem = specks_at({{0, 0, 50}});
    problem.substrate = constant_material("opaque", permittivity);
    problem.incidences = {beam_toward(-Vec3::UnitZ(), 2000, Vec3::Zero())};
    const BeamPowers beam = *scatter(problem).front().beam;
    const double reflectance = std::norm((std::sqrt(permittivity) - 1.0) / (std::sqrt(permittivity) + 1.0));
    EXPECT_EQ(beam.transmitted, 0);
    EXPECT_NEAR(beam.reflected, reflectance, 1e-3);
    EXPECT_NEAR(*beam.absorbed_in_layers, 1 - reflectance, 1e-3);
  }
}

// N dipoles that are many wavelengths apart radiate N times one's power, and N^2 times its intensity where all are in
// phase: so the directivity is 1.5 N. Their mutual power is a few percent at most.
TEST(Directivity, OfASparseArrayIsFoundInItsNarrowLobe) {
  Case problem = specks_at(wide_spiral(30, 25, 0), 20);
  problem.incidences = {wave_toward(Vec3(0.21, 0, 1).normalized())};
  const Observation seen = scatter(problem).front();
  EXPECT_NEAR(seen.directivity / 45, 1, 0.03);
  EXPECT_NEAR(seen.strongest_direction.x(), problem.incidences[0].direction.x(), 1e-3);
}

// The same, with the atoms moved onto the lines of a grating. Every second one has the opposite polarisability and lies
// between the lines, so they cancel forward and add up in the first orders.
TEST(Directivity, OfASparseArrayIsFoundOffTheSpecularDirections) {
  constexpr double sine = 0.47, period = test_wavelength / sine;
  Case problem = specks_at(wide_spiral(30, 22, 0), 20);
  // By Clausius and Mossotti, (eps - 1) / (eps + 2) is then -1/4.
  problem.materials.push_back(constant_material("void", 0.4));
  problem.kinds.push_back({0, 1});
  for (Index i = 0; i < 30; ++i) {
    Atom& atom = problem.atoms[i];
    atom.kind = i % 2;
    atom.position.x() = period * (std::round(atom.position.x() / period) + 0.5 * static_cast<double>(atom.kind));
  }
  problem.incidences = {wave_toward(Vec3::UnitZ())};
  const Observation seen = scatter(problem).front();
  EXPECT_NEAR(seen.directivity / 45, 1, 0.03);
  EXPECT_NEAR(std::abs(seen.strongest_direction.x()), sine, 1e-3);
}

// A dipole along z sends the share 1/2 - 3 c / 4 + c^3 / 4 into the cone about z whose cosine is c. Half of that is
// along x. Any half-space holds half of all.
TEST(Cones, OfADipoleHaveTheirClosedForms) {
  Case problem = specks_at({{3000, 0, 0}});
  problem.incidences = {{"", Vec3::UnitZ(), ComplexVec3::UnitZ(), Source::dipole, {0, 500, 200}}};
  problem.outputs.far_field.cones = {{"", Vec3::UnitZ(), 60}, {"", Vec3(1, 2, -2) / 3, 90}};
  const Observation seen = scatter(problem).front();
  EXPECT_NEAR(seen.cone_powers[0][whole_part] / seen.far_power, 5.0 / 32, 1e-5);
  EXPECT_NEAR(seen.cone_powers[0][co_part] / seen.far_power, 5.0 / 64, 1e-5);
  EXPECT_NEAR(seen.cone_powers[1][whole_part] / seen.far_power, 0.5, 1e-5);
}

// A paraxial beam has the share 1 - exp(-2) within its divergence, 2 / (k w), and f = -i k w^2 / 2 on its axis. This
// one is far narrower than any lobe of the atom.
TEST(Cones, ResolveAWideBeam) {
  constexpr double waist = 200'000;
  const Vec3 axis(0.6, 0, -0.8);
  Case problem = specks_at({{0, 0, 0}});
  problem.incidences = {beam_toward(axis, waist, Vec3::Zero())};
  problem.outputs.far_field.cones = {{"", axis, 2 / (test_wavenumber * waist) * 180 / pi}};
  problem.outputs.far_field.directions = {axis};
  const Observation seen = scatter(problem).front();
  EXPECT_NEAR(seen.cone_powers[0][co_part] / seen.beam->incident, 1 - std::exp(-2), 1e-4);
  EXPECT_LT(std::abs(seen.total_amplitudes(0, 1) / Complex(0, -test_wavenumber * waist * waist / 2) - 1.0), 1e-4);
}

// The totals come from other rules, and a beam's from the optical theorem. The last cone is the upper half-space.
void expect_cones_to_add_up(Case problem) {
  const Vec3 axis = Vec3(0.5, -0.2, 0.7).normalized(), near_pole = Vec3(0.01, 0.02, -1).normalized();
  problem.outputs.far_field.cones = {
      {"", axis, 25}, {"", -axis, 155}, {"", near_pole, 50}, {"", -near_pole, 130}, {"", Vec3::UnitZ(), 90}};
  const std::vector<Observation> all = scatter(problem);
  for (size_t w = 0; w < all.size(); ++w) {
    const Observation& seen = all[w];
    for (const size_t first : {0, 2}) {
      const Parts sum = seen.cone_powers[first] + seen.cone_powers[first + 1];
      EXPECT_NEAR(sum[whole_part] / seen.far_power, 1, 1e-3) << w;
      EXPECT_NEAR((sum[co_part] + sum[cross_part]) / seen.far_power, 1, 1e-3) << w;
    }
    if (!seen.beam) continue;
    const double upward = problem.incidences[w].direction.z() > 0 ? seen.beam->transmitted : seen.beam->reflected;
    EXPECT_NEAR(seen.cone_powers[4][whole_part] / seen.beam->incident, upward, 1e-3) << w;
  }
}

TEST(Cones, ThatCoverTheSphereSumToTheTotalOfAWideArray) {
  Case problem = specks_at(wide_spiral(12, 20, 0), 20);
  problem.incidences = {wave_toward({0.6, 0, 0.8})};
  expect_cones_to_add_up(problem);
}

TEST(Cones, ThatCoverTheSphereSumToTheTotalUnderEverySource) {
  for (const Complex permittivity : {Complex(1), Complex(2.25), gold}) {
    Case problem = spheres(80, gold, wide_spiral(3, 2, 150));
    if (permittivity != 1.0) problem.substrate = constant_material("substrate", permittivity);
    const Vec3 down(0.6, 0, -0.8), up(0.5, 0, std::sqrt(0.75));
    problem.incidences = {wave_toward(down),
                          beam_toward(down, 900, {100, 0, 500}),
                          {"cut", down, ComplexVec3::UnitY(), Source::apertured_wave, Vec3::Zero(), 1000},
                          {"", Vec3::UnitZ(), {1, {0, 1}, 1}, Source::dipole, {0, 0, 400}}};
    if (permittivity != gold) problem.incidences.push_back(beam_toward(up, 2500, {0, 200, -900}));
    expect_cones_to_add_up(problem);
  }
}

TEST(FigureWarnings, TellOfALayoutOffAnApertureAndOfACoarsePattern) {
  Case problem = specks_at({{0, 0, 0}, {2000, 0, 0}, {0, 2000, 0}, {2000, 2000, 0}});
  problem.incidences = {{"cut", Vec3::UnitZ(), ComplexVec3::UnitY(), Source::apertured_wave, Vec3::Zero(), 1000},
                        beam_toward(Vec3::UnitZ(), 1000, Vec3::Zero())};
  EXPECT_THAT(warnings_of(problem), ElementsAre(HasSubstr("off the aperture of incidence cut"),
                                                HasSubstr("off the aperture of incidence beam")));
  for (Atom& atom : problem.atoms) atom.position -= Vec3(1000, 1000, 0);
  EXPECT_THAT(warnings_of(problem), IsEmpty());
  problem.outputs.far_field = {7, 12, {}};
  EXPECT_THAT(warnings_of(problem), ElementsAre(HasSubstr("too coarse for an array 4.72 wavelengths wide")));
}

// A bare unit wave sends the square of the ratio of the radii through a disc that is wider than the aperture.
TEST(FigureWarnings, TellOfADiscThatHoldsMoreThanTheAperture) {
  Case problem = specks_at({{0, 0, 0}});
  problem.outputs.focal_planes = {{"wide", {0, 0, 2000}, false, {500}, {400, 1000}}};
  EXPECT_THAT(warnings_of(problem), ElementsAre(HasSubstr("focal plane wide: an efficiency of 4 is above 1"),
                                                HasSubstr("focal plane wide: an encircled energy of 4 is above 1")));
}

Case case_with_every_figure() {
  Case problem = spheres(80, gold, wide_spiral(3, 2, 0));
  problem.incidences = {beam_toward(Vec3::UnitZ(), 700, {50, 0, 2000})};
  problem.outputs.points = {{0, 0, 500}};
  problem.outputs.focus = {1000, 3500, {1500}};
  problem.outputs.focal_planes = {{"", {0, 0, 2000}, true, {1500}, {700}}};
  problem.outputs.far_field = {7, 8, {Vec3::UnitX()}, {{"", Vec3::UnitZ(), 20}}};
  return problem;
}

double change_of(const std::vector<FigureChange>& changes, const std::string& name) {
  const auto found = std::ranges::find(changes, name, &FigureChange::name);
  return found == changes.end() ? std::numeric_limits<double>::quiet_NaN() : found->change;
}

// Fields are summed to a hundredth of the accuracy, by either way.
TEST(FigureChanges, OfTheSameSolutionObservedBesideItselfAreFarBelowTheAccuracy) {
  const Case problem = case_with_every_figure();
  const Model model = assembled(problem);
  const Found solution = solved(problem, model, compress_options(problem, model));
  const std::vector<Observation> seen = observed(problem, model, solution),
                                 again = observe(Communicator::self(), problem, model, *solution.responses, solution,
                                                 &seen);
  EXPECT_EQ(again[0].pattern.size() + again[0].focus->spot.size(), 0);
  const std::vector<FigureChange> changes = changes_between(seen[0], again[0]);
  for (const auto& [name, change, point] : changes) EXPECT_LT(change, 2e-4) << name;
  for (const char* name :
       {"scattering", "transmitted", "points[0].E", "far_field[0].amplitude", "cones[0].cross.power",
        "focus.position[2]", "focal_planes[0].discs[0].encircled_energy", "focal_planes[0].co.mtf.x"})
    EXPECT_GE(change_of(changes, name), 0) << name;
}

// The bounds are those of docs/case-file.md, "Accuracy".
TEST(FigureChanges, AreInUnitsOfThePromise) {
  const Observation seen = scatter(case_with_every_figure()).front();
  Observation other = seen;
  other.cross_sections.absorption *= 1.01;
  other.electric(0, 0) += 0.04 * std::max(1.0, seen.electric.norm());
  other.cone_powers[0][cross_part] += 0.03 * seen.beam->incident;
  other.focus->position.x() += 0.08 * seen.focus->fwhm.x();
  other.focus->efficiency = std::numeric_limits<double>::quiet_NaN();
  const std::vector<FigureChange> changes = changes_between(seen, other);
  EXPECT_NEAR(change_of(changes, "absorption"), 0.01, 1e-12);
  EXPECT_NEAR(change_of(changes, "points[0].E"), 0.02, 1e-12);
  EXPECT_NEAR(change_of(changes, "cones[0].cross.power"), 0.03, 1e-12);
  EXPECT_NEAR(change_of(changes, "focus.position[0]"), 0.04, 1e-12);
  EXPECT_TRUE(std::isinf(change_of(changes, "focus.efficiency")));
  EXPECT_EQ(std::ranges::count_if(changes, [](const FigureChange& one) { return one.change != 0; }), 5);
}

TEST(LayoutShift, MovesOrCentresTheAtoms) {
  const std::string items = R"({"layout": {"kind": "list", "items": [{"atom": "ball", "position": [0, 0, 7]},
      {"atom": "ball", "position": [1000, 400, 7], "radius": 50}], "shift": )";
  EXPECT_EQ(sample_case(items + "[10, -20]}}").atoms[1].position, Vec3(1010, 380, 7));
  EXPECT_EQ(sample_case(items + "[10, -20, 3]}}").atoms[0].position, Vec3(10, -20, 10));
  EXPECT_EQ(sample_case(items + R"("center"}})").atoms[0].position, Vec3(-475, -175, 7));
}

TEST(FigureRequests, AreRefusedWithTheirMend) {
  const auto plane = [](const std::string& keys, const std::string& others = "") {
    return "{" + others + R"("outputs": {"focal_planes": [{"name": "p", "aperture_radius": 900)" + keys + "}]}}";
  };
  const auto cones = [](const std::string& list) { return R"({"outputs": {"far_field": {"cones": [)" + list + "]}}}"; };
  const std::string cone = R"({"name": "c", "direction": [0, 0, 1], "half_angle_degrees": )";
  const std::string on_gold = R"("substrate": {"permittivity": [-9, 1]}, "layout": {"z": 100},
      "incidences": [{"name": "d", "kind": "dipole", "position": [0, 0, 900], "moment": [1, 0, 0]}],)";
  for (const auto& [patch, words] : std::vector<std::pair<std::string, std::string>>{
           {R"({"layout": {"shift": "centre"}})", R"("center")"},
           {R"({"layout": {"shift": 5}})", R"(layout.shift = 5: must be [x, y], [x, y, z] or "center")"},
           {R"({"outputs": {"focus": {"z": [1, 2], "aperture_radius": 5, "center": [0, 0, 0]}}})", "list of 2 values"},
           {plane(""), "it has no place"},
           {plane(R"(, "z": 900, "point": [0, 0, 900])"), "leave out one of the two"},
           {plane(R"(, "z": 399)"),
            "z = 399: the plane must lie half a wavelength beyond the atoms; use a z up to -400, or from 400"},
           {plane(R"(, "z": -900)", on_gold), "opaque"},
           {plane(R"(, "z": 900, "discs": [0])"), "discs[0] = 0: must be greater than 0"},
           {plane(R"(, "z": 1e12)"), "samples"},
           {plane(R"(, "z": 900, "center": [1e7, 0])"), "span"},
           {cones(cone + "181}"), "half_angle_degrees = 181"},
           {cones(cone + "9}, " + cone + "9}"), "give each its own"},
           {R"({"outputs": {"polarization": "left"}})", R"("circular")"},
           {R"({"outputs": {"polarization": [0, 0]}})", "a zero vector"}}) {
    const std::string& text = patch;
    EXPECT_THAT(refusal_of([&] { (void)sample_case(text); }), HasSubstr(words));
  }
}

}  // namespace
}  // namespace metavie::test
