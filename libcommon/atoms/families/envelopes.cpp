#include "atoms/families/envelopes.hpp"

namespace metavie {

std::vector<Sizes> kind_sizes(const Array& array, const Faces& faces) {
  std::vector<Sizes> sizes;
  sizes.reserve(array.kinds.size());
  for (const Kind& kind : array.kinds) {
    const Shape& shape = array.shapes[kind.shape];
    sizes.push_back(sizes_of(shape, clearance_of(faces, shape, kind.height)));
  }
  return sizes;
}

Array as_envelopes(const Array& array, const std::vector<Sizes>& sizes, const ByFamily<Family>& families,
                   const std::vector<FamilyId>& family_of_atom) {
  Array envelopes{{}, {}, {}, {}, {}, array.scenes};
  ByFamily<Index> envelope_kinds;
  for (const Family& family : families) {
    envelope_kinds.add(std::ssize(envelopes.kinds));
    envelopes.kinds.push_back({std::ssize(envelopes.shapes)});
    envelopes.shapes.push_back(family.envelope());
  }
  for (size_t i = 0; i < array.atoms.size(); ++i) {
    const Atom& atom = array.atoms[i];
    const Family& family = families[family_of_atom[i]];
    envelopes.atoms.push_back({envelope_kinds[family_of_atom[i]],
                               atom.position + family.lift(sizes[atom.kind]) * Vec3::UnitZ(),
                               family.carrier == Carrier::rings ? 0 : atom.angle});
  }
  return envelopes;
}

}  // namespace metavie
