#include "atoms/families/family.hpp"

#include "atoms/bodies/cell_body.hpp"
#include "atoms/bodies/round_body.hpp"
#include "galerkin/basis_record.hpp"
#include "geometry/built_in_mesh.hpp"

namespace metavie {

Index Family::unknowns() const {
  Index total = 0;
  for (const Indices& functions : classes) total += std::ssize(functions);
  return total;
}

Mesh Family::cells(const Sizes& sizes) const {
  return mesh.empty() ? built_in_mesh(member(sizes).solid, recipe) : mesh;
}

std::unique_ptr<Body> Family::body(const Sizes& sizes, double wavenumber) const {
  if (!harmonics) return std::make_unique<CellBody>(cells(sizes), basis, wavenumber);
  return std::make_unique<RoundBody>(RevolvedBody(member(sizes).solid, harmonics->recipe, order, harmonics->highest));
}

Green Family::medium(const Green& green, const Sizes& sizes) const {
  return green.seen_from(sizes[clearance_axis] - member(sizes).low.z());
}

Shape Family::envelope() const {
  const Shape largest = member(anchors.high());
  if (carrier == Carrier::unknowns) return largest;
  return carrier == Carrier::rings && !is_round(largest) ? swept(largest) : filled(largest);
}

double Family::lift(const Sizes& sizes) const {
  if (rests) return anchors.high()[0] - sizes[0];
  return carrier == Carrier::rings && !is_built_in(pattern.solid) ? pattern.low.z() : 0;
}

Green Family::envelope_medium(const Green& green) const {
  const Sizes& least = anchors.low();
  return green.seen_from(std::max(least[clearance_axis] - member(least).low.z() + lift(least), -envelope().low.z()));
}

void Family::transcribe(const Transcriber& record) {
  record("inverse_susceptibility", inverse_susceptibility);
  anchors.transcribe(record.group("anchors"));
  record("carrier", carrier);
  record("rests", rests);
  record("source_distance", crowding.source_distance);
  record("reflection", crowding.reflection);
  record("order", order);
  record("mesh_error", mesh_error);
  record("error_per_change", error_per_change);
  record("hidden_error", hidden_error);
  record("detuning", detuning);
  record("edge_layers", edge_layers);
  record("compression_share", refinement.compression);
  record("orders", orders);
  record("loss_ratio", loss_ratio);
  record("key", key);
  record.list("classes", classes);

  bool is_revolved = harmonics.has_value();
  record("is_revolved", is_revolved);
  if (is_revolved) {
    Harmonics& own = harmonics ? *harmonics : harmonics.emplace();
    record("highest_harmonic", own.highest);
    record("steps/outward", own.recipe.first);
    record("steps/upward", own.recipe.second);
    return;
  }
  record("divisions", recipe.divisions);
  record("flat", recipe.flat);
  record("steps/outward", recipe.layers);
  for (size_t axis = 0; axis < 3; ++axis) record(std::string("steps/") + "xyz"[axis], recipe.steps[axis]);
  if (record.is_reading()) {
    basis = std::make_shared<const Basis>(read_basis(record.group("basis")));
  } else {
    write_basis(record.group("basis"), *basis);
  }
}

ComplexMatrix blended(const ComplexMatrix& columns, const Vector& weights) {
  const Index size = std::lround(std::sqrt(columns.rows()));
  ComplexMatrix sum = ComplexMatrix::Zero(size, size);
  for (Index a = 0; a < weights.size(); ++a) {
    if (weights[a] != 0) sum += weights[a] * ComplexMatrix::Map(&columns(0, a), size, size);
  }
  return sum;
}

}  // namespace metavie
