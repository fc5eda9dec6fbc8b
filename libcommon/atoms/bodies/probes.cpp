#include "atoms/bodies/probes.hpp"

#include "media/waves.hpp"

namespace metavie {
namespace {

/// Each wave at each source.
SplitMatrix surface_waves_at(const Probes& probes, const Points& sources) {
  const Matrix climbs = sources.col(2).transpose().replicate(probes.waves.rows(), 1).colwise() - probes.wave_faces;
  const SplitMatrix phases =
      phasors(probes.waves.leftCols<2>() * sources.leftCols<2>().transpose() + probes.wave_turns.asDiagonal() * climbs);
  const Matrix decays = (-probes.waves.col(2)).asDiagonal() * climbs;
  const Matrix sizes = probes.wave_weights.asDiagonal() * Matrix(decays.array().exp());
  return {phases.re.cwiseProduct(sizes), phases.im.cwiseProduct(sizes)};
}

}  // namespace

Probes Probes::seen_from(double height) const {
  Probes moved = *this;
  moved.points.col(2).array() -= height;
  moved.wave_faces.array() -= height;
  moved.centre -= height;
  moved.layer = {layer.bottom - height, layer.top - height};
  return moved;
}

Probes Probes::images(const Symmetry& symmetry, const Indices& which) const {
  Probes all = *this;
  const Index count = std::ssize(which);
  all.points.resize(count * points.rows(), 3);
  all.waves.resize(count * waves.rows(), 3);
  for (Index i = 0; i < count; ++i) {
    all.points.middleRows(i * points.rows(), points.rows()) = symmetry.image(which[i], points);
    all.waves.middleRows(i * waves.rows(), waves.rows()) = symmetry.image(which[i], waves);
  }
  all.weights = weights.replicate(count, 1);
  for (Vector Probes::*part : {&Probes::wave_weights, &Probes::wave_faces, &Probes::wave_turns})
    all.*part = (this->*part).replicate(count, 1);
  return all;
}

Matrix Probes::smooth_potentials(const Points& sources) const {
  const double wavenumber = host.wavenumber().real();
  const Matrix from_centre = distances(Vec3(0, 0, centre).transpose(), sources);
  return one_above_other(surface_waves_at(*this, sources).stacked(),
                         4 * pi / wavenumber * spherical_waves(wavenumber, from_centre).im);
}

Matrix Probes::potentials(const Points& sources) const {
  const SplitMatrix direct = host.waves(points, sources);
  Matrix rows(2 * (points.rows() + waves.rows()) + 1, sources.rows());
  rows << weights.asDiagonal() * direct.re, weights.asDiagonal() * direct.im, smooth_potentials(sources);
  return rows;
}

Matrix Probes::fields(const Points& sources) const {
  // From afar, a stack's waves come in several times as weak as the direct one would in free space.
  constexpr double wave_share = 0.3;
  const Index n = sources.rows();
  const ComplexMatrix scalar = wave_share * host.background_wavenumber * surface_waves_at(*this, sources).joined();
  ComplexMatrix of_waves = ComplexMatrix::Zero(2 * waves.rows(), source_components * n);
  for (Index w = 0; w < waves.rows(); ++w) {
    const Vec3 lateral(waves(w, 0), waves(w, 1), 0), across = Vec3(-lateral.y(), lateral.x(), 0).normalized();
    const ComplexVec3 in_plane =
        (lateral.norm() * Vec3::UnitZ() - Complex(wave_turns[w], waves(w, 2)) * lateral.normalized()).normalized();
    for (Index axis = 0; axis < 3; ++axis) {
      of_waves.row(2 * w).segment(axis * n, n) = across[axis] * scalar.row(w);
      of_waves.row(2 * w + 1).segment(axis * n, n) = in_plane[axis] * scalar.row(w);
    }
  }
  const Vector of_rows = weights.replicate(2 * field_components, 1);
  return one_above_other(of_rows.asDiagonal() * host.fields(points, sources).stacked(), split(of_waves).stacked());
}

Matrix only_within(HeightRange layer, const Points& sources, Matrix values) {
  for (Index j = 0; j < values.cols(); ++j) {
    if (!layer.holds(sources(j % sources.rows(), 2))) values.col(j).setZero();
  }
  return values;
}

Matrix joined_potentials(const Matrix& first, Matrix second) {
  if (first.rows() == 0) return second;
  second.bottomRows<1>() += first.bottomRows<1>();
  return one_above_other(Matrix(first.topRows(first.rows() - 1)), second);
}

Matrix potentials_by_host(const std::vector<Probes>& probes, const Points& sources) {
  Matrix all;
  for (const Probes& own : probes)
    all = joined_potentials(all, only_within(own.layer, sources, own.potentials(sources)));
  return all;
}

Matrix fields_by_host(const std::vector<Probes>& probes, const Points& sources) {
  Matrix all;
  for (const Probes& own : probes) {
    Matrix rows = only_within(own.layer, sources, own.fields(sources));
    all = all.size() == 0 ? std::move(rows) : one_above_other(all, rows);
  }
  return all;
}

std::vector<Probes> all_images(std::vector<Probes> probes, const Symmetry& symmetry) {
  for (Probes& own : probes) own = own.images(symmetry, indices_of({0, symmetry.images()}));
  return probes;
}

double widest_wavenumber(const std::vector<Probes>& probes) {
  double widest = 0;
  for (const Probes& own : probes)
    widest = std::max(widest, own.waves.rows() > 0 ? own.waves.col(0).maxCoeff() : own.host.wavenumber().real());
  return widest;
}

std::vector<Matrix> orbit_potentials(const Symmetry& symmetry, const Probes& probes, const Points& seeds) {
  // Probes of turns lie in the plane y = 0, and see both halves of a ring alike.
  const Index used = symmetry.has_turns() ? symmetry.images() / 2 : symmetry.images();
  const Matrix characters = symmetry.characters().topRows(used) * (symmetry.images() / used);
  std::vector<Matrix> sums(characters.cols());
  for (const Range some : batches_of(seeds.rows(), 32)) {
    const Points images = symmetry.orbits(seeds.middleRows(some.begin, some.size())).topRows(used * some.size());
    const Matrix each = probes.potentials(images);
    const Matrix summed = with_rows(each, each.rows() * some.size()) * characters;
    for (Index scalar = 0; scalar < summed.cols(); ++scalar) {
      sums[scalar].resize(each.rows(), seeds.rows());
      sums[scalar].middleCols(some.begin, some.size()).reshaped() = summed.col(scalar);
    }
  }
  return sums;
}

Matrix by_part(const Symmetry& symmetry, Index sector, const std::vector<Matrix>& of_scalar_sector,
               const Matrix& amplitudes) {
  const Index rows = of_scalar_sector[0].rows(), columns = of_scalar_sector[0].cols();
  Matrix result(source_components * rows, amplitudes.cols());
  for (Index part = 0; part < source_components; ++part) {
    result.middleRows(part * rows, rows).noalias() =
        of_scalar_sector[symmetry.scalar_sector(sector, part)] * amplitudes.middleRows(part * columns, columns);
  }
  return result;
}

}  // namespace metavie
