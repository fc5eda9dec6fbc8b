#include "coupling/preconditioner/point_coupling.hpp"

namespace metavie {
namespace {

/// Atoms whose kernels are evaluated together, and stay in cache.
struct AtomRun {
  Range atoms;
  Points points;
  Range currents;
};

std::vector<AtomRun> runs_of(const std::vector<PointCurrents>& atoms) {
  constexpr Index enough_points = 96;
  std::vector<AtomRun> runs;
  for (Index i = 0, first = 0; i < std::ssize(atoms); ++i) {
    if (runs.empty() || runs.back().points.rows() >= enough_points) runs.push_back({{i, i}, Points(0, 3), {first, 0}});
    first += atoms[i].strengths.cols() / source_components;
    runs.back().atoms.end = i + 1;
    runs.back().currents.end = first;
    runs.back().points = one_above_other(runs.back().points, atoms[i].points);
  }
  return runs;
}

SingleMatrix mixed_strengths(const SingleMatrix& strengths, const Mixing& mixing) {
  SingleMatrix mixed(strengths.rows(), strengths.cols());
  for (Index c = 0; c < mixed.cols(); c += source_components)
    mixed.middleCols<source_components>(c) =
        strengths.middleCols<source_components>(c) * mixing.transpose().cast<float>();
  return mixed;
}

/// At the `targets`, with columns as the strengths have them. `mixed` holds each kernel's strengths of each atom.
SingleMatrix potentials_at(const Medium& medium, const Points& targets, const AtomRun& run,
                           const std::vector<std::vector<SingleMatrix>>& mixed) {
  SingleMatrix potentials = SingleMatrix::Zero(targets.rows(), source_components * run.currents.size());
  SingleMatrix kernel(targets.rows(), run.points.rows());
  const Kernels kernels = medium.kernels(targets, run.points);
  for (size_t n = 0; n < kernels.size(); ++n) {
    kernel.real() = kernels[n].re.cast<float>();
    kernel.imag() = kernels[n].im.cast<float>();
    for (Index atom = run.atoms.begin, point = 0, column = 0; atom < run.atoms.end; ++atom) {
      const SingleMatrix& strengths = mixed[n][atom];
      potentials.middleCols(column, strengths.cols()).noalias() +=
          kernel.middleCols(point, strengths.rows()) * strengths;
      point += strengths.rows();
      column += strengths.cols();
    }
  }
  return potentials;
}

}  // namespace

SingleMatrix point_coupling(const Medium& medium, const std::vector<PointCurrents>& tests,
                            const std::vector<PointCurrents>& sources) {
  const std::vector<AtomRun> rows = runs_of(tests), cols = runs_of(sources);
  std::vector<std::vector<SingleMatrix>> mixed;
  for (const Mixing& mixing : medium.mixings()) {
    mixed.emplace_back();
    for (const PointCurrents& atom : sources) mixed.back().push_back(mixed_strengths(atom.strengths, mixing));
  }
  SingleMatrix result(rows.back().currents.end, cols.back().currents.end), potentials, own;
  for (const AtomRun& row : rows) {
    potentials.resize(row.points.rows(), source_components * result.cols());
    for (const AtomRun& col : cols) {
      potentials.middleCols(source_components * col.currents.begin, source_components * col.currents.size()) =
          potentials_at(medium, row.points, col, mixed);
    }
    for (Index atom = row.atoms.begin, point = 0, current = row.currents.begin; atom < row.atoms.end; ++atom) {
      const SingleMatrix& strengths = tests[atom].strengths;
      const Index depth = source_components * strengths.rows(), count = strengths.cols() / source_components;
      own = potentials.middleRows(point, strengths.rows());
      result.middleRows(current, count).noalias() = SingleMatrix::Map(strengths.data(), depth, count).transpose() *
                                                    SingleMatrix::Map(own.data(), depth, result.cols());
      point += strengths.rows();
      current += count;
    }
  }
  return result;
}

}  // namespace metavie
