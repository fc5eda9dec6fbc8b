#include "geometry/neighbours.hpp"

#include "geometry/placement.hpp"

#include <gtest/gtest.h>

#include <limits>
#include <random>

namespace metavie {
namespace {

/// Radii span `decades`; half of the atoms lie in a cluster far from the rest. Atoms may overlap.
Case random_cloud(unsigned seed, Index count, double decades, double thickness) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> unit;
  Case cloud;
  for (Index i = 0; i < count; ++i) {
    cloud.shapes.push_back(make_shape(Ball{std::pow(10.0, -decades * unit(random))}));
    cloud.kinds.push_back({i, 0});
    const Vec3 position{40 * unit(random) + (i % 2 == 0 ? 1e7 : 0), 40 * unit(random), thickness * unit(random)};
    cloud.atoms.push_back({i, position, 0});
  }
  return cloud;
}

double smallest_gap_by_brute_force(const Case& cloud, size_t i) {
  double gap = std::numeric_limits<double>::infinity();
  for (size_t j = 0; j < cloud.atoms.size(); ++j) {
    const double distance = (cloud.atoms[i].position - cloud.atoms[j].position).norm();
    if (j != i) gap = std::min(gap, distance - cloud.shapes[i].radius - cloud.shapes[j].radius);
  }
  return gap;
}

TEST(Neighbours, AgreeWithBruteForce) {
  for (const Case& cloud : {random_cloud(1, 600, 0, 0), random_cloud(2, 600, 5, 0), random_cloud(3, 600, 2, 40)}) {
    const std::vector<Neighbour> found = nearest_neighbours(cloud);
    for (size_t i = 0; i < found.size(); ++i) {
      const Index j = found[i].atom;
      ASSERT_NEAR(found[i].gap, smallest_gap_by_brute_force(cloud, i), 1e-12);
      ASSERT_NEAR(found[i].gap, gap_between(cloud.shapes[i], cloud.atoms[i], cloud.shapes[j], cloud.atoms[j]), 1e-12);
    }
  }
}

TEST(Neighbours, LoneAtomHasNone) {
  const Neighbour found = nearest_neighbours(Array{{make_shape(Ball{1})}, {}, {{0, 0}}, {Atom{}}, {}}).at(0);
  EXPECT_EQ(found.atom, -1);
  EXPECT_EQ(found.gap, std::numeric_limits<double>::infinity());
  EXPECT_FALSE(first_contact(Array{{make_shape(Ball{1})}, {}, {{0, 0}}, {Atom{}}, {}}));
}

TEST(Neighbours, ContactIsFoundWhereAllAtomsCoincide) {
  const auto contact = first_contact(Array{{make_shape(Ball{1})}, {}, {{0, 0}}, std::vector<Atom>(100000), {}});
  ASSERT_TRUE(contact);
  EXPECT_EQ(contact->first, 0);
  EXPECT_EQ(contact->second.gap, -2);
}

}  // namespace
}  // namespace metavie
