#include "coupling/preconditioner/radial_direction_blocks.hpp"

#include "coupling/near/radial_tables.hpp"

namespace metavie {
namespace {

/// Between nodes, a straight line leaves a per cent or two: steps are at most this share of a gap, and so many radians.
constexpr double step_per_gap = 0.12, radians_per_step = 1;

/// Joins each two twins' columns into those of the waves. With `sign` 1 that is A U, for y = U u; with -1, A conj(U).
template <class Numbers>
void join_twins(Numbers&& columns, const Indices& harmonics, float sign) {
  const auto half = static_cast<float>(std::sqrt(0.5));
  for (Index mode = 0; mode < columns.cols(); ++mode) {
    if (harmonics[mode] == 0) continue;
    const Eigen::VectorXcf even = half * columns.col(mode), odd = SingleComplex(0, sign * half) * columns.col(mode + 1);
    columns.col(mode) = even - odd;
    columns.col(mode + 1) = even + odd;
  }
}

}  // namespace

RadialDirectionBlocks::RadialDirectionBlocks(const Model& model, const Responses& responses, const AtomBases& bases,
                                             const StrongDirections& strong, ExactAlongX exact)
    : DirectionBlocks(model, responses, bases, strong),
      exact_(std::move(exact)),
      sorts_(round_sorts(model.envelopes).first) {
  for (const FamilyId id : families_.ids()) {
    Indices signed_harmonics = families_[id].harmonics;
    for (size_t mode = 0; mode < signed_harmonics.size(); ++mode) {
      highest_harmonic_ = std::max(highest_harmonic_, signed_harmonics[mode]);
      if (signed_harmonics[mode] > 0) signed_harmonics[mode + 1] = -signed_harmonics[mode];
    }
    harmonics_.add(std::move(signed_harmonics));
    radiators_.add(responses[id].radiators_rung);
  }
  for (size_t i = 0; i < directions_.size(); ++i)
    join_twins(directions_[i], families_[family_of_directions_[i]].harmonics, -1);
}

double RadialDirectionBlocks::far_gap(Index test, Index source) const {
  const auto own = [&](Index atom) { return few_modes_of(atom).reaches[radiators_[model_.family_of_atom[atom]]].gap; };
  return std::max(own(test), own(source));
}

const SingleMatrix& RadialDirectionBlocks::node(Ladder& ladder, Index number, Index test, Index source, double gap) {
  SingleMatrix& block = ladder.nodes[number];
  if (block.size() > 0) return block;
  const double distance = ladder.step * static_cast<double>(number);
  const FewModes &of_test = few_modes_of(test), &of_source = few_modes_of(source);
  const Reach &rows = of_test.reaches[rung_of(of_test.reaches, gap)],
              &cols = of_source.reaches[rung_of(of_source.reaches, gap)];
  ComplexMatrix found;
  if (rows.is_ordered && cols.is_ordered) {
    const auto height_of = [&](Index atom) { return model_.envelopes.atoms[atom].position.z(); };
    found = skeleton_interaction(*model_.green, place(rows.skeleton, {0, {distance, 0, height_of(test)}}),
                                 place(cols.skeleton, {0, {0, 0, height_of(source)}}));
  } else {
    const ComplexMatrix exact = exact_(test, source, gap, distance);
    found = projected(of_test.currents.topLeftCorner(exact.rows(), rows.modes), exact,
                      of_source.currents.topLeftCorner(exact.cols(), cols.modes));
  }
  block = (std::polar(1.0, -model_.green->host_wavenumber() * distance) * found).cast<SingleComplex>();
  join_twins(block, of_source.harmonics, 1);
  join_twins(block.transpose(), of_test.harmonics, 1);
  return block;
}

std::array<Index, 2> RadialDirectionBlocks::put_block(Eigen::Ref<SingleMatrix> block, Index test, Index source,
                                                      double gap) {
  const std::vector<Reach>&of_test = few_modes_of(test).reaches, &of_source = few_modes_of(source).reaches;
  const Index test_rung = rung_of(of_test, gap), source_rung = rung_of(of_source, gap);
  const double k = model_.green->host_wavenumber();
  Ladder& ladder = ladders_[{sorts_[test], sorts_[source], test_rung, source_rung}];
  if (ladder.step == 0)
    ladder.step =
        std::min(radians_per_step / k, step_per_gap * std::max(of_test[test_rung].gap, of_source[source_rung].gap));
  const Vec3 offset = model_.envelopes.atoms[test].position - model_.envelopes.atoms[source].position;
  const double distance = offset.head<2>().norm();
  const auto before = static_cast<Index>(distance / ladder.step);
  const auto share = static_cast<float>(distance / ladder.step - static_cast<double>(before));
  const SingleMatrix &low = node(ladder, before, test, source, gap),
                     &high = node(ladder, before + 1, test, source, gap);

  turns_.assign(2 * highest_harmonic_ + 1, 1);
  const SingleComplex back(distance > 0 ? Complex(offset.x(), -offset.y()) / distance : 1),
      wave(std::polar(1.0, k * distance));
  for (Index m = 1; m <= highest_harmonic_; ++m) {
    turns_[highest_harmonic_ + m] = turns_[highest_harmonic_ + m - 1] * back;
    turns_[highest_harmonic_ - m] = std::conj(turns_[highest_harmonic_ + m]);
  }
  const Indices &rows = harmonics_[model_.family_of_atom[test]], &cols = harmonics_[model_.family_of_atom[source]];
  row_phases_.resize(low.rows());
  for (Index i = 0; i < low.rows(); ++i) row_phases_[i] = wave * turns_[highest_harmonic_ + rows[i]];
  const auto phases = Eigen::ArrayXcf::Map(row_phases_.data(), low.rows());
  for (Index j = 0; j < low.cols(); ++j) {
    const SingleComplex turn = turns_[highest_harmonic_ + cols[j]];
    block.col(j).head(low.rows()) =
        phases * (((1 - share) * turn) * low.col(j).array() + (share * turn) * high.col(j).array());
  }
  return {low.rows(), low.cols()};
}

Index RadialDirectionBlocks::far_modes(Index atom) const {
  return few_modes_of(atom).reaches[radiators_[model_.family_of_atom[atom]]].modes;
}

// C is symmetric, so the sources' modes may be the rows. They are many, which suits the first product.
void RadialDirectionBlocks::couple_far_pairs(std::span<const AtomPart> tests, std::span<const AtomPart> sources,
                                             SingleMatrix& result, std::vector<PartPair>& close) {
  Indices modes;
  for (const AtomPart& source : sources) modes.push_back(far_modes(source.atom));
  const Indices first = offsets_of(modes);
  const Range rows{tests.front().first, tests.back().first + tests.back().size()};
  fields_.resize(first.back(), rows.size());
  for (const AtomPart& test : tests) {
    panel_.resize(first.back(), far_modes(test.atom));
    for (size_t j = 0; j < sources.size(); ++j) {
      auto block = panel_.middleRows(first[j], modes[j]);
      const double gap = gap_of(test.atom, sources[j].atom);
      std::array<Index, 2> used{};
      if (gap < far_gap(test.atom, sources[j].atom)) {
        close.emplace_back(&test, &sources[j]);
      } else {
        used = put_block(block, sources[j].atom, test.atom, gap);
      }
      block.rightCols(block.cols() - used[1]).setZero();
      block.bottomLeftCorner(block.rows() - used[0], used[1]).setZero();
    }
    fields_.middleCols(test.first - rows.begin, test.size()).noalias() = panel_ * test.to_modes.topRows(panel_.cols());
  }
  for (size_t j = 0; j < sources.size(); ++j) {
    result.block(rows.begin, sources[j].first, rows.size(), sources[j].size()).noalias() =
        fields_.middleRows(first[j], modes[j]).transpose() * sources[j].to_modes.topRows(modes[j]);
  }
}

SingleMatrix RadialDirectionBlocks::coupling(const std::vector<AtomPart>& tests, const std::vector<AtomPart>& sources) {
  constexpr Index tests_at_once = 24, sources_at_once = 16;  // Their blocks stay in cache.
  SingleMatrix result(directions_in(tests), directions_in(sources)), block;
  std::vector<PartPair> close;
  for (const Range cols : batches_of(std::ssize(sources), sources_at_once)) {
    for (const Range rows : batches_of(std::ssize(tests), tests_at_once)) {
      couple_far_pairs(std::span(tests).subspan(rows.begin, rows.size()),
                       std::span(sources).subspan(cols.begin, cols.size()), result, close);
    }
  }
  for (const auto& [test, source] : close) {
    block.resize(test->to_modes.rows(), source->to_modes.rows());
    const auto [rows, cols] = put_block(block, test->atom, source->atom, gap_of(test->atom, source->atom));
    result.block(test->first, source->first, test->size(), source->size()).noalias() =
        test->to_modes.topRows(rows).transpose() * (block.topLeftCorner(rows, cols) * source->to_modes.topRows(cols));
  }
  return result;
}

}  // namespace metavie
