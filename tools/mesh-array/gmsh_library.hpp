#pragma once

#include <array>
#include <stdexcept>
#include <string>
#include <vector>

#include "platform/types.hpp"

/// The only door to Gmsh.
namespace metavie {

/// Gmsh could not mesh what it was given.
class GmshFailure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// While one lives, standard output goes nowhere. Libraries within Gmsh print there, whatever its options say.
class MutedOutput {
 public:
  MutedOutput();
  MutedOutput(const MutedOutput&) = delete;
  MutedOutput& operator=(const MutedOutput&) = delete;
  ~MutedOutput();

 private:
  int kept_;
};

/// An empty model in Gmsh, which prints nothing and touches no file. The library is loaded when the first is made,
/// since it brings OpenCASCADE along and most runs never need it. Gmsh's state is global, so only one may exist at a
/// time. Gmsh's tolerances suit a model of about unit size.
class GmshModel {
 public:
  GmshModel();
  GmshModel(const GmshModel&) = delete;
  GmshModel& operator=(const GmshModel&) = delete;
  ~GmshModel();

  void set_option(const char* name, double value);

  // Each of these returns the tag of what it adds.
  int add_point(const Vec3& point);
  int add_line(int from, int to, int segments);
  int add_curve_loop(std::vector<int> lines);
  int add_plane_surface(std::vector<int> loops);
  /// A closed surface that keeps these triangles, and their nodes' tags: places in `points`, plus 1.
  int add_shell(const std::vector<Vec3>& points, const std::vector<std::array<Index, 3>>& triangles);
  int add_volume(std::vector<int> shells);

  void generate(int dimension);

  /// At their tags minus 1.
  [[nodiscard]] std::vector<Vec3> nodes() const;
  /// Those of one type, each as places in nodes().
  [[nodiscard]] std::vector<Indices> elements(int type) const;

  /// The cause that Gmsh last gave for a failure; it may be empty.
  [[nodiscard]] std::string last_error() const;

 private:
  MutedOutput muted_;
};

}  // namespace metavie
