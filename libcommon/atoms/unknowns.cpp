#include "atoms/unknowns.hpp"

namespace metavie {

AtomUnknowns::AtomUnknowns(const Model& model, const Responses& responses, Indices atoms, const Indices& modes)
    : model_(model),
      responses_(responses),
      atoms_(std::move(atoms)),
      first_mode_(offsets_of(modes)),
      first_unknown_(model.unknown_offsets(atoms_)),
      kinds_(group_alike(model, atoms_, true)) {}

ComplexMatrix AtomUnknowns::by_kind(const ComplexMatrix& in, const Indices& from, const Indices& to,
                                    const KindMap& map) const {
  const Index waves = in.cols();
  ComplexMatrix out(to.back(), waves);
  for (const Indices& members : kinds_) {
    const auto rows_of = [](const Indices& first, Index place) { return first[place + 1] - first[place]; };
    Index rows = 0;
    for (const Index place : members) rows = std::max(rows, rows_of(from, place));
    ComplexMatrix gathered = ComplexMatrix::Zero(rows, waves * std::ssize(members));
    for (Index i = 0; i < std::ssize(members); ++i) {
      const Index count = rows_of(from, members[i]);
      gathered.block(0, i * waves, count, waves) = in.middleRows(from[members[i]], count);
    }
    const ComplexMatrix mapped = map(atoms_[members.front()], gathered);
    for (Index i = 0; i < std::ssize(members); ++i) {
      const Index count = rows_of(to, members[i]);
      out.middleRows(to[members[i]], count) = mapped.block(0, i * waves, count, waves);
    }
  }
  return out;
}

template <class Action>
void AtomUnknowns::for_each_block(Index atom, const Action& action) const {
  const Family& family = model_.family_of(atom);
  const Response& response = responses_[model_.family_of_atom[atom]];
  const Vector weights = family.anchors.weights(model_.sizes_of(atom));
  for (Index c = 0; c < std::ssize(response.parts); ++c) {
    const ResponsePart& part = response.parts[c];
    if (part.count == 0) continue;
    const Matrix to_modes = part.to_modes_by(weights);
    for (Index copy = 0; copy < family.copies_of(c); ++copy) {
      const auto modes = part.modes.begin() + copy * part.count;
      const auto unknowns = family.classes[c].begin() + copy * to_modes.cols();
      action(to_modes, Indices(modes, modes + part.count), Indices(unknowns, unknowns + to_modes.cols()));
    }
  }
}

ComplexMatrix AtomUnknowns::to_modes(const ComplexMatrix& x) const {
  return by_kind(x, first_unknown_, first_mode_, [&](Index atom, const ComplexMatrix& own) -> ComplexMatrix {
    const Response& response = responses_[model_.family_of_atom[atom]];
    if (response.keeps_unknowns()) return own;
    ComplexMatrix y = ComplexMatrix::Zero(response.reaches.front().modes, own.cols());
    for_each_block(atom, [&](const Matrix& b, const Indices& modes, const Indices& unknowns) {
      y(modes, Eigen::all) += real_times(b, own(unknowns, Eigen::all));
    });
    return y;
  });
}

ComplexMatrix AtomUnknowns::from_modes(const ComplexMatrix& c) const {
  return by_kind(c, first_mode_, first_unknown_, [&](Index atom, const ComplexMatrix& own) -> ComplexMatrix {
    if (responses_[model_.family_of_atom[atom]].keeps_unknowns()) return own;
    ComplexMatrix v = ComplexMatrix::Zero(model_.unknowns_of(atom), own.cols());
    for_each_block(atom, [&](const Matrix& b, Indices modes, const Indices& unknowns) {
      modes.erase(std::ranges::lower_bound(modes, own.rows()), modes.end());
      if (!modes.empty())
        v(unknowns, Eigen::all) = real_times(b.topRows(std::ssize(modes)).transpose(), own(modes, Eigen::all));
    });
    return v;
  });
}

ComplexMatrix AtomUnknowns::self_product(const ComplexMatrix& x) const {
  SelfBlocks self_blocks(model_);
  return by_kind(x, first_unknown_, first_unknown_, [&](Index atom, const ComplexMatrix& own) {
    if (!model_.is_by_kind) return self_blocks.of(atom) * own;
    const auto [entry, is_new] = blocks_.try_emplace(model_.family_of_atom[atom]);
    if (is_new) entry->second = self_blocks.of(atom);
    return entry->second * own;
  });
}

ComplexMatrix AtomUnknowns::solve_self(const ComplexMatrix& v, Index fewer_orders) const {
  SelfBlocks self_blocks(model_);
  return by_kind(v, first_unknown_, first_unknown_, [&](Index atom, const ComplexMatrix& own) {
    const Family& family = model_.family_of(atom);
    if (fewer_orders == 0 || fewer_orders >= family.order) return self_blocks.factors_of(atom).solve(own);
    const Indices kept = family.coarser_unknowns(fewer_orders);
    ComplexMatrix x = ComplexMatrix::Zero(own.rows(), own.cols());
    x(kept, Eigen::all) = self_blocks.factors_of(atom, fewer_orders).solve(own(kept, Eigen::all));
    return x;
  });
}

Matrix AtomUnknowns::powers(Form form, const ComplexMatrix& x) const {
  SelfBlocks self_blocks(model_);
  const auto of_kind = [&](Index atom, const ComplexMatrix& own) -> ComplexMatrix {
    Vector each = model_.body_of(atom)->squared_norms(own, model_.family_of(atom).loss());
    if (form == Form::emitted) {
      BlockDiagonal taken = self_blocks.of(atom);
      for (ComplexMatrix& block : taken.blocks) block = dissipative_part(block);
      each = quadratic_form(taken, own) - each;
    }
    return model_.green->wavenumber() * each.transpose().cast<Complex>();
  };
  return by_kind(x, first_unknown_, indices_of({0, std::ssize(atoms_) + 1}), of_kind).real();
}

}  // namespace metavie
