#pragma once

#include "input/case.hpp"
#include "input/entry.hpp"

/// The case must have its file, unit and wavelengths already. Notes are added to it.
namespace metavie {

/// One member of "materials". One that the layout uses is checked at every wavelength, and against the background; one
/// that it does not may be a file that ends short of them.
[[nodiscard]] Material read_material(const std::string& name, const Entry& material, Case& problem, bool is_used);

/// Sets the background, with a note if a slight loss is dropped.
void read_background(const Entry& background, Case& problem);

/// The same for the substrate, which may be lossy. The background must be set already.
void read_substrate(const Entry& substrate, Case& problem);

/// One member of "materials" that a layer is made of, likewise.
[[nodiscard]] Material read_layer_material(const std::string& name, const Entry& material, Case& problem);

/// Such as "index 0.2456 + 3.08i, permittivity -9.428 + 1.513i".
[[nodiscard]] std::string describe_permittivity(const Tensor& permittivity);

}  // namespace metavie
