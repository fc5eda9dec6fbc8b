#include "atoms/own_errors.hpp"

namespace metavie {
namespace {

/// A field beside the atom feels its harmonics more than the work on them tells.
constexpr double least_beyond_harmonics = 0.1;
/// The gain from each step mostly slows down.
constexpr double slowing = 1.5;
constexpr double most_to_come = 3;

/// All the steps to come, over the `last`, if they go on falling as it fell from the one `before`.
double steps_to_come(double last, double before) {
  return last < before ? std::min(most_to_come, slowing * last / (before - last)) : last > 0 ? most_to_come : 0;
}

/// On symmetric cells an order may gain nothing, and the next one much. Steps seldom fall faster than the one `before`
/// did from the `whole`; where the `last` has, this many of the one before are still to come.
double steps_behind_pause(double last, double before, double whole) {
  return before > 0 && whole > 0 ? most_to_come * std::clamp(before / whole - 3 * last / before, 0.0, 1.0) : 0;
}

/// The work of a field on some currents, in a form that does not vanish by chance.
double size_of_work(const ComplexVector& field, const ComplexVector& currents) {
  return std::abs(field.dot(currents)) + std::abs(field.conjugate().dot(currents));
}

double size_of_work(const std::vector<Indices>& classes, const ComplexVector& field, const ComplexVector& currents) {
  double sum = 0;
  for (const Indices& rows : classes) sum += size_of_work(field(rows), currents(rows));
  return sum;
}

}  // namespace

// A symmetric field may drive only every other harmonic.
Vector beyond_harmonics(const std::vector<Indices>& harmonics, const ComplexVector& field,
                        const ComplexVector& answer) {
  const auto pair_from = [&](size_t first) {
    std::vector<Indices> two(&harmonics[first], &harmonics[first] + 2);
    for (Indices& rows : two) std::erase_if(rows, [&](Index row) { return row >= field.size(); });
    return two;
  };
  const std::vector<Indices> highest = pair_from(harmonics.size() - 2), before = pair_from(harmonics.size() - 4);
  const double share = steps_to_come(size_of_work(highest, field, answer), size_of_work(before, field, answer));
  Vector beyond = Vector::Zero(answer.size());
  for (const Indices& rows : highest) beyond(rows).setConstant(std::max(least_beyond_harmonics, share));
  return beyond;
}

OwnErrors own_errors(const Model& model, const AtomUnknowns& unknowns, const ComplexMatrix& fields,
                     const ComplexMatrix& currents) {
  const Indices& atoms = unknowns.atoms();
  const Indices first = model.unknown_offsets(atoms);
  const ComplexMatrix coarser = unknowns.solve_self(fields, 1);
  const ComplexMatrix last = currents - coarser, before = coarser - unknowns.solve_self(fields, 2);
  // In a metal the work of a step may vanish by chance, but not its loss.
  const Matrix losses =
      unknowns.powers(Form::absorbed, (ComplexMatrix(last.rows(), 2 * last.cols()) << last, before).finished());
  const OwnError none{ComplexMatrix::Zero(fields.rows(), fields.cols()),
                      Matrix::Zero(std::ssize(atoms), fields.cols())};
  OwnErrors errors{none, none};
  for (Index i = 0; i < std::ssize(atoms); ++i) {
    const Family& family = model.family_of(atoms[i]);
    for (Index w = 0; w < fields.cols(); ++w) {
      const auto own = [&](auto& all) { return all.col(w).segment(first[i], first[i + 1] - first[i]); };
      double share = family.error_per_change;
      if (family.order > 2) {
        share = std::max({share, steps_to_come(losses(i, w), losses(i, fields.cols() + w)),
                          steps_to_come(size_of_work(family.classes, own(fields), own(last)),
                                        size_of_work(family.classes, own(fields), own(before)))});
      }
      own(errors.of_mesh.change) = share * own(last) + family.hidden_error * own(currents);
      errors.of_mesh.shares(i, w) = share;
      if (!family.harmonics) {
        const auto work_on = [&](const ComplexMatrix& step) {
          return size_of_work(family.classes, own(fields), own(step));
        };
        if (family.order > 2)
          own(errors.of_mesh.change) +=
              steps_behind_pause(work_on(last), work_on(before), work_on(currents)) * own(before);
        continue;
      }
      const Vector shares = beyond_harmonics(family.classes, own(fields), own(currents));
      own(errors.of_harmonics.change) = shares.cwiseProduct(own(currents));
      errors.of_harmonics.shares(i, w) = shares.maxCoeff();
    }
  }
  return errors;
}

}  // namespace metavie
