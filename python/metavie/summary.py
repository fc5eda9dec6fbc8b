"""The lines that end a run."""
from collections.abc import Iterable

from .results import NO_FOCUS, Results, Run, accuracy_remarks, flaw_of, lacks_its_focus, powers_of, shown_at, value_at
from .run_warnings import verdict_warnings
from .sweep import parameter_words
from .text import printable

MOST_ROWS = 24
MOST_WARNINGS = 10
POWERS = ("extinction", "absorption", "scattering")
CELL_FIGURES = {"transmitted": "transmitted", "reflected": "reflected", "absorbed": "absorbed",
                "in the stack": "absorbed_in_layers", "zero order": "transmission", "its phase": "phase_degrees"}
PREDICTED_FIGURES = {"focus z": "position.2", "FWHM x": "fwhm.0", "peak |E|^2": "peak_intensity",
                     "efficiency": "efficiency", "Strehl": "strehl_ratio"}
FIGURES = {"focus x": "focus.position.0", "focus y": "focus.position.1", "focus z": "focus.position.2",
           "FWHM x": "focus.fwhm.0", "FWHM y": "focus.fwhm.1",
           "efficiency": "focus.efficiency", "Strehl": "focus.strehl_ratio", "transmitted": "transmitted",
           "reflected": "reflected", "Purcell factor": "purcell_factor"}
PLANE_FIGURES = {"Strehl": "strehl_ratio", "co": "co.strehl_ratio", "cross": "cross.strehl_ratio",
                 "intensity": "intensity", "rms waves": "wavefront_error"}
DISC_FIGURES = {"disc radius": "radius", "efficiency": "efficiency", "co": "co.efficiency", "cross": "cross.efficiency",
                "encircled": "encircled_energy"}
CONE_FIGURES = {"half angle": "half_angle_degrees", "share": "share", "co": "co.share", "cross": "cross.share"}


def table(rows: list[list[str]]) -> list[str]:
    """The first column is aligned left, and the others right."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    return ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in rows]


def capped_table(header: list[str], rows: list[list[str]]) -> list[str]:
    rest = [f"and {len(rows) - MOST_ROWS} more"] if len(rows) > MOST_ROWS else []
    return table([header, *rows[:MOST_ROWS]]) + rest


def number(value: float | None, style: str) -> str:
    """JSON has null for a number that is not finite."""
    return "-" if value is None else format(value, style)


def label_cells(run: Run) -> list[str]:
    return [printable(run["incidence"]),
            *(number(value, ".8g") for value in (run["wavelength"], *run.get("parameters", {}).values()))]


def run_table(runs: list[Run], titles: Iterable[str], rows: list[list[str]]) -> list[str]:
    """Each row starts with a run's label_cells(), and ends with a remark."""
    header = ["incidence", "wavelength", *map(printable, runs[0].get("parameters", {})), *titles, ""]
    return ["", *capped_table(header, rows)] if rows else []


def main_lines(runs: list[Run]) -> list[str]:
    is_periodic = "orders" in runs[0]
    shares = {title: key for title, key in CELL_FIGURES.items()
              if key != "absorbed_in_layers" or any(run.get(key) for run in runs)}
    rows = [[*label_cells(run),
             *([number(run.get(key), ".5g") for key in shares.values()] if is_periodic else
               [number(powers_of(run).get(key), ".5e") for key in POWERS]),
             number(run["error_estimate"], ".1e"), str(run["solver"]["iterations"]), flaw_of(run)] for run in runs]
    return run_table(runs, [*(shares if is_periodic else POWERS), "error", "iterations"], rows)


def units_sentence(unit: str, runs: list[Run]) -> str:
    sentences = {"cross_sections": f"Cross sections are in {unit}^2.",
                 "powers": f"Powers of beams and dipoles are in {unit}^2 times a unit wave's irradiance.",
                 "orders": "Powers are shares of the incident power, and phases are in degrees."}
    return " ".join(sentence for key, sentence in sentences.items() if any(key in run for run in runs))


def figure_lines(runs: list[Run]) -> list[str]:
    """A table of those FIGURES, and those runs, that have a value."""
    columns = {title: path for title, path in FIGURES.items() if any(value_at(run, path) is not None for run in runs)}
    rows = [[*label_cells(run), *(number(shown_at(run, path), ".5g") for path in columns.values()),
             NO_FOCUS * lacks_its_focus(run)]
            for run in runs if any(value_at(run, path) is not None for path in columns.values())]
    return [] if "orders" in runs[0] else run_table(runs, columns, rows)


