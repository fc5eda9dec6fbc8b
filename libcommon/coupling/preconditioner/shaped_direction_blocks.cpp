#include "coupling/preconditioner/shaped_direction_blocks.hpp"

namespace metavie {

ShapedDirectionBlocks::ShapedDirectionBlocks(const Model& model, const Responses& responses, const AtomBases& bases,
                                             const StrongDirections& strong, ExactBlock exact)
    : DirectionBlocks(model, responses, bases, strong),
      exact_(std::move(exact)),
      blocks_(*model.green, model.envelopes, [this](Index test, Index source) { return compute(test, source); }),
      goes_by_pairs_(model.envelopes.is_lattice()) {}

ComplexMatrix ShapedDirectionBlocks::compute(Index test, Index source) const {
  const Atom &a = model_.envelopes.atoms[test], &b = model_.envelopes.atoms[source];
  const FewModes &of_test = few_modes_of(test), &of_source = few_modes_of(source);
  const double gap = model_.envelopes.gap(a, b);
  const Skeleton &rows = of_test.reaches[rung_of(of_test.reaches, gap)].skeleton,
                 &cols = of_source.reaches[rung_of(of_source.reaches, gap)].skeleton;
  if (rows.points.rows() > 0 && cols.points.rows() > 0)
    return skeleton_interaction(*model_.green, place(rows, a), place(cols, b));
  const ComplexMatrix block = exact_(test, source);
  return projected(of_test.currents.topRows(block.rows()), block, of_source.currents.topRows(block.cols()));
}

std::vector<PointCurrents> ShapedDirectionBlocks::from_afar(const std::vector<AtomPart>& parts) const {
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

void ShapedDirectionBlocks::couple_by_pairs(const std::vector<AtomPart>& tests, const std::vector<AtomPart>& sources,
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

void ShapedDirectionBlocks::mend_close_pairs(const std::vector<AtomPart>& tests, const std::vector<AtomPart>& sources,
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

SingleMatrix ShapedDirectionBlocks::coupling(const std::vector<AtomPart>& tests, const std::vector<AtomPart>& sources) {
  SingleMatrix result(directions_in(tests), directions_in(sources));
  if (goes_by_pairs_ || tests.size() * sources.size() < 16) {
    couple_by_pairs(tests, sources, result);
  } else {
    result = point_coupling(*model_.green, from_afar(tests), from_afar(sources));
    mend_close_pairs(tests, sources, result);
  }
  return result;
}

}  // namespace metavie
