"""`metavie optimize`: a run of the given layout, the search, and a run of the best layout that checks it."""
import argparse
import csv
import os
import sys
import time
from pathlib import Path
from typing import Any

from .chain import working_in
from .errors import BAD_INPUT, DONE, UNCONVERGED, RunError
from .library import library_in_use, require_writable
from .output_folder import OWN_LIBRARY, claimed, write_atomically
from .pipeline import Resources, solve_case
from .planning import is_tiny
from .previous_results import publish_results, set_aside_unless_refused
from .profile import require_scheduler
from .resolved_case import asked, resolve
from .results import Results, Solved, has_converged, results_text
from .search import LOG, run_search, search_estimate
from .summary import summary_lines, warning_lines
from .text import printable

BEST_CASE, MASK = Path("best/case.json"), Path("best/mask.gds")
MOST_LOSS = 0.05  # Of the gain, from the search's own figure to the checked one, that passes without a warning.


def checked_estimate(tools: Path, options: argparse.Namespace, resources: Resources) -> dict[str, Any]:
    with asked(tools, options.case, f"--plan={resources.ranks}") as planned:
        wavelengths, plan = len(resolve(tools, options.case)["wavelengths"]), planned()
    estimate = search_estimate(plan, wavelengths, options.steps)
    if estimate["peak_bytes"] > resources.usable_bytes:
        raise RunError(BAD_INPUT, f"{options.case}: the search would take about {estimate['peak_bytes'] / 1e9:,.1f} GB,"
                                  f" and {resources.usable_bytes / 1e9:.3g} GB can be used here; use fewer wavelengths "
                                  "or atoms, run on a cluster with --profile slurm, or allow more with --memory GB")
    return estimate | {"ranks": 1} if not options.ranks and is_tiny(plan) else estimate


def write_mask(tools: Path, out: Path, grid: float) -> list[str]:
    """Returns its warnings. Atoms that no mask can hold do not spoil the search."""
    (out / MASK).unlink(missing_ok=True)
    try:
        with asked(tools, out / BEST_CASE, f"--gds={out / MASK}", f"--grid={grid}", parse=os.fsdecode,
                   keeps_refusal=True) as told:
            print(*map(printable, told().splitlines()), sep="\n")
    except RunError as error:
        if error.status != BAD_INPUT:
            raise
        return [f"no mask is written: {error}"]
    return []


def read_history(out: Path) -> dict[str, list[float]]:
    with (out / "history.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    return {name: [float(row[name]) for row in rows] for name in rows[0]}


def search_warnings(out: Path) -> list[str]:
    lines = (out / LOG).read_text(errors="replace").splitlines()
    return [line.removeprefix("warning: ") for line in lines if line.startswith("warning: ")]


def loss_warnings(before: float | None, found: float, after: float | None, grid: float, unit: str) -> list[str]:
    if before is None or after is None or found - after <= max(MOST_LOSS * (found - before), 0.01 * abs(found)):
        return []
    return [f"the search found {found:.5g}, but rounded to the grid of {grid:g} {unit} and solved afresh it is "
            f"{after:.5g}; the layout is sensitive, so give a finer design.grid or a tighter accuracy"]


def optimized_results(before: Solved, after: Solved, history: dict[str, list[float]], grid: float,
                      warnings: list[str]) -> Results:
    """Those of the best layout, with the search's own."""
    first, found, last = before.results.get("objective"), history["objective"][-1], after.results.get("objective")
    warnings = [*warnings, *loss_warnings(first, found, last, grid, after.results["unit"]), *after.results["warnings"]]
    return {**after.results, "warnings": warnings,
            "optimization": {"steps": len(history["step"]) - 1, "seconds": sum(history["seconds"]), "grid": grid,
                             "objective_before": first, "objective_unrounded": found, "objective_after": last}}


def closing_lines(results: Results, out: Path) -> list[str]:
    search = results["optimization"]
    before, after = search["objective_before"], search["objective_after"]
    if None in (before, after):
        return []
    gain = f", {after / before:.4g} times as much" if before > 0 and after > 0 else ""
    return ["", f"In {search['steps']} steps, the objective went from {before:.6g} to {after:.6g}{gain}.",
            f"The best layout is {out / BEST_CASE}", f"The report is {out / 'report.html'}"]


def optimize(tools: Path, options: argparse.Namespace, resources: Resources) -> int:
    start, out, library = time.monotonic(), options.out, options.library or options.out / OWN_LIBRARY
    with asked(tools, options.case, name="metavie-optimize") as answer:  # Wrong input must fail first.
        grid = answer()["grid"]
    estimate = checked_estimate(tools, options, resources)
    require_scheduler(resources.profile)
    if options.library:
        require_writable(options.library)
    if (out / "mesh.h5").exists():
        raise RunError(BAD_INPUT, f"{out}: holds a run, whose results would be replaced; give --out another folder")
    if options.case.resolve().is_relative_to((out / BEST_CASE).parent.resolve()):
        raise RunError(BAD_INPUT, f"{options.case}: lies where the best layout is written; give --out another folder")

    def solve(case_file: Path, folder: str) -> Solved:
        changes = {"case": case_file, "out": out / folder, "library": library, "lead_wavelength": None}
        return solve_case(tools, argparse.Namespace(**vars(options) | changes), resources)

    with claimed(out, options.case, options.library):
        with set_aside_unless_refused(out, []):
            before = solve(options.case, "before")
            case_file = options.case.absolute()
            with library_in_use(library, out) as entries, working_in(out):
                status = run_search(tools, case_file, entries, options.steps, resources.profile, estimate)
            after = solve(out / BEST_CASE, "after")
        history = read_history(out)
        results = optimized_results(before, after, history, grid, search_warnings(out) + write_mask(tools, out, grid))
        publish_results(out, results_text(results))
        from .report.optimization import optimization_html
        write_atomically(out / "report.html", optimization_html(options.case.stem, before, after, results, history))
    print(*summary_lines(after.results), *closing_lines(results, out), sep="\n")
    print(f"Finished in {time.monotonic() - start:.1f} s. The results are in {out / 'results.json'}", flush=True)
    for line in warning_lines(results):
        print(line, file=sys.stderr)
    return DONE if status == DONE and has_converged(results) else UNCONVERGED
