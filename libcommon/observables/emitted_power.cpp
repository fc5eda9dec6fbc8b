#include "observables/emitted_power.hpp"

#include "atoms/exact_blocks.hpp"

namespace metavie {

Vector emitted_power(const Communicator& world, const Model& model, const Solution& solution, const SolvedAtoms& solved,
                     Currents& currents, double tolerance) {
  Matrix power = solved.emitted.transpose();
  world.sum_in_place(power);
  // Exact blocks cost the cube of the unknowns.
  const auto has_few_cells = [](const Family& family) {
    return family.carrier == Carrier::unknowns && family.unknowns() <= 4000;
  };
  const bool is_small =
      model.atom_count() <= 30 && model.families.count() <= 2 && std::ranges::all_of(model.families, has_few_cells);
  if (model.atom_count() == 1 || !is_small) return power + Vector::Map(solution.mutual_power.data(), power.rows());

  Indices atoms;
  ComplexMatrix mine(0, power.rows());
  currents.for_each_portion(indices_of({0, std::ssize(solution.atoms)}), [&](const Currents::Portion& portion) {
    atoms.insert(atoms.end(), portion.atoms.begin(), portion.atoms.end());
    mine.conservativeResize(mine.rows() + portion.currents.rows(), Eigen::NoChange);
    mine.bottomRows(portion.currents.rows()) = portion.currents;
  });
  // A small atom radiates far less than its charges would apart.
  const double k = model.green->wavenumber(),
               size = k * std::ranges::min(model.array.shapes, {}, &Shape::radius).radius;
  const ExactBlocks blocks(world, model, tolerance * std::clamp(size * size, 1e-6, 1.0));
  const ComplexMatrix x = world.all_rows(mine), fields = blocks.apply(world, world.all_gather(atoms), x);
  return power - k * x.conjugate().cwiseProduct(fields).imag().colwise().sum().transpose();
}

}  // namespace metavie
