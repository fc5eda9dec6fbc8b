#include "fields_file.hpp"

namespace metavie {
namespace {

/// Writes one part of every observation, row by row, as a dataset of the shape (incidences, `shape`...).
class PartWriter {
 public:
  PartWriter(const Communicator& world, h5::OutputFile& file, const std::vector<Observation>& observations)
      : file_(file), observations_(observations), mine_(world.share(std::ssize(observations))) {}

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

}  // namespace

void write_fields(const Communicator& world, h5::OutputFile& file, const Case& problem,
                  const std::vector<Observation>& observations) {
  const PartWriter write(world, file, observations);
  const auto [polar, azimuth] = pattern_angles(problem.outputs.far_field);
  file.write_vector("far_field/polar", as_list(polar));
  file.write_vector("far_field/azimuth", as_list(azimuth));
  write("far_field/amplitude", {polar.size(), azimuth.size(), 3}, &Observation::pattern);
  write("atoms/absorption", {std::ssize(problem.atoms)}, &Observation::absorption_by_atom);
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
  if (observations.front().focus) write_focus(file, write, *observations.front().focus);
}

}  // namespace metavie
