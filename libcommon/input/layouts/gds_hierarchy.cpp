#include "input/layouts/gds_hierarchy.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/layouts/gds_loops.hpp"
#include "input/layouts/outline_fits.hpp"
#include "input/limits.hpp"
#include "input/suggestion.hpp"
#include "input/text/cells.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

/// KLayout keeps its own notes in this cell, which refers to others but is no part of the design.
constexpr std::string_view klayout_context_cell = "$$$CONTEXT_INFO$$$";

void add_without_overflow(Index& total, Index copies, Index each) {
  total = each > (GdsHierarchy::countless - total) / copies ? GdsHierarchy::countless : total + copies * each;
}

Vec2 shift_in_array(const GdsReference& array, Index column, Index row) {
  return static_cast<double>(column) * array.column_step + static_cast<double>(row) * array.row_step;
}

}  // namespace

GdsHierarchy::GdsHierarchy(const GdsLibrary& library, AtomsOfFigure atoms_of_figure)
    : library_(library),
      atoms_of_figure_(std::move(atoms_of_figure)),
      contents_(library.cells.size()),
      is_open_(library.cells.size()) {}

size_t GdsHierarchy::choose_top(const std::optional<Entry>& name) {
  Words names;
  if (name) {
    const auto found = library_.cell_by_name.find(name->text());
    if (found != library_.cell_by_name.end()) return found->second;
    for (const GdsCell& cell : library_.cells) names.emplace_back(cell.name);
    name->refuse(fmt::format("{} has no such cell; {}", library_.file.string(), suggest(name->text(), names)));
  }
  // A cycle has no top, and would otherwise pass unseen.
  for (size_t cell = 0; cell < library_.cells.size(); ++cell) {
    if (library_.cells[cell].name != klayout_context_cell) (void)contents(cell);
  }
  std::vector<size_t> tops = unreferenced_cells();
  const size_t any = tops.empty() ? 0 : tops.front();
  std::erase_if(tops, [&](size_t cell) { return contents(cell).atoms == 0; });
  if (tops.size() <= 1) return tops.empty() ? any : tops.front();
  for (const size_t cell : tops) names.emplace_back(library_.cells[cell].name);
  throw InputError(
      library_.file,
      fmt::format(R"(has {} top cells with figures on the wanted layers; give the layout a "cell", and {})",
                  tops.size(), suggest("", names)));
}

std::vector<size_t> GdsHierarchy::unreferenced_cells() const {
  std::vector<bool> is_below(library_.cells.size());
  for (size_t cell = 0; cell < is_below.size(); ++cell) {
    if (library_.cells[cell].name == klayout_context_cell) {
      is_below[cell] = true;
      continue;
    }
    for (const GdsReference& reference : library_.cells[cell].references) is_below[target_of(cell, reference)] = true;
  }
  std::vector<size_t> tops;
  for (size_t cell = 0; cell < is_below.size(); ++cell) {
    if (!is_below[cell]) tops.push_back(cell);
  }
  return tops;
}

size_t GdsHierarchy::target_of(size_t cell, const GdsReference& reference) const {
  const auto found = library_.cell_by_name.find(reference.name.text());
  if (found != library_.cell_by_name.end()) return found->second;
  throw InputError(library_.file, library_.place(cell, reference.offset),
                   quoted_excerpt(reference.name.printable_text()),
                   "refers to a cell that is not in the file; export the library with all its cells");
}

const GdsHierarchy::Contents& GdsHierarchy::count(size_t cell, Index level) {
  if (contents_[cell]) return *contents_[cell];
  const GdsCell& written = library_.cells[cell];
  Contents total;
  total.empty_cells = written.figures.empty() && written.references.empty() ? 1 : 0;
  for (const GdsFigure& figure : written.figures) {
    layers_.insert({figure.layer, figure.datatype});
    const Index atoms = atoms_of_figure_(figure);
    if (atoms == 0) continue;
    if (figure_has_area(library_, cell, figure)) {
      total.atoms += atoms;
      total.own_figures.push_back(&figure);
    } else {
      ++total.without_area;
    }
  }
  is_open_[cell] = true;
  for (const GdsReference& reference : written.references) {
    const size_t target = target_of(cell, reference);
    const auto refuse = [&](const std::string& mend) {
      throw InputError(library_.file, library_.place(cell, reference.offset),
                       quoted_excerpt(library_.cells[target].name), mend);
    };
    if (is_open_[target]) refuse("the references form a cycle, so this cell holds itself; remove one of them");
    if (level >= limits::gds_nesting || count(target, level + 1).depth >= limits::gds_nesting) {
      refuse(fmt::format("references are nested over {} deep; flatten the layout", limits::gds_nesting));
    }
    const Contents& below = *contents_[target];
    if (below.atoms > 0 && reference.damage != nullptr)
      library_.refuse_damage(cell, reference.offset, reference.damage);
    const Index copies = reference.columns * reference.rows;
    add_without_overflow(total.atoms, copies, below.atoms);
    add_without_overflow(total.without_area, copies, below.without_area);
    add_without_overflow(total.empty_cells, copies, below.empty_cells);
    total.depth = std::max(total.depth, below.depth + 1);
    if (below.atoms > 0) total.children.emplace_back(&reference, target);
  }
  is_open_[cell] = false;
  return contents_[cell].emplace(std::move(total));
}

