#include "geometry/hosts.hpp"

#include <fmt/format.h>
#include <set>

#include "geometry/placement.hpp"
#include "input/face_cuts.hpp"
#include "input/limits.hpp"
#include "input/shape_parts.hpp"
#include "input/strata.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

/// Over the radius of a ball's core or cavity. Nearer to its pole, the cells would be too distorted.
constexpr double deepest_cut = 0.95;

class HostCheck {
 public:
  explicit HostCheck(const Case& problem) : problem_(problem), strata_(strata_of(problem)) {}

  void check(Index number) {
    const Atom& atom = problem_.atoms[number];
    const Kind& kind = problem_.kinds[atom.kind];
    const Shape& shape = problem_.shapes[kind.shape];
    const auto [lowest, end] = hosts_of(strata_.faces, shape, atom.position.z());
    if (!checked_.emplace(atom.kind, lowest, end).second) return;
    for (Index layer = end - 1; layer >= lowest; --layer) check_host(number, layer, layer + 1 < end);
    const auto* ball = std::get_if<Ball>(&shape.solid);
    const double hollow = ball != nullptr ? ball->inner_radius + shape.build.core_radius : 0;
    for (Index cut = 0; hollow > 0 && cut < std::ssize(shape.build.cuts); ++cut) {
      if (std::abs(shape.build.cuts[cut]) > deepest_cut * hollow)
        refuse(number, lowest + cut, true,
               "; a sphere with an inner radius can be cut only through its core or cavity");
    }
    check_contrast({kind.shape, kind.material, atom.position.z()}, lowest);
  }

 private:
  void check_host(Index atom, Index layer, bool dips) const {
    for (const double wavelength : problem_.wavelengths) {
      const Complex index = std::sqrt(strata_.permittivity(layer, wavelength));
      if (index.imag() <= limits::host_k * (1 + 1e-9) && index.real() > 2 * index.imag()) continue;
      refuse(atom, layer, dips,
             fmt::format(
                 "; that has k = {:.4g} at the wavelength {:g}, and atoms must lie in a dielectric with k up to {:g}",
                 index.imag(), wavelength, limits::host_k));
    }
  }

  [[noreturn]] void refuse(Index number, Index layer, bool dips, const std::string& reason) const {
    const Atom& atom = problem_.atoms[number];
    const Shape& shape = problem_.shapes[problem_.kinds[atom.kind].shape];
    const double ceiling = strata_.faces.ceiling(layer), floor = strata_.faces.floor(layer);
    throw InputError(
        problem_.file, "layout", "",
        fmt::format("{} {} {}, which fills {}z < {:g}{}{}; raise {} to at least {:g}", describe_atom(problem_, number),
                    dips ? fmt::format("dips {:g} {} into",
                                       ceiling - std::max(floor, atom.position.z() + shape.low.z()), problem_.unit)
                         : "reaches into",
                    strata_.names[layer], layer > 0 ? fmt::format("{:g} < ", floor) : "", ceiling,
                    std::holds_alternative<Ball>(shape.solid) ? " (a sphere's position is its centre)" : "", reason,
                    problem_.layout == LayoutKind::list ? "its z" : "layout.z", ceiling - shape.low.z()));
  }

  // The system holds 1 / chi.
  void check_contrast(const Kind& kind, Index layer) const {
    const Material& material = problem_.materials[kind.material];
    for (const double wavelength : problem_.wavelengths) {
      if (!std::ranges::all_of(part_susceptibilities(problem_, kind, wavelength),
                               [](const Tensor& chi) { return chi.isZero(0); }))
        continue;
      throw InputError(problem_.file, "materials." + material.name, "",
                       fmt::format("equals {}, so its atoms there scatter nothing; change it, or leave those atoms out",
                                   strata_.names[layer]));
    }
  }

  const Case& problem_;
  Strata strata_;
  std::set<std::tuple<Index, Index, Index>> checked_;
};

}  // namespace

void refuse_misplaced_atoms(const Case& problem) {
  if (!problem.is_layered()) return;
  HostCheck hosts(problem);
  for (Index atom = 0; atom < std::ssize(problem.atoms); ++atom) hosts.check(atom);
}

}  // namespace metavie
