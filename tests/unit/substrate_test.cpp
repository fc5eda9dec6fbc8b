#include <gmock/gmock.h>

#include "atoms/right_sides.hpp"
#include "geometry/overlap.hpp"
#include "media/incident.hpp"
#include "observables/far_field.hpp"
#include "support/sample_case.hpp"
#include "support/scatter.hpp"

namespace metavie::test {
namespace {

constexpr double glass = 1.46 * 1.46;
constexpr Complex silicon{15.52, 0.157};

/// Elliptic, at `degrees` from the normal in a plane that is askew; `upward` is 1 or -1.
Incidence slanted(double degrees, double upward) {
  const double sine = std::sin(degrees * pi / 180), cosine = upward * std::cos(degrees * pi / 180);
  const Vec3 outward(0.6, 0.8, 0), across(-0.8, 0.6, 0);
  return {"", sine * outward + cosine * Vec3::UnitZ(),
          0.6 * across.cast<Complex>() + Complex(0, 0.8) * (cosine * outward - sine * Vec3::UnitZ())};
}

Case over(Complex substrate, Case problem) {
  problem.substrate = constant_material("substrate", substrate);
  problem.incidences = {slanted(35, -1)};
  // The critical angle of glass is 43 degrees.
  if (is_transparent(substrate)) problem.incidences.insert(problem.incidences.end(), {slanted(20, 1), slanted(60, 1)});
  return problem;
}

/// One block stands on the surface, and one floats beside it.
Case two_blocks(Complex permittivity) {
  Case problem = one_atom(Box{{90, 60, 110}}, permittivity);
  problem.atoms = {{0, {0, 0, 0}, 0.4}, {0, {260, 70, 45}}};
  problem.mesh.order = 3;
  return problem;
}

Case floating_pair() {
  Case problem = spheres(60, {6, 1}, {{0, 0, 90}, {200, 40, 90}});
  problem.mesh.order = 2;
  problem.outputs.points = {{30, 20, 260}, {-900, 400, 10}};
  return problem;
}

TEST(Substrate, OneEqualToTheBackgroundChangesNothing) {
  Case problem = over(1.69, floating_pair());
  problem.background = constant_material("background", 1.69);
  problem.outputs.points.insert(problem.outputs.points.end(), {{10, 0, -20}, {500, 300, -800}});
  const std::vector<Observation> with = scatter(problem);
  problem.substrate.reset();
  const std::vector<Observation> without = scatter(problem);
  for (size_t w = 0; w < with.size(); ++w) {
    EXPECT_LT(relative_error(with[w].cross_sections, without[w].cross_sections), 1e-4);
    EXPECT_LT(relative_error(with[w].electric, without[w].electric), 1e-4);
    EXPECT_LT(relative_error(with[w].magnetic, without[w].magnetic), 1e-4);
    EXPECT_LT(relative_error(with[w].pattern, without[w].pattern), 1e-3);
  }
}

// The reference is the sum over all directions. Two of the atoms are so close that their cross term is large.
TEST(Substrate, ASparseArraysPowerIsTheSameByPairsOfAtoms) {
  for (const Complex substrate : {Complex(glass), gold}) {
    const Case problem = over(substrate, spheres(60, {6, 1}, {{0, 0, 90}, {200, 40, 90}, {-60'000, 80'000, 150}}));
    const Model model = assembled(problem);
    const Found found = solved(problem, model, compress_options(problem, model));
    const IncidentField incident = field_on_atoms(model, problem.incidences);
    Currents currents(model, *found.responses, found, incident);
    const SolvedAtoms atoms = solved_atoms(model, *found.responses, found, incident, currents);
    const CurrentSpectrum spectrum(Communicator::self(), model, atoms.radiators, incident.count(), 1e-4);
    const auto power_with = [&](const std::vector<Radiators>* radiators) {
      return half_space_far_field(Communicator::self(), model, spectrum, 1e-4, radiators)->power({});
    };
    const FarPower by_pairs = power_with(&atoms.radiators), by_directions = power_with(nullptr);
    EXPECT_FALSE(by_pairs.saw_every_lobe);
    EXPECT_TRUE(by_pairs.total.isApprox(by_directions.total, 1e-4));
    EXPECT_TRUE(by_pairs.upward.isApprox(by_directions.upward, 1e-4));
  }
}

// Image theory: above a perfect conductor, the field is that of the atoms and their mirror images in free space, under
// the wave and its reflection. The skin depth of 0.01 nm leaves about 1e-4.
TEST(Substrate, NearPerfectConductorGivesTheMirroredPair) {
  Case mirrored = floating_pair();
  const Incidence wave = slanted(35, -1);
  const Vec3 flip(1, 1, -1);
  mirrored.incidences = {wave, {"", flip.cwiseProduct(wave.direction), -flip.cwiseProduct(wave.polarization)}};
  for (Index i = 0; i < 2; ++i) mirrored.atoms.push_back({0, flip.cwiseProduct(mirrored.atoms[i].position)});
  mirrored.compression.tolerance = 1e-4;
  const Model model = assembled_by_kind(mirrored);
  const std::vector<Observation> apart = scatter(mirrored, model);
  // With the unknowns as its amplitudes, a solution is the sum of those of the two waves.
  Found both = solved(mirrored, model, {Scheme::none, 0, {}});
  both.amplitudes.col(0) += both.amplitudes.col(1);
  const CrossSections together = observed(mirrored, model, both).front().cross_sections;

  for (const Complex conductor : {Complex(-1e8), Complex(1, 1e8), Complex(1e8)}) {
    Case problem = over(conductor, floating_pair());
    problem.incidences = {wave};
    problem.compression.tolerance = 1e-4;
    const Observation seen = scatter(problem).front();
    EXPECT_LT(relative_error(seen.electric, apart[0].electric + apart[1].electric), 1e-3) << conductor;
    EXPECT_LT(relative_error(seen.magnetic, apart[0].magnetic + apart[1].magnetic), 1e-3) << conductor;
    EXPECT_NEAR(2 * seen.cross_sections.absorption / together.absorption, 1, 2e-3) << conductor;
    EXPECT_NEAR(2 * seen.cross_sections.scattering / together.scattering, 1, 2e-3) << conductor;
  }
}

// A block on a mirror is half of a block twice as tall, whose two cells are then the same as its one.
TEST(Substrate, BlockThatTouchesAConductorIsHalfOfATallerOne) {
  Case problem = over({-1e8, 1e6}, one_atom(Box{{70, 50, 40}}, {6, 1}));
  problem.mesh.order = 4;
  problem.outputs.points = {{60, 20, 70}};
  const Observation seen = scatter(problem).front();
  Case doubled = one_atom(Box{{70, 50, 80}}, {6, 1});
  doubled.atoms[0].position.z() = -40;
  doubled.mesh.order = 5;
  doubled.outputs = problem.outputs;
  const Incidence wave = problem.incidences[0];
  const Vec3 flip(1, 1, -1);
  doubled.incidences = {wave, {"", flip.cwiseProduct(wave.direction), -flip.cwiseProduct(wave.polarization)}};
  const std::vector<Observation> parts = scatter(doubled);
  EXPECT_LT(relative_error(seen.electric, parts[0].electric + parts[1].electric), 5e-3);
}

// Energy is conserved, and tangential E and H are continuous, beside an atom that touches and far from it. The three
// powers come from the incident field, the volume and the far field or the currents' work.
TEST(Substrate, ConservesEnergyAndMeetsTheBoundaryConditions) {
  for (const Complex substrate : {Complex(glass), Complex(12), silicon, gold}) {
    Case problem = over(substrate, two_blocks({5.76, 0.1}));
    for (const double z : {0.0, -1e-5}) {
      for (const double x : {-75.0, 260.0, 1500.0}) problem.outputs.points.emplace_back(x, 55, z);
    }
    for (const Observation& seen : scatter(problem)) {
      const CrossSections& found = seen.cross_sections;
      EXPECT_LT(std::abs(found.energy_balance()), 5e-4) << substrate;
      EXPECT_GT(found.parts.front().second, 0);
      EXPECT_LT(found.parts.front().second, found.scattering);
      EXPECT_LT((seen.electric.topLeftCorner<3, 2>() - seen.electric.bottomLeftCorner<3, 2>()).norm(), 1e-3)
          << substrate;
      EXPECT_LT((seen.magnetic.topRows<3>() - seen.magnetic.bottomRows<3>()).norm(), 1e-3) << substrate;
    }
  }
}

// Lorentz: e2 . f(k1 -> -k2, e1) = e1 . f(k2 -> -k1, e2), across the surface too, since both media have one
// permeability.
TEST(Substrate, ScatteringIsReciprocalBetweenTheTwoSides) {
  Case problem = over(glass, two_blocks({9, 2}));
  problem.mesh.order = 2;
  problem.solver.tolerance = 1e-5;
  for (const Incidence& wave : problem.incidences) problem.outputs.far_field.directions.emplace_back(-wave.direction);
  const std::vector<Observation> seen = scatter(problem);
  for (const Index below : {1, 2}) {
    const Complex forth = (seen[0].amplitudes.row(below) * problem.incidences[below].polarization).value();
    const Complex back = (seen[below].amplitudes.row(0) * problem.incidences[0].polarization).value();
    EXPECT_LT(std::abs(forth / back - 1.0), 1e-3) << below;
  }
}

// Fresnel: at normal incidence from glass, 2 n / (n + 1) goes through. Past the critical angle the field above decays
// as exp(-k z sqrt(n^2 sin^2 - 1)).
TEST(Substrate, WaveFromBelowHasFresnelsAmplitudes) {
  const IncidentField incident(over_substrate(test_wavelength, 1, glass, 1e-6), {Incidence{}, slanted(60, 1)});
  const ComplexMatrix low = incident.fields(Vec3(0, 0, 0).transpose()),
                      high = incident.fields(Vec3(0, 0, 100).transpose());
  EXPECT_NEAR(std::abs(low(0) - 2 * 1.46 / 2.46), 0, 1e-12);
  EXPECT_NEAR(high.rightCols<6>().norm() / low.rightCols<6>().norm(),
              std::exp(-100 * test_wavenumber * std::sqrt(0.75 * glass - 1)), 1e-12);
}

// Over silicon and gold, short waves along the surface carry the coupling, and the tree must keep them.
TEST(Substrate, NestedMatchesDense) {
  for (const Complex substrate : {Complex(15.5), gold}) {
    Case problem = over(substrate, one_atom(Box{{110, 110, 70}}, {9, 0.5}));
    problem.atoms.clear();
    for (const Vec3& centre : spiral(50)) problem.atoms.push_back({0, centre + Vec3(0, 0, centre.x() > 0 ? 0 : 30)});
    problem.mesh.order = 2;
    problem.incidences.resize(1);
    problem.solver.tolerance = 1e-5;
    const Model model = assembled_by_kind(problem);
    const CompressOptions options{Scheme::nested, 3e-4, {.atoms_per_leaf = 2, .most_top_boxes = 16}};
    const auto nested = compressed<float>(model, options);
    ASSERT_GE(nested.coupling.levels.size(), 2U);
    const Found found = solved_with(problem, model, nested);
    const Found dense = solved(problem, model, {Scheme::none, 1e-6, {}});
    EXPECT_LT(relative_error(by_atom(problem, model, found), by_atom(problem, model, dense)), 2e-3) << substrate;
  }
}

// The reference has the same modes, but no tree. Boxes in different rows see the substrate from different heights.
TEST(Substrate, TreeOfSeveralLayersMatchesTheSumOverPairs) {
  Case problem = over(glass, spheres(40, {9, 0.5}, {}));
  for (const double height : {40.0, 500.0, 1100.0}) {
    for (int i = 0; i < 14; ++i) problem.atoms.push_back({0, {110.0 * i, 20.0 * (i % 2), height}});
  }
  problem.incidences.resize(1);
  problem.outputs.points = {{700, 0, 300}, {0, 100, 1400}};
  const Model model = assembled(problem);
  const auto layered = compressed<float>(model, {.tree = {}, .far = FarScheme::tree});
  ASSERT_GE(std::ranges::max(layered.coupling.couplings, {}, &BoxCoupling<float>::row).row, 2);
  const Observation seen = observed(problem, model, solved_with(problem, model, layered)).front();
  const Observation direct =
      observed(problem, model, solved(problem, model, {.tree = {}, .far = FarScheme::none})).front();
  EXPECT_LT(relative_error(seen.cross_sections, direct.cross_sections), 2e-4);  // The tree's tolerance.
  EXPECT_LT(relative_error(seen.electric, direct.electric), 2e-4);
}

// A large array's mutual power comes from the operator, and a small one's from its pairs. A third kind, far away and
// too small to matter, takes these two atoms from one way to the other.
TEST(Substrate, BothWaysToThePowerIntoAMetalAgree) {
  Case problem = over(gold, two_blocks({5.76, 0.1}));
  const CrossSections by_pairs = scatter(problem).front().cross_sections;
  problem.shapes.push_back(make_shape(Ball{1}));
  problem.kinds.push_back({1, 0});
  problem.atoms.push_back({1, {3000, 0, 200}});
  EXPECT_LT(relative_error(scatter(problem).front().cross_sections, by_pairs), 1e-3);
}

// Extinction is 1e-6 of the real part here, and the tables must not drown it.
TEST(Substrate, TinyLosslessAtomConservesEnergy) {
  Case problem = over(glass, one_atom(Box{{1, 1, 1}}, 4));
  problem.mesh.order = 2;
  for (const Observation& seen : scatter(problem)) EXPECT_LT(std::abs(seen.cross_sections.energy_balance()), 2e-3);
}

TEST(Substrate, BadInputIsRefused) {
  const auto refusal = [](const std::string& substrate, const std::string& more = R"("layout": {"z": 100})") {
    return refusal_of([&] { refuse_overlap(sample_case(R"({"substrate": )" + substrate + ", " + more + "}")); });
  };
  using testing::HasSubstr;
  const std::string clear = R"({"index": [1.5, 1e-7]})";
  EXPECT_EQ(refusal(clear), "accepted");
  EXPECT_EQ(refusal(clear, R"("layout": {"z": 70})"), "accepted");
  EXPECT_THAT(refusal(clear, R"("layout": {"z": 70}, "atoms": {"ball": {"inner_radius": 50}})"),
              testing::AllOf(HasSubstr("atom 1 at"), HasSubstr("dips 30 nm"), HasSubstr("layout.z to at least 100")));
  EXPECT_THAT(refusal(R"({"index": [3.9, 0.02]})"),
              testing::AllOf(HasSubstr("incidences[0].direction"), HasSubstr("opaque")));
  EXPECT_THAT(refusal(R"({"permittivity": -9})"), HasSubstr("opaque"));
  EXPECT_THAT(refusal(R"({"permittivity": [2, -1]})"), HasSubstr("gain"));
  EXPECT_THAT(refusal(R"({"permittivity": -1})"), HasSubstr("resonates"));
  EXPECT_THAT(refusal(R"({"index": 0})"), HasSubstr("must not be 0"));
  EXPECT_THAT(refusal(R"({"permittivity_tensor": 1})"), HasSubstr("substrate"));
  EXPECT_THAT(
      refusal(
          clear,
          R"("incidences": [{"name": "a", "kind": "plane_wave", "direction": [1, 0, 0], "polarization": [0, 1, 0]}])"),
      HasSubstr("tilt"));
  EXPECT_THAT(refusal(clear, R"("metrics": {"raw_blocks": true})"), HasSubstr("no separate L and D"));
}

}  // namespace
}  // namespace metavie::test
