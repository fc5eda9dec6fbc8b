"""results.csv: a row for each run, and a column for each scalar of results.json."""
import csv
import io
from collections.abc import Iterator
from typing import Any

from .results import Results

FIRST_COLUMNS = ["wavelength", "unit", "incidence"]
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


def results_csv(results: Results) -> str:
    rows = [{"unit": results["unit"], **dict(scalars(run))} for run in results["runs"]]
    others = sorted({column for row in rows for column in row} - set(FIRST_COLUMNS))
    text = io.StringIO()
    writer = csv.DictWriter(text, FIRST_COLUMNS + others, quoting=csv.QUOTE_NONNUMERIC)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
