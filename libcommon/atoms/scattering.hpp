#pragma once

#include "atoms/model.hpp"
#include "atoms/responses/response.hpp"

/// Applies S to many atoms at once, whatever the number of their sizes.
namespace metavie {

/// S itself, or one of two that are less accurate, and so tell its error.
enum class Fineness {
  full,
  coarser_mesh,  ///< ResponsePart::coarser, where there is one.
  fewer_nodes,   ///< Without the tables' highest degree.
};

/// Vectors have a column for each incidence, and a row for each mode of the atoms, which are in their own axes.
class AtomScattering {
 public:
  /// Each of the `atoms` has so many `modes`. Keeps references to the responses.
  AtomScattering(const Model& model, const Responses& responses, const Indices& atoms, const Indices& modes,
                 Fineness fineness = Fineness::full);

  /// S c.
  [[nodiscard]] ComplexMatrix scatter(const ComplexMatrix& fields) const;
  /// The power that the currents of `fields` take in that form, with a row for each atom.
  [[nodiscard]] Matrix powers(Form form, const ComplexMatrix& fields) const;

 private:
  /// Atoms of one size, by their places in the list.
  struct Alike {
    Indices members;
    Index modes = 0;  ///< The most that any has.
    Index node = 0;   ///< In a list of sizes.
  };
  /// A few sizes of a family, whose tables are worked out by one product and then stay in cache.
  struct Batch {
    const Response* response;
    std::vector<Alike> sizes;
    Matrix weights;  ///< Of the nodes, with a column for each size; empty for a list.
  };
  class Tables;

  /// The part's modes of these atoms. Columns run through the copies, the incidences, and the atoms.
  [[nodiscard]] ComplexMatrix gather(const Alike& alike, const Indices& modes, Index count,
                                     const ComplexMatrix& all) const;

  [[nodiscard]] const ResponseTables& tables_of(const ResponsePart& part) const {
    return fineness_ == Fineness::coarser_mesh && part.coarser.scattering.size() > 0 ? part.coarser : part.tables;
  }

  Fineness fineness_;
  decltype(Model::kept_blends) kept_blends_;
  Indices first_mode_;
  std::vector<Batch> batches_;
};

}  // namespace metavie
