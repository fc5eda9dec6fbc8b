#include "coupling/preconditioner/direction_blocks.hpp"
#include <set>

namespace metavie {
namespace {

/// Of the field at each reach.
constexpr double loose_mode_tolerance = 0.05, loose_skeleton_tolerance = 0.03;

/// Real, orthonormal columns that span the rows of all the `sets`, at every angle if they `turn`, and the size that the
/// rows have along each.
std::pair<Matrix, Vector> common_span(const Response& response, const std::vector<const SingleMatrix*>& sets,
                                      bool turn) {
  // Sets come by the hundred, and neighbouring ones are much alike.
  constexpr size_t most_sets = 100;
  const Index modes = response.reaches.front().modes;
  Matrix gram = Matrix::Zero(modes, modes);
  for (size_t i = 0; i < sets.size(); i += sets.size() / most_sets + 1) {
    const Matrix rows = split(sets[i]->cast<Complex>()).stacked();
    gram.topLeftCorner(rows.cols(), rows.cols()) += rows.transpose() * rows;
  }
  const Index angles = turn ? 2 * std::ranges::max(response.harmonics) + 1 : 1;
  Matrix mean = gram;
  for (Index i = 1; i < angles; ++i) {
    const double angle = 2 * pi * static_cast<double>(i) / static_cast<double>(angles);
    Matrix turned = gram;
    response.turn(turned, angle);
    response.turn(turned.transpose(), angle);
    mean += turned;
  }
  const auto [vectors, values] = symmetric_eigenvectors(std::move(mean));
  const Index count = (values.array() >= 1e-6 * values.maxCoeff()).count();
  return {vectors.rightCols(count), values.tail(count).cwiseSqrt()};
}

/// Adds orthonormal columns to `kept`, until what `fields` makes of all others is negligible.
void extend_to_cover(Matrix& kept, const Matrix& fields) {
  const Svd rest = svd(triangular_factor(fields - fields * kept * kept.transpose()));
  const double cut = loose_mode_tolerance * svd(triangular_factor(fields)).values[0];
  const Index added = (rest.values.array() >= cut).count();
  kept = (Matrix(kept.rows(), kept.cols() + added) << kept, rest.v.leftCols(added)).finished();
}

FewModes few_modes(double wavenumber, const Shape& envelope, const Response& response,
                   const std::vector<const SingleMatrix*>& sets, bool turn) {
  const auto [span, sizes] = common_span(response, sets, turn);
  std::vector<Reach> reaches = response.reaches;
  const Matrix usual = span * sizes.asDiagonal();
  Matrix kept(sizes.size(), 0);
  for (Index rung = std::ssize(reaches) - 1; rung >= 0; --rung) {
    auto& [gap, distance, modes, skeleton, is_ordered, stand_ins] = reaches[rung];
    if (!is_ordered) {
      skeleton = {};
      extend_to_cover(kept, Matrix::Identity(sizes.size(), sizes.size()));
    } else {
      const Matrix r = point_factor(wavenumber, envelope, distance, skeleton.points);
      skeleton = combine(skeleton, usual.topRows(modes));
      extend_to_cover(kept, with_rows(Matrix(r * skeleton.strengths), source_components * r.rows()));
      skeleton = thinned(combine(skeleton, kept), r, loose_skeleton_tolerance);
    }
    modes = kept.cols();
  }
  return {usual * kept, span * sizes.cwiseInverse().asDiagonal() * kept, std::move(reaches)};
}

}  // namespace

template <class Real>
DirectionBlocks<Real>::DirectionBlocks(const Model& model, const Responses& responses, const AtomBases& bases,
                                       const StrongDirections& strong, PairBlocks<Real>& exact)
    : model_(model),
      exact_(exact),
      directions_of_atom_(model.atom_count()),
      blocks_(*model.green, model.envelopes, [this](Index test, Index source) { return compute(test, source); }),
      goes_by_pairs_(model.envelopes.is_lattice()) {
  ByFamily<std::vector<const SingleMatrix*>> sets(model.families.count());
  for (size_t i = 0; i < strong.sets.size(); ++i) sets[strong.family_of_set[i]].push_back(&strong.sets[i].from_modes);
  std::set<FamilyId> turning;
  for (Index atom = 0; atom < model.atom_count(); ++atom) {
    if (model.turn_of(atom) != 0) turning.insert(model.family_of_atom[atom]);
  }
  for (const FamilyId id : sets.ids()) {
    families_.add(few_modes(model.green->wavenumber(), model.families[id].envelope(), responses[id], sets[id],
                            turning.contains(id)));
  }
  std::map<std::pair<Index, double>, Index> known;
  for (Index slot = 0; slot < model.atom_count(); ++slot) {
    const Index atom = bases.order[slot], set = strong.set_of_slot[slot];
    const auto [entry, is_new] = known.try_emplace({set, model.turn_of(atom)}, std::ssize(known));
    directions_of_atom_[atom] = entry->second;
    if (!is_new) continue;
    const FamilyId id = model.family_of_atom[atom];
    ComplexMatrix columns = strong.sets[set].from_modes.transpose().template cast<Complex>();
    responses[id].turn(columns, model.turn_of(atom));
    directions_.emplace_back(real_times(families_[id].from_all.topRows(columns.rows()).transpose(), columns)
                                 .transpose()
                                 .template cast<SingleComplex>());
  }
}

template <class Real>
ComplexMatrix DirectionBlocks<Real>::compute(Index test, Index source) const {
  const Atom &a = model_.envelopes.atoms[test], &b = model_.envelopes.atoms[source];
  const FewModes &of_test = families_[model_.family_of_atom[test]],
                 &of_source = families_[model_.family_of_atom[source]];
  const double gap = model_.envelopes.gap(a, b);
  const Skeleton &rows = of_test.reaches[rung_of(of_test.reaches, gap)].skeleton,
                 &cols = of_source.reaches[rung_of(of_source.reaches, gap)].skeleton;
  if (rows.points.rows() > 0 && cols.points.rows() > 0)
    return skeleton_interaction(*model_.green, place(rows, a), place(cols, b));
  const ComplexMatrix block = exact_.between(test, source).template cast<Complex>();
  return projected(of_test.currents.topRows(block.rows()), block, of_source.currents.topRows(block.cols()));
}

template <class Real>
const Reach& DirectionBlocks<Real>::farthest_reach(Index atom) const {
  return families_[model_.family_of_atom[atom]].reaches.back();
}

template <class Real>
std::vector<PointCurrents> DirectionBlocks<Real>::from_afar(const std::vector<AtomPart>& parts) const {
  std::vector<PointCurrents> currents;
  currents.reserve(parts.size());
  for (const AtomPart& part : parts) {
    const Skeleton skeleton = place(farthest_reach(part.atom).skeleton, model_.envelopes.atoms[part.atom]);
    const SingleMatrix strengths =
        SingleMatrix(skeleton.by_function().cast<SingleComplex>()) * part.to_modes.topRows(skeleton.functions());
    currents.push_back({skeleton.points, strengths.reshaped(skeleton.points.rows(), source_components * part.size())});
  }
  return currents;
}

template <class Real>
void DirectionBlocks<Real>::couple_by_pairs(const std::vector<AtomPart>& tests, const std::vector<AtomPart>& sources,
                                            SingleMatrix& result) {
  SingleMatrix fields;
  for (const AtomPart& test : tests) {
    fields.resize(test.to_modes.rows(), result.cols());
    Index used = 0;
    for (const AtomPart& source : sources) {
      const SingleMatrix& block = blocks_.between(test.atom, source.atom);
      if (block.rows() > used) fields.middleRows(used, block.rows() - used).setZero();
      used = std::max(used, block.rows());
      fields.block(0, source.first, block.rows(), source.size()).noalias() =
          block * source.to_modes.topRows(block.cols());
    }
    result.middleRows(test.first, test.size()).noalias() =
        test.to_modes.topRows(used).transpose() * fields.topRows(used);
  }
}

template <class Real>
void DirectionBlocks<Real>::mend_close_pairs(const std::vector<AtomPart>& tests, const std::vector<AtomPart>& sources,
                                             SingleMatrix& result) {
  const Array& array = model_.envelopes;
  std::vector<Vec3> centres;
  centres.reserve(sources.size());
  for (const AtomPart& source : sources) centres.push_back(array.centre_of(array.atoms[source.atom]));
  const auto radius_of = [&](const AtomPart& part) { return array.shape_of(array.atoms[part.atom]).radius; };
  for (const AtomPart& test : tests) {
    const Vec3 centre = array.centre_of(array.atoms[test.atom]);
    for (size_t j = 0; j < sources.size(); ++j) {
      const AtomPart& source = sources[j];
      const double least_gap = (centre - centres[j]).norm() - radius_of(test) - radius_of(source);
      if (least_gap >= std::max(farthest_reach(test.atom).gap, farthest_reach(source.atom).gap)) continue;
      const SingleMatrix& block = blocks_.between(test.atom, source.atom);
      result.block(test.first, source.first, test.size(), source.size()).noalias() =
          test.to_modes.topRows(block.rows()).transpose() * (block * source.to_modes.topRows(block.cols()));
    }
  }
}

template <class Real>
SingleMatrix DirectionBlocks<Real>::coupling(const std::vector<AtomPart>& tests, const std::vector<AtomPart>& sources) {
  const auto size_of = [](const std::vector<AtomPart>& parts) {
    return parts.empty() ? 0 : parts.back().first + parts.back().size();
  };
  SingleMatrix result(size_of(tests), size_of(sources));
  if (goes_by_pairs_ || tests.size() * sources.size() < 16) {
    couple_by_pairs(tests, sources, result);
  } else {
    result = point_coupling(*model_.green, from_afar(tests), from_afar(sources));
    mend_close_pairs(tests, sources, result);
  }
  return result;
}

template class DirectionBlocks<float>;
template class DirectionBlocks<double>;

}  // namespace metavie
