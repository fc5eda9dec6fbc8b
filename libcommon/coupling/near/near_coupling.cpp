#include "coupling/near/near_coupling.hpp"

namespace metavie {

std::vector<Strip> strips_of(const std::vector<NearPair>& pairs) {
  std::vector<Strip> strips;
  Index entries = 0;
  for (Index i = 0; i < std::ssize(pairs); ++i) {
    const NearPair& pair = pairs[i];
    const bool continues = i > 0 && pair.holder == pairs[i - 1].holder && pair.holder_modes == strips.back().cols;
    if (!continues) strips.push_back({{i, i}, entries, 0, pair.holder_modes});
    ++strips.back().pairs.end;
    strips.back().rows += pair.partner_modes;
    entries += pair.partner_modes * pair.holder_modes;
  }
  return strips;
}

Index entry_count(const std::vector<NearPair>& pairs) {
  Index entries = 0;
  for (const NearPair& pair : pairs) entries += pair.partner_modes * pair.holder_modes;
  return entries;
}

}  // namespace metavie
