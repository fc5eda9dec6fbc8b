#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "input/shape.hpp"
#include "platform/types.hpp"

namespace metavie {

struct Material {
  std::string name;
  Complex permittivity;  ///< Relative to vacuum; loss is a positive imaginary part.
};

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
  std::optional<Index> refinement;  ///< Cells along an edge of a sphere's core.
};
inline constexpr Index max_order = 8;

enum class Scheme { nested, none };

struct CompressionSettings {
  Scheme scheme = Scheme::nested;
  std::optional<double> tolerance;
};

struct SolverSettings {
  std::optional<double> tolerance;
  Index max_iterations = 5000;
};

enum class LayoutKind { vogel, lattice, list };

/// A checked case file, with its layout spelled out. Every length is in `unit`.
struct Case {
  std::filesystem::path file;
  std::string unit;
  std::vector<double> wavelengths;  ///< In vacuum.
  double background_index = 1;
  std::vector<Material> materials;  ///< Those in use, distinct and in order of first use, as are shapes and kinds.
  std::vector<Shape> shapes;
  std::vector<Kind> kinds;
  std::vector<Atom> atoms;
  LayoutKind layout = LayoutKind::list;
  std::vector<PlaneWave> incidences;
  Outputs outputs;
  double accuracy = 0.01;
  MeshSettings mesh;
  CompressionSettings compression;
  SolverSettings solver;
  std::vector<std::string> notes;  ///< What was changed in reading, for the user's eyes.
};

/// Both throw InputError for anything wrong or past a limit, except overlap: see geometry/overlap.hpp.
[[nodiscard]] Case read_case(const std::filesystem::path& path);
/// `path` only names the text in messages.
[[nodiscard]] Case parse_case(const std::string& text, const std::filesystem::path& path);

/// An atom as the user knows it, such as "layout.items[3] at (0, 250, 0)".
[[nodiscard]] std::string describe_atom(const Case& problem, Index atom);

}  // namespace metavie
