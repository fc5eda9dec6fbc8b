#include "galerkin/revolution/revolved_body.hpp"

#include "galerkin/revolution/meridian_basis.hpp"

namespace metavie {

RevolvedBody::RevolvedBody(const Solid& solid, const MeridianRecipe& recipe, Index order, Index highest_harmonic,
                           const Build& build, const Indices& parts_left_out)
    : basis_(std::make_shared<MeridianBasis>(RevolvedSolid{solid, build, parts_left_out}, recipe, order,
                                             highest_harmonic)) {}

Index RevolvedBody::size() const {
  return basis_->size();
}

Indices RevolvedBody::orders() const {
  return basis_->orders();
}

std::vector<Indices> RevolvedBody::classes() const {
  std::vector<Indices> all;
  Index next = 0;
  for (Index m = 0; m <= basis_->highest_harmonic(); ++m) {
    all.push_back(indices_of({next, next + (m == 0 ? 1 : 2) * basis_->block_size(m)}));
    next += std::ssize(all.back());
  }
  return all;
}

}  // namespace metavie
