#include "observables/peak_search.hpp"

#include <Eigen/LU>
#include <algorithm>

#include "media/point_source.hpp"

namespace metavie {
namespace {

/// About the middle of 3 x 3 x 3 or 3 x 3 x 1 samples, in units of their steps.
struct Quadric {
  explicit Quadric(const Vector& values) {
    const std::array<Index, 3> strides{1, 3, values.size() > 9 ? 9 : 0};
    const auto at = [&](Index offset) { return values[values.size() / 2 + offset]; };
    for (Index i = 0; i < 3; ++i) {
      const Index a = strides[i];
      slope[i] = (at(a) - at(-a)) / 2;
      for (Index j = 0; j < 3; ++j) {
        const Index b = strides[j];
        curvature(i, j) = i == j ? at(a) - 2 * at(0) + at(-a) : (at(a + b) - at(a - b) - at(b - a) + at(-a - b)) / 4;
      }
    }
  }

  [[nodiscard]] Eigen::Matrix2d across() const { return curvature.topLeftCorner<2, 2>(); }
  [[nodiscard]] bool peaks_across() const { return curvature(0, 0) < 0 && across().determinant() > 0; }
  [[nodiscard]] bool peaks_along() const { return peaks_across() && curvature.determinant() < 0; }
  [[nodiscard]] double top_z() const { return -(curvature.inverse() * slope).z(); }
  [[nodiscard]] Vec2 top_at(double z) const { return -across().inverse() * (slope + z * curvature.col(2)).head<2>(); }

