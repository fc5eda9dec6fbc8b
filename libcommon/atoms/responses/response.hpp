#pragma once

#include <map>
#include "atoms/families/family.hpp"
#include "atoms/modes/nested_modes.hpp"

/// How a family answers a field. An atom's unknowns x are seen through a few real modes y = B x, and a field c on the
/// modes makes y = S c, with S = B Z^-1 B^T: (12) and (13) of docs/method.md. Both B and S are smooth in the sizes.
namespace metavie {

/// What the currents of a field on the modes take from it, as a Hermitian form.
enum class Form {
  absorbed,
  emitted,  ///< As a lone atom would; only over an opaque substrate, where no far field tells it.
};

/// Each has a column for each node, which is a flattened matrix on the poles and then the modes.
struct ResponseTables {
  ComplexMatrix scattering;            ///< E.
  std::array<ComplexMatrix, 2> forms;  ///< For each Form; empty for one that is 0 or not needed.
};

/// The share of one class of Z.
struct ResponsePart {
  Indices modes;    ///< Those that the class carries, rising; then those of its second copy.
  Index count = 0;  ///< In a copy.
  Index poles = 0;  ///< The resonances that are kept out of the table's polynomials.
  Matrix to_modes;  ///< B at each anchor, flattened into a column. Empty where the modes are the unknowns.
  ResponseTables tables{};
  /// Of one order less, and one degree less among the anchors. Empty for order 1, and where the modes are the unknowns.
  ResponseTables coarser{};

  /// Of B at any size.
  [[nodiscard]] Matrix to_modes_by(const Vector& anchor_weights) const;
};

/// The amplitudes of the poles that go with a field on the first modes. `table` is E at some size.
[[nodiscard]] ComplexMatrix pole_amplitudes(const Eigen::Ref<const ComplexMatrix>& table, Index poles,
                                            const ComplexMatrix& fields);
/// S, from the same.
[[nodiscard]] ComplexMatrix scattering_of(const Eigen::Ref<const ComplexMatrix>& table, Index poles);

struct Response {
  std::vector<Reach> reaches;  ///< By rising gap. An atom uses the first modes.
  Index radiators_rung = -1;   ///< None where the modes are the unknowns.
  /// With rings, the harmonic of each even mode, whose odd twin follows it. It is 0 for every other mode.
  Indices harmonics;
  /// For each mode: bit 0 is set if its charge is odd in x, and bit 1 if in y. It is 0 where the basis has no such
  /// mirror.
  Indices parities;
  Matrix currents;  ///< X on the unknowns, where those carry the modes.
  SizeGrid nodes;
  std::vector<ResponsePart> parts;
  Index key = 0;  ///< Equal for equal modes.

  /// B = I: nothing is compressed.
  [[nodiscard]] bool keeps_unknowns() const { return radiators_rung < 0; }
  [[nodiscard]] const Reach& across(double gap) const { return reaches[rung_of(reaches, gap)]; }
  [[nodiscard]] const Reach& radiators() const { return reaches.at(radiators_rung); }
  /// Those of the nearest reach that has so many modes.
  [[nodiscard]] const Vector& stand_ins(Index modes) const {
    return std::ranges::find(reaches, modes, &Reach::modes)->stand_ins;
  }
  /// How many an atom needs whose narrowest gap is this.
  [[nodiscard]] Index modes_for(double gap) const;

  /// S on the first modes.
  [[nodiscard]] BlockDiagonal scattering(const Sizes& sizes, Index modes) const;

  /// The amplitudes (rows) of the same currents, once they are turned by `angle` about z.
  template <class Amplitudes>
  void turn(Amplitudes&& amplitudes, double angle) const {
    using Real = typename std::decay_t<Amplitudes>::RealScalar;
    if (angle == 0 || harmonics.empty()) return;
    std::vector<Complex> turns{1, std::polar(1.0, angle)};
    for (Index mode = 0; mode < amplitudes.rows(); ++mode) {
      if (harmonics[mode] == 0) continue;
      while (std::ssize(turns) <= harmonics[mode]) turns.push_back(turns.back() * turns[1]);
      const std::complex<Real> by(turns[harmonics[mode]]);
      for (Index j = 0; j < amplitudes.cols(); ++j) {
        const auto even = amplitudes(mode, j), odd = amplitudes(mode + 1, j);
        amplitudes(mode, j) = by.real() * even - by.imag() * odd;
        amplitudes(mode + 1, j) = by.imag() * even + by.real() * odd;
      }
    }
  }

  void transcribe(const Transcriber& record);
};

/// Every family's, each fetched when first needed.
class Responses {
 public:
  explicit Responses(std::function<Response(FamilyId)> fetch) : fetch_(std::move(fetch)) {}
  /// Some of `all`, numbered anew. It keeps a reference to that.
  Responses(const Responses& all, ByFamily<FamilyId> chosen) : all_(&all), chosen_(std::move(chosen)) {}
  [[nodiscard]] const Response& operator[](FamilyId family) const;

 private:
  std::function<Response(FamilyId)> fetch_;
  mutable std::map<FamilyId, Response> held_;
  const Responses* all_ = nullptr;
  ByFamily<FamilyId> chosen_;
};

/// How many of a part's modes are among an atom's first.
[[nodiscard]] inline Index count_among(const ResponsePart& part, Index modes) {
  return std::lower_bound(part.modes.begin(), part.modes.begin() + part.count, modes) - part.modes.begin();
}

/// Those modes, copy by copy.
[[nodiscard]] Indices modes_among(const ResponsePart& part, Index modes);

}  // namespace metavie
