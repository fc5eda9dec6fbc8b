#include "artifacts/last_solution.hpp"

#include "artifacts/solution_file.hpp"

namespace metavie {
namespace {

using Place = std::array<double, 3>;

ComplexMatrix carried_over(const h5::InputFile& file, const System& system) {
  const auto atoms = file.read_vector<Index>("atoms"), keys = file.read_vector<Index>("response_keys");
  const Indices first = offsets_of(file.read_vector<Index>("modes"));
  const auto positions = file.read_matrix<double>("positions");
  std::map<Place, Index> by_place;
  std::map<Index, Index> by_number;
  for (Index i = 0; i < std::ssize(atoms); ++i) {
    by_place[{positions(0, i), positions(1, i), positions(2, i)}] = i;
    if (std::ssize(atoms) == system.model.atom_count()) by_number[atoms[i]] = i;
  }
  const Indices own_first = offsets_of(system.modes);
  ComplexMatrix guess = ComplexMatrix::Zero(own_first.back(), file.shape("amplitudes")[1]);
  for (size_t i = 0; i < system.atoms.size(); ++i) {
    const Index atom = system.atoms[i];
    const Vec3& r = system.model.array.atoms[atom].position;
    const Place place{r.x(), r.y(), r.z()};
    const Index old = by_place.contains(place) ? by_place[place] : by_number.contains(atom) ? by_number[atom] : -1;
    if (old < 0 || keys[old] != system.responses[system.model.family_of_atom[atom]].key) continue;
    const Index count = std::min(system.modes[i], first[old + 1] - first[old]);
    guess.middleRows(own_first[i], count) =
        read_by_incidence<Complex>(file, "amplitudes", {first[old], first[old] + count});
  }
  return guess;
}

}  // namespace

std::optional<Guess> guess_from_last_solution(const StageRun& run, const System& system) {
  const std::optional<Artifact> last = run.last_output();
  if (!last) return {};
  return Guess{carried_over(last->file, system), last->header.checksum};
}

}  // namespace metavie
