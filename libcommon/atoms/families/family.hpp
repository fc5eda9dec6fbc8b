#pragma once

#include <memory>
#include <optional>
#include "atoms/bodies/body.hpp"
#include "atoms/families/size_grid.hpp"
#include "galerkin/basis.hpp"
#include "galerkin/revolution/meridian_recipe.hpp"
#include "geometry/mesh_recipe.hpp"

/// A family: atoms of one build and the same materials that differ only in their sizes, and so share one discretisation
/// and one set of modes. Nothing in it depends on where they stand.
namespace metavie {

class RevolvedBody;

enum class FamilyId : Index {};

/// One item for each family.
template <class T>
class ByFamily {
 public:
  explicit ByFamily(Index count = 0, const T& value = {}) : items_(count, value) {}
  [[nodiscard]] T& operator[](FamilyId id) { return items_[static_cast<size_t>(id)]; }
  [[nodiscard]] const T& operator[](FamilyId id) const { return items_[static_cast<size_t>(id)]; }
  [[nodiscard]] Index count() const { return std::ssize(items_); }
  [[nodiscard]] auto begin() const { return items_.begin(); }
  [[nodiscard]] auto end() const { return items_.end(); }
  [[nodiscard]] std::vector<FamilyId> ids() const {
    std::vector<FamilyId> all(items_.size());
    for (Index i = 0; i < count(); ++i) all[i] = FamilyId{i};
    return all;
  }
  FamilyId add(T item) {
    items_.push_back(std::move(item));
    return FamilyId{count() - 1};
  }

 private:
  std::vector<T> items_;
};

/// What a family's modes are made of.
enum class Carrier {
  unknowns,  ///< Those of its only member. Across a narrow gap they take Galerkin's integrals.
  mirrors,   ///< Points on a box that holds every member.
  rings,     ///< Rings of points on a round envelope. Such modes do not turn with the atom: their amplitudes do.
};

struct Harmonics {
  MeridianRecipe recipe;
  Index highest = 0;
};

/// What solve asks of a family whose atoms are to blame for a miss: docs/accuracy.md. The default asks nothing.
struct Refinement {
  double mesh = 1;      ///< The share of the case's accuracy that cells, integrals and anchors are made for.
  Index divisions = 1;  ///< The cells are so many times finer.
  Index order = 0;      ///< 0 leaves it to the search.
  Index least_harmonic = 0;
  double compression = 1;  ///< The share of the case's tolerance.
  Indices atoms{};         ///< If there are any, the family serves these alone, and so needs only their sizes.

  bool operator==(const Refinement&) const = default;
};

struct Family {
  Shape pattern;  ///< Any member; of a built-in solid, only the type and the build count.
  /// 1 / chi of each part, in the atom's own axes. It is 0 for a part that matches its host, and so has no cells.
  PartTensors inverse_susceptibility;
  Range hosts{0, 1};                           ///< The layers that it lies in.
  std::vector<Complex> host_permittivities{};  ///< Of each part, over the background's. chi is the part's less this.
  SizeGrid anchors;                            ///< The sizes whose self blocks are integrated.
  Carrier carrier = Carrier::unknowns;
  bool rests = false;  ///< Spheres that share their lowest point with the envelope, and not their centre.
  Crowding crowding;   ///< The most that the discretisation is fit for.

  std::optional<Harmonics> harmonics;  ///< Of a body of revolution. Any other has the next three.
  MeshRecipe recipe;
  Mesh mesh;              ///< Where the cells do not follow from the sizes and the recipe.
  Index edge_layers = 0;  ///< Of a metal box: thin cells at each face, whose order lags. See docs/boxes.md.
  std::shared_ptr<const Basis> basis;
  Index order = 0;
  std::vector<Indices> classes;  ///< As Body::classes().
  Indices orders;                ///< As Body::orders().
  Refinement refinement;

  double mesh_error = 0;  ///< Of the hardest member, alone under a few test fields.
  /// The error that is left at this order, over the change from the one below. It is 0 for order 1.
  double error_per_change = 0;
  double hidden_error = 0;  ///< What no lower order shows: that of the integrals, of flat cells, and of order 1.
  /// A coarser Z has its 1 / chi raised by this share. It moves a sharp resonance as the integrals' errors do.
  double detuning = 0;
  /// Extinction is an imaginary part. This is its share of the whole, which is tiny for a small lossless atom.
  double loss_ratio = 1;
  Index key = 0;  ///< Equal for equal families.

  /// Sets the hosts from a member whose origin is at the height `z`.
  void find_hosts(const Green& green, const Shape& shape, double z);
  [[nodiscard]] bool is_cut() const { return hosts.size() > 1; }
  /// 1 / chi, if each part's host were the background.
  [[nodiscard]] PartTensors inverse_contrast() const;
  /// The form of what its currents absorb: (14) of docs/method.md.
  [[nodiscard]] PartTensors loss() const;

  [[nodiscard]] Index unknowns() const;
  /// How many copies of its block a class has.
  [[nodiscard]] Index copies_of(Index function_class) const { return harmonics && function_class > 0 ? 2 : 1; }
  [[nodiscard]] Index block_size(Index function_class) const {
    return std::ssize(classes[function_class]) / copies_of(function_class);
  }

  /// Those of all but the `fewer` highest orders.
  [[nodiscard]] Indices coarser_unknowns(Index fewer) const { return up_to_order(orders, order - fewer); }

  [[nodiscard]] Shape member(const Sizes& sizes) const { return with_sizes(pattern, sizes); }
  [[nodiscard]] Mesh cells(const Sizes& sizes) const;
  [[nodiscard]] RevolvedBody revolved(const Sizes& sizes, Index at_order) const;
  [[nodiscard]] std::unique_ptr<Body> body(const Sizes& sizes, double wavenumber) const;
  /// The medium as a member sees it from its own origin.
  [[nodiscard]] Green medium(const Green& green, const Sizes& sizes) const;

  /// It holds every member, at every angle if the carrier is rings.
  [[nodiscard]] Shape envelope() const;
  /// How far the envelope's origin is above a member's.
  [[nodiscard]] double lift(const Sizes& sizes) const;
  /// The medium as the lowest envelope sees it.
  [[nodiscard]] Green envelope_medium(const Green& green) const;

  /// All but the pattern, the mesh and the host, which the array has.
  void transcribe(const Transcriber& record);
};

/// One class's block of Z at every anchor, each flattened into a column.
using AnchorBlocks = std::function<ComplexMatrix(Index function_class)>;

/// The square matrix that is the sum of those that are the `columns`, by `weights`.
[[nodiscard]] ComplexMatrix blended(const ComplexMatrix& columns, const Vector& weights);

}  // namespace metavie
