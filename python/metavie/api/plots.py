"""Drawing labelled arrays on Matplotlib's axes. Each function makes its own if it is given none, and returns them."""
from itertools import product
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.collections import PathCollection
from matplotlib.path import Path

from ..report.atoms import Atoms
from ..report.silhouette import STEPS, Silhouette

MOST_IN_LEGEND = 12


def literal(text: object) -> str:
    """Two dollar signs would start a formula."""
    return str(text).replace("$", r"\$")


def label_of(values: xr.DataArray) -> str:
    unit = values.attrs.get("units", "1")
    return literal(values.name) + ("" if unit == "1" else f" ({unit.replace('um', 'µm').replace('^2', '²')})")


def axes_or_new(ax: Any) -> Any:
    return plt.subplots(layout="constrained")[1] if ax is None else ax


def draw_footprints(atoms: Atoms, colours: xr.DataArray, unit: str, ax: Any) -> Any:
    ax, outlines = axes_or_new(ax), []
    for quads in atoms.surfaces:
        shadow = Silhouette(quads[..., :2])
        outlines.append(Path.make_compound_path(*(Path(np.array(loop) * shadow.reach / STEPS, closed=True)
                                                  for loop in shadow.loops())))
    paths = [Path((outlines[mesh].vertices * stretch[:2]) @ [[cos, sin], [-sin, cos]] + place[:2], outlines[mesh].codes)
             for mesh, stretch, place, cos, sin in zip(atoms.mesh, atoms.stretch, atoms.position, np.cos(atoms.angle),
                                                       np.sin(atoms.angle))]
    shapes = PathCollection(paths, array=colours.values, linewidths=0)
    ax.add_collection(shapes, autolim=False)
    ax.update_datalim(np.concatenate([path.vertices for path in paths]))
    ax.autoscale_view()
    ax.set(aspect="equal", xlabel=f"x ({unit})", ylabel=f"y ({unit})")
    ax.figure.colorbar(shapes, ax=ax, label=label_of(colours))
    return ax


def draw_map(values: xr.DataArray, across: str, upward: str, ax: Any) -> Any:
    """`across` and `upward` name two coordinates."""
    values = values.sortby([across, upward])
    ax, x, y = axes_or_new(ax), values[across], values[upward]
    is_signed = bool(values.min() < 0 < values.max())
    reach = float(abs(values).max())
    colours = {"cmap": "RdBu_r", "vmin": -reach, "vmax": reach} if is_signed else {"cmap": "inferno"}
    picture = ax.pcolormesh(x, y, values.transpose(*y.dims, *x.dims), shading="nearest", rasterized=True, **colours)
    ax.set(xlabel=label_of(x), ylabel=label_of(y))
    ax.figure.colorbar(picture, ax=ax, label=label_of(values))
    return ax


def draw_curves(figures: list[xr.DataArray], along: str, ax: Any) -> Any:
    """A curve for each figure, and for each value of its other dimensions."""
    ax = axes_or_new(ax)
    for values in figures:
        others = [name for name in values.dims if name != along and values.sizes[name] > 1]
        for place in product(*(range(values.sizes[name]) for name in others)):
            curve = values.isel(dict(zip(others, place))).sortby(along)
            words = [values.name] * (len(figures) > 1) + [f"{name} = {curve[name].item()}" for name in others]
            ax.plot(curve[along], curve.values.ravel(), label=literal(", ".join(map(str, words))))
    shared = figures[0] if len(figures) == 1 else figures[0].rename("")
    ax.set(xlabel=label_of(figures[0][along]),
           ylabel=label_of(shared) if len({one.attrs.get("units") for one in figures}) == 1 else "")
    if 1 < len(ax.lines) <= MOST_IN_LEGEND:
        ax.legend()
    return ax
