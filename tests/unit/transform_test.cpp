#include <gtest/gtest.h>

#include "media/wave_planes.hpp"
#include "observables/direct_spectrum.hpp"
#include "support/scatter.hpp"

// Each transform is held to the plain sum that it stands for, at its own tolerance.
namespace metavie::test {
namespace {

constexpr std::array transform_tolerances{1e-2, 1e-4, 1e-8};

/// Of wavenumber 1, and a few of them evanescent.
PlaneWaveSum seeded_waves(Index count) {
  std::srand(5);  // NOLINT(cert-msc32-c,cert-msc51-cpp): a test must repeat.
  PlaneWaveSum sum{0.8 * Points::Random(count, 3), Vector(count), ComplexMatrix::Random(count, 6), {1, -2, -1}};
  for (Index w = 0; w < count; ++w) {
    const Complex kz = std::sqrt(Complex(1 - sum.wavevectors.row(w).head<2>().squaredNorm()));
    std::tie(sum.wavevectors(w, 2), sum.decays[w]) = std::pair(kz.real(), kz.imag());
  }
  return sum;
}

TEST(Transforms, SumWavesOnPlanesWhateverTheSteps) {
  const PlaneWaveSum sum = seeded_waves(700);
  const Points starts{{-20, 5, 0}, {-18, 4, 3}, {-16, 3, 40}};
  for (const double step : {0.01, 1.3, 11.0}) {
    const PlanePoints plane{{step * Vec3(0.8, 0.6, 0), step * Vec3(-0.3, 1, 0)}, {12, 7}};
    std::vector<Vec3> points;
    for (Index i = 0; i < plane.size() * starts.rows(); ++i) {
      const Eigen::Vector2d place = Eigen::Vector2<Index>(i % 12, i / 12 % 7).cast<double>();
      points.emplace_back(starts.row(i / plane.size()).transpose() + place.x() * plane.steps[0] +
                          place.y() * plane.steps[1]);
    }
    for (const double tolerance : transform_tolerances) {
      EXPECT_LT(
          relative_error(sum_on_planes(sum, {0, sum.size()}, starts, plane, tolerance), sum.at(as_points(points))),
          tolerance)
          << step;
    }
  }
}

TEST(Transforms, SumWavesAroundManyAtoms) {
  const PlaneWaveSum sum = seeded_waves(1200);
  const Points positions =
      (Points::Random(250, 3) * Vec3(30, 22, 0).asDiagonal()).rowwise() + Eigen::RowVector3d(7, 50, 3);
  const Points offsets = Points::Random(15, 3) * Vec3(1.5, 1, 3).asDiagonal();
  for (const double tolerance : transform_tolerances) {
    const double error = relative_error(sum_around(sum, positions, offsets, tolerance), sum.around(positions, offsets));
    EXPECT_LT(error, tolerance);
    EXPECT_GT(error, 1e-13) << "it should have gone through the grid";
  }
}

TEST(Transforms, GiveTheSpectrumOfManyAtomsAtAnyWavevector) {
  const PlaneWaveSum waves = seeded_waves(300);
  Points positions = (Points::Random(80, 3) * Vec3(25, 12, 0).asDiagonal()).rowwise() + Eigen::RowVector3d(100, -40, 0);
  positions.col(2).head(30).setConstant(1.5);
  const std::vector<SourceBatch> batches{{Points::Random(9, 3), positions, 1e-25 * ComplexMatrix::Random(80, 9 * 6)}};
  const Bounds bounds(Vec3(74, -53, -1), Vec3(126, -27, 2.5));
  const Points lateral = waves.wavevectors * Vec3(1, 1, 0).asDiagonal();
  const ComplexVector kz = waves.wavevectors.col(2) + Complex(0, 1) * waves.decays;
  BothWays direct{ComplexMatrix::Zero(waves.size(), 3), {}};
  DirectSpectrum(batches[0], false).add(direct, lateral, kz, 2.5, -1, {3, 6});
  const auto error_of = [&](const auto& grid) {
    ComplexMatrix found(waves.size(), 3), at_heights;
    for (Index w = 0; w < waves.size(); ++w) {
      EXPECT_TRUE(grid.fill(at_heights, lateral.row(w).head<2>(), {3, 6}));
      found.row(w) = (Complex(0, 1) * kz[w] * (2.5 - grid.heights().array())).exp().matrix().transpose() * at_heights;
    }
    return relative_error(found, direct.upward);
  };
  for (const double tolerance : transform_tolerances)
    EXPECT_LT(error_of(SpectrumGrid<double>(Communicator::self(), batches, 6, bounds, 1, tolerance)), tolerance);
  EXPECT_LT(error_of(SpectrumGrid<float>(Communicator::self(), batches, 6, bounds, 1, 1e-4)), 1e-4);
}

}  // namespace
}  // namespace metavie::test
