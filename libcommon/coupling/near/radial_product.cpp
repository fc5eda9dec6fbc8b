#include "coupling/near/radial_product.hpp"

#include "geometry/interpolation.hpp"

namespace metavie {

template <class Real>
RadialProduct<Real>::RadialProduct(const SystemRows& rows, const RadialTable<Real>& table,
                                   const std::vector<RepeatedPair>& pairs, const ImageHalo<Real>& halo)
    : table_(table),
      tests_(rows.responses[table.test.family], table.test.modes),
      sources_(rows.responses[table.source.family], table.source.modes) {
  Index highest = 0;
  for (const ModesByParity* side : {&tests_, &sources_}) {
    for (const Index harmonic : side->harmonics) highest = std::max(highest, harmonic);
  }
  turns_.resize(highest + 1, std::ssize(pairs));
  Vector distances(turns_.cols());
  for (Index i = 0; i < turns_.cols(); ++i) {
    const Vec3 offset = rows.envelope_at(pairs[i].holder).position - rows.envelope_at(pairs[i].partner).position;
    distances[i] = offset.head<2>().norm();
    const Complex step = distances[i] > 0 ? Complex(offset.x(), offset.y()) / distances[i] : 1;
    Complex turn = 1;
    for (Index m = 0; m <= highest; ++m, turn *= step) turns_(m, i) = turn;
    links_.push_back({halo.offset(pairs[i].holder), halo.offset(pairs[i].partner)});
  }
  weights_ = ChebyshevNodes{table.low, table.high, table.terms}.weights(distances).template cast<Real>();
}

template <class Real>
void RadialProduct<Real>::turn_in(Index link, const std::complex<Real>* from, Index stride, std::complex<Real>* even,
                                  std::complex<Real>* odd) const {
  const Index twins = std::ssize(sources_.harmonics);
  const std::complex<Real>* turns = &turns_(0, link);
  for (Index k = 0; k < twins; ++k) {
    const std::complex<Real> by = turns[sources_.harmonics[k]], *twin = from + sources_.modes[0][k] * stride;
    const std::complex<Real> a = twin[0], b = twin[stride];
    even[k] = by.real() * a + by.imag() * b;
    odd[k] = by.real() * b - by.imag() * a;
  }
  for (size_t parity = 0; parity < 2; ++parity) {
    const Indices& modes = sources_.modes[parity];
    const Index count = std::ssize(modes);
    std::complex<Real>* to = parity == 0 ? even : odd;
    for (Index k = twins; k < count; ++k) to[k] = from[modes[k] * stride];
    auto* reals = reinterpret_cast<Real*>(to);
    // The first term is scaled last, since the others are copies of it.
    for (Index term = table_.terms - 1; term >= 0 && table_.terms > 1; --term) {
      const Real weight = weights_(term, link);
#pragma omp simd
      for (Index i = 0; i < 2 * count; ++i) reals[2 * count * term + i] = weight * reals[i];
    }
  }
}

template <class Real>
void RadialProduct<Real>::turn_out(Index link, const std::complex<Real>* even, const std::complex<Real>* odd,
                                   std::complex<Real>* to, Index stride) const {
  const Index twins = std::ssize(tests_.harmonics);
  const std::complex<Real>* turns = &turns_(0, link);
  for (Index k = 0; k < twins; ++k) {
    const std::complex<Real> by = turns[tests_.harmonics[k]], a = even[k], b = odd[k];
    std::complex<Real>* twin = to + tests_.modes[0][k] * stride;
    twin[0] += by.real() * a - by.imag() * b;
    twin[stride] += by.imag() * a + by.real() * b;
  }
  for (Index k = twins; k < std::ssize(tests_.modes[0]); ++k) to[tests_.modes[0][k] * stride] += even[k];
  for (Index k = twins; k < std::ssize(tests_.modes[1]); ++k) to[tests_.modes[1][k] * stride] += odd[k];
}

template <class Real>
void RadialProduct<Real>::add_by_pairs(const std::array<Numbers, 2>& blocks, const Numbers& in, Numbers& out) const {
  const auto reals = [](auto&& matrix, Index col) {
    using Entries = std::conditional_t<std::is_const_v<std::remove_reference_t<decltype(matrix)>>, const Real, Real>;
    return Eigen::ArrayX<Real>::Map(reinterpret_cast<Entries*>(matrix.data() + col * matrix.rows()), 2 * matrix.rows());
  };
  std::array<Numbers, 2> sources, block, fields;
  for (size_t parity = 0; parity < 2; ++parity) {
    sources[parity].resize(in.rows(), std::ssize(sources_.modes[parity]));
    block[parity].resize(blocks[parity].rows(), sources[parity].cols());
  }
  for (Index link = 0; link < std::ssize(links_); ++link) {
    const auto [to, from] = links_[link];
    for (Index k = 0; k < std::ssize(sources_.harmonics); ++k) {
      const std::complex<Real> by = turns_(sources_.harmonics[k], link);
      const auto a = reals(in, from + sources_.modes[0][k]), b = reals(in, from + sources_.modes[1][k]);
      reals(sources[0], k) = by.real() * a + by.imag() * b;
      reals(sources[1], k) = by.real() * b - by.imag() * a;
    }
    for (size_t parity = 0; parity < 2; ++parity) {
      for (Index k = std::ssize(sources_.harmonics); k < sources[parity].cols(); ++k)
        reals(sources[parity], k) = reals(in, from + sources_.modes[parity][k]);
      const Index size = 2 * block[parity].size();
      Eigen::VectorX<Real>::Map(reinterpret_cast<Real*>(block[parity].data()), size) =
          MatrixOf<Real>::Map(reinterpret_cast<const Real*>(blocks[parity].data()), size, table_.terms)
              .lazyProduct(weights_.col(link));
      fields[parity].noalias() = sources[parity] * block[parity].transpose();
      for (Index k = std::ssize(tests_.harmonics); k < fields[parity].cols(); ++k)
        reals(out, to + tests_.modes[parity][k]) += reals(fields[parity], k);
    }
    for (Index k = 0; k < std::ssize(tests_.harmonics); ++k) {
      const std::complex<Real> by = turns_(tests_.harmonics[k], link);
      const auto a = reals(fields[0], k), b = reals(fields[1], k);
      reals(out, to + tests_.modes[0][k]) += by.real() * a - by.imag() * b;
      reals(out, to + tests_.modes[1][k]) += by.imag() * a + by.real() * b;
    }
  }
}

template <class Real>
void RadialProduct<Real>::add(const std::array<Numbers, 2>& blocks, const Numbers& in, Numbers& out) const {
  constexpr Index columns_at_once = 192, many_columns = 8;
  const Index width = in.rows();
  if (width >= many_columns && table_.terms > 1) return add_by_pairs(blocks, in, out);
  std::array<Numbers, 2> sources, fields;
  for (const Range some : batches_of(std::ssize(links_) * width, columns_at_once)) {
    for (size_t parity = 0; parity < 2; ++parity) sources[parity].resize(blocks[parity].cols(), some.size());
    const auto column_of = [](auto& both, size_t parity, Index j) {
      return both[parity].data() + j * both[parity].rows();
    };
    for (Index j = 0; j < some.size(); ++j) {
      const Index link = (some.begin + j) / width, side = (some.begin + j) % width;
      turn_in(link, &in(side, links_[link].partner_offset), width, column_of(sources, 0, j), column_of(sources, 1, j));
    }
    for (size_t parity = 0; parity < 2; ++parity) fields[parity].noalias() = blocks[parity] * sources[parity];
    for (Index j = 0; j < some.size(); ++j) {
      const Index link = (some.begin + j) / width, side = (some.begin + j) % width;
      turn_out(link, column_of(fields, 0, j), column_of(fields, 1, j), &out(side, links_[link].holder_offset), width);
    }
  }
}

template <class Real>
void RadialProduct<Real>::add_weighted(const Vector& of_tests, const Vector& of_sources, const Numbers& in,
                                       Numbers& out) const {
  std::array<Numbers, 2> weighted;
  for (size_t parity = 0; parity < 2; ++parity) {
    const Eigen::VectorX<Real>
        rows = Vector(of_tests(tests_.modes[parity])).cast<Real>(),
        cols = Vector(of_sources(sources_.modes[parity])).replicate(table_.terms, 1).template cast<Real>();
    weighted[parity] = rows.asDiagonal() * table_.blocks[parity] + table_.blocks[parity] * cols.asDiagonal();
  }
  add(weighted, in, out);
}

template class RadialProduct<float>;
template class RadialProduct<double>;

}  // namespace metavie
