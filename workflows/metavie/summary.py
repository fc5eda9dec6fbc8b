"""The lines that end a run."""
from pathlib import Path
from typing import Any

from .resolved_case import ResolvedCase
from .results import Results

MOST_ROWS = 24
MOST_WARNINGS = 10


def table(rows: list[list[str]]) -> list[str]:
    """The first column is aligned left, and the others right."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    return ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in rows]


def number(value: float | None, style: str) -> str:
    """JSON has null for a number that is not finite."""
    return "-" if value is None else format(value, style)


def flaw_of(run: dict[str, Any]) -> str:
    if not run["solver"]["converged"]:
        return "not converged"
    return "" if run["accuracy_met"] else "accuracy not met"


def run_row(run: dict[str, Any]) -> list[str]:
    name = "".join(letter if letter.isprintable() else "?" for letter in run["incidence"])
    return [name, number(run["wavelength"], ".8g"),
            *(number(run["cross_sections"][key], ".5e") for key in ("extinction", "absorption", "scattering")),
            number(run["error_estimate"], ".1e"), str(run["solver"]["iterations"]), flaw_of(run)]


def summary_lines(results: Results) -> list[str]:
    unit, runs = results["unit"], results["runs"]
    lines = ["", f"Atoms: {results['atoms']}. Unknowns: {results['unknowns']}. Cross sections are in {unit}^2.", ""]
    lines += table([["incidence", "wavelength", "extinction", "absorption", "scattering", "error", "iterations", ""],
                    *map(run_row, runs[:MOST_ROWS])])
    if len(runs) > MOST_ROWS:
        lines.append(f"and {len(runs) - MOST_ROWS} more")
    stages = [[name, f"{stage['seconds']:.2f}", f"{stage['peak_bytes'] / 1e6:.0f}", "reused" if stage["reused"] else ""]
              for name, stage in results["stages"].items()]
    return [*lines, "", *table([["stage", "seconds", "peak MB", ""], *stages])]


def logged_warnings(case: ResolvedCase, out: Path) -> list[str]:
    lines = []
    for artifact in case["artifacts"]:
        log = (out / artifact["path"]).with_name(f"{artifact['stage']}.log")
        label = artifact["stage"] + (f" at {artifact['wavelength']}" if "wavelength" in artifact else "")
        text = log.read_text(encoding="utf-8", errors="replace") if log.exists() else ""
        lines += [line.replace(":", f": {label}:", 1) for line in text.splitlines() if line.startswith("warning: ")]
    return lines


def warning_lines(case: ResolvedCase, out: Path, results: Results) -> list[str]:
    """The tools' warnings once more, those of reused stages too. The verdict does not depend on the logs."""
    lines = logged_warnings(case, out)
    if len(lines) > MOST_WARNINGS:
        lines[MOST_WARNINGS:] = [f"warning: the logs hold {len(lines) - MOST_WARNINGS} more warnings"]
    flaws = [flaw_of(run) for run in results["runs"]]
    for flaw in sorted(set(flaws) - {""}):
        lines.append(f"warning: {flaw} in {flaws.count(flaw)} of {len(flaws)} runs")
    return lines
