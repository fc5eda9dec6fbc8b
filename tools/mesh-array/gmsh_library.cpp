#include "gmsh_library.hpp"

#include <dlfcn.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <clocale>
#include <cstdio>
#include <cstdlib>
#include <set>
#include <type_traits>

extern "C" {
#include <gmshc.h>
}

#include "input/mesh/element_types.hpp"

// Gives a function's type from Gmsh's header, and its name, without linking to it.
#define GMSH_FUNCTION(name) GmshFunction<decltype(name)>(#name)

namespace metavie {
namespace {

/// Signatures change between versions, so it must be the version of the header.
void* load_gmsh() {
  const std::string name = fmt::format("libgmsh.so.{}.{}", GMSH_API_VERSION_MAJOR, GMSH_API_VERSION_MINOR);
  void* library = dlopen(name.c_str(), RTLD_LAZY | RTLD_LOCAL);
  if (!library)
    throw std::runtime_error(
        fmt::format("cannot load Gmsh ({}); install it, as Debian's libgmsh-dev or conda-forge's gmsh", dlerror()));
  return library;
}

void* gmsh_symbol(const char* name) {
  static void* const library = load_gmsh();
  void* symbol = dlsym(library, name);
  if (!symbol) throw std::runtime_error(fmt::format("Gmsh's library has no {}; install it again", name));
  return symbol;
}

/// Supplies the last argument, in which every function reports failure.
template <class Signature>
class GmshFunction {
 public:
  explicit GmshFunction(const char* name) : name_(name), function_(reinterpret_cast<Signature*>(gmsh_symbol(name))) {}

  template <class... Arguments>
  auto operator()(Arguments... arguments) const {
    int status = 0;
    if constexpr (std::is_void_v<decltype(function_(arguments..., &status))>) {
      function_(arguments..., &status);
      check(status);
    } else {
      const auto result = function_(arguments..., &status);
      check(status);
      return result;
    }
  }

 private:
  void check(int status) const {
    if (status != 0) throw GmshFailure(fmt::format("{} failed", name_));
  }

  const char* name_;
  Signature* function_;
};

/// An array that Gmsh allocates.
template <class T>
struct GmshArray {
  T* data = nullptr;
  size_t size = 0;
  decltype(gmshFree)* release = reinterpret_cast<decltype(gmshFree)*>(gmsh_symbol("gmshFree"));

