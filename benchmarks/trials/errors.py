"""The error of each figure of a run, in the units in which `accuracy` bounds it (docs/case-file.md)."""
import math
from collections.abc import Iterator

from comparison.accuracy import parts
from comparison.cases import Json

PARTS_OF_SCATTERING = ("scattering_upward", "scattering_downward")
# Lossless atoms absorb nothing but rounding errors, so a figure is judged against at least this of the largest.
LEAST_SHARE = 1e-9


def figure_errors(run: Json, truth: Json) -> Iterator[tuple[str, float]]:
    """Of every figure that the truth has. Both are as in results.json; a true point may state an incident amplitude."""
    for group in ("cross_sections", "powers"):
        for name, value in truth.get(group, {}).items():
            whole = truth[group]["scattering"] if name in PARTS_OF_SCATTERING else value
            yield name, abs(run[group][name] - value) / max(abs(whole), LEAST_SHARE * max(truth[group].values()))
    if "purcell_factor" in truth:
        yield "purcell_factor", abs(run["purcell_factor"] / truth["purcell_factor"] - 1)
    for i, point in enumerate(truth.get("points", [])):
        if "E" in point:
            scale = max(math.hypot(*parts(point["E"])), point.get("amplitude", 1))
            yield f"E at point {i}", math.dist(parts(run["points"][i]["E"]), parts(point["E"])) / (2 * scale)


def largest_error(run: Json, truth: Json) -> tuple[str, float]:
    """The figure and its error. What is not a number is infinitely wrong."""
    return max(((name, math.inf if math.isnan(error) else error) for name, error in figure_errors(run, truth)),
               key=lambda one: one[1])
