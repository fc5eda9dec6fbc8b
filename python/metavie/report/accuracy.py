"""The section on how far to trust the results: convergence, energy balance and the error estimate."""
import numpy as np

from ..arrays import open_artifact
from ..results import accuracy_remarks, flaw_of, value_at
from .charts import Curve, line_chart
from .dimensions import dimensions_of, values_of
from .markup import MISSING, counted, definitions, figure, flag, gallery, note, number, percent, sentence, table, text
from .study import StoredRun, Study

MOST_REMARKS = 12


def history_of(run: StoredRun) -> Curve:
    with open_artifact(run.solution) as file:
        if "runs" in file:
            places, lengths = file["points/place"][()].tolist(), file["runs/history_length"][()]
            row = places.index(run.slot) * (len(lengths) // len(places)) + run.incidence
            history = file["runs/histories"][lengths[:row].sum():lengths[:row + 1].sum()]
        else:  # Format 1.
            history = file[f"incidences/{run.incidence}/residual_history"][()]
    return Curve(run.label, np.arange(len(history)), history)


def convergence_figure(study: Study, runs: list[StoredRun]) -> str:
    curves = [curve for curve in map(history_of, runs) if len(curve.y) > 1]  # A direct solve has no history.
    caption = f"of {len(runs)} runs, with the one of the largest residual" if len(runs) < len(study.runs) else ""
    return figure("Convergence", line_chart(curves, "iteration", "relative residual", logarithmic=True, whole_x=True),
                  caption) if curves else ""


def error_figure(study: Study) -> str:
    if len(study.runs) < 3:
        return ""
    dimensions = dimensions_of(study)
    dimension = max(dimensions[:-1], key=lambda one: len(one.values))
    if len(dimension.values) == 1:
        dimension = dimensions[-1]
    x, order = dimension.values, np.argsort(dimension.values)
    others = tuple(one.axis for one in dimensions if one.axis != dimension.axis)
    curves = [Curve(name, x[order], np.fmax.reduce(np.abs(values_of(study, path)), axis=others)[order])
              for name, path in (("error estimate", "error_estimate"), ("|energy balance|", "energy_balance"))]
    curves.append(Curve("accuracy asked for", x[order[[0, -1]]], np.full(2, study.accuracy), is_reference=True))
    chart = line_chart(curves, dimension.label, "relative error", logarithmic=True, whole_x=dimension.is_count)
    return figure("Errors", chart, "of the worst run at each" * (len(x) < len(study.runs)))


def worst_run(study: Study, path: str) -> StoredRun:
    """A value that is null was not finite, and counts as the worst."""
    return study.stored(int(np.argmax(np.nan_to_num(np.abs(values_of(study, path)), nan=np.inf))))


def sources_table(runs: list[StoredRun]) -> str:
    """Folders of earlier releases have only the estimate."""
    shares = [value_at(run.values, "error.sources") or {} for run in runs]
    names = list(dict.fromkeys(name for some in shares for name in some))
    has_figures = any("error" in run.values for run in runs)
    rows = [[run.label + flag(flaw_of(run.values)), f"<b>{percent(run.values['error_estimate'], 2)}</b>",
             *[text(value_at(run.values, "error.figure") or MISSING)] * has_figures,
             *(percent(some.get(name), 2) for name in names)] for run, some in zip(runs, shares)]
    return table(["Run", "Error estimate", *["Largest in"] * has_figures,
                  *(f"From {text(name.replace('_', ' '))}" for name in names)], rows)


def solver_table(runs: list[StoredRun]) -> str:
    return table(["Run", "Iterations", "Residual", "Energy balance"], (
        [run.label, number(run.values["solver"]["iterations"]), number(value_at(run.values, "solver.residual"), 2),
         number(run.values.get("energy_balance"), 2)] for run in runs))


def remarks(study: Study) -> str:
    """What was refined and what was missed, in all runs."""
    found = accuracy_remarks(study.runs)
    rows = [[study.stored(places[0]).label + f" and {counted(len(places) - 1, 'other run')}" * (len(places) > 1),
             sentence(words[0].upper() + words[1:])] for words, places in list(found.items())[:MOST_REMARKS]]
    rest = note(f"results.json holds {len(found) - MOST_REMARKS:,} more.") if len(found) > MOST_REMARKS else ""
    return table(["Run", "Refinements and misses"], rows, "words") + rest if rows else ""


def meanings(study: Study) -> list[tuple[str, str]]:
    estimate = ("is made after the solve, from the solution, for each reported figure; the largest is shown. Where "
                "it exceeds the accuracy, the solver refines what is to blame and solves again. If a limit or a "
                "setting of the case prevents that, the error from each source is shown too.")
    if not any("error" in run for run in study.runs):
        estimate = "covers mesh, compression and residual. That of the mesh was made before the solve, on a lone atom."
    balance = ("1 less the shares that are transmitted, reflected and absorbed, each" if study.is_periodic else
               "(extinction − absorption − scattering) / extinction, from three powers")
    return [("The error estimate", estimate),
            ("The residual", "is what the iterations leave of the equations, relative to the incident field’s term."),
            ("The energy balance", f"is {balance} computed apart. It is blind to a coarse mesh.")]


def accuracy_section(study: Study) -> str:
    runs = list(study.pictured)
    for path in ("solver.residual", "error_estimate"):
        if (worst := worst_run(study, path)).label not in [run.label for run in runs]:
            runs.append(worst)
    return (note(f"The case asks for an accuracy of {percent(study.accuracy)}.") + sources_table(runs) + remarks(study)
            + gallery([convergence_figure(study, runs), error_figure(study)]) + solver_table(runs)
            + definitions(meanings(study)))