  GmshArray() = default;
  GmshArray(const GmshArray&) = delete;
  GmshArray& operator=(const GmshArray&) = delete;
  ~GmshArray() { release(data); }
};

constexpr int any_gmsh_tag = -1;

/// Later versions also ask whether to run as the program would.
template <class Initialize>
void initialize_gmsh(const GmshFunction<Initialize>& initialize) {
  constexpr int read_configuration_files = 0, run = 0;
  if constexpr (std::is_invocable_v<Initialize, int, char**, int, int, int*>) {
    initialize(0, nullptr, read_configuration_files, run);
  } else {
    initialize(0, nullptr, read_configuration_files);
  }
}

}  // namespace

MutedOutput::MutedOutput() : kept_(dup(STDOUT_FILENO)) {
  std::fflush(stdout);
  const int nowhere = open("/dev/null", O_WRONLY);
  dup2(nowhere, STDOUT_FILENO);
  close(nowhere);
}

MutedOutput::~MutedOutput() {
  std::fflush(stdout);
  dup2(kept_, STDOUT_FILENO);
  close(kept_);
}

GmshModel::GmshModel() {
  // Gmsh starts FLTK even without a window, and that rewrites its preferences in the home folder.
  setenv("HOME", "/dev/null", 1);
  unsetenv("XDG_CONFIG_HOME");
  const std::string locale = std::setlocale(LC_ALL, nullptr);
  initialize_gmsh(GMSH_FUNCTION(gmshInitialize));
  std::setlocale(LC_ALL, locale.c_str());                         // Gmsh has switched to the user's.
  GMSH_FUNCTION(gmshOptionSetString)("General.TmpFileName", "");  // Or it ends by deleting ~/.gmsh-tmp.
  set_option("General.Terminal", 0);
  // An exception out of one of Gmsh's parallel loops would end the process, so callers check the result instead.
  set_option("General.AbortOnError", 0);
  set_option("General.NumThreads", 1);
  set_option("Mesh.Renumber", 0);
}

GmshModel::~GmshModel() {
  int ignored = 0;
  reinterpret_cast<decltype(gmshFinalize)*>(gmsh_symbol("gmshFinalize"))(&ignored);
}

void GmshModel::set_option(const char* name, double value) {
  GMSH_FUNCTION(gmshOptionSetNumber)(name, value);
}

int GmshModel::add_point(const Vec3& point) {
  return GMSH_FUNCTION(gmshModelGeoAddPoint)(point.x(), point.y(), point.z(), 0.0, any_gmsh_tag);
}

int GmshModel::add_line(int from, int to, int segments) {
  const int line = GMSH_FUNCTION(gmshModelGeoAddLine)(from, to, any_gmsh_tag);
  GMSH_FUNCTION(gmshModelGeoMeshSetTransfiniteCurve)(line, segments + 1, "Progression", 1.0);
  return line;
}

int GmshModel::add_curve_loop(std::vector<int> lines) {
  return GMSH_FUNCTION(gmshModelGeoAddCurveLoop)(lines.data(), lines.size(), any_gmsh_tag, 0);
}

int GmshModel::add_plane_surface(std::vector<int> loops) {
  return GMSH_FUNCTION(gmshModelGeoAddPlaneSurface)(loops.data(), loops.size(), any_gmsh_tag);
}

int GmshModel::add_shell(const std::vector<Vec3>& points, const std::vector<std::array<Index, 3>>& triangles) {
  std::vector<size_t> corners;
  for (const auto& triangle : triangles) {
    for (const Index point : triangle) corners.push_back(point + 1);
  }
  const std::set<size_t> distinct(corners.begin(), corners.end());
  std::vector<size_t> tags(distinct.begin(), distinct.end());
  std::vector<double> coordinates;
  for (const size_t tag : tags) coordinates.insert(coordinates.end(), points[tag - 1].begin(), points[tag - 1].end());

  int surface = GMSH_FUNCTION(gmshModelAddDiscreteEntity)(2, any_gmsh_tag, nullptr, 0);
  const auto add_nodes = GMSH_FUNCTION(gmshModelMeshAddNodes);
  add_nodes(2, surface, tags.data(), tags.size(), coordinates.data(), coordinates.size(), nullptr, 0);
  GMSH_FUNCTION(gmshModelMeshAddElementsByType)(surface, gmsh_triangle, nullptr, 0, corners.data(), corners.size());
  return GMSH_FUNCTION(gmshModelGeoAddSurfaceLoop)(&surface, 1, any_gmsh_tag);
}

int GmshModel::add_volume(std::vector<int> shells) {
  return GMSH_FUNCTION(gmshModelGeoAddVolume)(shells.data(), shells.size(), any_gmsh_tag);
}

void GmshModel::generate(int dimension) {
  GMSH_FUNCTION(gmshModelGeoSynchronize)();
  GMSH_FUNCTION(gmshModelMeshGenerate)(dimension);
}

std::vector<Vec3> GmshModel::nodes() const {
  GmshArray<size_t> tags;
  GmshArray<double> xyz, parameters;
  const auto get_nodes = GMSH_FUNCTION(gmshModelMeshGetNodes);
  get_nodes(&tags.data, &tags.size, &xyz.data, &xyz.size, &parameters.data, &parameters.size, -1, any_gmsh_tag, 0, 0);
  std::vector<Vec3> points;
  for (size_t i = 0; i < tags.size; ++i) {
    points.resize(std::max(points.size(), tags.data[i]), Vec3::Zero());
    points[tags.data[i] - 1] = Vec3(xyz.data + 3 * i);
  }
  return points;
}

std::vector<Indices> GmshModel::elements(int type) const {
  GmshArray<size_t> tags, nodes;
  const auto get_elements = GMSH_FUNCTION(gmshModelMeshGetElementsByType);
  get_elements(type, &tags.data, &tags.size, &nodes.data, &nodes.size, any_gmsh_tag, 0, 1);
  std::vector<Indices> elements(tags.size);
  for (size_t i = 0; i < nodes.size; ++i) {
    elements[i / (nodes.size / tags.size)].push_back(static_cast<Index>(nodes.data[i]) - 1);
  }
  return elements;
}

std::string GmshModel::last_error() const {
  GmshArray<char> text;
  GMSH_FUNCTION(gmshLoggerGetLastError)(&text.data);
  return text.data ? text.data : "";
}

}  // namespace metavie

#undef GMSH_FUNCTION