def objective_lines(results: Results) -> list[str]:
    runs = [run for run in results["runs"] if "objective" in run]
    lines = run_table(runs, ["objective"], [[*label_cells(run), number(run["objective"], ".6g"), ""] for run in runs]
                      ) if runs else []
    return lines + [f"Together: {results['objective']:.6g}"] if runs[1:] and "objective" in results else lines


def prediction_lines(runs: list[Run]) -> list[str]:
    """The true focus, and below it the one that the unit cells promise."""
    rows = [[*label_cells(run), name, *(number(value_at(focus, path), ".5g") for path in PREDICTED_FIGURES.values()),
             NO_FOCUS * (focus.get("found") is False)]
            for run in runs if value_at(run, "unit_cell.focus")
            for name, focus in (("true field", run["focus"]), ("unit cells", run["unit_cell"]["focus"]))]
    return run_table(runs, ["focus by", *PREDICTED_FIGURES], rows)


def named_lines(kind: str, columns: dict[str, str], records: list[tuple[Run, Run, Run]]) -> list[str]:
    """A table with a row for each run, named entry of it, and record that holds the figures."""
    rows = [[*label_cells(run), printable(entry["name"]), *(number(value_at(record, path), ".5g")
                                                            for path in columns.values()),
             NO_FOCUS * (entry.get("found") is False)] for run, entry, record in records]
    return run_table([run for run, _, _ in records], [kind, *columns], rows) if rows else []


def plane_and_cone_lines(runs: list[Run]) -> list[str]:
    planes = [(run, plane, plane) for run in runs for plane in run.get("focal_planes") or []]
    discs = [(run, plane, {**disc, **{part: value_at(plane, f"{part}.discs.{place}") for part in ("co", "cross")}})
             for run, plane, _ in planes for place, disc in enumerate(plane["discs"])]
    cones = [(run, cone, cone) for run in runs for cone in run.get("cones") or []]
    return (named_lines("focal plane", PLANE_FIGURES, planes) + named_lines("focal plane", DISC_FIGURES, discs)
            + named_lines("cone", CONE_FIGURES, cones))


def remark_lines(unit: str, runs: list[Run]) -> list[str]:
    lines = []
    for words, (first, *others) in accuracy_remarks(runs).items():
        name, wavelength, *_ = label_cells(runs[first])
        point = f" ({printable(parameter_words(runs[first]['parameters']))})" if "parameters" in runs[first] else ""
        more = f" and {len(others)} more" if others else ""
        lines.append(f"{name} at {wavelength} {unit}{point}{more}: {printable(words)}")
    if len(lines) > MOST_WARNINGS:
        lines[MOST_WARNINGS:] = [f"and {len(lines) - MOST_WARNINGS} more, in results.json"]
    return ["", *lines] if lines else []


def summary_lines(results: Results) -> list[str]:
    unit, runs = results["unit"], results["runs"]
    lines = ["", f"Atoms: {results['atoms']}. Unknowns: {results['unknowns']}. {units_sentence(unit, runs)}"]
    lines += main_lines(runs) + remark_lines(unit, runs) + figure_lines(runs) + prediction_lines(runs)
    lines += plane_and_cone_lines(runs) + objective_lines(results)
    stages = [[name, f"{stage['seconds']:.2f}", f"{stage['peak_bytes'] / 1e6:.0f}", "reused" if stage["reused"] else ""]
              for name, stage in results["stages"].items()]
    return [*lines, "", *table([["stage", "seconds", "peak MB", ""], *stages])]


def labelled_lines(kind: str, texts: list[str]) -> list[str]:
    """A long list loses its end."""
    if len(texts) > MOST_WARNINGS:
        texts = [*texts[:MOST_WARNINGS], f"results.json holds {len(texts) - MOST_WARNINGS} more {kind}s"]
    return [f"{kind}: {printable(text)}" for text in texts]


def warning_lines(results: Results) -> list[str]:
    """The verdicts on the runs come last, and are never cut."""
    verdicts = verdict_warnings(list(map(flaw_of, results["runs"])))
    others = [text for text in results["warnings"] if text not in verdicts]
    return labelled_lines("warning", others) + [f"warning: {text}" for text in verdicts]
