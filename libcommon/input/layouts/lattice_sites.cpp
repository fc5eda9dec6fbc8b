#include "input/layouts/lattice_sites.hpp"

namespace metavie {

LatticePattern::LatticePattern(const Entry& layout)
    : is_hexagonal(layout.find("pattern") && layout.find("pattern")->word({"square", "hexagonal"}) == "hexagonal"),
      pitch(layout.at("pitch", "the distance between neighbours").positive_length()) {}

std::vector<Vec3> LatticePattern::sites(Index columns, Index rows, double radius) const {
  std::vector<Vec3> all;
  for (Index row = 0; row < rows; ++row) {
    const double y = 0.5 * static_cast<double>(2 * row - rows + 1);
    const double stagger = ((row + rows / 2) % 2 == 1 ? 0.5 : 0.0) - (rows % 2 == 0 ? 0.25 : 0.0);
    for (Index column = 0; column < columns; ++column) {
      const double x = 0.5 * static_cast<double>(2 * column - columns + 1);
      const Vec3 site = pitch * (is_hexagonal ? Vec3(x + stagger, y * std::numbers::sqrt3 / 2, 0) : Vec3(x, y, 0));
      // A site on the rim stays in, whichever way it was rounded.
      if (site.norm() <= radius * (1 + 1e-12)) all.push_back(site);
    }
  }
  return all;
}

}  // namespace metavie
