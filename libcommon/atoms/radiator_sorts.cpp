#include "atoms/radiator_sorts.hpp"

namespace metavie {

std::vector<RadiatorSort> radiator_sorts(const Model& model, const Responses& responses, const Indices& atoms) {
  std::map<std::tuple<FamilyId, double, double>, Indices> alike;
  for (Index i = 0; i < std::ssize(atoms); ++i) {
    const Atom& pose = model.envelopes.atoms[atoms[i]];
    alike[{model.family_of_atom[atoms[i]], pose.position.z(), pose.angle}].push_back(i);
  }
  std::vector<RadiatorSort> sorts;
  for (const auto& [key, places] : alike) {
    const auto& [family, z, angle] = key;
    Points shifts(places.size(), 3);
    for (Index i = 0; i < shifts.rows(); ++i)
      shifts.row(i) = in_space(model.envelopes.atoms[atoms[places[i]]].position.head<2>());
    const Skeleton whole = place(responses[family].radiators().skeleton, {0, z * Vec3::UnitZ(), angle});
    for (const auto& [host, rows] : model.green->by_host(whole.points))
      sorts.push_back({host, {whole.points(rows, Eigen::all), whole.strengths(rows, Eigen::all)}, places, shifts});
  }
  return sorts;
}

}  // namespace metavie
