#pragma once

#include <optional>
#include "atoms/bodies/probes.hpp"
#include "galerkin/part_tensors.hpp"
#include "media/plane_wave.hpp"
#include "platform/block_diagonal.hpp"
#include "platform/communicator.hpp"

/// The door behind which an atom's discretisation lies.
namespace metavie {

/// What one class of a body's functions is in one sector. Where the class has two copies, this is the first, and the
/// second is the same in the sector's second copy.
struct InSector {
  Index sector = 0;
  Index copy = 0;
  Index function_class = 0;
  Matrix values;  ///< A column for each function. Rows run through probes or seeds, and then through the parts.
};

/// One atom's real functions w, upright at the origin. Media are seen from there.
class Body {
 public:
  virtual ~Body() = default;

  /// Those of every BlockDiagonal here.
  [[nodiscard]] virtual std::vector<Indices> classes() const = 0;
  /// For each function, the lowest order that has it. So a lower order's Z is a part of this one's.
  [[nodiscard]] virtual Indices orders() const = 0;
  /// Collective. Z, by (2) of docs/method.md.
  [[nodiscard]] virtual BlockDiagonal self_block(const Communicator& team, const Green& green,
                                                 const PartTensors& inverse_susceptibility, double tolerance) const = 0;
  /// The integrals of w_i . (tensor w_j).
  [[nodiscard]] virtual BlockDiagonal mass(const PartTensors& tensor) const = 0;
  /// The integral of conj(P) . (hermitian P), for each column of `currents`.
  [[nodiscard]] virtual Vector squared_norms(const ComplexMatrix& currents, const PartTensors& hermitian) const = 0;
  /// The integrals of w_i . E, with a column for each wave, over the parts in one layer.
  [[nodiscard]] virtual ComplexMatrix tested(const std::vector<PlaneWave>& waves, HeightRange layer) const = 0;

  /// The rows of Green::fields(), with a column for each function, however near the points are.
  [[nodiscard]] virtual ComplexMatrix fields(const Green& green, const Points& points, double tolerance) const = 0;
  /// The same with a column for each column of `currents`.
  [[nodiscard]] virtual ComplexMatrix fields_of(const ComplexMatrix& currents, const Green& green, const Points& points,
                                                double tolerance) const = 0;
  /// Probes::potentials() of the parts of the amplitudes, for what lies in the probes' layer.
  [[nodiscard]] virtual std::vector<InSector> potentials(const Symmetry& symmetry, const Probes& probes,
                                                         double tolerance) const = 0;

  /// E = P / chi at a point, with a column for each column of `currents`; nothing if the point is outside.
  [[nodiscard]] virtual std::optional<ComplexMatrix> field_within(const Vec3& point, const ComplexMatrix& currents,
                                                                  const PartTensors& inverse_susceptibility) const = 0;
  /// Cells for pictures, each as a lattice of 3 x 3 x 3 points.
  [[nodiscard]] virtual Points picture_points() const = 0;
  /// P there. Rows run through x, y and z, and then through the points.
  [[nodiscard]] virtual ComplexMatrix picture(const ComplexMatrix& currents) const = 0;
};

inline constexpr Index points_per_picture_cell = 27;

/// The functions of the orders up to `highest`.
[[nodiscard]] Indices up_to_order(const Indices& orders, Index highest);

/// Collective. Solves Z x = v; the ranks take a class each, or share the LU of an only one.
[[nodiscard]] ComplexMatrix solve_in_team(const Communicator& team, const BlockDiagonal& matrix,
                                          const ComplexMatrix& right_sides);

/// (A^H - A) / 2i. Of Z it is the form of all the power that currents lose, over k; and of 1 / chi the tensor of what
/// they absorb: (14) of docs/method.md.
template <class Square>
[[nodiscard]] typename Square::PlainObject dissipative_part(const Square& a) {
  return (a.adjoint() - a) / Complex(0, 2);
}

[[nodiscard]] inline PartTensors dissipative_parts(const PartTensors& tensors) {
  return tensors.mapped(dissipative_part<Tensor>);
}

/// The real part of x^H form x, for each column.
[[nodiscard]] inline Vector quadratic_form(const BlockDiagonal& form, const ComplexMatrix& x) {
  return x.conjugate().cwiseProduct(form * x).real().colwise().sum();
}

}  // namespace metavie
