#include "results.hpp"

#include <nlohmann/json.hpp>

#include "cell_json.hpp"
#include "figures_json.hpp"

namespace metavie {
namespace {

using nlohmann::json;

json cross_sections_json(const CrossSections& found) {
  json result{{"extinction", found.extinction}, {"absorption", found.absorption}, {"scattering", found.scattering}};
  for (const auto& [name, part] : found.parts) result[name] = part;
  return result;
}

json points_json(const std::vector<Vec3>& points, const Observation& seen) {
  json result = json::array();
  for (Index i = 0; i < std::ssize(points); ++i) {
    result.push_back(
        {{"position", vector_json(points[i])}, {"E", row_json(seen.electric, i)}, {"H", row_json(seen.magnetic, i)}});
  }
  return result;
}

json prediction_json(const Case& problem, const Observation& predicted) {
  json figures{{"phase_covered_degrees", problem.unit_cells->covered_degrees},
               {"points", points_json(problem.outputs.points, predicted)}};
  add_figures(figures, problem.outputs, predicted);
  for (const char* shared : {"far_power", "polarization"}) figures.erase(shared);
  return figures;
}

void add_objective(json& run, const Case& problem, const RunScore& score, const Matrix& gradients, Index incidence) {
  run.update({{"objective", score.value}, {"objective_weight", score.weight}});
  for (Index row = 0; problem.design && row < problem.design->count(); ++row) {
    const Vector own = gradients(Eigen::seqN(row, problem.atoms.size(), problem.design->count()), incidence);
    run["gradient"][key_of(problem.design->variables[row].quantity)] = std::vector(own.begin(), own.end());
  }
}

}  // namespace

json results_json(const Case& problem, const Model& model, double wavelength, const SolvedPoint& solved,
                  const std::vector<Observation>& observations) {
  const Solution& solution = solved.solution;
  const json metrics = solution.metrics.empty() ? json() : json::parse(solution.metrics);
  json runs = json::array();
  for (size_t w = 0; w < observations.size() && problem.incidences[w].is_reported; ++w) {
    const Observation& seen = observations[w];
    const Convergence& solver = solution.convergence[w];
    runs.push_back(
        {{"wavelength", wavelength},
         {"incidence", problem.incidences[w].name},
         {"energy_balance", seen.energy_balance()},
         {"solver",
          {{"converged", solver.converged}, {"iterations", solver.iterations()}, {"residual", solver.residual}}},
         {"points", points_json(problem.outputs.points, seen)}});
    if (seen.cell) {
      add_cell_figures(runs.back(), problem.incidences, observations, static_cast<Index>(w));
    } else {
      runs.back().update(
          {{problem.incidences[w].source == Source::plane_wave ? "cross_sections" : "powers",
            cross_sections_json(seen.cross_sections)},
           {"directivity", {{"value", seen.directivity}, {"direction", vector_json(seen.strongest_direction)}}},
           {"far_field", far_field_json(problem.outputs.far_field.directions, seen)}});
    }
    if (seen.by_unit_cells) runs.back()["unit_cell"] = prediction_json(problem, *seen.by_unit_cells);
    add_figures(runs.back(), problem.outputs, seen);
    if (seen.objective) add_objective(runs.back(), problem, *seen.objective, solved.gradients, static_cast<Index>(w));
    if (!metrics.is_null()) runs.back()["metrics"] = metrics[w];
  }
  json results{{"format_version", 1},
               {"unit", problem.unit},
               {"atoms", model.atom_count()},
               {"unknowns", model.unknowns()},
               {"runs", runs}};
  if (problem.objective) results["objective_combines"] = problem.objective->takes_worst ? "worst" : "mean";
  return results;
}

}  // namespace metavie
