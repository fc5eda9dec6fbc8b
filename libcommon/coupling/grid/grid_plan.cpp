#include "coupling/grid/grid_plan.hpp"

#include <map>
#include <set>

#include "coupling/images/layout_symmetry.hpp"
#include "galerkin/interaction.hpp"
#include "geometry/images.hpp"
#include "geometry/spreading.hpp"
#include "media/waves.hpp"

namespace metavie {
namespace {

/// Past these, for each atom, the tree is cheaper.
constexpr double most_grid_nodes = 400, most_near_atoms = 120;
/// Each family, height and angle of an envelope has a stamp of its own.
constexpr size_t most_stamps = 48;

using StampKey = std::tuple<Index, double, double>;

StampKey stamp_key(const Array& envelopes, const Atom& atom) {
  return {atom.kind, std::round(atom.position.z() / (1e-9 * envelopes.shape_of(atom).radius)), atom.angle};
}

ByFamily<double> radii_about_axes(const Model& model) {
  ByFamily<double> radii;
  for (const Family& family : model.families) radii.add(radius_about_axis(family.envelope()));
  return radii;
}

/// The smooth kernels have next to nothing in the last fifth of their band.
ChebyshevNodes square_for(double radius, double band, double tolerance) {
  return {-radius, radius, nodes_for_wave(0.8 * band * radius, tolerance)};
}

std::vector<PlaneMap> turns_and_mirrors(Index turns) {
  std::vector<PlaneMap> maps;
  for (Index i = 0; i < 2 * turns; ++i)
    maps.push_back({2 * pi * static_cast<double>(i % turns) / static_cast<double>(turns), i >= turns});
  return maps;
}

/// The same modes, on the images of the skeleton's points.
Skeleton image_of(const Skeleton& skeleton, const Response& response, const PlaneMap& map) {
  Matrix back = Matrix::Identity(skeleton.functions(), skeleton.functions());
  map_modes(response, map.inverse(), back);
  Skeleton image = combine(skeleton, back);
  if (map.flips) {
    image.points.col(1) *= -1;
    image.strengths(Eigen::all, Eigen::seq(1, Eigen::last, source_components)) *= -1;
  }
  return place(std::move(image), {0, Vec3::Zero(), map.angle});
}

Vec3 in_plane(const Vec3& point) {
  return {point.x(), point.y(), 0};
}

}  // namespace

double grid_nodes_per_length(const Medium& medium, const Slab& slab, double tolerance) {
  return grid_oversampling * expected_band(medium, slab, tolerance) / pi;
}

std::optional<Slab> slab_for_grid(const Array& envelopes, const Medium& medium, double tolerance) {
  const Bounds whole = envelopes.bounds();
  const auto [smallest, largest] = std::ranges::minmax(envelopes.shapes, {}, &Shape::radius);
  std::set<StampKey> stamps;
  std::set<std::pair<Index, Index>> filled;
  double farthest = 0, widest = 0;
  const double nearest = std::max(near_zone * largest.radius, near_spacings * envelopes.usual_spacing());
  for (const Atom& atom : envelopes.atoms) {
    if (stamps.size() <= most_stamps) stamps.insert(stamp_key(envelopes, atom));
    widest = std::max(widest, radius_about_axis(envelopes.shape_of(atom)));
    farthest = std::max(farthest, 2 * (in_plane(atom.position - whole.center()).norm() + widest));
    const Vec3 cell = ((atom.position - whole.min()) / nearest).array().floor();
    filled.emplace(cell.x(), cell.y());
  }
  const Slab slab{filled_heights(envelopes, medium), nearest, farthest};
  const auto atoms = static_cast<double>(envelopes.atoms.size());
  const double per_length = grid_nodes_per_length(medium, slab, tolerance);
  const double nodes = (whole.sizes().x() + farthest) * (whole.sizes().y() + farthest) * per_length * per_length;
  const double near_atoms = atoms / static_cast<double>(filled.size()) * pi * std::pow(1 + 2 * widest / nearest, 2);
  // A small atom's loops are too weak beside its charges for a transform's rounding.
  if (stamps.size() > most_stamps || is_quasi_static(medium.host_wavenumber(), smallest) || farthest < 3 * nearest ||
      !(nodes <= most_grid_nodes * atoms) || near_atoms > most_near_atoms)
    return {};
  return slab;
}

std::unique_ptr<GridPlan> GridPlan::of(const Communicator& world, const Model& model, const Responses& responses,
                                       double tolerance) {
  const std::optional<Slab> slab = slab_for_grid(model.envelopes, *model.green, tolerance);
  auto smooth = slab ? smooth_kernels(world, *model.green, *slab, tolerance) : std::nullopt;
  return smooth ? std::make_unique<GridPlan>(model, responses, *slab, std::move(*smooth), tolerance) : nullptr;
}

GridPlan::GridPlan(const Model& model, const Responses& responses, const Slab& slab,
                   std::pair<SmoothKernels, HeightWeights> smooth, double tolerance, double frame)
    : model_(model),
      responses_(responses),
      slab_(slab),
      kernels_(std::move(smooth.first)),
      heights_(std::move(smooth.second)),
      tolerance_(tolerance),
      frame_(frame),
      radii_(radii_about_axes(model)),
      across_(square_for(std::ranges::max(radii_), kernels_.band, tolerance)),
      nearby_(kernels_, slab.nearest + (2 + std::sqrt(8)) * across_.high, tolerance / 10) {
  std::map<StampKey, Index> known;
  for (Index atom = 0; atom < model.atom_count(); ++atom) {
    const auto [entry, is_new] =
        known.try_emplace(stamp_key(model.envelopes, model.envelopes.atoms[atom]), std::ssize(known));
    stamp_of_atom_.push_back(entry->second);
    if (!is_new) continue;
    const Matrix heights =
        heights_.at(far_reach(atom).skeleton.points.col(2).array() + model.envelopes.atoms[atom].position.z());
    stamps_.push_back(stamp_for(atom, heights));
    const Svd span = svd(heights);
    own_heights_.emplace_back(span.u.leftCols((span.values.array() > tolerance / 1000 * span.values[0]).count()));
  }
}

// A skeleton has its envelope's symmetry only from afar. The smooth kernels see it from close by, and the overlap holds
// for one atom of each orbit, or along x alone; so the stamp is the mean over the skeleton's images.
Matrix GridPlan::stamp_for(Index atom, const Matrix& heights) const {
  const Atom& pose = model_.envelopes.atoms[atom];
  const Response& response = responses_[model_.family_of_atom[atom]];
  const Skeleton& own = far_reach(atom).skeleton;
  std::vector<PlaneMap> maps{{0, false}, {0, true}, {pi, false}, {pi, true}};
  std::erase_if(maps, [&](const PlaneMap& map) { return !keeps_family(model_.family_of(atom), map, angle_slack); });
  if (!response.harmonics.empty()) {
    const Index highest = *std::max_element(response.harmonics.begin(), response.harmonics.begin() + own.functions());
    maps = turns_and_mirrors(2 + highest + radiating_degree(kernels_.band * across_.high, tolerance_));
  }
  Matrix sum = Matrix::Zero(heights.rows() * across_.count * across_.count, own.strengths.cols());
  for (const PlaneMap& map : maps) {
    const Skeleton image = place(image_of(own, response, map), {0, Vec3::Zero(), pose.angle - frame_});
    sum.noalias() += onto_square(across_, image.points, heights) * image.strengths;
  }
  return sum / static_cast<double>(maps.size());
}

const Reach& GridPlan::far_reach(Index atom) const {
  return reach_of(model_, responses_, atom, slab_.nearest);
}

PartnersOf GridPlan::partners(const AtomBases& bases) const {
  std::vector<Bounds> places;
  for (const Index atom : bases.order) places.emplace_back(in_plane(model_.envelopes.atoms[atom].position));
  return [this, &bases, tree = BoundsTree(places, 4), widest = std::ranges::max(radii_)](Index slot) {
    const auto place_of = [&](Index any) { return in_plane(model_.envelopes.atoms[bases.order[any]].position); };
    const auto radius_of = [&](Index any) { return radii_[model_.family_of_atom[bases.order[any]]]; };
    Indices found;
    tree.select([&](const Bounds& box) { return box.exteriorDistance(place_of(slot)) < slab_.nearest + 2 * widest; },
                [&](Index other) {
                  if ((place_of(other) - place_of(slot)).norm() < slab_.nearest + (radius_of(slot) + radius_of(other)))
                    found.push_back(other);
                });
    std::ranges::sort(found);
    return found;
  };
}

PairKernel GridPlan::overlap() const {
  const auto block = [this](const auto& atoms, const auto& /*reaches*/, const Vec2& offset) -> ComplexMatrix {
    const Index test = stamp_of_atom_[atoms[0]], source = stamp_of_atom_[atoms[1]];
    const auto narrowed = [this](Index stamp) -> Matrix {
      const Matrix& own = own_heights_[stamp];
      return with_rows(Matrix(own.transpose() * with_rows(stamps_[stamp], own.rows())),
                       own.cols() * across_.count * across_.count);
    };
    const Kernels kernels =
        nearby_.between(across_, Eigen::Rotation2Dd(-frame_) * offset, own_heights_[test], own_heights_[source]);
    return -contract_kernels({narrowed(test)}, model_.green->mixings(), kernels, {narrowed(source)}).joined();
  };
  return {[this](Index atom, double) -> const Reach& { return far_reach(atom); }, block, kernels_.band, false};
}

template <class Real>
GridCoupling<Real> GridPlan::coupling(const AtomBases& bases) const {
  GridCoupling<Real> grid{kernels_, tolerance_, across_, {}, picked(stamp_of_atom_, bases.order), {}, frame_};
  const Index n = kernels_.heights;
  for (const Matrix& sources : stamps_) {
    auto& stamp = grid.stamps.emplace_back(source_components * sources.rows(), sources.cols() / source_components);
    for (Index part = 0; part < stamp.rows() / n; ++part) {
      stamp.middleRows(part * n, n) = sources(Eigen::seqN(part / source_components * n, n),
                                              Eigen::seqN(part % source_components, stamp.cols(), source_components))
                                          .template cast<Real>();
    }
  }
  return grid;
}

template GridCoupling<float> GridPlan::coupling(const AtomBases&) const;
template GridCoupling<double> GridPlan::coupling(const AtomBases&) const;

}  // namespace metavie
