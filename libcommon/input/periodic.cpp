#include "input/periodic.hpp"

#include <fmt/format.h>

#include "input/focal_geometry.hpp"
#include "input/limits.hpp"

namespace metavie {
namespace {

Lattice read_lattice(const Entry& periodic) {
  periodic.allow_keys({"vectors", "square", "hexagonal"});
  if (periodic.keys().size() != 1) periodic.refuse(R"(give one of "vectors", "square" and "hexagonal")");
  if (const auto pitch = periodic.find("square")) return {pitch->positive_length() * Eigen::Matrix2d::Identity()};
  if (const auto pitch = periodic.find("hexagonal"))
    return {pitch->positive_length() * Eigen::Matrix2d{{1, 0.5}, {0, std::numbers::sqrt3 / 2}}};
  const Entry vectors = *periodic.find("vectors");
  Lattice lattice;
  for (Index column = 0; const Entry& vector : vectors.items(2, 2)) {
    lattice.vectors.col(column) = vector.pair();
    if (lattice.vectors.col(column++).norm() < limits::smallest_length)
      vector.refuse("a lattice vector needs a length; give one such as [400, 0]");
  }
  if (lattice.area() < 1e-4 * lattice.vectors.colwise().norm().prod())
    vectors.refuse("the two are parallel, and so span no cell; give two such as [[400, 0], [0, 400]]");
  return lattice;
}

void check_cell_size(const Entry& periodic, const Lattice& lattice, const Case& problem) {
  if (std::ssize(problem.atoms) > limits::cell_atoms) {
    periodic.refuse(fmt::format(
        "the cell has {} atoms, and the limit is {}; use a smaller cell, or leave this key out for a finite array",
        problem.atoms.size(), limits::cell_atoms));
  }
  const Lattice reduced = lattice.reduced();
  for (const double wavelength : problem.wavelengths) {
    const Eigen::Array2d sides =
        reduced.vectors.colwise().norm().array() *
        std::max(problem.background_index(wavelength), index_at(problem, wavelength, -limits::largest_number)) /
        wavelength;
    if (sides.max(1).prod() <= limits::cell_square_wavelengths) continue;
    periodic.refuse(
        fmt::format("the cell is {:.4g} by {:.4g} wavelengths, and their product may be {:g}; check the unit, or leave "
                    "this key out for atoms so far apart",
                    sides[0], sides[1], limits::cell_square_wavelengths));
  }
  Eigen::AlignedBox2d steps;
  for (const Atom& atom : problem.atoms) steps.extend(reduced.steps_to(atom.position.head<2>()));
  if (const double cells = (steps.sizes().array() + 1).prod(); cells > limits::cells_spanned)
    periodic.refuse(fmt::format(
        "the atoms are spread over {:.3g} cells, but the layout is to be one; check the unit, or list one cell's atoms",
        cells));
}

void check_sources(const Entry& incidences, const Case& problem) {
  const std::vector<Entry> items = incidences.items(1, limits::incidences);
  for (size_t w = 0; w < items.size(); ++w) {
    const Incidence& source = problem.incidences[w];
    if (source.source != Source::plane_wave) {
      items[w].refuse(fmt::format(
          R"(a periodic cell takes only whole plane waves, and this is {}; use "plane_wave" with no aperture_radius, or leave out "periodic")",
          source.is_beam() ? "a beam" : "a dipole"));
    }
    if (std::abs(source.direction.z()) < 1e-3)
      items[w].refuse("a wave along a periodic array brings it no power; tilt it by 0.1 degrees or more");
  }
}

void check_requests(const Entry& root, const Case& problem) {
  const auto outputs = root.find("outputs");
  for (const char* key : {"far_field", "focus", "focal_planes"}) {
    if (outputs && outputs->find(key))
      outputs->find(key)->refuse(
          "a periodic array sends its light into orders, which the results list; leave this key out");
  }
  if (problem.compression.scheme != Scheme::nested)
    root.find("compression")
        ->find("scheme")
        ->refuse(R"(a periodic cell needs the scheme "nested"; leave this key out)");
  if (problem.metrics.wanted) root.find("metrics")->refuse("they measure finite arrays alone; leave this key out");
}

void add_partners(std::vector<Incidence>& waves) {
  const Index given = std::ssize(waves);
  for (Index w = 0; w < given; ++w) {
    const Incidence wave = waves[w];
    const auto partner = std::ranges::find_if(waves, [&](const Incidence& other) {
      return (other.direction - wave.direction).norm() < 1e-12 &&
             std::abs(other.polarization.dot(wave.polarization)) < 0.75;
    });
    waves[w].partner = partner - waves.begin();
    if (partner != waves.end()) continue;
    // Eigen's complex cross product is the conjugate one, which is orthogonal to both.
    waves.push_back({.name = wave.name + ", crossed",
                     .direction = wave.direction,
                     .polarization = ComplexVec3(wave.direction.cast<Complex>()).cross(wave.polarization),
                     .partner = w,
                     .is_reported = false});
  }
}

}  // namespace

void make_periodic(const Entry& root, Case& problem) {
  const Entry periodic = *root.find("periodic");
  const Lattice lattice = read_lattice(periodic);
  check_cell_size(periodic, lattice, problem);
  check_sources(*root.find("incidences"), problem);
  check_requests(root, problem);
  problem.scenes = {{{0, std::ssize(problem.atoms)}, lattice}};
  problem.unit_cells.reset();
  add_partners(problem.incidences);
}

}  // namespace metavie
