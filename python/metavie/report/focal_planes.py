"""The section on the planes that the case fixes: their figures, the spot, encircled energy and the MTF."""
from collections.abc import Callable
from typing import Any

import numpy as np

from ..arrays import open_artifact
from ..results import NO_FOCUS, rounded_place, value_at
from .axes import THIRD
from .charts import Curve, line_chart, rectangle_map
from .colours import GLOW, ColourScale, peak_of
from .markup import definitions, figure, first_of, flag, gallery, number, table, text, vector
from .polarisation import PARTS, states_note
from .quantities import MOST_DISCS, disc_quantities, plane_quantities
from .study import StoredRun, Study

MOST_PLANES = 4  # Of the leading run; every other has its first.
SPOT_WIDTHS = 4  # The maps reach so many Airy widths from the point.
FAINT = 1e-3  # A part with a smaller share of the power has no curve.
Plane = dict[str, Any]


def planes_of(study: Study, run: StoredRun, content_of: Callable[[Plane, Any, StoredRun, str], str]) -> str:
    """`content_of` takes a plane's results, its group of fields.h5, the run and the unit."""
    planes = run.values.get("focal_planes") or []
    most, content = MOST_PLANES if run == study.leading else 1, ""
    if not planes:
        return ""
    with open_artifact(run.fields) as file:
        for place, plane in enumerate(planes[:most]):
            point = vector(rounded_place(value, run.values["wavelength"]) for value in plane["point"])
            content += (f"<h3>{text(plane['name'])} <small>at {point} {study.unit}</small>"
                        f"{flag(NO_FOCUS * (plane.get('found') is False))}</h3>"
                        + content_of(plane, file[f"focal_planes/{place}"], run, study.unit))
    return states_note(run.values) + content + first_of(most, len(planes), "planes")


def figures_table(plane: Plane, unit: str) -> str:
    discs = [one for place, disc in enumerate(plane["discs"][:MOST_DISCS])
             for one in disc_quantities(place, disc["radius"], unit)]
    rows = [[f"{one.name} <small>{one.unit.strip('%')}</small>",
             *(one._replace(path=part + one.path).cell(plane) for part in PARTS), one.meaning]
            for one in plane_quantities(unit) + discs]
    return (table(["Figure", *PARTS.values(), "Meaning"], rows, "defined")
            + first_of(MOST_DISCS, len(plane["discs"]), "discs"))


def strong_parts(plane: Plane) -> list[int]:
    """The whole; and co and cross too, unless one of them is nearly all of it."""
    whole, *shares = (value_at(plane, f"{part}passed_power") or 0 for part in PARTS)
    return [0, 1, 2] if min(shares) > FAINT * whole else [0]


def spot_figures(plane: Plane, group: Any, run: StoredRun, unit: str) -> list[str]:
    offsets, flux = group["offsets"][()], group["flux"][run.row]
    airy_width = 0.5145 * run.values["wavelength"] / (plane["numerical_aperture"] or 1)
    near = np.flatnonzero(np.abs(offsets) <= SPOT_WIDTHS * airy_width)
    if len(near) < 2 or None in plane["point"]:
        return []
    x, y = (offsets[near] + centre for centre in plane["point"][:2])
    spots = [part[np.ix_(near, near)] for part in flux]
    return [figure(name, rectangle_map(spot, x, y, (f"x ({unit})", f"y ({unit})"),
                                       ColourScale(GLOW, 0, peak_of(spot), "flux", gamma=0.5), THIRD),
                   f"peak flux {number(np.nanmax(spot, initial=0), 3)}") for name, spot in zip(PARTS.values(), spots)]


def encircled_figure(plane: Plane, group: Any, run: StoredRun, unit: str) -> str:
    radii, energy = group["radii"][()], group["encircled_energy"][run.row]
    curves = [Curve(list(PARTS.values())[part].lower(), radii, energy[part]) for part in strong_parts(plane)]
    curves.append(Curve("Airy pattern", radii, group["ideal_encircled_energy"][()], is_reference=True))
    return figure("Encircled energy", line_chart(curves, f"radius ({unit})", "share of the passed power"))


def mtf_figure(plane: Plane, unit: str) -> str:
    """In cycles per micrometre for a case in nanometres, where the numbers would be thousandths."""
    factor, length = (1000, "µm") if unit == "nm" else (1, unit)
    frequency = factor * np.array(plane["mtf"]["frequency"], float)
    order = np.argsort(frequency)
    parts = [list(PARTS.items())[place] for place in strong_parts(plane)]
    named = [(f"{name.lower()}, " * (len(parts) > 1) + f"along {axis}", value_at(plane, f"{part}mtf.{axis}"))
             for part, name in parts for axis in "xy"]
    curves = [Curve(name, frequency[order], np.array(values, float)[order], name == "Airy pattern")
              for name, values in [*named, ("Airy pattern", plane["mtf"]["ideal"])] if values]
    x_label = f"frequency (cycles per {length})"
    return figure("MTF", line_chart(curves, x_label, "contrast", from_zero=True)) if curves else ""


def plane_content(plane: Plane, group: Any, run: StoredRun, unit: str) -> str:
    return (figures_table(plane, unit) + gallery(spot_figures(plane, group, run, unit))
            + gallery([encircled_figure(plane, group, run, unit), mtf_figure(plane, unit)]))


def focal_planes_section(study: Study) -> str:
    content = study.folds(lambda run: planes_of(study, run, plane_content))
    return content and content + definitions([
        ("Flux:", "The power through the plane per area; a unit wave in vacuum has 1. Each map has its own scale, and "
                  "its colours follow the square root."),
        ("Encircled energy:", "The power within a radius of the point, over all that passes the aperture."),
        ("MTF:", "The contrast left in the image of a sinusoidal pattern: the modulus of the flux’s Fourier transform, "
                 "over the passed power. Stray light lowers it.")])
