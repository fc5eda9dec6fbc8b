#include "atoms/scattering.hpp"

namespace metavie {
namespace {

constexpr size_t sizes_per_batch = 8, most_alike = 512;

}  // namespace

/// One of a part's tables, at each size of a batch.
class AtomScattering::Tables {
 public:
  explicit Tables(const AtomScattering& owner) : kept_(owner.kept_blends_) {}

  void set(const Batch& batch, const ResponsePart& part, const ComplexMatrix& at_nodes) {
    batch_ = &batch;
    at_nodes_ = &at_nodes;
    size_ = part.poles + part.count;
    if (batch.weights.size() == 0) return;
    if (kept_) blends_ = &(*kept_)[{&at_nodes, {batch.weights.data(), batch.weights.data() + batch.weights.size()}}];
    if (kept_ && blends_->size() > 0) return;
    if (blends_->size() < 2 * at_nodes.rows() * batch.weights.cols())
      blends_->resize(2 * at_nodes.rows() * batch.weights.cols());
    // The weights are real, so real and imaginary parts are just twice as many rows.
    Matrix::Map(blends_->data(), 2 * at_nodes.rows(), batch.weights.cols()).noalias() =
        Matrix::Map(reinterpret_cast<const double*>(at_nodes.data()), 2 * at_nodes.rows(), at_nodes.cols()) *
        batch.weights;
  }

  [[nodiscard]] Eigen::Map<const ComplexMatrix> at(size_t i) const {
    if (batch_->weights.size() == 0) return {&(*at_nodes_)(0, batch_->sizes[i].node), size_, size_};
    return {reinterpret_cast<const Complex*>(blends_->data()) + i * size_ * size_, size_, size_};
  }

 private:
  const Batch* batch_ = nullptr;
  const ComplexMatrix* at_nodes_ = nullptr;
  Index size_ = 0;
  decltype(Model::kept_blends) kept_;
  Vector latest_;
  Vector* blends_ = &latest_;
};

AtomScattering::AtomScattering(const Model& model, const Responses& responses, const Indices& atoms,
                               const Indices& modes, Fineness fineness)
    : fineness_(fineness), kept_blends_(model.kept_blends), first_mode_(offsets_of(modes)) {
  std::vector<Indices> groups;
  for (const Indices& members : group_alike(model, atoms, true)) {
    // Most of a kind need not pay for the few that have a narrow gap.
    const Index most = std::ranges::max(picked(modes, members));
    std::array<Indices, 2> halves;
    for (const Index place : members) halves[2 * modes[place] > most ? 0 : 1].push_back(place);
    std::ranges::copy_if(halves, std::back_inserter(groups), [](const Indices& half) { return !half.empty(); });
  }
  for (const Indices& members : groups) {
    const Response& response = responses[model.family_of_atom[atoms[members.front()]]];
    const Sizes& sizes = model.sizes_of(atoms[members.front()]);
    for (const Range some : batches_of(std::ssize(members), most_alike)) {
      if (batches_.empty() || batches_.back().response != &response || batches_.back().sizes.size() == sizes_per_batch)
        batches_.push_back({&response, {}, {}});
      Batch& batch = batches_.back();
      Alike& alike = batch.sizes.emplace_back(Alike{{members.begin() + some.begin, members.begin() + some.end}});
      alike.modes = std::ranges::max(picked(modes, alike.members));
      if (response.nodes.is_listed()) {
        alike.node = response.nodes.place_of(sizes);
      } else {
        batch.weights.conservativeResize(response.nodes.count(), std::ssize(batch.sizes));
        batch.weights.rightCols<1>() =
            fineness == Fineness::fewer_nodes ? response.nodes.coarser_weights(sizes) : response.nodes.weights(sizes);
      }
    }
  }
}

ComplexMatrix AtomScattering::gather(const Alike& alike, const Indices& modes, Index count,
                                     const ComplexMatrix& all) const {
  ComplexMatrix own(count, std::ssize(modes) / count * all.cols() * std::ssize(alike.members));
  Complex* next = own.data();
  for (const Index member : alike.members) {
    const Index first = first_mode_[member], has = first_mode_[member + 1] - first;
    for (Index w = 0; w < all.cols(); ++w) {
      for (const Index mode : modes) *next++ = mode < has ? all(first + mode, w) : 0;
    }
  }
  return own;
}

ComplexMatrix AtomScattering::scatter(const ComplexMatrix& fields) const {
  ComplexMatrix result = ComplexMatrix::Zero(fields.rows(), fields.cols());
  Tables tables(*this);
  for (const Batch& batch : batches_) {
    for (const ResponsePart& part : batch.response->parts) {
      if (count_among(part, std::ranges::max(batch.sizes, {}, &Alike::modes).modes) == 0) continue;
      tables.set(batch, part, tables_of(part).scattering);
      for (size_t i = 0; i < batch.sizes.size(); ++i) {
        const Alike& alike = batch.sizes[i];
        const Index count = count_among(part, alike.modes), poles = part.poles;
        if (count == 0) continue;
        const Indices modes = modes_among(part, alike.modes);
        const auto table = tables.at(i);
        const ComplexMatrix in = gather(alike, modes, count, fields);
        ComplexMatrix out = table.block(poles, poles, count, count) * in;
        if (poles > 0) out.noalias() += table.block(poles, 0, count, poles) * pole_amplitudes(table, poles, in);
        const Complex* next = out.data();
        for (const Index member : alike.members) {
          const Index first = first_mode_[member], has = first_mode_[member + 1] - first;
          for (Index w = 0; w < fields.cols(); ++w, next += modes.size()) {
            for (size_t m = 0; m < modes.size(); ++m) {
              if (modes[m] < has) result(first + modes[m], w) += next[m];
            }
          }
        }
      }
    }
  }
  return result;
}

Matrix AtomScattering::powers(Form form, const ComplexMatrix& fields) const {
  Matrix result = Matrix::Zero(std::ssize(first_mode_) - 1, fields.cols());
  Tables tables(*this), forms(*this);
  for (const Batch& batch : batches_) {
    for (const ResponsePart& part : batch.response->parts) {
      if (tables_of(part).forms[static_cast<size_t>(form)].size() == 0) continue;
      tables.set(batch, part, tables_of(part).scattering);
      forms.set(batch, part, tables_of(part).forms[static_cast<size_t>(form)]);
      for (size_t i = 0; i < batch.sizes.size(); ++i) {
        const Alike& alike = batch.sizes[i];
        const Index count = count_among(part, alike.modes), used = part.poles + count;
        if (count == 0) continue;
        const ComplexMatrix in = gather(alike, modes_among(part, alike.modes), count, fields);
        ComplexMatrix both(used, in.cols());
        both.topRows(part.poles) = pole_amplitudes(tables.at(i), part.poles, in);
        both.bottomRows(count) = in;
        const Matrix each =
            both.conjugate().cwiseProduct(forms.at(i).topLeftCorner(used, used) * both).real().colwise().sum();
        const Matrix of_copies = with_rows(each, std::ssize(part.modes) / part.count).colwise().sum();
        result(alike.members, Eigen::all) += with_rows(of_copies, fields.cols()).transpose();
      }
    }
  }
  return result;
}

}  // namespace metavie
