#include "coupling/preconditioner/few_modes.hpp"

#include <map>

namespace metavie {
namespace {

/// Of the field at each reach.
constexpr double loose_mode_tolerance = 0.05, loose_skeleton_tolerance = 0.03;

/// Modes that a turn does not mix with others, but for their odd twins.
struct ModeSector {
  Index harmonic = 0;
  Indices modes;
  /// Real, orthonormal columns that span the directions, and the size that those have along each.
  Matrix span{};
  Vector sizes{};
  Matrix kept{};  ///< Orthonormal mixtures of those columns.
};

std::vector<ModeSector> sectors_of(const Response& response) {
  const Index count = response.reaches.front().modes;
  if (response.harmonics.empty()) return {{0, indices_of({0, count})}};
  std::map<std::pair<Index, Index>, Indices> by_label;
  for (Index mode = 0; mode < count; mode += response.harmonics[mode] == 0 ? 1 : 2)
    by_label[{response.harmonics[mode], response.parities[mode]}].push_back(mode);
  std::vector<ModeSector> sectors;
  for (auto& [label, modes] : by_label) sectors.push_back({label.first, std::move(modes)});
  return sectors;
}

Indices twins_of(Indices modes) {
  for (Index& mode : modes) ++mode;
  return modes;
}

std::vector<ModeSector> spanned_sectors(const Response& response, const std::vector<const SingleMatrix*>& sets) {
  // Sets come by the hundred, and neighbouring ones are much alike.
  constexpr size_t most_sets = 100;
  const Index count = response.reaches.front().modes;
  Matrix gram = Matrix::Zero(count, count);
  for (size_t i = 0; i < sets.size(); i += sets.size() / most_sets + 1) {
    const Matrix rows = split(sets[i]->cast<Complex>()).stacked();
    gram.topLeftCorner(rows.cols(), rows.cols()) += rows.transpose() * rows;
  }
  std::vector<ModeSector> sectors = sectors_of(response);
  double largest = 0;
  for (ModeSector& sector : sectors) {
    const Indices twins = sector.harmonic > 0 ? twins_of(sector.modes) : sector.modes;
    std::tie(sector.span, sector.sizes) = symmetric_eigenvectors(gram(sector.modes, sector.modes) + gram(twins, twins));
    largest = std::max(largest, sector.sizes.maxCoeff());
  }
  for (ModeSector& sector : sectors) {
    const Index kept = (sector.sizes.array() >= 1e-6 * largest).count();
    sector.span = sector.span.rightCols(kept).eval();
    sector.sizes = (sector.sizes.tail(kept) / 2).cwiseSqrt().eval();
    sector.kept.resize(kept, 0);
  }
  std::erase_if(sectors, [](const ModeSector& sector) { return sector.sizes.size() == 0; });
  return sectors;
}

void append_mode(FewModes& few, const Indices& modes, const Vector& current, const Vector& from_all, Index harmonic) {
  for (Matrix* part : {&few.currents, &few.from_all}) {
    part->conservativeResizeLike(Matrix::Zero(part->rows(), part->cols() + 1));
    (*part)(modes, part->cols() - 1) = part == &few.currents ? current : from_all;
  }
  few.harmonics.push_back(harmonic);
}

/// Adds modes until what `fields` makes of all other mixtures is negligible. It has a column for each of the family's
/// first modes.
void extend_to_cover(FewModes& few, std::vector<ModeSector>& sectors, const Matrix& fields, double tolerance) {
  std::vector<Matrix> seen;
  double largest = 0;
  for (const ModeSector& sector : sectors) {
    const Indices own(sector.modes.begin(), std::ranges::lower_bound(sector.modes, fields.cols()));
    seen.push_back(
        triangular_factor(fields(Eigen::all, own) * sector.span.topRows(std::ssize(own)) * sector.sizes.asDiagonal()));
    largest = std::max(largest, svd(seen.back()).values[0]);
  }
  for (size_t i = 0; i < sectors.size(); ++i) {
    auto& [harmonic, modes, span, sizes, kept] = sectors[i];
    const Svd rest = svd(seen[i] - seen[i] * kept * kept.transpose());
    for (Index j = 0; j < (rest.values.array() >= tolerance * largest).count(); ++j) {
      kept = (Matrix(kept.rows(), kept.cols() + 1) << kept, rest.v.col(j)).finished();
      const Vector current = span * rest.v.col(j).cwiseProduct(sizes),
                   from_all = span * rest.v.col(j).cwiseQuotient(sizes);
      append_mode(few, modes, current, from_all, harmonic);
      if (harmonic > 0) append_mode(few, twins_of(modes), current, from_all, 0);
    }
  }
}

}  // namespace

FewModes few_modes(double wavenumber, const Shape& envelope, const Response& response,
                   const std::vector<const SingleMatrix*>& sets) {
  std::vector<ModeSector> sectors = spanned_sectors(response, sets);
  const Matrix none(response.reaches.front().modes, 0);
  FewModes few{none, none, response.reaches, {}};
  for (auto reach = few.reaches.rbegin(); reach != few.reaches.rend(); ++reach) {
    Skeleton& skeleton = reach->skeleton;
    if (reach->is_ordered) {
      const Matrix r = point_factor(wavenumber, envelope, reach->distance, skeleton.points);
      extend_to_cover(few, sectors, with_rows(Matrix(r * skeleton.strengths), source_components * r.rows()),
                      loose_mode_tolerance);
      skeleton = thinned(combine(skeleton, few.currents.topRows(reach->modes)), r, loose_skeleton_tolerance);
    } else {
      // The modes are so scaled that their amplitudes measure the field at the narrowest gap.
      extend_to_cover(few, sectors, Matrix::Identity(reach->modes, reach->modes), loose_mode_tolerance / 5);
      skeleton = {};
    }
    reach->modes = few.currents.cols();
  }
  return few;
}

}  // namespace metavie
