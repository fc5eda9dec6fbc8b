#include "input/layers.hpp"

#include <fmt/format.h>

#include "input/limits.hpp"
#include "input/materials.hpp"
#include "input/strata.hpp"

namespace metavie {
namespace {

Layer read_layer(const Entry& entry, const Entry& materials, Case& problem) {
  entry.allow_keys({"z", "material"});
  const Entry range = entry.at("z", "its lower and its upper face, such as [-100, 0]");
  const Vec2 ends = range.pair();
  const Entry name = entry.at("material", "a name from \"materials\"");
  const double bottom = ends[0], top = ends[1];
  if (bottom > top) range.refuse("give the lower face first");
  const auto known = std::ranges::find(problem.layers, name.text(), [](const Layer& one) { return one.material.name; });
  return {bottom, top,
          known != problem.layers.end() ? known->material
                                        : read_layer_material(name.text(), materials.named_by(name), problem)};
}

void refuse_overlapping_layers(const std::vector<Entry>& entries, std::vector<Layer>& rising) {
  for (size_t i = 1; i < rising.size(); ++i) {
    const Layer& lower = rising[i - 1];
    Layer& upper = rising[i];
    // Heights that were added up in two ways differ by rounding.
    if (std::abs(upper.bottom - lower.top) <= 1e-9 * std::min(upper.top - upper.bottom, lower.top - lower.bottom))
      upper.bottom = lower.top;
    if (upper.bottom >= lower.top) continue;
    entries[upper.number].find("z")->refuse(
        fmt::format("it overlaps layers[{}], which fills z from {:g} to {:g}; let it begin at {:g}", lower.number,
                    lower.bottom, lower.top, lower.top));
  }
}

void check_strata(const Entry& layers, const Case& problem) {
  const Strata strata = strata_of(problem);
  for (const double wavelength : problem.wavelengths) {
    double waves = 0;
    for (Index layer = 1; layer <= strata.faces.top_layer(); ++layer) {
      const Complex own = strata.permittivity(layer, wavelength);
      if (std::abs(own / strata.permittivity(layer - 1, wavelength) + 1.0) < 1e-3) {
        layers.refuse(fmt::format(
            "at the wavelength {:g}, {} has minus the permittivity of {}, and their face resonates without bound; give "
            "the metal some loss",
            wavelength, strata.names[layer], strata.names[layer - 1]));
      }
      if (layer < strata.faces.top_layer() && own.real() > own.imag())
        waves += std::sqrt(own).real() * (strata.faces.ceiling(layer) - strata.faces.floor(layer)) / wavelength;
    }
    if (waves <= limits::stack_wavelengths) continue;
    layers.refuse(fmt::format(
        "at the wavelength {:g} they hold {:.4g} wavelengths of the light within, and at most {:g} are allowed; check "
        "their z, and give a thick wafer as the substrate",
        wavelength, waves, limits::stack_wavelengths));
  }
}

}  // namespace

void read_layers(const Entry& layers, const Entry& materials, Case& problem) {
  const std::vector<Entry> entries = layers.items(0, limits::layers);
  for (Index number = 0; const Entry& entry : entries) {
    problem.layers.push_back(read_layer(entry, materials, problem));
    problem.layers.back().number = number++;
  }
  // A sweep of a thickness may well begin at 0.
  std::erase_if(problem.layers, [](const Layer& layer) { return layer.bottom == layer.top; });
  std::ranges::sort(problem.layers, {}, &Layer::bottom);
  refuse_overlapping_layers(entries, problem.layers);
  check_strata(layers, problem);
}

}  // namespace metavie
