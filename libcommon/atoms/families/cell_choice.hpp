#pragma once

#include "atoms/families/family.hpp"

/// The discretisations that are chosen by rule for each family, from its sizes, material, crowding and refinement.
namespace metavie {

/// The cells and the highest harmonic of a body of revolution: (6) of docs/method.md.
[[nodiscard]] Harmonics choose_harmonics(const Family& family, const Green& green, double accuracy);

/// Gives a metal box its Family::edge_layers, and their recipe, unless it is too large for them.
void add_edge_layers(Family& family, const Green& green, double accuracy);

/// The few cells that a family of dielectric atoms shares, if they are built in and not round. There is a wavenumber
/// for each part.
[[nodiscard]] MeshRecipe large_cells(const Shape& largest, const std::vector<double>& inner_wavenumbers);

}  // namespace metavie
