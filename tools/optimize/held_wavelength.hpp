#pragma once

#include <variant>

#include "artifacts/command_line.hpp"
#include "artifacts/remade.hpp"
#include "coupling/compress.hpp"
#include "observables/score.hpp"
#include "solver/sensitivity.hpp"

namespace metavie {

/// Every target's score under every incidence that it counts in.
struct Evaluation {
  std::vector<double> values;
  std::vector<double> weights;
  Matrix gradients;  ///< A column for each; the rows run through the variables, and then the atoms.
  Index iterations = 0;
  bool has_converged = true;
};

/// One wavelength's system in memory. Its families hold the design's whole room. It keeps the coupling until an
/// envelope moves, the preconditioner until a new one would pay, and the last solutions to start from. All is
/// collective.
class HeldWavelength {
 public:
  /// The case's design must have its room.
  HeldWavelength(const Communicator& world, Case problem, const Array& start, double wavelength,
                 const CommandLine& command);

  [[nodiscard]] const Model& model() const { return model_; }

  /// Adds its own scores.
  void evaluate(const Matrix& values, Evaluation& all);

  [[nodiscard]] bool moves_envelopes() const { return moves_envelopes_; }

  /// Those of the last evaluation, for add_gains().
  void keep_adjoints();
  /// Adds to each trial's column what each atom (rows) would add to the objective with the trial's values, under the
  /// last forward fields and the kept adjoints. It takes its own scores' `shares` off their front.
  void add_gains(std::span<const Matrix> trials, std::span<const double>& shares, Matrix& gains) const;

 private:
  /// The incidences of one Bloch vector, with what was last solved for them.
  struct Lighting {
    Case problem;
    Vec2 bloch;
    Solution forward{};
    Solution adjoint{};
    std::vector<Score> scores{};
    SourcePairs kept_sources{};
    ComplexMatrix kept_adjoint{};

    [[nodiscard]] SourcePairs sources() const;
    /// The forward C y of each score.
    [[nodiscard]] ComplexMatrix forward_by_score() const;
  };

  [[nodiscard]] OwnAtoms own_atoms(const Lighting& light) const {
    return {world_, model_, responses_, light.forward.atoms, light.forward.modes};
  }
  void allow_for_motion();
  void update_operator();
  [[nodiscard]] System system_at(const Vec2& bloch) const;
  [[nodiscard]] bool has_factor() const;
  /// From the `last` solution, which it replaces. It renews the preconditioner if that proves stale.
  void solve_again(const Vec2& bloch, const std::vector<Incidence>& waves, SolveOptions options, Solution& last,
                   Evaluation& all);
  void count_waste(const Solution& solution);

  Communicator world_;
  Case problem_;
  std::filesystem::path output_;
  Model model_;
  Array start_;
  ScratchFile blocks_;
  CompressOptions options_;
  Responses responses_;
  ModeMotions motions_;
  std::vector<Lighting> lightings_;
  std::variant<Operator<float>, Operator<double>> operator_;
  std::string coupling_key_;
  bool moves_envelopes_ = false;
  bool is_factor_new_ = true;        ///< It was made for the present values.
  double iterations_per_digit_ = 0;  ///< When it was new.
  double wasted_iterations_ = 0;     ///< Beyond that rate, since then.
};

}  // namespace metavie
