#pragma once

#include "observables/far_field.hpp"

/// The peak of a far field. A sample may miss a narrow lobe's top by far, so several lobes are kept, and climbed.
namespace metavie {

struct Lobe {
  Vec3 direction = Vec3::UnitZ();
  double intensity = 0;
};

class StrongestLobes {
 public:
  /// A lobe falls to half its height within about `width` radians. Samples below `least_share` of the best are dropped.
  StrongestLobes(Index incidences, double width, double least_share)
      : width_(width), least_share_(least_share), lobes_(incidences) {}

  /// A SkyWatcher.
  void see(const Points& directions, const Matrix& intensities);
  /// Collective. The highest top of this incidence's lobes, and of those in some `likely` directions. `far` is its
  /// field alone.
  [[nodiscard]] Lobe peak(Index incidence, const Green& green, const FarField& far, const Points& likely) const;

 private:
  void keep(std::vector<Lobe>& lobes, const Lobe& sample) const;

  double width_;
  double least_share_;
  std::vector<std::vector<Lobe>> lobes_;  ///< For each incidence, the strongest first.
};

}  // namespace metavie
