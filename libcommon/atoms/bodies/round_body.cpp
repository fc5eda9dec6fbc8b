#include "atoms/bodies/round_body.hpp"

namespace metavie {

std::vector<InSector> RoundBody::potentials(const Symmetry& symmetry, const Probes& probes, double tolerance) const {
  const RingSources rings = body_.rings(probes.host, probes.distance, tolerance, probes.layer);
  if (rings.nodes.rows() == 0) return {};
  const std::vector<Matrix> of_nodes = orbit_potentials(symmetry, probes, rings.nodes);
  std::vector<InSector> all;
  for (Index sector = 0; sector < symmetry.sectors(); ++sector) {
    const Index harmonic = symmetry.harmonic(sector);
    const Matrix& strengths = rings.strengths.at(harmonic)[sector == 1 ? 1 : 0];
    all.push_back({sector, 0, harmonic, by_part(symmetry, sector, of_nodes, strengths)});
  }
  return all;
}

}  // namespace metavie
