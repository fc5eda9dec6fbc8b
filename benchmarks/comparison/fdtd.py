"""Meep (A. Oskooi and others) on a lens: its input, and the points or the focus that follow from its fields."""
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from .cases import Json, index_of, placed_atoms
from .radiation import Z, as_point, field_above_plane, transmitted_wave

NM_PER_UM = 1000


def prepare(case: Json, setting: Json, folder: Path) -> list[object]:
    """Writes the input, and returns the arguments of the Python that has Meep."""
    pillars = placed_atoms(case)
    lens = {"wavelength": case["wavelength"] / NM_PER_UM, "height": pillars[0]["height"] / NM_PER_UM,
            "index": index_of(case).real, "substrate": case["substrate"]["index"],
            "pillars": [[length / NM_PER_UM for length in (*one["position"][:2], one["radius"])] for one in pillars]}
    (folder / "lens.json").write_text(json.dumps({**lens, **setting}))
    return [Path(__file__).with_name("meep_script.py")]


@dataclass(frozen=True)
class FieldAbove:
    """The bare substrate's wave, which has no edge, plus what the scattered field on the plane radiates."""
    k: float
    below: float
    height: float
    axis: Any  # Of the samples, along both x and y.
    scattered: Any  # Ex, Ey, Hx and Hy.

    def radiated(self, point: Any, tangential: Any) -> Any:
        return field_above_plane(self.k, point - self.height * Z, self.axis, self.axis, tangential)

    def electric(self, point: Any) -> Any:
        return transmitted_wave(self.k, self.below, point[2]) + self.radiated(point, self.scattered[:2])

    def intensity(self, point: Any) -> float:
        return float(np.sum(abs(self.electric(point)) ** 2))

    def flux(self, point: Any) -> float:
        """Along z, in units of the irradiance of a unit wave in vacuum."""
        bare = np.cross(Z, transmitted_wave(self.k, self.below, point[2]))
        return float(np.cross(self.electric(point), (bare + self.radiated(point, self.scattered[2:])).conj())[2].real)


def focus_of(field: FieldAbove, search: Json) -> Json:
    """As docs/commands.md defines it. The lens's mirrors put the peak on the axis, and make a quarter disc enough."""
    heights = np.linspace(search["z"][0], search["z"][1], 41)
    best, step = max(heights, key=lambda z: field.intensity(z * Z)), heights[1] - heights[0]
    centre = Z * minimize_scalar(lambda z: -field.intensity(z * Z), bounds=(best - step, best + step),
                                 method="bounded", options={"xatol": 1}).x
    half = field.intensity(centre) / 2

    def full_width(direction: Any) -> float | None:
        def excess(r: float) -> float:
            return field.intensity(centre + r * direction) - half

        outside = next((r for r in np.arange(1, 30) / field.k if excess(r) < 0), None)
        return None if outside is None else 2 * float(brentq(excess, outside - 1 / field.k, outside, xtol=0.1))

    along_x, along_y = map(full_width, np.eye(3)[:2])
    efficiency = None
    if along_x and along_y:
        power = power_through_disc(field, centre, 3 * (along_x + along_y) / 2)
        efficiency = power / (field.below * np.pi * search["aperture_radius"] ** 2)
    return {"position": centre.tolist(), "fwhm": [along_x, along_y], "efficiency": efficiency}


def power_through_disc(field: FieldAbove, centre: Any, radius: float) -> float:
    nodes, weights = np.polynomial.legendre.leggauss(20)  # type: ignore[no-untyped-call]
    directions = [np.array([np.cos(angle), np.sin(angle), 0]) for angle in (np.arange(4) + 0.5) * np.pi / 8]
    return float(sum(np.pi * radius * weight * r * np.mean([field.flux(centre + r * one) for one in directions])
                     for r, weight in zip(radius * (nodes + 1) / 2, weights)))


def read(case: Json, setting: Json, folder: Path) -> Json:
    """The answer as a run of results.json. The bare substrate's run gives the source's amplitude and phase."""
    k, below = 2 * np.pi / case["wavelength"], case["substrate"]["index"]
    with np.load(folder / "plane.npz") as plane:
        height, fields, bare = NM_PER_UM * float(plane["z"]), plane["fields"], plane["bare"].reshape(4, 1, 1)
    axis = (np.arange(fields.shape[1]) - (fields.shape[1] - 1) / 2) * NM_PER_UM / setting["resolution"]
    field = FieldAbove(k, below, height, axis, (fields - bare) * transmitted_wave(k, below, height)[1] / bare[1])
    if "focus" in case["outputs"]:
        return {"focus": focus_of(field, case["outputs"]["focus"])}
    return {"points": [as_point(field.electric(point)) for point in np.array(case["outputs"]["points"], float)]}
