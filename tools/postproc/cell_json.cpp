#include "cell_json.hpp"

#include "figures_json.hpp"
#include "observables/observe_cell.hpp"

namespace metavie {
namespace {

const char* side_name(bool is_transmitted) {
  return is_transmitted ? "transmitted" : "reflected";
}

nlohmann::json matrix_json(const Eigen::Matrix2cd& matrix) {
  return nlohmann::json::array({row_json(matrix, 0), row_json(matrix, 1)});
}

/// `parts` are the zero order's co and cross amplitudes.
void add_zero_order(nlohmann::json& run, const Jones& parts, bool is_transmitted) {
  const std::string share = is_transmitted ? "transmission" : "reflection",
                    prefix = is_transmitted ? "" : "reflection_";
  run[share] = std::norm(parts[0]);
  run[prefix + "phase_degrees"] = std::arg(parts[0]) * 180 / pi;
  run["cross_" + share] = std::norm(parts[1]);
}

}  // namespace

void add_cell_figures(nlohmann::json& run, const std::vector<Incidence>& waves, const std::vector<Observation>& seen,
                      Index incidence) {
  const CellShares& cell = *seen[incidence].cell;
  run.update({{"transmitted", cell.transmitted},
              {"reflected", cell.reflected},
              {"absorbed", cell.absorbed},
              {"absorbed_in_layers", cell.absorbed_in_layers},
              {"orders", nlohmann::json::array()}});
  for (const DiffractionOrder& one : cell.orders) {
    run["orders"].push_back({{"order", {one.order.x(), one.order.y()}},
                             {"side", side_name(one.is_transmitted)},
                             {"direction", vector_json(one.direction.array() + 0.0)},
                             {"efficiency", one.efficiency()},
                             {"E", row_json(one.field.transpose(), 0)}});
  }
  const Eigen::Matrix2cd circular = Eigen::Matrix2cd{{1, 1}, {Complex(0, 1), Complex(0, -1)}} / std::sqrt(2);
  for (const bool is_transmitted : {true, false}) {
    nlohmann::json& matrices = run["jones"][side_name(is_transmitted)];
    const std::optional<Eigen::Matrix2cd> jones = jones_matrix(waves, seen, incidence, is_transmitted);
    if (!jones) continue;
    matrices = {{"linear", matrix_json(*jones)}, {"circular", matrix_json(circular.adjoint() * *jones * circular)}};
    add_zero_order(run, seen[incidence].analyser.adjoint() * *jones * jones_of(waves[incidence]), is_transmitted);
  }
}

}  // namespace metavie
