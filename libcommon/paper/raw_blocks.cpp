#include "paper/raw_blocks.hpp"

#include <fmt/format.h>

#include "galerkin/interaction.hpp"
#include "platform/errors.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

/// The three matrices then take 4.8 GB.
constexpr Index most_raw_unknowns = 10'000;

SourceMap only_part(SourceMap sources, bool charges) {
  std::erase_if(sources.panels, [&](const Panel& panel) { return panel.is_charge != charges; });
  return sources;
}

}  // namespace

RawColumns raw_columns(const Model& model, Index atom) {
  const Indices first = model.unknown_offsets(indices_of({0, model.atom_count()}));
  const Index count = model.unknowns_of(atom);
  const Family& own = model.family_of(atom);
  const std::vector<Indices> one_class{indices_of({0, count})};
  const auto interactions = [&](bool charges) {
    const SourceMap source = only_part(model.sources_of(atom), charges);
    ComplexMatrix columns(first.back(), count);
    for (Index other = 0; other < model.atom_count(); ++other) {
      const SourceMap test = only_part(model.sources_of(other), charges);
      columns.middleRows(first[other], test.unknowns) =
          other == atom
              ? self_interaction(Communicator::self(), *model.green, source, model.budget.quadrature(), one_class)
                    .dense()
              : mutual_interaction(*model.green, test, source, model.budget.quadrature());
    }
    return columns;
  };
  BlockDiagonal mass = BlockDiagonal::zero(one_class);
  add_mass(mass, own.cells(model.sizes_of(atom)), *own.basis, own.inverse_susceptibility);
  RawColumns result{ComplexMatrix::Zero(first.back(), count),
                    interactions(false) / -std::pow(model.green->wavenumber(), 2), interactions(true)};
  result.r.middleRows(first[atom], count) = mass.dense();
  return result;
}

void write_raw_blocks(const Communicator& world, h5::OutputFile& file, const Case& problem, const Model& model) {
  if (model.unknowns() > most_raw_unknowns) {
    throw InputError(problem.file, "metrics.raw_blocks", "true",
                     fmt::format("the case has {} unknowns, and the limit is {}; use fewer atoms", model.unknowns(),
                                 most_raw_unknowns));
  }
  const Range mine = world.share(model.atom_count());
  std::array<std::vector<Complex>, 3> terms;
  Progress progress(world, "raw blocks", mine.size());
  for (const Index atom : indices_of(mine)) {
    const RawColumns columns = raw_columns(model, atom);
    auto term = terms.begin();
    for (const ComplexMatrix* part : {&columns.r, &columns.l, &columns.d}) {
      term->insert(term->end(), part->data(), part->data() + part->size());
      ++term;
    }
    progress.update(atom - mine.begin + 1);
  }
  file.write_joined<Complex>("raw/R", terms[0], {model.unknowns()});
  file.write_joined<Complex>("raw/L", terms[1], {model.unknowns()});
  file.write_joined<Complex>("raw/D", terms[2], {model.unknowns()});
  file.write_vector("raw/first_unknown", model.unknown_offsets(indices_of({0, model.atom_count()})));
  file.write_value("raw/wavenumber", model.green->wavenumber());
}

}  // namespace metavie
