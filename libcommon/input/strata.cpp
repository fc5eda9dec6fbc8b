#include "input/strata.hpp"

#include <fmt/format.h>

namespace metavie {
namespace {

class StrataBuilder {
 public:
  explicit StrataBuilder(const Case& problem) : problem_(problem) {}

  Strata run() && {
    double reached = -std::numeric_limits<double>::infinity();
    for (const Layer& layer : problem_.layers) {
      add_surroundings(reached, layer.bottom);
      add(layer.bottom, layer.material, fmt::format("layers[{}]", layer.number));
      reached = layer.top;
    }
    add_surroundings(reached, std::numeric_limits<double>::infinity());
    // What is said to have a surface keeps one, so that its results have two sides.
    if (strata_.faces.empty() && problem_.is_layered()) push(0, problem_.background, "the background");
    return std::move(strata_);
  }

 private:
  void add_surroundings(double bottom, double top) {
    if (problem_.substrate && bottom < std::min(top, 0.0)) {
      add(bottom, *problem_.substrate, "the substrate");
      bottom = 0;
    }
    if (bottom < top) add(bottom, problem_.background, "the background");
  }

  void add(double bottom, const Material& medium, std::string name) {
    const auto differs = [&](double wavelength) {
      return medium.permittivity(wavelength) != strata_.media.back().permittivity(wavelength);
    };
    if (strata_.media.empty() || std::ranges::any_of(problem_.wavelengths, differs)) {
      push(bottom, medium, std::move(name));
    } else if (std::string& joined = strata_.names.back(); joined != name) {
      joined = joined.substr(0, joined.find(" with ")) + " with " + name;
    }
  }

  void push(double bottom, const Material& medium, std::string name) {
    if (!strata_.media.empty()) strata_.faces.heights.push_back(bottom);
    strata_.media.push_back(medium);
    strata_.names.push_back(std::move(name));
  }

  const Case& problem_;
  Strata strata_;
};

}  // namespace

Strata strata_of(const Case& problem) {
  return StrataBuilder(problem).run();
}

}  // namespace metavie
