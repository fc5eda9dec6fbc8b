#include "artifacts/factor_file.hpp"

#include <fmt/core.h>

#include "artifacts/matrix_list.hpp"

namespace metavie {

template <class Real>
void write_factor(const Communicator& world, h5::OutputFile& file, const RecursiveFactor<Real>& factor) {
  using Factor = RecursiveFactor<Real>;
  file.write_vector("factor/slots", factor.slots);
  file.write_vector("factor/directions_of", factor.directions_of);
  const auto directions = std::span(factor.directions).first(world.is_root() ? factor.directions.size() : 0);
  write_matrices(file, "factor/from_modes", directions, &Factor::Directions::from_modes);
  write_matrices(file, "factor/scattering", directions, &Factor::Directions::scattering);
  for (size_t depth = 0; depth < factor.boxes.size(); ++depth) {
    write_matrices(file, fmt::format("factor/depths/{}/up", depth), factor.boxes[depth], &Factor::Box::up);
    write_matrices(file, fmt::format("factor/depths/{}/across", depth), factor.boxes[depth], &Factor::Box::across);
  }
}

template <class Real>
std::optional<RecursiveFactor<Real>> read_factor(const Communicator& world, const h5::InputFile& file) {
  if (!file.contains("factor")) return {};
  using Number = std::complex<Real>;
  RecursiveFactor<Real> factor{
      file.read_vector<Index>("factor/slots"), file.read_vector<Index>("factor/directions_of"), {}, {}};
  const StoredMatrices from_modes(file, "factor/from_modes"), scattering(file, "factor/scattering");
  for (Index i = 0; i < scattering.count(); ++i)
    factor.directions.push_back({from_modes.read<Number>(i), scattering.read<Number>(i)});
  for (Index depth = 0; depth < Bisection{std::ssize(factor.slots)}.last_depth(); ++depth) {
    const StoredMatrices up(file, fmt::format("factor/depths/{}/up", depth)),
        across(file, fmt::format("factor/depths/{}/across", depth));
    auto& boxes = factor.boxes.emplace_back();
    for (const Index box : indices_of(Bisection::owned(world, depth)))
      boxes.push_back({up.read<Number>(box), across.read<Number>(box)});
  }
  return factor;
}

template void write_factor(const Communicator&, h5::OutputFile&, const RecursiveFactor<float>&);
template void write_factor(const Communicator&, h5::OutputFile&, const RecursiveFactor<double>&);
template std::optional<RecursiveFactor<float>> read_factor(const Communicator&, const h5::InputFile&);
template std::optional<RecursiveFactor<double>> read_factor(const Communicator&, const h5::InputFile&);

}  // namespace metavie
