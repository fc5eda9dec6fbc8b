#pragma once

#include "platform/types.hpp"

/// Bounds on a case file, set above real use so that they catch slips. docs/case-file.md lists them.
namespace metavie::limits {

inline constexpr Index file_bytes = 256'000'000;
inline constexpr Index nesting = 32;
inline constexpr Index json_values = 25'000'000;  ///< A listed atom takes about ten.
inline constexpr Index json_entries = 2'000'000;
inline constexpr Index atoms = 10'000'000;
inline constexpr Index layers = 100;
inline constexpr double stack_wavelengths = 1000;
inline constexpr double host_k = 0.1;
inline constexpr Index cell_atoms = 2000;
inline constexpr double cell_square_wavelengths = 10'000;
inline constexpr double cells_spanned = 100;
inline constexpr Index sweep_points = 100'000;
inline constexpr Index profile_terms = 100;
inline constexpr Index wavelengths = 10'000;
inline constexpr Index incidences = 10'000;
inline constexpr Index points = 1'000'000;
inline constexpr Index far_field_samples = 10'000'000;
inline constexpr Index grids = 1000;
inline constexpr Index samples_on_edge = 100'000;
inline constexpr Index grid_samples = 20'000'000;
inline constexpr double focus_wavelengths = 1500;
inline constexpr double exit_wavelengths = 6000;
inline constexpr Index cones = 1000;
inline constexpr Index focal_planes = 1000;
inline constexpr Index focal_samples = 400'000'000;
inline constexpr Index targets = 1000;
inline constexpr Index discs = 1000;
inline constexpr Index frequencies = 1000;
inline constexpr Index t_matrix_degree = 30;
inline constexpr double beam_waves = 1e9;
inline constexpr Index refinement = 16;
inline constexpr Index iterations = 1'000'000;
inline constexpr Index ranks = 1'000'000;
inline constexpr Index metrics_variants = 100;
inline constexpr Index table_bytes = 1'000'000'000;
inline constexpr Index table_lines = atoms + 100'000;  ///< Filled ones: rows, titles and comments.
inline constexpr Index table_line_bytes = 100'000;
inline constexpr Index table_columns = 200;
inline constexpr Index table_cells = 100'000'000;
inline constexpr Index mesh_elements = 100'000;  ///< Ten times what can be solved.
inline constexpr Index mesh_scales = 1'000;      ///< Each is a copy of the mesh.
inline constexpr Index caps = 20;
inline constexpr Index polygon_sides = 12;  ///< Of a regular one.
inline constexpr Index gds_bytes = 2'000'000'000;
inline constexpr Index gds_layers = 100;
inline constexpr Index gds_united_figures = 10'000;  ///< In one atom.
inline constexpr Index gds_nesting = 64;
inline constexpr Index gds_copied_vertices = 20'000'000;  ///< Of figures that are read anew for a magnification.
inline constexpr double gds_magnification = 1e9;          ///< And its inverse.

/// Within these, the sixth power of a length neither overflows nor vanishes.
inline constexpr double smallest_length = 1e-15;
inline constexpr double largest_number = 1e15;

}  // namespace metavie::limits
