"""The page of a search: its history, and the layout and the light before and after."""
import numpy as np

from ..arrays import Array
from ..results import Results, Solved, value_at
from .atom_views import View
from .atoms import Atoms
from .charts import Curve, line_chart
from .colours import OCEAN, ColourScale
from .cost import duration
from .document import document
from .focus import focus_figures
from .headline import card, description, remarks_box, verdicts
from .layout import Colouring, definitions_of, signed_colouring, sizes_of, varies, view_figure
from .markup import counted, figure, first_of, fold, gallery, note, number, table, text
from .orders import orders_table
from .quantities import quantities_of
from .study import Study

MOST_RUNS = 12
COMPARED = ("objective", "focus.peak_intensity", "focus.efficiency", "focus.strehl_ratio", "transmitted", "reflected")
TIMES = ("Before", "After")


def search_cards(search: Results, unit: str) -> str:
    before, after = search["objective_before"], search["objective_after"]
    cards = [card("Objective before", number(before), "", "Of the layout that was given."),
             card("Objective after", number(after), "",
                  f"Of the best layout, rounded to the grid of {number(search['grid'])} {unit} and solved afresh.")]
    if (before or 0) > 0 and (after or 0) > 0:
        cards.append(card("Gain", number(after / before, 3), "×", "The second over the first."))
    cards.append(card("Steps", f"{search['steps']:,}", "", f"They took {duration(search['seconds'])}."))
    return f'<dl class="cards">{"".join(cards)}</dl>'


def history_section(history: dict[str, list[float]], checked: float | None) -> str:
    steps, best, trials, seconds = (np.array(history[name]) for name in ("step", "objective", "trial", "seconds"))
    curves = [Curve("best so far", steps, best), Curve("tried", steps, np.where(trials < best, trials, np.nan)),
              Curve("rounded and checked", steps[[0, -1]], np.full(2, checked, dtype=float), is_reference=True)]
    return gallery([figure("Objective", line_chart(curves, "step", "objective", whole_x=True)),
                    figure("Time of each step", line_chart([Curve("seconds", steps, seconds)], "step", "time (s)",
                                                           from_zero=True, whole_x=True))])


def numbers_of(atoms: Atoms) -> dict[str, Array]:
    return {**sizes_of(atoms), "angle": np.degrees(atoms.angle), "x": atoms.position[:, 0], "y": atoms.position[:, 1]}


def layouts_section(studies: list[Study]) -> str:
    """By each number that has changed, on one scale."""
    views = [View(name.lower(), study.atoms, study.unit) for name, study in zip(TIMES, studies)]
    before, after = (numbers_of(study.atoms) for study in studies)
    figures, changes = [], []
    for name in (name for name in before if name in after and not np.allclose(before[name], after[name], 1e-9, 0)):
        label = f"{text(name)} ({'°' if name == 'angle' else studies[0].unit})"
        both = np.stack([before[name], after[name]])
        if name not in ("x", "y") and varies(both):
            scale = ColourScale(OCEAN, both.min(), both.max(), label)
            figures += [view_figure(view, "from above", Colouring(time, f"coloured by {text(name)}", values, scale))
                        for time, view, values in zip(TIMES, views, both)]
        changes.append(view_figure(views[1], "from above",
                                   signed_colouring("Change", f"of {text(name)}", both[1] - both[0], label)))
    return definitions_of(views) + gallery(figures + changes) if changes else note("No atom has changed.")


def figures_section(studies: list[Study]) -> str:
    quantities = {one.path: one for one in quantities_of(studies[1]) if one.path in COMPARED}
    shown = [quantities[path] for path in COMPARED if path in quantities]
    rows = [[studies[1].stored(place).label,
             *(" → ".join(one.cell(study.runs[place]) for study in studies) for one in shown)]
            for place in range(min(MOST_RUNS, len(studies[1].runs)))]
    return table(["Run", *(one.name for one in shown)], rows) + first_of(MOST_RUNS, len(studies[1].runs), "runs")


def light_section(studies: list[Study]) -> str:
    """The focus or the orders of each pictured run, side by side."""
    folds: list[str] = []
    for pair in zip(*(study.pictured for study in studies)):
        if studies[0].is_periodic:
            each = [[figure("Orders", orders_table(run.values))] for run in pair]
        else:
            is_lit = all(value_at(run.values, "focus") for run in pair)
            peak = max(run.values["focus"]["peak_intensity"] or 0 for run in pair) if is_lit else 0
            each = [focus_figures(run, studies[0].unit, peak) for run in pair]
        figures = [one.replace("<b>", f"<b>{time}: ", 1) for both in zip(*each) for time, one in zip(TIMES, both)]
        folds.append(fold(pair[0].label, gallery(figures), not any(folds)))
    return "".join(folds)


def optimization_html(title: str, before: Solved, after: Solved, results: Results,
                      history: dict[str, list[float]]) -> str:
    studies, search = [Study(title, *solved) for solved in (before, after)], results["optimization"]
    with np.errstate(all="ignore"):  # A diverged run has values that are not finite; they are left blank.
        sections = [("history", "History", history_section(history, search["objective_after"])),
                    ("results", "Results", figures_section(studies)), ("layout", "Layout", layouts_section(studies)),
                    ("light", "Orders" if studies[0].is_periodic else "Focus", light_section(studies))]
    banner = (f"<h1>{text(title)}, optimised in {counted(search['steps'], 'step')}</h1>"
              f"<p>{description(studies[1])}</p>{verdicts(studies[1])}")
    footer = ('The full reports are those <a href="before/report.html">before</a> and '
              '<a href="after/report.html">after</a>. The best layout and its mask are in best/.')
    return document(title, banner, remarks_box(results, "warnings") + search_cards(search, studies[1].unit),
                    [one for one in sections if one[2]], footer)
