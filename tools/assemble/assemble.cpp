#include "assemble.hpp"

#include <fmt/core.h>

#include <Eigen/LU>
#include <algorithm>

#include "geometry/sphere_mesh.hpp"
#include "input/materials.hpp"
#include "kind_model.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

/// A tensor may match the background along one axis. A trace of contrast there keeps the inverse finite.
Tensor inverse_susceptibility(const Tensor& relative_permittivity) {
  const Tensor chi = relative_permittivity - Tensor::Identity();
  if (is_isotropic(chi)) return 1.0 / chi(0, 0) * Tensor::Identity();
  const double trace_of_contrast = 1e-8 * std::min(1.0, chi.norm());
  Tensor inverse = chi.partialPivLu().inverse();
  if (!(inverse.norm() * trace_of_contrast < 1))
    inverse = (chi + trace_of_contrast * Tensor::Identity()).partialPivLu().inverse();
  // A lossless tensor must stay so to the last digit.
  return chi == chi.adjoint() ? Tensor((inverse + inverse.adjoint()) / 2) : inverse;
}

/// A higher order would not see what flat cells cut off the sphere, so the curved cells are the judge.
KindModel on_paper_mesh(const Communicator& team, Case problem, Index shape, const LoneAtom& atom, const Mesh& mesh,
                        const AtomModel& model) {
  KindModel found = at_order(team, atom, mesh, model, problem.mesh.order.value_or(1));
  problem.mesh = {};
  const Mesh curved = sphere_mesh({atom.shape.radius}, choose_recipes(problem)[shape]);
  const KindModel judge = settle_order(team, atom, curved, model, problem.accuracy, {});
  found.model.mesh_error = response_change(found.response, judge.response) + judge.model.mesh_error;
  return found;
}

/// Gives every rank the model that the kind's owner found. The basis is quicker to build than to send.
void share_model(const Communicator& world, int owner, const Mesh& mesh, double loop_scale, AtomModel& model) {
  std::vector<double> figures{static_cast<double>(model.basis.order), loop_scale, model.mesh_error, model.loss_ratio};
  world.broadcast(figures, owner);
  if (model.basis.cells.empty()) model.basis = kind_basis(mesh, model, static_cast<Index>(figures[0]), figures[1]);
  model.mesh_error = figures[2];
  model.loss_ratio = figures[3];
}

}  // namespace

Assembly assemble(const Communicator& world, const Case& problem, Array array, double wavelength) {
  for (const Material& material : problem.materials) {
    report(world, fmt::format("{}: {}", material.name, describe_permittivity(material.permittivity(wavelength))));
  }
  if (problem.substrate)
    report(world, "substrate: " + describe_permittivity(problem.substrate->permittivity(wavelength)));
  array = split_by_height(problem, std::move(array));
  const Index kinds = std::ssize(array.kinds);
  Assembly result{{std::move(array), std::vector<AtomModel>(kinds), make_green(problem, wavelength)},
                  std::vector<ComplexMatrix>(kinds)};
  Model& model = result.model;
  const auto surroundings =
      surroundings_by_kind(model.array.shapes, model.array.kinds, model.array.atoms, model.array.gaps);
  const int colour = static_cast<int>(world.rank() % kinds);
  const Communicator team = world.split(colour);
  std::vector<double> loop_scales(kinds);
  Progress progress(world, "kinds", kinds);
  for (Index kind = 0; kind < kinds; ++kind) {
    const auto [shape, material, height] = model.array.kinds[kind];
    AtomModel& own = model.kinds[kind];
    own.inverse_susceptibility = inverse_susceptibility(problem.materials[material].permittivity(wavelength) /
                                                        std::pow(problem.background_index(wavelength), 2));
    own.quadrature_tolerance = 1e-4 * std::pow(problem.accuracy / 0.01, 0.75);
    if (world.owner_of(kind) != colour) continue;
    const LoneAtom atom{model.green->seen_from(height), problem.shapes[shape],
                        surroundings[kind].source_distance(problem.shapes[shape], surroundings[kind].gap),
                        reflection_strength(problem, wavelength), wavelength};
    KindModel found = problem.mesh.paper
                          ? on_paper_mesh(team, problem, shape, atom, model.mesh_of(kind), own)
                          : settle_order(team, atom, model.mesh_of(kind), own, problem.accuracy, problem.mesh.order);
    own = std::move(found.model);
    loop_scales[kind] = found.loop_scale;
    if (team.is_root()) result.self_blocks[kind] = std::move(found.self_block);
    progress.update(kind + 1);
  }
  for (Index kind = 0; kind < kinds; ++kind) {
    share_model(world, world.owner_of(kind), model.mesh_of(kind), loop_scales[kind], model.kinds[kind]);
  }
  return result;
}

}  // namespace metavie
