#include "limits.hpp"

#include "platform/log.hpp"

namespace metavie {
namespace {

double seconds_of(const Communicator& world, const std::function<void()>& task) {
  world.barrier();
  const Stopwatch watch;
  task();
  return world.max(watch.seconds());
}

double best_rate(const Communicator& world, double amount, const std::function<void()>& task) {
  double best = 0;
  for (int trial = 0; trial < 10; ++trial) best = std::max(best, world.size() * amount / seconds_of(world, task));
  return best;
}

template <class Real>
double product_rate(const Communicator& world) {
  constexpr Index n = 1536;
  const MatrixOf<Real> a = MatrixOf<Real>::Random(n, n);
  MatrixOf<Real> c(n, n);
  return best_rate(world, 2.0 * n * n * n, [&] { c.noalias() = a * a; });
}

/// One stream alone does not fill the way from memory, so the better of one and several counts.
double bandwidth(const Communicator& world) {
  const Matrix large = Matrix::Ones(1 << 14, 1 << 12), weights = Matrix::Ones(large.rows(), 2);
  const double bytes = static_cast<double>(large.size()) * sizeof(double);
  return std::max(best_rate(world, bytes, [&] { benchmark::DoNotOptimize(large.sum()); }),
                  best_rate(world, bytes, [&] { benchmark::DoNotOptimize(Matrix(large.transpose() * weights)); }));
}

}  // namespace

Work measure_limits(const Communicator& world) {
  return {product_rate<double>(world), product_rate<float>(world), bandwidth(world)};
}

void add_benchmark(const Communicator& world, const std::string& name, const Work& work, const Work& limits,
                   std::function<void()> task) {
  const double computing = work.double_flops / limits.double_flops + work.single_flops / limits.single_flops;
  const double reading = work.bytes / limits.bytes;
  const auto run = [=, task = std::move(task)](benchmark::State& state) {
    task();
    double total = 0;
    while (state.KeepRunning()) {
      const double seconds = seconds_of(world, task);
      state.SetIterationTime(seconds);
      total += seconds;
    }
    state.counters["GFlop"] = (work.double_flops + work.single_flops) / 1e9;
    state.counters["MB"] = work.bytes / 1e6;
    state.counters["share_of_limit"] = std::max(computing, reading) * static_cast<double>(state.iterations()) / total;
    state.SetLabel(computing > reading ? "bound by arithmetic" : "bound by memory");
  };
  benchmark::RegisterBenchmark(name.c_str(), run)->Iterations(10)->UseManualTime()->Unit(benchmark::kMillisecond);
}

}  // namespace metavie
