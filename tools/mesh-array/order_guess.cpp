#include "order_guess.hpp"

#include <algorithm>

#include "atoms/families/order_choice.hpp"

namespace metavie {
namespace {

/// A regression on the orders that runs settled at. Half an order stands for one that was tried and not kept.
double order_needed(const Case& problem, const HardestAtom& atom) {
  Index axis = 0;
  atom.permittivity.diagonal().cwiseAbs().maxCoeff(&axis);
  const Complex epsilon = atom.permittivity(axis, axis), inner = atom.wavenumber * std::sqrt(epsilon);
  const double cell = std::cbrt(atom.shape.volume / static_cast<double>(atom.mesh.size()));
  // A wave that dies within the skin never crosses the cells.
  const double radians =
      epsilon.real() < 0 ? 0 : cell * inner.real() / std::max(1.0, atom.shape.radius * std::abs(inner.imag()));
  const double crowding = atom.family.crowding.reflection * cell / atom.family.crowding.source_distance;
  const double digits = -std::log10(problem.accuracy);
  // A smooth field gains digits fast. In a gap, each digit takes as many more of the neighbour's images.
  if (is_solid_ball(atom.shape)) return std::max(0.78 + 0.8 * digits + 0.6 * radians, 1.35 + 1.5 * digits * crowding);
  const double for_bulk = 1.55 * (digits - 1) + 0.72 * radians + 1.3 * crowding;
  if (std::holds_alternative<Ball>(atom.shape.solid)) return for_bulk + 0.45;
  const double contrast = std::min(1.3, std::abs(epsilon - 1.0) / std::max(1e-9, std::abs(epsilon + 1.0)));
  // From the second digit on, a metal's edges converge slowly, and most slowly where they meet a substrate.
  const double for_metal = epsilon.real() < 0 && digits > 1.9 ? 3 * (digits - 2) + (problem.is_layered() ? 2 : 0) : 0;
  return for_bulk + 0.85 * std::pow(contrast, 4) + for_metal;
}

}  // namespace

Orders guess_orders(const Case& problem, const HardestAtom& atom) {
  if (const std::optional<Index> given = problem.mesh.order) return {*given, *given, *given};
  const Range orders = orders_of(atom.family, problem.accuracy);
  const Index first = orders.begin;
  const auto reached = [&](double wanted) {
    return std::clamp(static_cast<Index>(wanted), first, std::max(first, orders.end - 1));
  };
  // A body of revolution's cells are chosen so that its first orders do, but for tight accuracies and edges.
  if (atom.family.harmonics) {
    const double needed = 3 - std::log10(problem.accuracy) + (is_solid_ball(atom.shape) ? -1.3 : 0.3);
    return {first, reached(needed + 0.9), reached(needed + 0.9)};
  }
  if (atom.family.edge_layers > 0) return {first, first, first};
  // So are the large cells that dielectric boxes of several sizes share: docs/boxes.md.
  const SizeGrid& sizes = atom.family.anchors;
  if (is_sharp_box(atom.shape.solid) && (sizes.low() < sizes.high()).any() && atom.mesh.size() <= 8)
    return {first, reached(3 - std::log10(problem.accuracy)), reached(4 - std::log10(problem.accuracy))};
  // On few cells, order 1 is too coarse a judge to pass order 2.
  const double needed = std::max(order_needed(problem, atom), atom.mesh.size() < 50 ? 3.0 : 2.0);
  return {first, reached(needed + 0.25), reached(needed + 0.5)};
}

}  // namespace metavie
