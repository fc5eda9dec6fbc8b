"""The section on the layout: the atoms by size, and by the power that each absorbs."""
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..arrays import Array, open_artifact
from ..results import powers_of
from .atom_views import MOST_OUTLINES, View
from .atoms import Atoms
from .colours import EMBER, OCEAN, SIGNED, ColourScale, peak_of
from .markup import figure, gallery, note, number
from .study import StoredRun, Study

MOST_ABSORPTION_MAPS = 2
CLOSE_UP_ATOMS = 400


class Colouring(NamedTuple):
    title: str
    caption: str
    values: Array
    scale: ColourScale


def varies(values: Array) -> bool:
    return bool(np.ptp(values) > 1e-3 * np.abs(values).max())


def sizes_of(atoms: Atoms) -> dict[str, Array]:
    """The case's own, if all atoms have the same ones. Else the width: the longer side of the footprint."""
    names = {tuple(solid.sizes) for solid in atoms.solids}
    if len(names) == 1 and names != {()}:
        return {name: np.array([solid.sizes[name] for solid in atoms.solids])[atoms.shape] for name in names.pop()}
    width = atoms.extent[:, :2].max(axis=1)
    if not varies(width):
        return {"narrower side": atoms.extent[:, :2].min(axis=1), "height": atoms.extent[:, 2]}
    is_round = np.allclose(width, atoms.extent[:, 2], rtol=1e-2, atol=0)
    return {"width": width} if is_round else {"width": width, "height": atoms.extent[:, 2]}


def shape_colourings(atoms: Atoms, unit: str) -> list[Colouring]:
    """By whatever tells the atoms apart."""
    choices = [*((name, values, unit) for name, values in sizes_of(atoms).items()),
               ("angle", np.degrees(atoms.angle), "°")]
    found = [Colouring("Atoms", f"coloured by {name}", values,
                       ColourScale(OCEAN, values.min(), values.max(), f"{name} ({its_unit})"))
             for name, values, its_unit in choices if varies(values)]
    plain = ColourScale(OCEAN[len(OCEAN) // 3:], 0, 0, "")
    width = atoms.extent[:, :2].max(axis=1)
    return found or [Colouring("Atoms", f"each {number(width[0])} {unit} wide", 0 * width, plain)]


def absorption_of(run: StoredRun) -> Array | None:
    with open_artifact(run.fields) as file:
        values = file["atoms/absorption"][run.row] if "atoms/absorption" in file else np.zeros(1)
    if "orders" in run.values:
        return values if abs(run.values["absorbed"] or 0) > 1e-12 else None
    extinction = powers_of(run.values).get("extinction") or 0
    return values if np.nansum(np.abs(values)) > 1e-12 * abs(extinction) else None  # Less is rounding.


def absorption_colouring(study: Study, run: StoredRun, values: Array) -> Colouring:
    label = f"absorption ({'I₀ ' if 'powers' in run.values else ''}{study.unit}²)"
    low, high = float(np.nanmin(values, initial=0)), float(np.nanmax(values, initial=0))  # Gain is negative.
    return Colouring("Absorption per atom", run.label, values, ColourScale(EMBER, low, high, label))


def view_figure(view: View, place: str, colouring: Colouring) -> str:
    enlarged = f", drawn {view.magnification} times too large" if view.magnification > 1 else ""
    return figure(colouring.title, view.picture(colouring.values, colouring.scale),
                  f"{colouring.caption}, {place}{enlarged}")


def definitions_of(views: Iterable[View]) -> str:
    outlines = "".join(view.definitions() for view in views)
    return outlines and f'<svg class="definitions"><defs>{outlines}</defs></svg>'


def signed_colouring(title: str, caption: str, values: Array, label: str) -> Colouring:
    peak = peak_of(values)
    return Colouring(title, caption, values, ColourScale(SIGNED, -peak, peak, label))


def central_atoms(atoms: Atoms) -> Array:
    """Those in a square around the atom that is nearest to the middle."""
    offsets = atoms.position[:, :2] - atoms.position[:, :2].mean(axis=0)
    distance = np.abs(offsets - offsets[np.argmin(np.hypot(*offsets.T))]).max(axis=1)
    return np.flatnonzero(distance <= np.sort(distance)[CLOSE_UP_ATOMS] * (1 + 1e-9))


def layout_section(study: Study) -> str:
    atoms = study.atoms
    views = {"from above": View("top", atoms, study.unit)}
    if np.ptp(atoms.position[:, 2]) > 1e-3 * atoms.extent[:, 2].max():
        views["from −y"] = View("side", atoms, study.unit, from_side=True)
    absorbing = [(run, values[:len(atoms.mesh)]) for run in study.pictured
                 if run.point == 0 and len(atoms.mesh) > 1 and (values := absorption_of(run)) is not None]
    absorbing.sort(key=lambda pair: pair[0] != study.leading)
    layers = shape_colourings(atoms, study.unit)
    layers += [absorption_colouring(study, run, values) for run, values in absorbing[:MOST_ABSORPTION_MAPS]]
    figures = [view_figure(view, place, layer) for layer in layers for place, view in views.items()]
    if len(views) == 1 and len(atoms.mesh) > MOST_OUTLINES:
        chosen = central_atoms(atoms)
        views["close up"] = View("close", atoms.only(chosen), study.unit)
        figures.insert(1, view_figure(views["close up"], "close up",
                                      layers[0]._replace(values=layers[0].values[chosen])))
    cap = note(f"Absorption is drawn for {MOST_ABSORPTION_MAPS} runs; fields.h5 holds it for all.")
    return definitions_of(views.values()) + gallery(figures) + (cap if len(absorbing) > MOST_ABSORPTION_MAPS else "")