  Vec3 slope;
  Eigen::Matrix3d curvature;
};

Grid part_along(Grid grid, Index axis, Range kept) {
  const Vec3 step = grid.step(axis);
  grid.origin += static_cast<double>(kept.begin) * step;
  grid.axes.col(axis) = static_cast<double>(kept.size() - 1) * step;
  grid.samples[axis] = kept.size();
  return grid;
}

/// Parts of about so many samples at most: a few planes, or some lines of one.
std::vector<Grid> slabs_of(const Grid& grid, Index most_samples) {
  constexpr Index fewest_lines = 64;
  const auto [along_x, along_y, along_z] = grid.samples;
  std::vector<Grid> slabs;
  for (const Range planes : batches_of(along_z, std::max<Index>(1, most_samples / (along_x * along_y)))) {
    for (const Range lines : batches_of(along_y, std::max(fewest_lines, most_samples / along_x)))
      slabs.push_back(part_along(part_along(grid, 2, planes), 1, lines));
  }
  return slabs;
}

}  // namespace

Vector intensities_of(const ComplexMatrix& fields, Index incidence) {
  return fields.middleCols<3>(field_components * incidence).rowwise().squaredNorm();
}

Grid grid_about(const Vec3& centre, const Vec3& half, const std::array<Index, 3>& samples) {
  return {"", centre - half, (2 * half).asDiagonal(), samples};
}

Grid PeakSearch::grid() const {
  const LensView nearest = view_from(std::clamp(atoms_.center().z(), request_.lowest, request_.highest));
  const auto& [radius, centre] = request_.aperture;
  const double range = request_.highest - request_.lowest;
  const auto across = static_cast<Index>(2 * std::ceil(radius / (0.6 * nearest.width())) + 1);
  const auto along = static_cast<Index>(std::min(200.0, std::ceil(range / (0.45 * nearest.depth()))) + 1);
  return {"",
          {centre.x() - radius, centre.y() - radius, request_.lowest},
          Vec3(2 * radius, 2 * radius, range).asDiagonal(),
          {across, across, along}};
}

bool PeakSearch::is_over_aperture(const Vec3& point) const {
  return (point.head<2>() - request_.aperture.centre).norm() <= request_.aperture.radius;
}

std::vector<Peak> PeakSearch::peaks(const FieldsOn& fields_on, Index incidences) const {
  const Grid search = grid();
  Vector highest = Vector::Constant(incidences, -1), sums = Vector::Zero(incidences);
  std::vector<Peak> found(incidences);
  for (const Grid& slab : slabs_of(search, 300'000 / incidences)) {
    const ComplexMatrix fields = fields_on(slab);
    for (Index w = 0; w < incidences; ++w) {
      const Vector values = intensities_of(fields, w);
      sums[w] += values.sum();
      for (Index i = 0; i < values.size(); ++i) {
        if (values[i] > highest[w] && is_over_aperture(slab.point(i)))
          std::tie(highest[w], found[w].position) = std::pair(values[i], slab.point(i));
      }
    }
  }
  for (Index w = 0; w < incidences; ++w) {
    found[w] = {polished(fields_on, climbed(fields_on, found[w].position, w), w),
                highest[w] * static_cast<double>(search.size()) / sums[w]};
  }
  return found;
}

/// Looks ever closer around the best sample. An oblique focus is a ridge that crosses the grid, so its top may be
/// several steps away.
Vec3 PeakSearch::climbed(const FieldsOn& fields_on, Vec3 peak, Index incidence) const {
  constexpr int most_moves = 12;
  const Grid search = grid();
  Vec3 half(search.step(0).x(), search.step(1).y(), search.step(2).z());
  for (int looks = 0, moves = 0; looks < 3;) {
    const double low = std::max(request_.lowest, peak.z() - half.z()),
                 high = std::min(request_.highest, peak.z() + half.z());
    const Grid near = grid_about({peak.x(), peak.y(), (low + high) / 2}, {half.x(), half.y(), (high - low) / 2},
                                 {7, 7, high > low ? 7 : 1});
    Index best = 0;
    intensities_of(fields_on(near), incidence).maxCoeff(&best);
    const bool is_on_border = ((near.point(best) - peak).array().abs() > 0.99 * half.array() && half.array() > 0).any();
    peak = near.point(best);
    if (is_on_border && is_over_aperture(peak) && ++moves <= most_moves) continue;
    half /= 3;
    ++looks;
  }
  return peak;
}

Vec3 PeakSearch::polished(const FieldsOn& fields_on, Vec3 peak, Index incidence) const {
  constexpr double longest_move = 3;
  const LensView view = view_from(peak.z());
  const double across = std::min(view.width(), request_.aperture.radius) / 30,
               along = std::min(view.depth() / 50, (request_.highest - request_.lowest) / 4);
  for (int round = 0; round < 8 && is_over_aperture(peak); ++round) {
    const Vec3 middle(peak.x(), peak.y(), std::clamp(peak.z(), request_.lowest + along, request_.highest - along));
    const Quadric fit(
        intensities_of(fields_on(grid_about(middle, {across, across, along}, {3, 3, along > 0 ? 3 : 1})), incidence));
    if (!fit.peaks_across()) break;
    double z = peak.z();
    if (along > 0 && fit.peaks_along()) z = middle.z() + along * std::clamp(fit.top_z(), -longest_move, longest_move);
    z = std::clamp(z, request_.lowest, request_.highest);
    const Vec2 move =
        fit.top_at(along > 0 ? (z - middle.z()) / along : 0).cwiseMax(-longest_move).cwiseMin(longest_move);
    const bool has_settled = move.norm() < 0.2 && std::abs(z - peak.z()) <= 0.2 * along;
    peak = {peak.x() + across * move.x(), peak.y() + across * move.y(), z};
    if (has_settled) break;
  }
  return peak;
}

FocusOutcome PeakSearch::outcome(const Peak& peak, const Vec2& fwhm) const {
  const double rounding = 1e-6 * (request_.highest - request_.lowest);
  if (fwhm.array().isNaN().all() && !(peak.contrast >= 2)) return FocusOutcome::no_spot;
  if (!is_over_aperture(peak.position)) return FocusOutcome::at_rim;
  if (rounding == 0) return FocusOutcome::found;
  if (peak.position.z() < request_.lowest + rounding) return FocusOutcome::at_lowest;
  return peak.position.z() > request_.highest - rounding ? FocusOutcome::at_highest : FocusOutcome::found;
}

}  // namespace metavie
