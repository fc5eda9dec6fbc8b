#pragma once

#include "platform/avx512/operands.hpp"

namespace metavie {

/// c = alpha a b + beta c, where a has `depth` columns. It is the method of Goto and van de Geijn (2008) with a tile
/// for 32 vector registers; a complex product is a real one of twice the rows and depth (Van Zee, 2020).
template <class Scalar>
void tiled_product(Scalar alpha, Operand<Scalar> a, Operand<Scalar> b, Index depth, Scalar beta, BlockOf<Scalar> c);

}  // namespace metavie
