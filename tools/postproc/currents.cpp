#include "currents.hpp"

namespace metavie {

void write_currents(const Communicator& world, h5::OutputFile& file, const Case& problem, const Model& model,
                    const Responses& responses, const Solution& solution) {
  const IncidentField incident = field_on_atoms(model, problem.incidences);
  std::vector<double> positions;
  std::vector<std::vector<Complex>> values(std::ranges::count(problem.incidences, true, &Incidence::is_reported));
  const auto add = [&](const Currents::Portion& portion) {
    for (const Indices& members : group_alike(model, portion.atoms, true)) {
      const std::unique_ptr<Body> body = model.body_of(portion.atoms[members.front()]);
      const Points own = body->picture_points();
      for (const Index i : members) {
        const Atom& atom = model.array.atoms[portion.atoms[i]];
        const Matrix points = place(own, atom).transpose();
        positions.insert(positions.end(), points.data(), points.data() + points.size());
        const ComplexMatrix turned = real_times(rotation_of(atom), with_rows(body->picture(portion.of(i)), 3));
        for (Index w = 0; w < std::ssize(values); ++w)
          values[w].insert(values[w].end(), turned.data() + w * points.size(), turned.data() + (w + 1) * points.size());
      }
    }
  };
  Currents(model, responses, solution, incident).for_each_portion(indices_of({0, std::ssize(solution.atoms)}), add);

  file.write_joined<double>("currents/position", positions, {points_per_picture_cell, 3});
  std::vector<Complex> all;
  for (const std::vector<Complex>& mine : values) {
    const std::vector<Complex> joined = world.all_gather(mine);
    if (world.is_root()) all.insert(all.end(), joined.begin(), joined.end());
  }
  const auto cells =
      static_cast<Index>(world.sum(static_cast<double>(positions.size()))) / (3 * points_per_picture_cell);
  file.write_joined<Complex>("currents/P", all, {cells, points_per_picture_cell, 3});
}

}  // namespace metavie
