#include "artifacts/operator_file.hpp"

#include <fmt/format.h>

#include "artifacts/factor_file.hpp"
#include "artifacts/matrix_list.hpp"
#include "artifacts/near_file.hpp"

namespace metavie {
namespace {

template <class Real>
void write_box_couplings(h5::OutputFile& file, const std::vector<BoxCoupling<Real>>& couplings) {
  Indices table;
  for (const auto& [level, kernel, row, offset, target, source] : couplings)
    table.insert(table.end(), {level, kernel, row, offset[0], offset[1], offset[2]});
  file.write_joined<Index>("far/couplings", table, {6});
  write_matrices(file, "far/target_factors", couplings, &BoxCoupling<Real>::target_factor);
  write_matrices(file, "far/source_factors", couplings, &BoxCoupling<Real>::source_factor);
}

template <class Real>
std::vector<BoxCoupling<Real>> read_box_couplings(const h5::InputFile& file, const Communicator& sharing) {
  const auto table = file.read_matrix<Index>("far/couplings");
  const StoredMatrices targets(file, "far/target_factors"), sources(file, "far/source_factors");
  std::vector<BoxCoupling<Real>> couplings;
  for (const Index i : indices_of(sharing.share(table.cols()))) {
    const auto row = table.col(i);
    couplings.push_back(
        {row[0], row[1], row[2], {row[3], row[4], row[5]}, targets.read<Real>(i), sources.read<Real>(i)});
  }
  return couplings;
}

std::string transfer_name(size_t level, size_t octant) {
  return fmt::format("far/levels/{}/from_child/{}", level, octant);
}

template <class Real>
void write_far(const Communicator& world, h5::OutputFile& file, const NestedCoupling<Real>& coupling) {
  Indices points;
  for (size_t level = 0; level < coupling.levels.size(); ++level) {
    const auto& [count, from_children] = coupling.levels[level];
    points.push_back(count);
    for (size_t octant = 0; octant < from_children.size(); ++octant) {
      if (from_children[octant].size() > 0) file.write_matrix(transfer_name(level, octant), from_children[octant]);
    }
  }
  MatrixOf<Index> leaves(3, coupling.leaves.size());
  for (Index i = 0; i < leaves.size(); ++i) leaves(i) = coupling.leaves[i / 3][i % 3];
  file.write_vector("far/points", points);
  file.write_matrix("far/leaves", leaves);
  write_matrices(file, "far/sources",
                 std::span(coupling.far_sources).first(world.is_root() ? coupling.far_sources.size() : 0));
  file.write_vector("slots/far_source", coupling.far_source_of);
  file.write_joined<Real>("far/leaf_maps", coupling.leaf_maps);
  write_box_couplings<Real>(file, coupling.couplings);
}

/// What every rank holds of it.
template <class Real>
void read_far(const h5::InputFile& file, NestedCoupling<Real>& coupling) {
  const auto points = file.read_vector<Index>("far/points");
  for (size_t level = 0; level < points.size(); ++level) {
    coupling.levels.emplace_back().points = points[level];
    auto& from_children = coupling.levels.back().from_children;
    for (size_t octant = 0; level > 0 && octant < from_children.size(); ++octant) {
      if (file.contains(transfer_name(level, octant)))
        from_children[octant] = file.read_matrix<double>(transfer_name(level, octant));
    }
  }
  const auto leaves = file.read_matrix<Index>("far/leaves");
  for (Index i = 0; i < leaves.cols(); ++i) coupling.leaves.push_back({leaves(0, i), leaves(1, i), leaves(2, i)});
  coupling.far_sources = StoredMatrices(file, "far/sources").read_all<Real>();
  coupling.far_source_of = file.read_vector<Index>("slots/far_source");
}

template <class Real>
void write_grid(const Communicator& world, h5::OutputFile& file, const NestedCoupling<Real>& coupling) {
  const GridCoupling<Real>& grid = *coupling.grid;
  file.write_value("grid/band", grid.kernels.band);
  file.write_value("grid/range", grid.kernels.range);
  file.write_value("grid/heights", grid.kernels.heights);
  file.write_matrix("grid/spectrum", grid.kernels.spectrum);
  if (grid.kernels.levels.size() > 0) {
    file.write_matrix("grid/levels", Matrix(grid.kernels.levels));
    file.write_matrix("grid/smoothing", grid.kernels.smoothing);
    file.write_value("grid/frame", grid.frame);
  }
  file.write_value("grid/tolerance", grid.tolerance);
  file.write_value("grid/half_square", grid.across.high);
  file.write_value("grid/square_nodes", grid.across.count);
  write_matrices(file, "grid/stamps", std::span(grid.stamps).first(world.is_root() ? grid.stamps.size() : 0));
  file.write_vector("slots/stamp", grid.stamp_of);
  write_near(world, file, "grid/overlap", coupling.slots, grid.overlap);
}

template <class Real>
GridCoupling<Real> read_grid(const h5::InputFile& file, Range slots) {
  const auto half = file.read_value<double>("grid/half_square");
  GridCoupling<Real> grid{{file.read_value<double>("grid/band"), file.read_value<double>("grid/range"),
                           file.read_value<Index>("grid/heights"), file.read_matrix<Complex>("grid/spectrum")},
                          file.read_value<double>("grid/tolerance"),
                          {-half, half, file.read_value<Index>("grid/square_nodes")},
                          StoredMatrices(file, "grid/stamps").read_all<Real>(),
                          file.read_vector<Index>("slots/stamp"),
                          read_near<Real>(file, "grid/overlap", slots)};
  if (!file.contains("grid/levels")) return grid;
  grid.kernels.levels = file.read_matrix<double>("grid/levels");
  grid.kernels.smoothing = file.read_matrix<Complex>("grid/smoothing");
  grid.frame = file.read_value<double>("grid/frame");
  return grid;
}

void write_symmetry(h5::OutputFile& file, const LayoutSymmetry& symmetry) {
  std::vector<double> angles;
  Indices flips;
  for (const PlaneMap& map : symmetry.maps) {
    angles.push_back(map.angle);
    flips.push_back(map.flips ? 1 : 0);
  }
  file.write_vector("symmetry/position", std::vector{symmetry.centre.x(), symmetry.centre.y()});
  file.write_vector("symmetry/angles", angles);
  file.write_vector("symmetry/flips", flips);
  file.write_vector("symmetry/images", symmetry.images);
}

void write_images(h5::OutputFile& file, const std::vector<AtomImage>& images) {
  Indices atoms;
  Matrix shifts(2, images.size());
  for (const auto& [atom, shift] : images) {
    shifts.col(std::ssize(atoms)) = shift;
    atoms.push_back(atom);
  }
  file.write_vector("images/atom", atoms);
  file.write_matrix("images/shift", shifts);
}

std::vector<AtomImage> read_images(const h5::InputFile& file) {
  if (!file.contains("images")) return {};
  const auto shifts = file.read_matrix<double>("images/shift");
  std::vector<AtomImage> images;
  for (const Index atom : file.read_vector<Index>("images/atom"))
    images.push_back({atom, shifts.col(std::ssize(images))});
  return images;
}

LayoutSymmetry read_symmetry(const h5::InputFile& file) {
  if (!file.contains("symmetry")) return {};
  const auto centre = file.read_vector<double>("symmetry/position"),
             angles = file.read_vector<double>("symmetry/angles");
  const auto flips = file.read_vector<Index>("symmetry/flips");
  LayoutSymmetry symmetry{{centre[0], centre[1]}, {}, file.read_vector<Index>("symmetry/images")};
  for (size_t i = 0; i < angles.size(); ++i) symmetry.maps.push_back({angles[i], flips[i] != 0});
  return symmetry;
}

}  // namespace

void write_bases(h5::OutputFile& file, const AtomBases& bases) {
  file.write_vector("slots/atom", bases.order);
  file.write_vector("slots/modes", bases.modes);
  file.write_value("error", bases.error);
  if (bases.symmetry.size() > 1) write_symmetry(file, bases.symmetry);
  if (!bases.images.empty()) write_images(file, bases.images);
}

AtomBases read_bases(const h5::InputFile& file) {
  return {file.read_vector<Index>("slots/atom"), file.read_vector<Index>("slots/modes"),
          file.read_value<double>("error"), read_symmetry(file), read_images(file)};
}

template <class Real>
void write_operator(const Communicator& world, h5::OutputFile& file, const Operator<Real>& system) {
  file.write_value<Index>("bytes_per_real", sizeof(Real));
  write_bases(file, system.bases);
  file.write_vector("slots/work", system.coupling.work);
  write_near(world, file, "near", system.coupling.slots, system.coupling.near);
  if (system.coupling.grid) write_grid(world, file, system.coupling);
  if (system.factor) write_factor(world, file, *system.factor);
  if (!system.coupling.levels.empty()) write_far(world, file, system.coupling);
}

bool is_single_precision(const h5::InputFile& file) {
  return file.read_value<Index>("bytes_per_real") == sizeof(float);
}

template <class Real>
Operator<Real> read_coupling(const Communicator& world, const h5::InputFile& file) {
  NestedCoupling<Real> coupling;
  if (file.contains("far")) read_far(file, coupling);
  const Indices map_entries = coupling.leaf_map_entries();
  AtomBases bases = read_bases(file);
  coupling.work = file.read_vector<Index>("slots/work");
  coupling.slots = share_of_slots(world, bases, coupling.work);
  coupling.near = read_near<Real>(file, "near", coupling.slots);
  if (file.contains("grid")) coupling.grid = read_grid<Real>(file, coupling.slots);
  if (!map_entries.empty())
    coupling.leaf_maps = file.read_items<Real>("far/leaf_maps", items_of(map_entries, coupling.slots));
  if (!map_entries.empty()) coupling.couplings = read_box_couplings<Real>(file, world);
  return {std::move(bases), std::move(coupling)};
}

template <class Real>
Operator<Real> read_operator(const Communicator& world, const h5::InputFile& file) {
  Operator<Real> stored = read_coupling<Real>(world, file);
  if (world.size() > 1 && file.contains("far"))
    stored.coupling.couplings = read_box_couplings<Real>(file, Communicator::self());
  stored.factor = read_factor(world, file);
  return stored;
}

template void write_operator(const Communicator&, h5::OutputFile&, const Operator<float>&);
template void write_operator(const Communicator&, h5::OutputFile&, const Operator<double>&);
template Operator<float> read_coupling(const Communicator&, const h5::InputFile&);
template Operator<double> read_coupling(const Communicator&, const h5::InputFile&);
template Operator<float> read_operator(const Communicator&, const h5::InputFile&);
template Operator<double> read_operator(const Communicator&, const h5::InputFile&);

}  // namespace metavie
