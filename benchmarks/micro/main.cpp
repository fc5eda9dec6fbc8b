// Times the inner loops on a stored operator, each against the machine's own limit.
#include <fmt/format.h>

#include <sstream>

#include "artifacts/blocks_file.hpp"
#include "artifacts/operator_file.hpp"
#include "galerkin/interaction.hpp"
#include "galerkin/loop_star_basis.hpp"
#include "geometry/built_in_mesh.hpp"
#include "platform/mpi_session.hpp"
#include "solver/system.hpp"
#include "work_counts.hpp"

namespace metavie {
namespace {

void add_integrals(const Communicator& world, const Model& model, const Work& limits) {
  const Family& family = model.family_of(0);
  const Green green = family.medium(*model.green, model.sizes_of(0));
  // The rates are those of cells. A body of revolution has none of its own, and lends its shape to some of order 3.
  const Mesh mesh = family.basis ? family.cells(model.sizes_of(0))
                                 : built_in_mesh(family.pattern.solid, {1, {0}, false, {{{}, {}, {0}}}});
  const Basis basis = family.basis ? *family.basis : loop_star_basis(mesh, 3, false, {0, 1});
  const SourceMap sources = map_sources(mesh, basis, green.wavenumber());
  const Points targets = sources.panels.front().nodes, others = sources.panels.back().nodes;
  constexpr Index rounds = 100;
  const Work of_kernels{kernel_flops(green) *
                        static_cast<double>(world.size() * rounds * targets.rows() * others.rows())};
  add_benchmark(world, "kernels", of_kernels, limits, [=] {
    for (Index round = 0; round < rounds; ++round) benchmark::DoNotOptimize(green.kernels(targets, others));
  });
  add_benchmark(
      world, "self block", self_block_work(green, sources, std::ssize(basis.mirrors)), limits,
      [=, tolerance = model.budget.quadrature()] {
        benchmark::DoNotOptimize(self_interaction(world, green, sources, tolerance, basis.classes(), basis.mirrors));
      });
}

template <class Real>
void run_benchmarks(const StageRun& run, const Model& model) {
  const Operator<Real> stored = read_operator<Real>(run.world, run.input(Stage::compress));
  const Responses responses = read_responses(run.input(Stage::compress));
  const System system = nested_system(run.world, model, responses, stored);
  const Work limits = measure_limits(run.world);
  report(run.world,
         fmt::format("limits on {} ranks: {:.0f} GFlop/s in double, {:.0f} in single, {:.1f} GB/s", run.world.size(),
                     limits.double_flops / 1e9, limits.single_flops / 1e9, limits.bytes / 1e9));
  add_integrals(run.world, model, limits);
  for (const Index vectors : {1, 2, 8}) {
    const SectorColumns y{ComplexMatrix::Random(system.folding.weights().size(), vectors), Indices(vectors, 0),
                          indices_of({0, vectors})};
    add_benchmark(run.world, fmt::format("product/{}", vectors),
                  product_work(run.world, *model.green, stored.coupling, vectors), limits,
                  [&system, y] { benchmark::DoNotOptimize(system.couple(y)); });
  }
  benchmark::ConsoleReporter reporter(benchmark::ConsoleReporter::OO_Tabular);
  std::ostringstream unseen;
  if (!run.world.is_root()) {
    reporter.SetOutputStream(&unseen);
    reporter.SetErrorStream(&unseen);
  }
  benchmark::RunSpecifiedBenchmarks(&reporter);
}

}  // namespace
}  // namespace metavie

int main(int argc, char** argv) {
  using namespace metavie;
  benchmark::Initialize(&argc, argv);
  const MpiSession session(argc, argv);
  try {
    if (argc != 3) throw std::runtime_error("usage: micro-benchmarks CASE.json OPERATOR.h5 [--benchmark_...]");
    CommandLine command;
    command.case_file = argv[1];
    command.input = argv[2];
    command.output = command.input.parent_path() / "never-written.h5";
    const StageRun run(Communicator::world(), Stage::solve, read_case(command.case_file), command);
    if (run.problem.compression.scheme == Scheme::pairwise) throw std::runtime_error("the scheme must not be pairwise");
    const Model model = read_model(run, run.latest_with("by_kind"));
    (is_single_precision(run.input(Stage::compress)) ? run_benchmarks<float> : run_benchmarks<double>)(run, model);
  } catch (const std::exception& error) {
    session.fail(ExitStatus::failure, error.what());
  }
}
