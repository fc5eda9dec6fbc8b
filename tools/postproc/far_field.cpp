#include "far_field.hpp"

#include <algorithm>

#include "physics/waves.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

/// So far away, in radii, a skeleton holds only what radiates.
constexpr double far_zone = 100;
/// Directions taken at a time, which keeps their phases in cache.
constexpr Index direction_batch = 256;

double radius_of(const Array& array) {
  Vec3 centre = Vec3::Zero();
  for (const Atom& atom : array.atoms) centre += atom.position / static_cast<double>(array.atoms.size());
  double radius = 0;
  for (const Atom& atom : array.atoms)
    radius = std::max(radius, (array.centre_of(atom) - centre).norm() + array.shape_of(atom).radius);
  return radius;
}

/// All the point sources of some atoms; the columns run through the four components, then the incidences.
struct PointCloud {
  Points points;
  ComplexMatrix strengths;
};

PointCloud cloud_of(const std::vector<SolvedGroup>& groups, const std::vector<Radiators>& radiators, Index incidences) {
  Index total = 0;
  for (size_t g = 0; g < groups.size(); ++g) total += groups[g].size() * radiators[g].offsets.rows();
  PointCloud cloud{Points(total, 3), ComplexMatrix(total, source_components * incidences)};
  Index next = 0;
  for (size_t g = 0; g < groups.size(); ++g) {
    const Index count = radiators[g].offsets.rows();
    for (Index i = 0; i < groups[g].size(); ++i, next += count) {
      const ComplexMatrix strengths = radiators[g].strengths(Eigen::all, groups[g].columns_of(i));
      cloud.points.middleRows(next, count) = radiators[g].offsets.rowwise() + groups[g].positions.row(i);
      cloud.strengths.middleRows(next, count) = with_rows(strengths, count);
    }
  }
  return cloud;
}

}  // namespace

FarField::FarField(Communicator world, const Model& model, const std::vector<SolvedGroup>& groups, Index incidences,
                   double tolerance)
    : world_(std::move(world)),
      model_(model),
      groups_(groups),
      incidences_(incidences),
      tolerance_(tolerance),
      radiators_(radiators_of(model, groups, far_zone, tolerance)) {
  for (size_t g = 0; g < groups.size(); ++g) {
    const Index rows = 3 * radiators_[g].offsets.rows(), atoms = groups[g].size();
    ComplexMatrix& currents = currents_.emplace_back(atoms, rows * incidences);
    for (Index w = 0; w < incidences; ++w) {
      currents.middleCols(w * rows, rows) = radiators_[g].strengths.block(0, w * atoms, rows, atoms).transpose();
    }
  }
}

/// The phase of a source is its atom's times its offset's, so the sum over atoms is one matrix product.
void FarField::add_group(ComplexMatrix& sum, const Points& directions, size_t group) const {
  const double k = model_.green->wavenumber();
  const Points& offsets = radiators_[group].offsets;
  const ComplexMatrix by_offset =
      phasors(-k * directions * groups_[group].positions.transpose()).joined() * currents_[group];
  const ComplexMatrix phases = phasors(-k * directions * offsets.transpose()).joined();
  for (Index c = 0; c < sum.cols(); ++c) {
    sum.col(c) += by_offset.middleCols(c * offsets.rows(), offsets.rows()).cwiseProduct(phases).rowwise().sum();
  }
}

// f = k / (4 pi) times the part of the sum of (k P) exp(-ik direction . r) that is across the direction.
ComplexMatrix FarField::amplitudes(const Points& directions) const {
  ComplexMatrix f(directions.rows(), 3 * incidences_);
  for (Index first = 0; first < directions.rows(); first += direction_batch) {
    const Points batch = directions.middleRows(first, std::min(direction_batch, directions.rows() - first));
    ComplexMatrix sum = ComplexMatrix::Zero(batch.rows(), f.cols());
    for (size_t group = 0; group < groups_.size(); ++group) add_group(sum, batch, group);
    for (Index c = 0; c < f.cols(); c += 3) {
      const ComplexVector along = sum.middleCols<3>(c).cwiseProduct(batch).rowwise().sum();
      sum.middleCols<3>(c) -= along.asDiagonal() * batch;
    }
    f.middleRows(first, batch.rows()) = model_.green->wavenumber() / (4 * pi) * sum;
  }
  world_.sum_in_place(f);
  return f;
}

Vector FarField::scattered_power() const {
  const Index degree = radiating_degree(model_.green->wavenumber() * radius_of(model_.array), tolerance_);
  // Directions grow as the square of the array's size, however few its atoms. The factor is the ratio of costs.
  const bool is_sparse = degree * degree > 200 * std::max<Index>(model_.atom_count(), 100);
  return is_sparse ? power_over_pairs() : power_over_directions(degree);
}

/// |f|^2 has twice the degree of f, which Gauss in cos(theta) and even steps in phi integrate exactly.
Vector FarField::power_over_directions(Index degree) const {
  const Rule& gauss = gauss_rule(degree + 1);
  Vector power = Vector::Zero(incidences_);
  Progress progress(world_, "far field", degree + 1);
  for (Index ring = 0; ring <= degree; ++ring) {
    const double polar = std::acos(2 * gauss.nodes[ring] - 1);
    // Toward the poles, a ring sees the array foreshortened and needs fewer azimuths.
    const double across = model_.green->wavenumber() * radius_of(model_.array) * std::sin(polar);
    const Index count = 2 * radiating_degree(across, tolerance_) + 1;
    const double step = 2 * pi / static_cast<double>(count);
    const ComplexMatrix f =
        amplitudes(direction_grid(Vector::Constant(1, polar), Vector::LinSpaced(count, step, 2 * pi)));
    power += 2 * gauss.weights[ring] * step * with_rows(f, 3 * count).colwise().squaredNorm();
    progress.update(ring + 1);
  }
  return power;
}

/// The same integral, done in closed form for each pair of sources: it is the kernel's imaginary part.
Vector FarField::power_over_pairs() const {
  const Green& green = *model_.green;
  const PointCloud mine = cloud_of(groups_, radiators_, incidences_);
  Matrix power = Matrix::Zero(incidences_, 1);
  for (int rank = 0; rank < world_.size(); ++rank) {
    Matrix points = mine.points;
    ComplexMatrix strengths = mine.strengths;
    world_.broadcast(points, rank);
    world_.broadcast(strengths, rank);
    for (Index first = 0; first < points.rows() && mine.points.rows() > 0; first += direction_batch) {
      const Index count = std::min(direction_batch, points.rows() - first);
      const Matrix radiative = green.kernel(0, points.middleRows(first, count), mine.points).im;
      const ComplexMatrix potentials = real_times(radiative, mine.strengths);
      const Matrix work =
          strengths.middleRows(first, count).conjugate().cwiseProduct(potentials).real().colwise().sum();
      power -= green.wavenumber() * with_rows(work, source_components).transpose() * green.mixings()[0].diagonal();
    }
  }
  world_.sum_in_place(power);
  return power;
}

Points direction_grid(const Vector& polar, const Vector& azimuth) {
  Points directions(polar.size() * azimuth.size(), 3);
  Index next = 0;
  for (const double theta : polar) {
    for (const double phi : azimuth) {
      directions.row(next++) << std::sin(theta) * std::cos(phi), std::sin(theta) * std::sin(phi), std::cos(theta);
    }
  }
  return directions;
}

}  // namespace metavie
