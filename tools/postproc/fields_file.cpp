#include "fields_file.hpp"

#include <algorithm>

namespace metavie {
namespace {

/// Writes one part of every observation, row by row, as a dataset of the shape (runs, `shape`...).
class PartWriter {
 public:
  PartWriter(h5::OutputFile& file, const std::vector<Observation>& observations, Range mine)
      : file_(file), observations_(observations), mine_(mine) {}

  template <class Part>
  void operator()(const std::string& name, const Indices& shape, const Part& part_of) const {
    using Scalar = typename std::decay_t<decltype(std::invoke(part_of, observations_[0]))>::Scalar;
    std::vector<Scalar> values;
    for (const Index w : indices_of(mine_)) {
      const MatrixOf<Scalar> by_row = std::invoke(part_of, observations_[w]).transpose();
      values.insert(values.end(), by_row.data(), by_row.data() + by_row.size());
    }
    file_.write_joined<Scalar>(name, values, shape);
  }

 private:
  h5::OutputFile& file_;
  const std::vector<Observation>& observations_;
  Range mine_;
};

std::vector<double> as_list(const Vector& values) {
  return {values.begin(), values.end()};
}

void write_focus(h5::OutputFile& file, const PartWriter& write, const Focus& first) {
  const auto write_picture = [&](const std::string& name, const Indices& shape, Vector Focus::*member) {
    write("focus/" + name, shape, [member](const Observation& seen) { return *seen.focus.*member; });
  };
  const Index n = first.x.size();
  write_picture("x", {n}, &Focus::x);
  write_picture("y", {n}, &Focus::y);
  write_picture("airy", {n}, &Focus::airy);
  write_picture("spot", {n, n}, &Focus::spot);
  write_picture("axial", {first.z.size(), n}, &Focus::axial);
  file.write_vector("focus/z", as_list(first.z));
}

/// Its cuts along x and along z, about its own peak. A run that has no prediction has no numbers there.
void write_predicted_focus(const PartWriter& write, const Focus& first) {
  const Index n = first.x.size();
  const auto write_cut = [&](const std::string& name, const std::function<Vector(const Focus&)>& of) {
    write("unit_cell/focus/" + name, {n}, [&](const Observation& seen) -> Vector {
      return seen.by_unit_cells && seen.by_unit_cells->focus
                 ? of(*seen.by_unit_cells->focus)
                 : Vector::Constant(n, std::numeric_limits<double>::quiet_NaN());
    });
  };
  write_cut("x", &Focus::x);
  write_cut("along_x", [n](const Focus& focus) -> Vector { return focus.spot.segment(n / 2 * n, n); });
  write_cut("along_z", [n](const Focus& focus) -> Vector { return with_rows(Matrix(focus.axial), n).row(n / 2); });
}

void write_far_field(h5::OutputFile& file, const PartWriter& write, const Case& problem) {
  const auto [polar, azimuth] = pattern_angles(problem.outputs.far_field);
  file.write_vector("far_field/polar", as_list(polar));
  file.write_vector("far_field/azimuth", as_list(azimuth));
  write("far_field/amplitude", {polar.size(), azimuth.size(), 3}, &Observation::pattern);
  if (std::ranges::any_of(problem.incidences, &Incidence::is_beam)) {
    write("far_field/total_amplitude", {polar.size(), azimuth.size(), 3},
          [](const Observation& seen) { return seen.beam ? seen.total_pattern : seen.pattern; });
  }
  if (!problem.outputs.polarization) return;
  write("far_field/co", {polar.size(), azimuth.size()},
        [](const Observation& seen) { return seen.pattern_parts.col(0); });
  write("far_field/cross", {polar.size(), azimuth.size()},
        [](const Observation& seen) { return seen.pattern_parts.col(1); });
}

/// A picture's columns are its parts, which are written one after the other.
void write_focal_plane(h5::OutputFile& file, const PartWriter& write, size_t plane, const FocalPictures& first) {
  const std::string group = "focal_planes/" + std::to_string(plane) + "/";
  const auto write_parts = [&](const std::string& name, const Indices& shape,
                               const std::function<Matrix(const FocalPictures&)>& of) {
    write(group + name, shape,
          [&](const Observation& seen) -> Matrix { return of(*seen.focal_planes[plane].pictures).transpose(); });
  };
  const Index n = first.offsets.size(), m = first.wavefront.x.size();
  file.write_vector(group + "offsets", as_list(first.offsets));
  write_parts("flux", {3, n, n}, &FocalPictures::flux);
  file.write_vector(group + "radii", as_list(first.radii));
  write_parts("encircled_energy", {3, first.radii.size()}, &FocalPictures::encircled_energy);
  file.write_vector(group + "ideal_encircled_energy", as_list(first.ideal_encircled_energy));
  file.write_vector(group + "wavefront/x", as_list(first.wavefront.x));
  file.write_vector(group + "wavefront/y", as_list(first.wavefront.y));
  file.write_value(group + "wavefront/z", first.wavefront.z);
  write_parts("wavefront/amplitude", {2, m, m}, [](const FocalPictures& of) { return of.wavefront.amplitude; });
  write_parts("wavefront/phase", {2, m, m}, [](const FocalPictures& of) { return of.wavefront.phase; });
  write_parts("wavefront/ideal_phase", {m, m}, [](const FocalPictures& of) { return of.wavefront.ideal_phase; });
}

}  // namespace

void write_fields(const Communicator& world, h5::OutputFile& file, const Case& problem,
                  const std::vector<Observation>& observations) {
  const PartWriter write(
      file, observations,
      problem.points.empty() ? world.share(std::ssize(observations)) : Range{0, std::ssize(observations)});
  if (problem.all_points().front().lattice() == nullptr) write_far_field(file, write, problem);
  Index most_atoms = 0;
  for (const Case& point : problem.all_points()) most_atoms = std::max(most_atoms, std::ssize(point.atoms));
  write("atoms/absorption", {most_atoms}, [&](const Observation& seen) {
    Vector padded = Vector::Constant(most_atoms, std::numeric_limits<double>::quiet_NaN());
    padded.head(seen.absorption_by_atom.size()) = seen.absorption_by_atom;
    return padded;
  });
  if (const Index points = std::ssize(problem.outputs.points); points > 0) {
    file.write_matrix("points/position", Matrix(as_points(problem.outputs.points).transpose()));
    write("points/E", {points, 3}, &Observation::electric);
    write("points/H", {points, 3}, &Observation::magnetic);
  }
  for (size_t g = 0; g < problem.outputs.grids.size(); ++g) {
    const Grid& grid = problem.outputs.grids[g];
    const std::string group = "grids/" + std::to_string(g);
    const Indices shape{grid.samples[2], grid.samples[1], grid.samples[0], 3};
    file.write_value(group + "/name", grid.name);
    file.write_vector(group + "/origin", as_list(grid.origin));
    file.write_matrix(group + "/axes", Matrix(grid.axes));
    write(group + "/E", shape, [g](const Observation& seen) { return seen.grids[g].leftCols<3>(); });
    write(group + "/H", shape, [g](const Observation& seen) { return seen.grids[g].rightCols<3>(); });
  }
  if (problem.outputs.focus) write_focus(file, write, *observations.front().focus);
  if (problem.outputs.focus && problem.unit_cells) write_predicted_focus(write, *observations.front().focus);
  for (size_t plane = 0; plane < problem.outputs.focal_planes.size(); ++plane) {
    file.write_value("focal_planes/" + std::to_string(plane) + "/name", problem.outputs.focal_planes[plane].name);
    write_focal_plane(file, write, plane, *observations.front().focal_planes[plane].pictures);
  }
}

}  // namespace metavie
