"""The section on the planes, and on the middle slices of the volumes."""
from typing import Any

import numpy as np

from ..arrays import Array, grids_of, open_artifact, squared_norm
from .axes import HALF
from .charts import MOST_PIXELS, Curve, colour_map, line_chart
from .colours import GLOW, SIGNED, ColourScale, peak_of
from .markup import figure, note, number, text
from .study import StoredRun, Study

MOST_MAPS = 24
UNSATURATED = 0.98  # The part of a map that a dipole's colour scale covers; its field has no bound.


def drawing_axes(origin: Array, u: Array, v: Array, unit: str) -> tuple[Array, tuple[str, str], str]:
    """The origin and edges in two coordinates of the plane, their labels, and the plane's place in words."""
    normal = np.cross(u, v) / np.linalg.norm(np.cross(u, v))
    across = int(np.argmax(np.abs(normal)))
    if abs(normal[across]) > 1 - 1e-12:
        first, second = (axis for axis in range(3) if axis != across)
        return (np.array([origin, u, v])[:, [first, second]], (f"{'xyz'[first]} ({unit})", f"{'xyz'[second]} ({unit})"),
                f"{'xyz'[across]} = {number(origin[across])} {unit}")
    along = u / np.linalg.norm(u)
    return (np.array([0 * u, u, v]) @ np.array([along, np.cross(normal, along)]).T,
            (f"along u ({unit})", f"across u ({unit})"), f"from ({'; '.join(map(number, origin))}) {unit}")


def grid_figures(grid: Any, run: StoredRun, unit: str) -> list[str]:
    name = text(grid["name"][()].decode(errors="replace"))
    (u, v, w), layers = grid["axes"][()], grid["E"].shape[1]
    field = grid["E"][run.row, layers // 2]
    intensity = squared_norm(field)
    if min(intensity.shape) == 1:
        distance = np.linspace(0, np.linalg.norm(u if intensity.shape[0] == 1 else v), intensity.size)
        return [figure(name, line_chart([Curve("|E|²", distance, intensity.ravel())], f"distance ({unit})", "|E|²"))]
    edges, labels, place = drawing_axes(grid["origin"][()] + w * (layers // 2) / max(layers - 1, 1), u, v, unit)
    place = ("middle slice, " if layers > 1 else "") + place
    if max(intensity.shape) > MOST_PIXELS:
        place += f", thinned to {MOST_PIXELS} samples a side"
    strongest = int(np.argmax(np.nansum(np.abs(field), axis=(0, 1))))
    wave, wave_label = field[..., strongest].real, f"Re E{'xyz'[strongest]}"
    brightest, crest = peak_of(intensity), peak_of(wave)
    if "purcell_factor" in run.values:
        brightest, crest = (peak_of(np.quantile(np.nan_to_num(np.abs(values)), [UNSATURATED]))
                            for values in (intensity, wave))
        place += ", with the strongest values cut off"
    maps = [(intensity, ColourScale(GLOW, 0, brightest, "|E|²", gamma=0.5)),
            (wave, ColourScale(SIGNED, -crest, crest, wave_label))]
    return [figure(name, colour_map(values, edges[0], edges[1], edges[2], labels, scale, HALF),
                   f"{scale.label}, {place}") for values, scale in maps]


def run_figures(run: StoredRun, most: int, unit: str) -> list[str]:
    with open_artifact(run.fields) as file:
        return [one for grid in grids_of(file)[:most] for one in grid_figures(grid, run, unit)]


def fields_section(study: Study) -> str:
    with open_artifact(study.leading.fields) as file:
        count, most = len(grids_of(file)), MOST_MAPS // len(study.pictured)
    cap = f" The first {most} of {count} planes and volumes are drawn." if count > most else ""
    content = study.galleries(lambda run: run_figures(run, most, study.unit))
    return content and note("The total field, and its strongest component at time zero. Colours of |E|² follow its "
                            f"square root. The files for ParaView lie beside fields.h5.{cap}") + content
