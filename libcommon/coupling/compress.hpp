#pragma once

#include "atoms/find_responses.hpp"
#include "coupling/far/tree_plan.hpp"
#include "coupling/operator.hpp"
#include "coupling/preconditioner/choice.hpp"
#include "coupling/preconditioner/patches.hpp"
#include "platform/communicator.hpp"

/// The work of the tool compress.
namespace metavie {

/// Where the grid does not suit an array the tree takes its place, and where that would not pay, none.
enum class FarScheme { grid, tree, none };
[[nodiscard]] FarScheme far_scheme_for(const Array& envelopes, bool is_radial, bool is_by_kind);

struct CompressOptions {
  Scheme scheme = Scheme::nested;
  double tolerance = 1e-3;
  TreeOptions tree;
  Factorization factorization = Factorization::qr;
  Preconditioner preconditioner = Preconditioner::block_diagonal;
  bool symmetry = true;
  std::optional<FarScheme> far{};  ///< Chosen if not given.
  Index most_core_atoms = metavie::most_core_atoms;
  FactorGains gains{};
};

/// Fills in the default tolerance. Refuses a dense operator that is too large.
[[nodiscard]] CompressOptions compress_options(const Case& problem, const Model& model);

[[nodiscard]] bool fits_single_precision(const Model& model, const CompressOptions& options);

/// Collective. Those that the scheme works with.
[[nodiscard]] Responses responses_for(const Communicator& world, const Model& model, const CompressOptions& options,
                                      const std::filesystem::path& library = {});

/// Collective; for the schemes nested and none. Returns this rank's part. With the `known` operator of an array that
/// has the same coupling_key(), at most the preconditioner is made.
template <class Real>
[[nodiscard]] Operator<Real> compress(const Communicator& world, const Model& model, const Responses& responses,
                                      const CompressOptions& options, std::optional<Operator<Real>> known = {});

/// Equal for arrays that have the same C. That depends on where the envelopes stand, and on the atoms' sizes
/// only through the layout's symmetry.
[[nodiscard]] std::string coupling_key(const Model& model, const Responses& responses, const CompressOptions& options);

}  // namespace metavie
