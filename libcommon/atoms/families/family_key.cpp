#include "atoms/families/family_key.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include "platform/checksum.hpp"

namespace metavie {
namespace {

template <class Numbers>
std::string listed(const Numbers& numbers) {
  return fmt::format("[{}]", fmt::join(numbers.data(), numbers.data() + numbers.size(), " "));
}

std::string listed(const Tensor& tensor) {
  return listed(Matrix(tensor.real())) + listed(Matrix(tensor.imag()));
}

std::string stack_key(const Green& green, Index host) {
  const Stack& stack = green.stack();
  std::string text = fmt::format("host {}", host);
  for (Index layer = 0; layer < stack.top(); ++layer)
    text += fmt::format(" [{} {} {}]", stack.permittivities[layer].real(), stack.permittivities[layer].imag(),
                        stack.thicknesses[layer]);
  return text;
}

std::string mesh_checksum(const Mesh& mesh) {
  std::string text;
  for (const Cell& cell : mesh)
    text += listed(cell.vertices()) + checksum_of(std::as_bytes(std::span(cell.nodes().data(), cell.nodes().size())));
  return checksum_of(text);
}

}  // namespace

std::string family_key(const Case& problem, double wavelength, const Green& green, const FamilyPlan& plan) {
  const Family& family = plan.family;
  const Refinement& refinement = family.refinement;
  std::string key = fmt::format(
      "solid {} carrier {} rests {} wavelength {} index {} stack {} material {} accuracy {} order {} reflection {}",
      family.pattern.solid.index(), static_cast<int>(family.carrier), family.rests, wavelength,
      green.background_index(), stack_key(green, family.hosts.begin), listed(family.inverse_susceptibility[0]),
      problem.accuracy, problem.mesh.order.value_or(0), family.crowding.reflection);
  for (const Tensor& part : std::span(family.inverse_susceptibility.all()).subspan(1)) key += " part " + listed(part);
  key += build_key(family.pattern.build);
  key += fmt::format(" refinement {} {} {} {}", refinement.mesh, refinement.divisions, refinement.order,
                     refinement.least_harmonic);
  for (Index i = 0; family.anchors.is_listed() && i < family.anchors.count(); ++i)
    key += " sizes " + listed(family.anchors.node(i));
  if (is_flexible(family, family.harmonics.has_value())) return key;
  if (family.harmonics) return key + " extent " + listed(plan.extent());
  return fmt::format("{} cells {} extent {}", key, mesh_checksum(family.cells(family.anchors.node(0))),
                     listed(plan.extent()));
}

std::vector<double> FamilyPlan::extent() const {
  std::vector<double> numbers(family.anchors.low().begin(), family.anchors.low().end());
  numbers.insert(numbers.end(), family.anchors.high().begin(), family.anchors.high().end());
  numbers.push_back(1 / family.crowding.source_distance);
  return numbers;
}

// It must hold the members, and be about as wide and as crowded as the one that would be made.
bool FamilyPlan::is_served_by(const std::vector<double>& other_extent) const {
  const std::vector<double> own = extent();
  if (other_extent.size() != own.size()) return false;
  const Sizes low = Sizes::Map(other_extent.data()), high = Sizes::Map(&other_extent[size_count]);
  const Sizes margin = family.anchors.high() - most;
  return other_extent == own ||
         ((low <= least && low >= (1 - 3 * margin_below) * least && high >= most && high <= most + 2.2 * margin)
              .all() &&
          other_extent.back() >= own.back() / 1.2 && other_extent.back() <= own.back() * 1.5);
}

}  // namespace metavie
