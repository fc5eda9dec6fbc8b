#pragma once

#include <functional>
#include <optional>
#include <set>

#include "input/entry.hpp"
#include "input/layouts/gds_library.hpp"

namespace metavie {

/// The references between a library's cells. It counts what a cell holds before anything is expanded, in time linear in
/// the file, and throws InputError for a cycle, a missing cell or too deep nesting.
class GdsHierarchy {
 public:
  /// How many atoms a figure gives; 0 if its layer is not wanted.
  using AtomsOfFigure = std::function<Index(const GdsFigure&)>;
  using Visitor = std::function<void(size_t cell, const GdsTransform&)>;

  /// Of a cell with all below it. The counts stop at `countless`.
  struct Contents {
    Index atoms = 0;
    Index without_area = 0;  ///< Figures on wanted layers.
    Index empty_cells = 0;   ///< Placements of cells that hold neither a figure nor a reference.
    Index depth = 0;
    std::vector<const GdsFigure*> own_figures;                     ///< Those that give atoms.
    std::vector<std::pair<const GdsReference*, size_t>> children;  ///< Likewise, each with its cell.
  };
  static constexpr Index countless = 1'000'000'000'000'000'000;

  GdsHierarchy(const GdsLibrary& library, AtomsOfFigure atoms_of_figure);

  /// The cell of that `name`, or else the only top cell that gives atoms.
  [[nodiscard]] size_t choose_top(const std::optional<Entry>& name);

  [[nodiscard]] const Contents& contents(size_t cell) { return count(cell, 0); }

  /// The layers and datatypes of the figures in the cells counted so far.
  [[nodiscard]] const std::set<std::pair<int, int>>& layers() const { return layers_; }

  /// Visits each placement of a cell that has figures of its own, unless they lie outside the `window`. Throws
  /// InputError past the limit on atoms.
  void expand(size_t top, const std::optional<PlaneBounds>& window, const Visitor& visit);

 private:
  /// A part of an array.
  struct Copies {
    const GdsReference* reference = nullptr;
    size_t cell = 0;
    Range columns;
    Range rows;
  };

  struct Expansion {
    size_t top = 0;
    std::optional<PlaneBounds> window{};
    Visitor visit{};
    Index steps = 0;
  };

  const Contents& count(size_t cell, Index level);
  size_t target_of(size_t cell, const GdsReference& reference) const;
  std::vector<size_t> unreferenced_cells() const;
  void check_transform(size_t cell, const GdsReference& reference, const GdsTransform& transform) const;
  /// Around the figures that give atoms, in the cell and below it.
  const PlaneBounds& bounds_of(size_t cell);
  PlaneBounds bounds_of(const Copies& copies);
  void descend(size_t cell, const GdsTransform& transform);
  void descend(const Copies& copies, const GdsTransform& transform);
  [[noreturn]] void refuse_count(const std::string& count) const;

  const GdsLibrary& library_;
  AtomsOfFigure atoms_of_figure_;
  std::vector<std::optional<Contents>> contents_;
  std::vector<bool> is_open_;  ///< The cells from the top down to the one being counted.
  std::set<std::pair<int, int>> layers_;
  std::map<size_t, PlaneBounds> bounds_;
  Expansion expansion_;
};

}  // namespace metavie
