#pragma once

#include <array>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "input/goals.hpp"
#include "input/lattice.hpp"
#include "input/shape.hpp"
#include "platform/types.hpp"

/// A case as plain data, checked and with its layout spelt out. docs/case-file.md has the keys.
namespace metavie {

struct Material {
  std::string name;
  /// At one of the case's wavelengths, in the atom's own axes, relative to vacuum and with any conductivity in it. Loss
  /// is a positive imaginary part.
  std::function<Tensor(double wavelength)> permittivity;
};

[[nodiscard]] inline Material constant_material(std::string name, Complex permittivity) {
  return {std::move(name), [permittivity](double) -> Tensor { return permittivity * Tensor::Identity(); }};
}

/// It takes the place of the substrate or the background between two heights.
struct Layer {
  double bottom = 0;
  double top = 0;
  Material material;  ///< Isotropic.
  Index number = 0;   ///< In the case file.
};

/// A shape with a material. Work and storage go by kind.
struct Kind {
  Index shape = 0;
  Index material = 0;
  double height = 0;  ///< Of its atoms' positions, once split_by_height() has been applied.
};

/// A kind, turned about z and then moved.
struct Atom {
  Index kind = 0;
  Vec3 position = Vec3::Zero();
  double angle = 0;  ///< Radians, counter-clockwise seen from +z.
};

/// Atoms that see each other and no others: a periodic cell, or one point of a sweep.
struct Scene {
  Range atoms;
  std::optional<Lattice> lattice{};
};

/// They follow one another. There are none for one finite array.
using Scenes = std::vector<Scene>;

/// That of a single periodic cell; else null.
[[nodiscard]] inline const Lattice* lattice_of(const Scenes& scenes) {
  return scenes.size() == 1 && scenes.front().lattice ? &*scenes.front().lattice : nullptr;
}

/// The last is no case's own, but that of an adjoint.
enum class Source { plane_wave, apertured_wave, gaussian, dipole, given_waves };

/// A plane wave from one of the two half-spaces, which may be evanescent.
struct GivenWave {
  double azimuth = 0;
  Complex kz;  ///< Over the background's k, along its way; real or imaginary.
  bool rises = false;
  ComplexVec3 amplitude;  ///< On the z axis, at the `height`.
  double height = 0;
};

/// Of a wave or a beam, both vectors have unit length, and they are orthogonal.
struct Incidence {
  std::string name;
  Vec3 direction = Vec3::UnitZ();
  ComplexVec3 polarization = ComplexVec3::UnitX();  ///< Or a dipole's moment, over eps0.
  Source source = Source::plane_wave;
  Vec3 position = Vec3::Zero();  ///< Of a dipole, or of a Gaussian beam's focus.
  double width = 0;              ///< An aperture's radius, or a beam's waist.
  /// On a periodic cell, the incidence with the same direction and another polarisation, for the Jones matrix.
  Index partner = -1;
  bool is_reported = true;  ///< Those that are only partners come last.
  std::shared_ptr<const std::vector<GivenWave>> waves{};

  [[nodiscard]] bool is_beam() const { return source == Source::apertured_wave || source == Source::gaussian; }
};

/// Even samples of a plane or a volume, both ends included. The first axis runs fastest.
struct Grid {
  std::string name;
  Vec3 origin = Vec3::Zero();
  Eigen::Matrix3d axes = Eigen::Matrix3d::Zero();  ///< Each column is a whole edge.
  std::array<Index, 3> samples{1, 1, 1};

