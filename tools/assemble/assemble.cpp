#include "assemble.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "geometry/sphere_mesh.hpp"
#include "lone_atom.hpp"
#include "loop_star_basis.hpp"
#include "physics/galerkin.hpp"
#include "platform/errors.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

/// A dense self block of this size takes 1.3 GB, and a minute to factor.
constexpr Index most_unknowns_per_atom = 9000;
/// The part of `accuracy` that the mesh may use up; compression and the residual have the rest.
constexpr double mesh_share = 0.7;
/// Each order cuts the error to a third or less, so at most this much of the last change is left.
constexpr double error_per_change = 0.5;

struct Trial {
  AtomModel model;
  ComplexMatrix self_block;
  LoneResponse response;
};

/// Z = M / chi - k^2 L + D at one order.
Trial try_order(const Communicator& team, const LoneAtom& atom, const Mesh& mesh, AtomModel model, Index order) {
  model.basis = loop_star_basis(mesh, order);
  const SourceMap sources = map_sources(mesh, model.basis, atom.green.wavenumber());
  ComplexMatrix block = self_interaction(team, atom.green, sources, model.quadrature_tolerance);
  add_mass(block, mesh, model.basis, 1.0 / model.susceptibility);
  LoneResponse response = lone_response(atom, model, sources, block);
  model.loss_ratio = response.loss_ratio;
  return {std::move(model), std::move(block), std::move(response)};
}

Trial settle_order(const Communicator& team, const Case& problem, const LoneAtom& atom, const Mesh& mesh,
                   const AtomModel& model) {
  const auto attempt = [&](Index order) { return try_order(team, atom, mesh, model, order); };
  if (problem.mesh.order == 1) {
    Trial only = attempt(1);
    only.model.mesh_error = (1 + error_per_change) * response_change(only.response, attempt(2).response);
    return only;
  }
  // Order 1 is too coarse to judge order 2 by, unless the accuracy asked for is coarse too.
  Index order = problem.mesh.order.value_or(problem.accuracy > 0.03 ? 2 : 3);
  LoneResponse coarse = attempt(order - 1).response;
  for (;; ++order) {
    Trial fine = attempt(order);
    // One rank's figure decides, so that rounding cannot part the team.
    fine.model.mesh_error = team.max(error_per_change * response_change(coarse, fine.response));
    const bool can_rise =
        !problem.mesh.order && order < max_order && basis_size(mesh, order + 1) <= most_unknowns_per_atom;
    if (!can_rise || fine.model.mesh_error <= mesh_share * problem.accuracy) return fine;
    coarse = std::move(fine.response);
  }
}

/// A higher order would not see what flat cells cut off the sphere, so the curved cells are the judge.
Trial judge_paper_mesh(const Communicator& team, const Case& problem, const LoneAtom& atom, const Mesh& mesh,
                       const AtomModel& model, const Mesh& curved) {
  Case unforced = problem;
  unforced.mesh = {};
  const Trial judge = settle_order(team, unforced, atom, curved, model);
  Trial trial = try_order(team, atom, mesh, model, *problem.mesh.order);
  trial.model.mesh_error = response_change(trial.response, judge.response) + judge.model.mesh_error;
  return trial;
}

Mesh default_mesh(Case problem, Index shape) {
  problem.mesh = {};
  return sphere_mesh(problem.shapes[shape].radius, choose_recipes(problem)[shape]);
}

void check_sizes(const Case& problem, const Array& array) {
  const Index order = std::max<Index>(2, problem.mesh.order.value_or(3));
  for (const Mesh& mesh : array.meshes) {
    if (const Index unknowns = basis_size(mesh, order); unknowns > most_unknowns_per_atom) {
      throw InputError(problem.file, "mesh", fmt::format("order {} on {} cells", order, mesh.size()),
                       fmt::format("an atom would have {} unknowns, and the limit is {}; lower mesh.order or "
                                   "mesh.refinement",
                                   unknowns, most_unknowns_per_atom));
    }
  }
}

/// Gives every rank the model that the kind's owner found. The basis is quicker to build than to send.
void share_model(const Communicator& world, int owner, const Mesh& mesh, AtomModel& model) {
  std::vector<double> figures{static_cast<double>(model.basis.order), model.mesh_error, model.loss_ratio};
  world.broadcast(figures, owner);
  if (model.basis.cells.empty()) model.basis = loop_star_basis(mesh, static_cast<Index>(figures[0]));
  model.mesh_error = figures[1];
  model.loss_ratio = figures[2];
}

}  // namespace

Assembly assemble(const Communicator& world, const Case& problem, Array array, double wavelength) {
  check_sizes(problem, array);
  const Index kinds = std::ssize(array.kinds);
  Assembly result{{std::move(array), std::vector<AtomModel>(kinds), make_green(problem, wavelength)},
                  std::vector<ComplexMatrix>(kinds)};
  Model& model = result.model;
  const auto surroundings =
      surroundings_by_kind(model.array.shapes, model.array.kinds, model.array.atoms, model.array.gaps);
  const int colour = static_cast<int>(world.rank() % kinds);
  const Communicator team = world.split(colour);
  Progress progress(world, "kinds", kinds);
  for (Index kind = 0; kind < kinds; ++kind) {
    const Shape& shape = model.array.shapes[model.array.kinds[kind].shape];
    const Complex permittivity = problem.materials[problem.kinds[kind].material].permittivity;
    model.kinds[kind].susceptibility = permittivity / std::pow(problem.background_index, 2) - 1.0;
    model.kinds[kind].quadrature_tolerance = std::min(problem.accuracy, 0.01) / 100;
    if (world.owner_of(kind) != colour) continue;
    const LoneAtom atom{*model.green, shape, surroundings[kind].source_distance(shape, surroundings[kind].gap),
                        wavelength};
    Trial trial = problem.mesh.paper ? judge_paper_mesh(team, problem, atom, model.mesh_of(kind), model.kinds[kind],
                                                        default_mesh(problem, problem.kinds[kind].shape))
                                     : settle_order(team, problem, atom, model.mesh_of(kind), model.kinds[kind]);
    model.kinds[kind] = std::move(trial.model);
    if (team.is_root()) result.self_blocks[kind] = std::move(trial.self_block);
    progress.update(kind + 1);
  }
  for (Index kind = 0; kind < kinds; ++kind)
    share_model(world, world.owner_of(kind), model.mesh_of(kind), model.kinds[kind]);
  return result;
}

}  // namespace metavie
