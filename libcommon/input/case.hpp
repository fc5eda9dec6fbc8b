#pragma once

#include <array>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "input/shape.hpp"
#include "platform/types.hpp"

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

/// A shape with a material. Work and storage go by kind.
struct Kind {
  Index shape = 0;
  Index material = 0;
};

/// A kind, turned about z and then moved.
struct Atom {
  Index kind = 0;
  Vec3 position = Vec3::Zero();
  double angle = 0;  ///< Radians, counter-clockwise seen from +z.
};

/// Both vectors have unit length, and they are orthogonal.
struct PlaneWave {
  std::string name;
  Vec3 direction = Vec3::UnitZ();
  ComplexVec3 polarization = ComplexVec3::UnitX();
};

struct FarFieldRequest {
  Index polar_samples = 37;      ///< From 0 to 180 degrees, both included.
  Index azimuth_samples = 72;    ///< From 0 up to 360 degrees, which is left out.
  std::vector<Vec3> directions;  ///< Unit vectors whose amplitudes go into results.json.
};

struct Outputs {
  std::vector<Vec3> points;
  FarFieldRequest far_field;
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
enum class Preconditioner { block_diagonal, none };
inline constexpr std::array preconditioner_names{"block_diagonal", "none"};
enum class Method { gmres, bicgstab, lu };
inline constexpr std::array method_names{"gmres", "bicgstab", "lu"};

struct CompressionSettings {
  Scheme scheme = Scheme::nested;
  std::optional<double> tolerance;
  Factorization factorization = Factorization::qr;
  Preconditioner preconditioner = Preconditioner::block_diagonal;
};

struct SolverSettings {
  Method method = Method::gmres;
  std::optional<double> tolerance;
  Index max_iterations = 5000;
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

enum class LayoutKind { vogel, lattice, list, table, gds };

/// A checked case file, with its layout spelled out. Every length is in `unit`.
struct Case {
  std::filesystem::path file;
  std::string unit;
  std::vector<double> wavelengths;                           ///< In vacuum.
  Material background = constant_material("background", 1);  ///< Isotropic, and lossless but for a k that is dropped.
  std::vector<Material> materials;  ///< Those in use, distinct and in order of first use, as are shapes and kinds.
  std::vector<Shape> shapes;
  std::vector<Kind> kinds;
  std::vector<Atom> atoms;
  LayoutKind layout = LayoutKind::list;
  std::function<std::string(Index atom)> atom_origin;  ///< Its line or cell, where the layout is a file.
  std::vector<PlaneWave> incidences;
  Outputs outputs;
  double accuracy = 0.01;
  MeshSettings mesh;
  CompressionSettings compression;
  SolverSettings solver;
  MetricsRequest metrics;
  std::vector<std::string> notes;  ///< What was changed in reading, for the user's eyes.

  [[nodiscard]] double background_index(double wavelength) const {
    return std::sqrt(background.permittivity(wavelength)(0, 0)).real();
  }
};

/// Both throw InputError for anything wrong or past a limit, except overlap: see geometry/overlap.hpp.
[[nodiscard]] Case read_case(const std::filesystem::path& path);
/// `path` only names the text in messages.
[[nodiscard]] Case parse_case(const std::string& text, const std::filesystem::path& path);

/// An atom as the user knows it, such as "layout.items[3] at (0, 250, 0)".
[[nodiscard]] std::string describe_atom(const Case& problem, Index atom);

}  // namespace metavie