  [[nodiscard]] Index size() const { return samples[0] * samples[1] * samples[2]; }
  [[nodiscard]] Vec3 step(Index axis) const {
    return axes.col(axis) / static_cast<double>(std::max<Index>(1, samples[axis] - 1));
  }
  [[nodiscard]] Vec3 at(const Vec3& steps) const {
    return origin + steps[0] * step(0) + steps[1] * step(1) + steps[2] * step(2);
  }
  [[nodiscard]] Vec3 point(Index i) const {
    return at(Eigen::Vector3<Index>(i % samples[0], i / samples[0] % samples[1], i / (samples[0] * samples[1]))
                  .cast<double>());
  }
  [[nodiscard]] Bounds bounds() const {
    return {origin + axes.cwiseMin(0).rowwise().sum(), origin + axes.cwiseMax(0).rowwise().sum()};
  }
};

/// A level disc.
struct Aperture {
  double radius = 0;
  Vec2 centre = Vec2::Zero();
};

struct FocusRequest {
  double lowest = 0;  ///< The range of z to search.
  double highest = 0;
  Aperture aperture;
};

/// A level plane in which a lens is judged. docs/figures.md has the defaults.
struct FocalPlaneRequest {
  std::string name;
  Vec3 point = Vec3::Zero();
  bool seeks_peak = false;  ///< Then only the point's z is given.
  Aperture aperture{};
  std::vector<double> disc_radii{};
  std::optional<double> window_radius{};
  std::vector<double> frequencies{};
};

struct ConeRequest {
  std::string name;
  Vec3 direction = Vec3::UnitZ();
  double half_angle_degrees = 0;
};

/// A state of polarisation, as (Ex, Ey) of light along the z axis.
using Jones = Eigen::Vector2cd;

/// Which state counts as co-polarised: one that follows from each incidence's, or a given one.
struct PolarizationRequest {
  enum class Basis { incident, linear, circular, given };
  Basis basis = Basis::incident;
  Jones given = Jones::UnitX();
};

struct FarFieldRequest {
  Index polar_samples = 37;      ///< From 0 to 180 degrees, both included.
  Index azimuth_samples = 72;    ///< From 0 up to 360 degrees, which is left out.
  std::vector<Vec3> directions;  ///< Unit vectors whose amplitudes go into results.json.
  std::vector<ConeRequest> cones{};
};

struct TMatrixRequest {
  Index atom = 0;  ///< Its place in the layout.
  std::optional<Index> degree{};
};

struct Outputs {
  std::vector<Vec3> points;
  FarFieldRequest far_field;
  std::vector<Grid> grids;  ///< The planes, and then the volumes.
  std::optional<FocusRequest> focus;
  std::vector<FocalPlaneRequest> focal_planes;
  std::optional<PolarizationRequest> polarization;
  bool currents = false;
  std::optional<TMatrixRequest> t_matrix;
};

/// In the three groups of settings, what is left empty follows from `accuracy`.
struct MeshSettings {
  std::optional<Index> order;       ///< 1 to max_order.
  std::optional<Index> refinement;  ///< How many times finer than the coarsest the cells are.
  bool paper = false;               ///< The paper's flat hexahedra, for every sphere.
};
inline constexpr Index max_order = 8;

/// Each list of names is in the order of its enumeration, as the case file spells them.
enum class Scheme { nested, pairwise, none };
inline constexpr std::array scheme_names{"nested", "pairwise", "none"};
enum class Factorization { qr, cross };
inline constexpr std::array factorization_names{"qr", "cross"};
enum class Preconditioner { automatic, recursive, block_diagonal, none };
inline constexpr std::array preconditioner_names{"automatic", "recursive", "block_diagonal", "none"};
enum class Method { gmres, bicgstab, lu };
inline constexpr std::array method_names{"gmres", "bicgstab", "lu"};

struct CompressionSettings {
  Scheme scheme = Scheme::nested;
  std::optional<double> tolerance;
  Factorization factorization = Factorization::qr;
  Preconditioner preconditioner = Preconditioner::automatic;
  bool symmetry = true;  ///< Whether the layout's own is sought, and used.
};

struct SolverSettings {
  Method method = Method::gmres;
  std::optional<double> tolerance;
  Index max_iterations = 5000;
  std::optional<double> checkpoint_seconds{};
};

/// What a run should measure of itself.
struct MetricsRequest {
  bool wanted = false;
  Indices ranks;  ///< The balance is also worked out for these numbers of ranks.
  bool product_accuracy = false;
  bool solution_accuracy = false;
  std::vector<double> count_pairwise;  ///< Tolerances at which the pairwise blocks' ranks are counted.
  bool raw_blocks = false;
};

enum class LayoutKind { vogel, lattice, list, table, gds, phase };

/// What the table of a layout from a phase profile says of its atoms, each as if it stood among its like.
struct UnitCells {
  double area = 0;     ///< Of each.
  double arrives = 1;  ///< The sign of z along which the table's light comes, and along which it leaves.
  double leaves = 1;
  double face = 0;  ///< The z at which it leaves the atoms.
  double covered_degrees = 0;
  /// For each of the case's wavelengths that the table has, the Jones matrix of each kind, unturned.
  std::map<double, std::vector<Eigen::Matrix2cd>> jones{};
};

/// A checked case file, with its layout spelled out. Every length is in `unit`.
struct Case {
  std::filesystem::path file;
  std::string unit;
  std::vector<double> wavelengths;                           ///< In vacuum.
  Material background = constant_material("background", 1);  ///< Isotropic, and lossless but for a k that is dropped.
  std::optional<Material> substrate;                         ///< Isotropic; it fills z < 0.
  std::vector<Layer> layers;                                 ///< Rising. See input/strata.hpp for all three as one.
  std::vector<Material> materials;  ///< Those in use, distinct and in order of first use, as are shapes and kinds.
  std::vector<Shape> shapes;
  std::vector<Kind> kinds;
  std::vector<Atom> atoms;
  Scenes scenes;
  LayoutKind layout = LayoutKind::list;
  std::filesystem::path layout_file;  ///< The table or the mask that it is read from, if any.
  std::optional<UnitCells> unit_cells;
  std::vector<std::pair<std::string, Shape>> defined_atoms;  ///< All of "atoms", by name.
  std::function<std::string(Index atom)> atom_origin;        ///< Its line or cell, where the layout is a file.
  std::vector<Incidence> incidences;
  Outputs outputs;
  std::optional<Objective> objective;
  std::optional<Design> design;
  double accuracy = 0.01;
  MeshSettings mesh;
  CompressionSettings compression;
  SolverSettings solver;
  MetricsRequest metrics;
  std::vector<std::string> notes;     ///< What was changed in reading, for the user's eyes.
  std::vector<std::string> warnings;  ///< What was read as given, but is more likely a slip.
  std::string parameters;             ///< Of a point of a sweep, in words.
  /// Of a *bundle*: points of a sweep that go through the tools together. Each is a scene of its atoms, and all else is
  /// the first one's.
  std::vector<Case> points;

