"""The figures as Markdown: the targets, metavie's runs, and the peers'."""
import math
from collections.abc import Iterable, Iterator

from .accuracy import DEFAULT_ACCURACY
from .cases import Json
from .figures import Figures
from .runs import PeerRun, Run
from .targets import BENCHMARKS, GB, Target


def number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def with_unit(field: str, value: float) -> str:
    return f"{number(value / GB)} GB" if field.endswith("bytes") else f"{number(value)} s"


def cell(figure: Json | None, field: str) -> str:
    return with_unit(field, figure[field]) if figure and field in figure else ""


def error_cell(figure: Json) -> str:
    if "failure" in figure:
        return f"failed: {figure['failure']}".replace("|", "/")
    if not (error := figure["error"]):
        return "stopped" if figure["stopped"] else ""
    size = "none found" if error["error"] is None else f"{error['error']:.2g}"
    return f"{error['what']}: {size} of {error['limit']:.3g}" + ("" if error["holds"] else ", **too large**")


def figure_of(run: Run, figures: Figures) -> Json | None:
    return figures.best_of_peer(run.name) if isinstance(run, PeerRun) else figures.own.get(run.name)


def is_wrong(figure: Json) -> bool:
    """Of metavie's runs. The outside bounds on a focus are too tight to hold a looser accuracy to."""
    return figure.get("accuracy") == DEFAULT_ACCURACY and not figure["error"]["holds"]


def outcome(target: Target, figures: Figures) -> tuple[str, str]:
    """What was measured, and the verdict."""
    found = [figure_of(run, figures) for run in (target.run, target.over) if run]
    if any(one and "failure" in one for one in found):
        return "", "**failed**"
    used = [one for one in found if one and target.field in one]
    if len(used) < len(found):
        return "", "not measured"
    value, shown = used[0][target.field], cell(used[0], target.field)
    if target.over:
        value /= used[1][target.field]
        shown = f"{number(value)} ({shown} / {cell(used[1], target.field)})"
    met = (target.least or 0) <= value <= (target.most or math.inf)
    if any(map(is_wrong, used)):
        return shown, "**inaccurate**"
    exact = used[0].get("accepted", True)
    verdict = "met" if met else "**missed**" if exact else "undecided"
    return shown if exact else f"over {shown}", verdict if target.least or target.most else ""


def bound_cell(target: Target) -> str:
    if not (bound := target.least or target.most):
        return "none"
    wanted = number(bound) if target.over else with_unit(target.field, bound)
    return f"at {'least' if target.least else 'most'} {wanted}"


def target_rows(figures: Figures) -> Iterator[list[str]]:
    for name, targets in BENCHMARKS.items():
        for target in targets:
            yield [name, target.what, bound_cell(target), *outcome(target, figures)]


def own_rows(figures: Figures) -> Iterator[list[str]]:
    for name, one in figures.own.items():
        yield [name, error_cell(one), *(f"{one[key]:,}" if key in one else "" for key in ("unknowns", "iterations")),
               *(cell(one, key) for key in ("seconds", "peak_bytes", "largest_process_bytes", "rerun_seconds")),
               cell(one.get("plan"), "seconds"), cell(one.get("plan"), "peak_bytes")]


def peer_rows(figures: Figures) -> Iterator[list[str]]:
    for name, attempts in figures.peers.items():
        for one in attempts:
            yield [name, ", ".join(f"{key} {value:.3g}" for key, value in one["setting"].items()), str(one["ranks"]),
                   error_cell(one), *(cell(one, key) for key in ("seconds", "peak_bytes", "largest_process_bytes")),
                   "yes" * (one is figures.best_of_peer(name))]


def table(headings: list[str], rows: Iterable[list[str]]) -> str:
    lines = [f"| {' | '.join(row)} |\n" for row in (headings, *rows)]
    return lines[0] + "|---" * len(headings) + "|\n" + "".join(lines[1:]) if lines[1:] else ""


def tables(figures: Figures) -> str:
    every = [*figures.own.values(), *(one for attempts in figures.peers.values() for one in attempts)]
    cost = ["Time", "Memory", "Largest process"]
    return "\n".join(filter(None, [
        table(["Benchmark", "What", "Target", "Measured", "Verdict"], target_rows(figures)),
        table(["metavie's run", "Error", "Unknowns", "Iterations", *cost, "Rerun", "Planned time", "Planned memory"],
              own_rows(figures)),
        table(["Peer's run", "Setting", "Ranks", "Error", *cost, "Counted"], peer_rows(figures)),
        f"Measured on {'; and '.join(sorted({one['machine'] for one in every}))}.\n"]))
