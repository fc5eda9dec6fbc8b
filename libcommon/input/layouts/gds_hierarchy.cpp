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

/// `inner`, moved by `shift`, and then `outer`.
GdsTransform composed_transform(const GdsTransform& outer, const GdsTransform& inner, const Vec2& shift) {
  const double sense = outer.mirrored ? -1 : 1;
  const Vec2 origin = (inner.origin + shift).cwiseProduct(Vec2(1, sense));
  return {.mirrored = outer.mirrored != inner.mirrored,
          .magnification = outer.magnification * inner.magnification,
          .degrees = std::remainder(outer.degrees + sense * inner.degrees, 360),
          .origin = outer.origin + outer.magnification * turned_by(origin, outer.degrees * pi / 180)};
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

void GdsHierarchy::expand(size_t top, const Visitor& visit) {
  if (const Index atoms = contents(top).atoms; atoms > limits::atoms) {
    throw InputError(library_.file, "cell " + quoted_excerpt(library_.cells[top].name), "",
                     fmt::format(R"(holds {}{} atoms, and the limit is {}; name a smaller "cell", or fewer layers)",
                                 atoms == countless ? "at least " : "", atoms, limits::atoms));
  }
  descend(top, {}, visit);
}

void GdsHierarchy::descend(size_t cell, const GdsTransform& transform, const Visitor& visit) const {
  if (!contents_[cell]->own_figures.empty()) visit(cell, transform);
  for (const auto& [reference, target] : contents_[cell]->children) {
    const double magnification = transform.magnification * reference->transform.magnification;
    if (magnification < 1 / limits::gds_magnification || magnification > limits::gds_magnification) {
      throw InputError(library_.file, library_.place(cell, reference->offset), fmt::format("{:g}", magnification),
                       fmt::format("the magnification, with those above it, must be from {:g} to {:g}",
                                   1 / limits::gds_magnification, limits::gds_magnification));
    }
    if (reference->is_absolute && (transform.magnification != 1 || transform.degrees != 0 || transform.mirrored)) {
      throw InputError(
          library_.file, library_.place(cell, reference->offset), "",
          "the reference has an absolute angle or magnification, on which programs differ; flatten the cell");
    }
    for (Index row = 0; row < reference->rows; ++row) {
      for (Index column = 0; column < reference->columns; ++column) {
        const Vec2 shift =
            static_cast<double>(column) * reference->column_step + static_cast<double>(row) * reference->row_step;
        descend(target, composed_transform(transform, reference->transform, shift), visit);
      }
    }
  }
}

}  // namespace metavie