  [[nodiscard]] const Lattice* lattice() const { return lattice_of(scenes); }
  /// Those of a bundle, or else itself.
  [[nodiscard]] std::span<const Case> all_points() const {
    return points.empty() ? std::span(this, 1) : std::span(points);
  }

  [[nodiscard]] bool wants_gradient() const { return objective && design; }
  [[nodiscard]] bool is_layered() const { return substrate || !layers.empty(); }

  [[nodiscard]] double background_index(double wavelength) const {
    return std::sqrt(background.permittivity(wavelength)(0, 0)).real();
  }
};

/// Whether light travels in it without loss.
[[nodiscard]] inline bool is_transparent(Complex permittivity) {
  return permittivity.imag() == 0 && permittivity.real() > 0;
}

/// Both throw InputError for anything wrong or past a limit, except overlap: see geometry/overlap.hpp. Of a sweep they
/// give the first point: see input/sweep.hpp.
[[nodiscard]] Case read_case(const std::filesystem::path& path);
/// `path` only names the text in messages.
[[nodiscard]] Case parse_case(const std::string& text, const std::filesystem::path& path);

/// An atom as the user knows it, such as "layout.items[3] at (0, 250, 0)".
[[nodiscard]] std::string describe_atom(const Case& problem, Index atom);

/// Likewise, such as "incidence x at atoms.post.radius = 80".
[[nodiscard]] inline std::string describe_incidence(const Case& problem, size_t incidence) {
  return "incidence " + problem.incidences[incidence].name +
         (problem.parameters.empty() ? "" : " at " + problem.parameters);
}

}  // namespace metavie
