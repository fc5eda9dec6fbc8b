#pragma once

#include <memory>
#include <optional>

#include "galerkin/part_tensors.hpp"
#include "galerkin/revolution/meridian_recipe.hpp"
#include "galerkin/revolution/ring_sources.hpp"
#include "media/plane_wave.hpp"
#include "platform/block_diagonal.hpp"
#include "platform/communicator.hpp"

/// The discretisation of a Ball or Cylinder of isotropic parts by azimuthal harmonic: all that other folders need of
/// it.
namespace metavie {

class MeridianBasis;

/// The functions are real, and numbered alike for all sizes of a solid; every matrix is a smooth function of the sizes.
class RevolvedBody {
 public:
  RevolvedBody(const Solid& solid, const MeridianRecipe& recipe, Index order, Index highest_harmonic,
               const Build& build = {}, const Indices& parts_left_out = {});

  [[nodiscard]] Index size() const;
  /// Class m is harmonic m. It lists the even copy's unknowns and then the odd copy's, but class 0 has one copy.
  [[nodiscard]] std::vector<Indices> classes() const;
  /// For each unknown, the lowest order that has its function.
  [[nodiscard]] Indices orders() const;

  /// Z = M / chi - k^2 L + D, with a stack's echoes: exactly symmetric. `green` is seen from the body's own origin.
  /// It is (2) of docs/method.md, by (R7) of docs/revolution.md.
  /// Collective: the ranks share the work, and each gets the whole.
  [[nodiscard]] BlockDiagonal self_block(const Communicator& team, const Green& green,
                                         const PartTensors& inverse_susceptibility, double tolerance) const;
  /// M, the integrals of w_i . w_j, with a factor for each part.
  [[nodiscard]] BlockDiagonal mass(const PartTensors& factors = 1) const;
  /// The integrals of w_i . E, with a column for each wave: (R10) of docs/revolution.md. Here and in rings(), the parts
  /// outside `layer` count as 0.
  [[nodiscard]] ComplexMatrix tested(const std::vector<PlaneWave>& waves, HeightRange layer = {}) const;

  /// The rows of Green::fields(), with a column for each function, right to about `tolerance` however near the points
  /// are. Within the body only H is meant.
  [[nodiscard]] ComplexMatrix fields(const Green& green, const Points& points, double tolerance) const;
  /// P at a point, times its part's factor, with a column for each column of `coefficients`; nothing if the point is
  /// outside.
  [[nodiscard]] std::optional<ComplexMatrix> polarisation(const Vec3& point, const ComplexMatrix& coefficients,
                                                          const PartTensors& factors = 1) const;
  /// Cells for pictures, each as a lattice of 3 x 3 x 3 points within the body, the first axis fastest.
  [[nodiscard]] Points picture_points() const;
  /// P at those points, three rows for each. It is much quicker than polarisation() at each.
  [[nodiscard]] ComplexMatrix picture(const ComplexMatrix& coefficients) const;

  /// The functions as rings that are right to `tolerance` from `distance` outside the surface on. Their number
  /// depends on the sizes; what they radiate is smooth in them.
  [[nodiscard]] RingSources rings(const Bulk& host, double distance, double tolerance, HeightRange layer = {}) const;

 private:
  std::shared_ptr<const MeridianBasis> basis_;
};

}  // namespace metavie
