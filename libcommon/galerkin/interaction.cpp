#include "galerkin/interaction.hpp"

#include "galerkin/image_quadrature.hpp"
#include "galerkin/near_quadrature.hpp"
#include "media/waves.hpp"

namespace metavie {
namespace {

PanelView view_of(const SourceMap& atom, const Panel& panel) {
  return {atom.mesh[panel.cell], panel};
}

/// The real part of the direct kernel between two panels' nodal functions, given its `plain` values at the nodes.
Matrix singular_part(Matrix plain, const PanelView& test, const PanelView& source, Complex wavenumber,
                     double tolerance) {
  const bool near = correct_near_rows(plain, test.panel.nodes, source.cell, source.panel, wavenumber, tolerance);
  if (!near || test.panel.face == whole_cell) return plain;
  const TensorRule outer = edge_gathered_rule(test.panel);
  const Points targets = test.cell.map(outer);
  Matrix potentials = spherical_waves(wavenumber, distances(targets, source.panel.nodes)).re;
  correct_near_rows(potentials, targets, source.cell, source.panel, wavenumber, tolerance);
  return pull_back(test.panel, outer, potentials.transpose());
}

/// The imaginary part sin(kr) / r stays on the plain nodes: it is smooth, and there it matches the radiated power.
SplitMatrix direct_wave_between(const PanelView& a, const PanelView& b, Complex wavenumber, double tolerance) {
  SplitMatrix kernel = spherical_waves(wavenumber, distances(a.panel.nodes, b.panel.nodes));
  if (!are_near(a.panel, a.panel.centre, b.panel, tolerance)) return kernel;
  // Between two volumes' currents one way is enough, if the nodes of the smaller are the targets.
  if (!a.panel.is_charge && !b.panel.is_charge && &a.panel != &b.panel) {
    const bool a_is_smaller = a.panel.edges.prod() < 1.001 * b.panel.edges.prod();
    kernel.re = a_is_smaller ? singular_part(kernel.re, a, b, wavenumber, tolerance)
                             : Matrix(singular_part(kernel.re.transpose(), b, a, wavenumber, tolerance).transpose());
    return kernel;
  }
  const Matrix forth = singular_part(kernel.re, a, b, wavenumber, tolerance);
  const Matrix back = &a.panel == &b.panel ? forth : singular_part(kernel.re.transpose(), b, a, wavenumber, tolerance);
  kernel.re = (forth + back.transpose()) / 2;
  return kernel;
}

/// `strip` has a row for each local function of `test`, and a column for each unknown of the atom of `source`.
void add_panel_pair(ComplexMatrix& strip, const Green& green, const PanelView& test, const PanelView& source,
                    double weight, double tolerance) {
  const bool alike = test.panel.is_charge == source.panel.is_charge;
  if (!alike && !green.is_layered()) return;
  tolerance = std::min(0.01, tolerance * std::min(test.panel.slack, source.panel.slack));
  const Index to = layer_of(green, test.cell), from = layer_of(green, source.cell);
  Kernels kernels;
  for (const Echo& echo : green.echoes(to, from)) add_to(kernels, echo_between(echo, test, source, tolerance));
  if (alike && to == from)
    kernels =
        green.joined(to, direct_wave_between(test, source, green.bulk(to).wavenumber(), tolerance), std::move(kernels));
  const SplitMatrix local = contract_kernels({test.panel.strengths, test.panel.components()}, green.mixings(), kernels,
                                             {source.panel.strengths, source.panel.components()});
  add_by_unknown(strip, source.panel.terms, ComplexMatrix(weight * local.joined()));
}

std::vector<Indices> panel_images(const SourceMap& atom, const Indices& mirrors) {
  Points centres(atom.panels.size(), 3);
  Vector sorts(centres.rows());  // The two faces of an interface have one centre, and differ in their part.
  for (Index i = 0; i < centres.rows(); ++i) {
    centres.row(i) = atom.panels[i].centre;
    sorts[i] = static_cast<double>(2 * atom.mesh[atom.panels[i].cell].part() + (atom.panels[i].is_charge ? 1 : 0));
  }
  return mirror_images(centres, sorts, mirrors);
}

/// Adds one part of one kernel's potentials, mixed: a row for each point and component of the test side.
void add_mixed_potentials(Matrix& mixed, Range tested, const Mixing& mixing, const Matrix& kernel,
                          const Strengths& source) {
  const Index points = kernel.rows(), step = source.components.size();
  const auto used = mixing.block(tested.begin, source.components.begin, tested.size(), step);
  // One wide product is quicker than one for each component.
  const bool takes_all = used.cwiseAbs().colwise().sum().minCoeff() > 0;
  Matrix potentials = takes_all ? Matrix(kernel * source.values) : Matrix();
  for (Index d = 0; d < step; ++d) {
    if (used.col(d).isZero(0)) continue;
    const auto of_component = Eigen::seqN(d, mixed.cols(), step);
    if (!takes_all) potentials.noalias() = kernel * Matrix(source.values(Eigen::all, of_component));
    const auto own = potentials(Eigen::all, takes_all ? of_component : Eigen::seqN(Index{0}, mixed.cols(), Index{1}));
    for (Index c = 0; c < tested.size(); ++c) {
      if (used(c, d) != 0) mixed.middleRows(c * points, points) += used(c, d) * own;
    }
  }
}

}  // namespace

std::vector<Indices> mirror_images(const Points& centres, const Vector& sorts, const Indices& mirrors) {
  const Index count = centres.rows();
  std::vector<Indices> images{indices_of({0, count})};
  for (const Index axis : mirrors) {
    Points mirrored = centres;
    mirrored.col(axis) = 2 * centres.col(axis).mean() - centres.col(axis).array();
    Indices once(count);
    for (Index i = 0; i < count; ++i) {
      const Vector apart = distances(centres, mirrored.row(i));
      (sorts.array() == sorts[i]).select(apart, std::numeric_limits<double>::max()).minCoeff(&once[i]);
    }
    for (Indices before : std::vector(images)) {
      for (Index& panel : before) panel = once[panel];
      images.push_back(std::move(before));
    }
  }
  return images;
}

double pairs_standing_for(const std::vector<Indices>& images, Index a, Index b) {
  double unmoved = 0;
  for (const Indices& image : images) {
    const std::pair<Index, Index> moved = std::minmax(image[a], image[b]);
    if (moved < std::pair(a, b)) return 0;
    unmoved += static_cast<double>(moved == std::pair(a, b));
  }
  return static_cast<double>(images.size()) / unmoved;
}

BlockDiagonal self_interaction(const Communicator& comm, const Green& green, const SourceMap& atom, double tolerance,
                               std::vector<Indices> classes, const Indices& mirrors) {
  BlockDiagonal half = BlockDiagonal::zero(std::move(classes));
  const auto places = places_in(half.classes);
  const std::vector<Indices> images = panel_images(atom, mirrors);
  std::array<Index, 3> dealt{};  // Pairs with no, one and two faces cost differently, so each sort is dealt apart.
  for (Index a = 0; a < std::ssize(atom.panels); ++a) {
    const Panel& test = atom.panels[a];
    ComplexMatrix strip;
    for (Index b = a; b < std::ssize(atom.panels); ++b) {
      const Panel& source = atom.panels[b];
      const double count = pairs_standing_for(images, a, b);
      const int faces = static_cast<int>(test.face != whole_cell) + static_cast<int>(source.face != whole_cell);
      if (count == 0 || dealt[faces]++ % comm.size() != comm.rank()) continue;
      if (strip.size() == 0) strip.setZero(test.functions(), atom.unknowns);
      add_panel_pair(strip, green, view_of(atom, test), view_of(atom, source), a == b ? count / 2 : count, tolerance);
    }
    for (Index c = 0; strip.size() > 0 && c < std::ssize(half.blocks); ++c) {
      const ComplexMatrix own = strip(Eigen::all, half.classes[c]).transpose();
      for (const auto& [local, unknown, weight] : test.terms) {
        if (places[unknown].first == c) half.blocks[c].col(places[unknown].second) += weight * own.col(local);
      }
    }
  }
  for (ComplexMatrix& block : half.blocks) block += block.transpose().eval();
  return half;
}

ComplexMatrix mutual_interaction(const Green& green, const SourceMap& test, const SourceMap& source, double tolerance) {
  ComplexMatrix block = ComplexMatrix::Zero(test.unknowns, source.unknowns);
  for (const Panel& b : source.panels) {
    ComplexMatrix strip = ComplexMatrix::Zero(b.functions(), test.unknowns);
    for (const Panel& a : test.panels) add_panel_pair(strip, green, view_of(source, b), view_of(test, a), 1, tolerance);
    add_by_unknown(block, b.terms, ComplexMatrix(strip.transpose()));
  }
  return block;
}

SplitMatrix contract_kernels(const Strengths& test, const std::vector<Mixing>& mixings, const Kernels& kernels,
                             const Strengths& source) {
  const auto tests = with_rows(test.values, test.values.rows() * test.components.size());
  const auto contract = [&](Matrix SplitMatrix::*part) -> Matrix {
    Matrix mixed = Matrix::Zero(tests.rows(), source.values.cols() / source.components.size());
    for (size_t which = 0; which < kernels.size(); ++which) {
      add_mixed_potentials(mixed, test.components, mixings[which], kernels[which].*part, source);
    }
    return tests.transpose() * mixed;
  };
  return {contract(&SplitMatrix::re), contract(&SplitMatrix::im)};
}

}  // namespace metavie
