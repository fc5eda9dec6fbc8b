#include "atom_responses.hpp"

#include <map>

namespace metavie {

AtomResponses::AtomResponses(const Model& model, const AtomBases& bases, Range slots,
                             const std::vector<PlaneWave>& waves)
    : model_(model),
      bases_(bases),
      waves_(waves),
      atoms_(bases.order.begin() + slots.begin, bases.order.begin() + slots.end),
      first_mode_(offsets_of(Indices(bases.modes.begin() + slots.begin, bases.modes.begin() + slots.end))) {
  std::map<std::pair<Index, Index>, Indices> alike;
  for (Index i = 0; i < slots.size(); ++i)
    alike[{model.array.atoms[atoms_[i]].kind, bases.modes[slots.begin + i]}].push_back(i);
  for (auto& [key, members] : alike) batches_.push_back({key.first, key.second, std::move(members)});

  for (AtomGroup& group : group_alike(model.array, atoms_)) {
    const ComplexMatrix tested = test_plane_waves(model.sources_of(group.at_origin), waves, model.green->wavenumber());
    ComplexMatrix currents = bases.kinds[group.at_origin.kind].self_block.solve(tested);
    lit_.push_back({std::move(group), std::move(currents)});
  }
}

ComplexVector AtomResponses::phases(Index member) const {
  ComplexVector result(waves_.size());
  for (Index w = 0; w < result.size(); ++w) {
    result[w] = phase_at(waves_[w], model_.green->wavenumber(), model_.array.atoms[atoms_[member]].position);
  }
  return result;
}

ComplexMatrix AtomResponses::gather(const Batch& batch, const ComplexMatrix& vectors, Index wave) const {
  ComplexMatrix gathered(batch.modes, std::ssize(batch.members));
  for (Index i = 0; i < gathered.cols(); ++i)
    gathered.col(i) = vectors.col(wave).segment(first_mode_[batch.members[i]], batch.modes);
  return gathered;
}

ComplexMatrix AtomResponses::lone_modes() const {
  ComplexMatrix result(first_mode_.back(), std::ssize(waves_));
  for (const auto& [group, currents] : lit_) {
    const ComplexMatrix at_origin = real_times(bases_.kinds[group.at_origin.kind].to_modes, currents);
    for (const Index member : group.members) {
      const Index count = first_mode_[member + 1] - first_mode_[member];
      result.middleRows(first_mode_[member], count) = at_origin.topRows(count) * phases(member).asDiagonal();
    }
  }
  return result;
}

ComplexMatrix AtomResponses::scatter(const ComplexMatrix& coupled) const {
  ComplexMatrix result(coupled.rows(), coupled.cols());
  for (const Batch& batch : batches_) {
    const auto scattering = bases_.kinds[batch.kind].scattering.topLeftCorner(batch.modes, batch.modes);
    for (Index wave = 0; wave < coupled.cols(); ++wave) {
      const ComplexMatrix scattered = scattering * gather(batch, coupled, wave);
      for (Index i = 0; i < scattered.cols(); ++i)
        result.col(wave).segment(first_mode_[batch.members[i]], batch.modes) = scattered.col(i);
    }
  }
  return result;
}

ComplexMatrix AtomResponses::currents(const ComplexMatrix& coupled) const {
  const Indices first = model_.unknown_offsets(atoms_);
  ComplexMatrix result(std::ssize(waves_), first.back());
  for (const auto& [group, currents] : lit_) {
    for (const Index member : group.members) {
      result.middleCols(first[member], currents.rows()) = phases(member).asDiagonal() * currents.transpose();
    }
  }
  for (const Batch& batch : batches_) {
    const KindResponse& kind = bases_.kinds[batch.kind];
    const ComplexMatrix per_mode =
        kind.self_block.solve(kind.to_modes.topRows(batch.modes).transpose().cast<Complex>());
    for (Index wave = 0; wave < coupled.cols(); ++wave) {
      const ComplexMatrix induced = per_mode * gather(batch, coupled, wave);
      for (Index i = 0; i < induced.cols(); ++i)
        result.row(wave).segment(first[batch.members[i]], induced.rows()) -= induced.col(i).transpose();
    }
  }
  return result;
}

}  // namespace metavie
