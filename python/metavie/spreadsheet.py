"""results.csv: a row for each run, and a column for each scalar of results.json."""
import csv
import io
from collections.abc import Iterator
from typing import Any

from .results import Results, Run

FIRST_COLUMNS = ["wavelength", "unit", "incidence"]
# The designer's table of a periodic cell, which follows those and the sweep's parameters.
CELL_COLUMNS = ["transmission", "phase_degrees", "group_delay_fs", "cross_transmission",
                "reflection", "reflection_phase_degrees", "reflection_group_delay_fs", "cross_reflection"]
VECTORS = ("position", "direction", "fwhm", "point")
LISTS_OF_FIGURES = ("focal_planes", "discs", "cones")
FORMULA_SIGNS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def inert(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from evaluating a cell."""
    is_risky = text.lstrip().startswith(FORMULA_SIGNS) or not text[:1].isprintable()
    return f"'{text}" if is_risky else text


def scalars(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Lists of points, directions and frequencies can be of any length, and stay in results.json."""
    for key, value in record.items():
        if key in VECTORS and isinstance(value, list):
            value = dict(zip("xyz", value))
        if key in LISTS_OF_FIGURES and isinstance(value, list):
            value = {str(place): one for place, one in enumerate(value)}
        if key == "refinements":
            value = "; ".join(value)
        if isinstance(value, dict):
            yield from scalars(value, f"{prefix}{key}.")
        elif not isinstance(value, list):
            yield prefix + key, inert(value) if isinstance(value, str) else value


def jones_columns(run: Run) -> dict[str, float]:
    """Such as t_yx.re, which takes x to y."""
    return {f"{side[0]}_{leaving}{arriving}.{part}": value
            for side, matrices in run.get("jones", {}).items() if matrices
            for leaving, row in zip("xy", matrices["linear"]) for arriving, entry in zip("xy", row)
            for part, value in zip(("re", "im"), entry)}


def row_of(run: Run, unit: str) -> dict[str, Any]:
    figures = {key: value for key, value in run.items() if key not in ("parameters", "jones")}
    return {"unit": unit, **run.get("parameters", {}), **dict(scalars(figures)), **jones_columns(run)}


def results_csv(results: Results) -> str:
    rows = [row_of(run, results["unit"]) for run in results["runs"]]
    present = {column for row in rows for column in row}
    leading = dict.fromkeys([*FIRST_COLUMNS, *results["runs"][0].get("parameters", {}),
                             *(column for column in CELL_COLUMNS if column in present)])
    text = io.StringIO()
    writer = csv.DictWriter(text, [*leading, *sorted(present - set(leading))], quoting=csv.QUOTE_NONNUMERIC)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
