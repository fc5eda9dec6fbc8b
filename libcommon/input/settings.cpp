#include "input/settings.hpp"

#include <algorithm>

#include "input/limits.hpp"

namespace metavie {
namespace {

double tolerance_from(const Entry& entry) {
  return entry.number(1e-15, 0.5);
}

template <class Choice, size_t count>
void read_choice(const Entry& group, const std::string& key, const std::array<const char*, count>& names,
                 Choice& choice) {
  const auto entry = group.find(key);
  if (!entry) return;
  const std::string word = entry->word(Words(names.begin(), names.end()));
  choice = static_cast<Choice>(std::find(names.begin(), names.end(), word) - names.begin());
}

MeshSettings read_mesh_settings(const Entry& mesh) {
  mesh.allow_keys({"order", "refinement", "preset"});
  MeshSettings settings;
  if (const auto preset = mesh.find("preset")) {
    settings.paper = preset->word({"paper"}) == "paper";
    settings.order = 1;
  }
  if (const auto order = mesh.find("order")) settings.order = order->integer(1, max_order);
  if (const auto cells = mesh.find("refinement")) {
    if (settings.paper) cells->refuse("the preset fixes the cells; leave out one of the two");
    settings.refinement = cells->integer(1, limits::refinement);
  }
  return settings;
}

CompressionSettings read_compression_settings(const Entry& compression) {
  compression.allow_keys({"scheme", "tolerance", "factorization", "preconditioner", "symmetry"});
  CompressionSettings settings;
  read_choice(compression, "scheme", scheme_names, settings.scheme);
  read_choice(compression, "factorization", factorization_names, settings.factorization);
  read_choice(compression, "preconditioner", preconditioner_names, settings.preconditioner);
  if (const auto tolerance = compression.find("tolerance")) settings.tolerance = tolerance_from(*tolerance);
  if (const auto symmetry = compression.find("symmetry")) settings.symmetry = symmetry->boolean();
  if (settings.preconditioner == Preconditioner::recursive && settings.scheme != Scheme::nested) {
    compression.find("preconditioner")->refuse(R"(only the scheme "nested" has it; set that, or leave this out)");
  }
  if (settings.factorization == Factorization::cross && settings.scheme != Scheme::pairwise) {
    compression.find("factorization")->refuse(R"(only the scheme "pairwise" has it; set that, or leave this out)");
  }
  return settings;
}

SolverSettings read_solver_settings(const Entry& solver, Scheme scheme) {
  solver.allow_keys({"method", "tolerance", "max_iterations", "checkpoint_seconds"});
  SolverSettings settings;
  read_choice(solver, "method", method_names, settings.method);
  if (settings.method == Method::lu && scheme != Scheme::none) {
    solver.find("method")->refuse(R"(it needs the dense matrix; set compression.scheme to "none")");
  }
  if (const auto tolerance = solver.find("tolerance")) settings.tolerance = tolerance_from(*tolerance);
  if (const auto most = solver.find("max_iterations")) settings.max_iterations = most->integer(1, limits::iterations);
  if (const auto seconds = solver.find("checkpoint_seconds")) settings.checkpoint_seconds = seconds->number(0, 1e9);
  return settings;
}

MetricsRequest read_metrics_request(const Entry& metrics) {
  MetricsRequest request;
  request.wanted = metrics.is_object() || metrics.boolean();
  if (!metrics.is_object()) return request;
  metrics.allow_keys({"ranks", "product_accuracy", "solution_accuracy", "count_pairwise", "raw_blocks"});
  const auto is_set = [&](const std::string& key) { return metrics.find(key) && metrics.find(key)->boolean(); };
  const auto listed = [&](const std::string& key) -> std::vector<Entry> {
    const auto entry = metrics.find(key);
    if (!entry) return {};
    return entry->is_list() ? entry->items(0, limits::metrics_variants) : std::vector{*entry};
  };
  request.product_accuracy = is_set("product_accuracy");
  request.solution_accuracy = is_set("solution_accuracy");
  request.raw_blocks = is_set("raw_blocks");
  for (const Entry& item : listed("ranks")) request.ranks.push_back(item.integer(1, limits::ranks));
  for (const Entry& item : listed("count_pairwise")) request.count_pairwise.push_back(tolerance_from(item));
  return request;
}

}  // namespace

void read_settings(const Entry& root, Case& problem) {
  if (const auto accuracy = root.find("accuracy")) problem.accuracy = accuracy->number(1e-8, 0.5);
  if (const auto mesh = root.find("mesh")) problem.mesh = read_mesh_settings(*mesh);
  if (problem.mesh.paper && !std::ranges::all_of(problem.shapes, [](const Shape& shape) {
        return is_solid_ball(shape) && shape.build.core_radius == 0;
      })) {
    root.find("mesh")->find("preset")->refuse(
        "it is a mesh of solid spheres, and the case has other shapes; leave it out");
  }
  if (const auto compression = root.find("compression")) problem.compression = read_compression_settings(*compression);
  if (const auto solver = root.find("solver"))
    problem.solver = read_solver_settings(*solver, problem.compression.scheme);
  if (const auto metrics = root.find("metrics")) problem.metrics = read_metrics_request(*metrics);
  if (problem.metrics.raw_blocks && problem.is_layered()) {
    root.find("metrics")
        ->find("raw_blocks")
        ->refuse("a substrate couples currents to charges, so Z has no separate L and D; leave out one of the two");
  }
}

}  // namespace metavie