void GdsHierarchy::refuse_count(const std::string& count) const {
  throw InputError(
      library_.file, "cell " + quoted_excerpt(library_.cells[expansion_.top].name), "",
      fmt::format(R"(holds {}, and the limit is {}; give the layout a {}"region", a smaller "cell", or fewer layers)",
                  count, limits::atoms, expansion_.window ? "smaller " : ""));
}

void GdsHierarchy::expand(size_t top, const std::optional<PlaneBounds>& window, const Visitor& visit) {
  expansion_ = {top, window, visit};
  if (const Index atoms = contents(top).atoms; atoms > limits::atoms && !window)
    refuse_count(fmt::format("{}{} atoms", atoms == countless ? "at least " : "", atoms));
  descend(top, {});
}

const PlaneBounds& GdsHierarchy::bounds_of(size_t cell) {
  if (const auto known = bounds_.find(cell); known != bounds_.end()) return known->second;
  PlaneBounds bounds;
  for (const GdsFigure* figure : contents_[cell]->own_figures) {
    for (const Vec2& point : points_around_figure(library_, cell, *figure)) bounds.extend(point);
  }
  for (const auto& [array, target] : contents_[cell]->children)
    bounds.extend(bounds_of({array, target, {0, array->columns}, {0, array->rows}}));
  return bounds_[cell] = bounds;
}

PlaneBounds GdsHierarchy::bounds_of(const Copies& copies) {
  const PlaneBounds first = bounds_of(copies.cell).transformed(copies.reference->transform.affine());
  PlaneBounds all;
  for (const Index column : {copies.columns.begin, copies.columns.end - 1}) {
    for (const Index row : {copies.rows.begin, copies.rows.end - 1})
      all.extend(first.translated(shift_in_array(*copies.reference, column, row)));
  }
  return all;
}

void GdsHierarchy::check_transform(size_t cell, const GdsReference& reference, const GdsTransform& transform) const {
  const double magnification = transform.magnification * reference.transform.magnification;
  if (magnification < 1 / limits::gds_magnification || magnification > limits::gds_magnification) {
    throw InputError(library_.file, library_.place(cell, reference.offset), fmt::format("{:g}", magnification),
                     fmt::format("the magnification, with those above it, must be from {:g} to {:g}",
                                 1 / limits::gds_magnification, limits::gds_magnification));
  }
  if (reference.is_absolute && (transform.magnification != 1 || transform.degrees != 0 || transform.mirrored)) {
    throw InputError(
        library_.file, library_.place(cell, reference.offset), "",
        "the reference has an absolute angle or magnification, on which programs differ; flatten the cell");
  }
}

void GdsHierarchy::descend(size_t cell, const GdsTransform& transform) {
  const Contents& own = *contents_[cell];
  expansion_.steps += std::max<Index>(1, std::ssize(own.own_figures));
  if (expansion_.window && expansion_.steps > limits::atoms)
    refuse_count("too many figures and references in and around the region");
  if (!own.own_figures.empty()) expansion_.visit(cell, transform);
  for (const auto& [array, target] : own.children) {
    check_transform(cell, *array, transform);
    descend({array, target, {0, array->columns}, {0, array->rows}}, transform);
  }
}

/// Halves them down to one, so that a wafer's array costs only what lies in the window. Rows stay in their order.
void GdsHierarchy::descend(const Copies& copies, const GdsTransform& transform) {
  if (expansion_.window && !expansion_.window->intersects(bounds_of(copies).transformed(transform.affine()))) return;
  if (copies.rows.size() == 1 && copies.columns.size() == 1) {
    const Vec2 shift = shift_in_array(*copies.reference, copies.columns.begin, copies.rows.begin);
    return descend(copies.cell, transform.after(copies.reference->transform, shift));
  }
  const auto axis = copies.rows.size() > 1 ? &Copies::rows : &Copies::columns;
  Copies first = copies, second = copies;
  (first.*axis).end = (second.*axis).begin = (copies.*axis).begin + (copies.*axis).size() / 2;
  descend(first, transform);
  descend(second, transform);
}

}  // namespace metavie
