#pragma once

#include "coupling/near/radial_tables.hpp"

namespace metavie {

/// The pairs of one table. Each source is turned until its holder lies toward +x, all go through one matrix product for
/// each parity, and the fields are turned back.
template <class Real>
class RadialProduct {
 public:
  using Numbers = MatrixOf<std::complex<Real>>;

  /// Keeps a reference to the table.
  RadialProduct(const SystemRows& rows, const RadialTable<Real>& table, const std::vector<RepeatedPair>& pairs,
                const ImageHalo<Real>& halo);

  /// Both are buffers of the halo.
  void add(const Numbers& in, Numbers& out) const { add(table_.blocks, in, out); }
  /// The same with W B + B W in place of each block B, for the weights W of the test's and of the source's modes.
  void add_weighted(const Vector& of_tests, const Vector& of_sources, const Numbers& in, Numbers& out) const;

 private:
  struct Link {
    Index holder_offset;
    Index partner_offset;
  };

  void add(const std::array<Numbers, 2>& blocks, const Numbers& in, Numbers& out) const;
  /// For many columns, each pair's block is interpolated first.
  void add_by_pairs(const std::array<Numbers, 2>& blocks, const Numbers& in, Numbers& out) const;
  void turn_in(Index link, const std::complex<Real>* from, Index stride, std::complex<Real>* even,
               std::complex<Real>* odd) const;
  void turn_out(Index link, const std::complex<Real>* even, const std::complex<Real>* odd, std::complex<Real>* to,
                Index stride) const;

  const RadialTable<Real>& table_;
  ModesByParity tests_;
  ModesByParity sources_;
  std::vector<Link> links_;
  Numbers turns_;           ///< exp(i m phi), with a row for each harmonic and a column for each link.
  MatrixOf<Real> weights_;  ///< Of the table's terms, likewise.
};

}  // namespace metavie
