#include "atoms/families/family.hpp"

#include "atoms/bodies/cell_body.hpp"
#include "atoms/bodies/round_body.hpp"
#include "galerkin/basis_record.hpp"
#include "geometry/built_in_mesh.hpp"
#include "input/face_cuts.hpp"

namespace metavie {
namespace {

/// Cylinders on cells are the judges of bodies of revolution, and a flat polygon may have thousands of columns.
bool has_columns(const Shape& pattern) {
  const auto* polygon = std::get_if<Polygon>(&pattern.solid);
  return polygon != nullptr ? polygon->is_curved : is_extrusion(pattern.solid) && !is_round(pattern);
}

}  // namespace

void Family::find_hosts(const Green& green, const Shape& shape, double z) {
  hosts = hosts_of(green.faces(), shape, z);
  host_permittivities = picked(green.stack().permittivities, part_hosts(green.faces(), shape, z));
}

PartTensors Family::inverse_contrast() const {
  std::vector<Tensor> all = inverse_susceptibility.all();
  for (size_t part = 0; part < host_permittivities.size(); ++part) all[part] *= host_permittivities[part];
  return PartTensors(all);
}

// A lossy host takes its loss off chi. What is left of a lossless part's is rounding.
PartTensors Family::loss() const {
  std::vector<Tensor> all = dissipative_parts(inverse_susceptibility).all();
  for (Index part = 0; part < std::ssize(host_permittivities); ++part) {
    const Tensor of_host =
        host_permittivities[part].imag() * inverse_susceptibility[part].adjoint() * inverse_susceptibility[part];
    all[part] += of_host;
    if (all[part].norm() < 1e-12 * of_host.norm()) all[part].setZero();
  }
  return PartTensors(all);
}

Index Family::unknowns() const {
  Index total = 0;
  for (const Indices& functions : classes) total += std::ssize(functions);
  return total;
}

Mesh Family::cells(const Sizes& sizes) const {
  const Shape shape = member(sizes);
  Mesh all = mesh.empty() ? built_in_mesh(shape.solid, recipe, shape.build) : mesh;
  std::erase_if(all, [&](const Cell& cell) { return inverse_susceptibility[cell.part()].isZero(0); });
  return all;
}

RevolvedBody Family::revolved(const Sizes& sizes, Index at_order) const {
  const Shape shape = member(sizes);
  return {shape.solid,        harmonics->recipe, at_order,
          harmonics->highest, shape.build,       inverse_susceptibility.zero_parts()};
}

std::unique_ptr<Body> Family::body(const Sizes& sizes, double wavenumber) const {
  if (!harmonics) return std::make_unique<CellBody>(cells(sizes), basis, wavenumber, has_columns(pattern));
  return std::make_unique<RoundBody>(revolved(sizes, order));
}

Green Family::medium(const Green& green, const Sizes& sizes) const {
  const Faces& faces = green.faces();
  const double base = faces.empty()     ? 0
                      : hosts.begin > 0 ? faces.floor(hosts.begin) + sizes[clearance_axis]
                                        : faces.ceiling(0) - sizes[clearance_axis];
  return green.with_hosts(indices_of(hosts)).seen_from(base - member(sizes).low.z());
}

Shape Family::envelope() const {
  const Shape largest = member(anchors.high());
  if (carrier == Carrier::unknowns) return largest;
  return carrier == Carrier::rings && !is_round(largest) ? swept(largest) : filled(largest);
}

double Family::lift(const Sizes& sizes) const {
  if (rests) return anchors.high()[0] - sizes[0];
  if (carrier != Carrier::unknowns && std::holds_alternative<Ellipsoid>(pattern.solid)) return -sizes[2] / 2;
  return carrier == Carrier::rings && !is_built_in(pattern.solid) ? pattern.low.z() : 0;
}

Green Family::envelope_medium(const Green& green) const {
  const Sizes& least = anchors.low();
  const Green own = medium(green, least);
  return own.seen_from(std::max(lift(least), own.faces().floor(hosts.begin) - envelope().low.z()));
}

void Family::transcribe(const Transcriber& record) {
  std::vector<Tensor> parts = inverse_susceptibility.all();
  ComplexMatrix side_by_side(3, 3 * parts.size());
  for (Index part = 0; part < std::ssize(parts); ++part) side_by_side.middleCols<3>(3 * part) = parts[part];
  record("inverse_susceptibility", side_by_side);
  parts.resize(side_by_side.cols() / 3);
  for (Index part = 0; part < std::ssize(parts); ++part) parts[part] = side_by_side.middleCols<3>(3 * part);
  inverse_susceptibility = PartTensors(std::move(parts));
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
