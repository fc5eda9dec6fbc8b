#include "galerkin/basis_record.hpp"

namespace metavie {
namespace {

/// Lists of tuples, end to end.
struct FlatBasis {
  Indices counts;  ///< Order, loops, stars, charged functions, and Legendre terms of a local function.
  Indices mirrors;
  Indices parities;
  Indices orders;
  Indices functions_in_cell;
  Indices terms;  ///< (cell, local, unknown)
  std::vector<double> weights;
  Indices places;  ///< (cell, row, column) of each coefficient that is not 0
  std::vector<double> coefficients;
  Indices boundary_faces;  ///< (cell, face)

  void transcribe(const Transcriber& record) {
    record("counts", counts);
    record("mirrors", mirrors);
    record("parities", parities);
    record("orders", orders);
    record("functions_in_cell", functions_in_cell);
    record("terms", terms);
    record("weights", weights);
    record("places", places);
    record("coefficients", coefficients);
    record("boundary_faces", boundary_faces);
  }
};

}  // namespace

void write_basis(const Transcriber& record, const Basis& basis) {
  FlatBasis flat;
  flat.counts = {basis.order, basis.loops, basis.stars, basis.charged, basis.cells.front().coefficients.cols()};
  flat.mirrors = basis.mirrors;
  flat.parities = basis.parities;
  flat.orders = basis.orders;
  for (Index c = 0; c < std::ssize(basis.cells); ++c) {
    const auto& [coefficients, terms, faces] = basis.cells[c];
    flat.functions_in_cell.push_back(basis.cells[c].size());
    for (const auto& [local, unknown, weight] : terms) {
      flat.terms.insert(flat.terms.end(), {c, local, unknown});
      flat.weights.push_back(weight);
    }
    for (Index i = 0; i < coefficients.size(); ++i) {
      if (coefficients(i) == 0) continue;
      flat.places.insert(flat.places.end(), {c, i % coefficients.rows(), i / coefficients.rows()});
      flat.coefficients.push_back(coefficients(i));
    }
    for (const Index face : faces) flat.boundary_faces.insert(flat.boundary_faces.end(), {c, face});
  }
  flat.transcribe(record);
}

Basis read_basis(const Transcriber& record) {
  FlatBasis flat;
  flat.transcribe(record);
  Basis basis{flat.counts[0], flat.counts[1], flat.counts[2], flat.counts[3], {},
              flat.mirrors,   flat.parities,  flat.orders};
  for (const Index count : flat.functions_in_cell)
    basis.cells.push_back({Matrix::Zero(3 * count, flat.counts[4]), {}, {}});
  for (size_t i = 0; i < flat.weights.size(); ++i)
    basis.cells[flat.terms[3 * i]].terms.push_back({flat.terms[3 * i + 1], flat.terms[3 * i + 2], flat.weights[i]});
  for (size_t i = 0; i < flat.coefficients.size(); ++i)
    basis.cells[flat.places[3 * i]].coefficients(flat.places[3 * i + 1], flat.places[3 * i + 2]) = flat.coefficients[i];
  for (size_t i = 0; i < flat.boundary_faces.size(); i += 2)
    basis.cells[flat.boundary_faces[i]].boundary_faces.push_back(flat.boundary_faces[i + 1]);
  return basis;
}

}  // namespace metavie
