#pragma once

#include "platform/avx512/operands.hpp"

namespace metavie {

/// c += alpha a b, for c with a few rows or a few columns. The large operand is read once, where it lies, at the speed
/// of memory.
template <class Scalar>
void add_thin_product(Scalar alpha, Operand<Scalar> a, Operand<Scalar> b, Index depth, BlockOf<Scalar> c);

}  // namespace metavie
