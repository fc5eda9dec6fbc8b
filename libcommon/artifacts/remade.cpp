#include "artifacts/remade.hpp"

#include "artifacts/blocks_file.hpp"
#include "artifacts/factor_file.hpp"
#include "artifacts/mesh_file.hpp"
#include "artifacts/operator_file.hpp"
#include "artifacts/pairwise_file.hpp"
#include "atoms/assemble.hpp"
#include "coupling/compress.hpp"
#include "paper/pairwise_blocks.hpp"

namespace metavie {
namespace {

/// The last factor serves while the atoms' changes since it was made, squared and summed, stay below this. Tuned on
/// a lens of 421 pillars: the iterations that it then adds take less time than a new factor.
constexpr double most_squared_change = 0.35;

/// For each atom, the logarithms of its sizes, and its angle.
Matrix states_of(const Model& model) {
  Matrix states(size_count + 1, model.atom_count());
  for (Index atom = 0; atom < model.atom_count(); ++atom) {
    for (Index axis = 0; axis < size_count; ++axis)
      states(axis, atom) = model.sizes_of(atom)[axis] > 0 ? std::log(model.sizes_of(atom)[axis]) : 0;
    states(size_count, atom) = model.array.atoms[atom].angle;
  }
  return states;
}

/// A layout whose atoms have only changed their sizes or their angles keeps the last one's coupling, and if they have
/// changed little, its factor too.
template <class Real>
void write_nested(const StageRun& run, h5::OutputFile& file, const Model& model, const Responses& responses,
                  const CompressOptions& options) {
  const std::string key = coupling_key(model, responses, options);
  Matrix states = states_of(model);
  std::optional<Operator<Real>> known;
  if (const std::optional<Artifact> last = run.last_output();
      last && last->file.contains("coupling_key") && last->file.read_value<std::string>("coupling_key") == key) {
    known = read_coupling<Real>(run.world, last->file);
    const Matrix factored = last->file.read_matrix<double>("factored_states");
    if ((states - factored).squaredNorm() <= most_squared_change) known->factor = read_factor(run.world, last->file);
    if (known->factor) states = factored;
    report(run.world, known->factor ? "the coupling and the preconditioner are the last operator's"
                                    : "the coupling is the last operator's");
  }
  file.write_value("coupling_key", key);
  file.write_matrix("factored_states", states);
  write_operator(run.world, file, compress<Real>(run.world, model, responses, options, std::move(known)));
}

}  // namespace

ScratchFile::ScratchFile(const Communicator& world, const std::filesystem::path& output,
                         const std::function<void(h5::OutputFile&)>& write)
    : pending_(world, output) {
  h5::OutputFile file(world, pending_.temporary());
  write(file);
  file.close();
  world.barrier();
  file_.emplace(pending_.temporary());
  // The root removes it when it is done, and by then every rank must have it open.
  world.barrier();
}

void write_compressed(const StageRun& run, h5::OutputFile& file, const ByFamily<Refinement>& refinements) {
  const Communicator& world = run.world;
  std::optional<ScratchFile> remade;
  if (refinements.count() > 0 || !has_fit_families(run, run.input(Stage::assemble))) {
    if (refinements.count() == 0)
      report(world, "note: the blocks are of an earlier format or for another scheme, and are made anew");
    remade.emplace(world, run.output_path, [&](h5::OutputFile& blocks) {
      write_families(world, blocks,
                     assemble(world, run.problem, read_array(run.input(Stage::mesh_array), run.problem), run.wavelength,
                              run.library, refinements));
    });
  }
  const Model model = read_model(run, remade ? remade->file() : run.input(Stage::assemble));
  if (remade) write_families(world, file, model);

  const CompressOptions options = compress_options(run.problem, model);
  const Responses responses = responses_for(world, model, options, run.library);
  write_responses(world, file, model, responses);
  // The points of a bundle are so small that solve couples each in memory.
  if (!run.problem.points.empty()) return world.barrier();
  if (options.scheme == Scheme::pairwise) {
    write_pairwise(file, compress_pairwise(world, model, options));
  } else if (fits_single_precision(model, options)) {
    write_nested<float>(run, file, model, responses, options);
  } else {
    write_nested<double>(run, file, model, responses, options);
  }
  std::vector<PairwiseCount> counts;
  for (const double tolerance : run.problem.metrics.count_pairwise)
    counts.push_back(count_pairwise(world, model, tolerance));
  write_counts(file, counts);
  world.barrier();
}

}  // namespace metavie
