"""An incidence in words. It is one of those in the settings of solution.h5, whose vectors are normalised."""
from typing import Any

import numpy as np

from ..arrays import Array
from .markup import complex_number, number, vector

ROUNDING = 1e-6


def axis_name(direction: Array) -> str:
    """Such as "−z"; empty for a unit vector along no axis."""
    axis = int(np.argmax(np.abs(direction)))
    return "" if np.abs(np.delete(direction, axis)).max() > ROUNDING else "+−"[int(direction[axis] < 0)] + "xyz"[axis]


def direction_words(direction: Array) -> str:
    x, y, z = direction
    return axis_name(direction) or (f"{number(np.degrees(np.arctan2(np.hypot(x, y), abs(z))))}° from "
                                    f"{'+−'[int(z < 0)]}z, at azimuth {number(np.degrees(np.arctan2(y, x)))}°")


def linear_words(field: Array, direction: Array) -> str:
    along = (field / np.exp(1j * np.angle(field[np.argmax(np.abs(field))]))).real
    words = f"linear, along {axis_name(along)[1:] or vector(along.round(9))}"
    if axis_name(direction)[1:] == "z":
        return words
    across = np.cross([0, 0, 1], direction)
    share = abs(along @ across) / np.linalg.norm(across)
    return words + (" (s)" if share > 1 - ROUNDING ** 2 * 100 else " (p)" if share < ROUNDING else "")


def polarisation_words(field: Array, direction: Array) -> str:
    """The helicity is the Stokes parameter S3 about the direction of travel: +1 for (1, i, 0) along +z."""
    helicity = float(np.cross(field.conj(), field).imag @ direction)
    if abs(helicity) < ROUNDING:
        return linear_words(field, direction)
    kind = "circular" if abs(helicity) > 1 - ROUNDING else "elliptical"
    return f"{kind}, helicity {'+' * (helicity > 0)}{number(helicity, 3)}: {complex_vector(field)}"


def complex_vector(field: Array) -> str:
    return f"({'; '.join(map(complex_number, field))})"


def incidence_cells(incidence: Any, unit: str) -> list[str]:
    """Its source, its direction and its polarisation."""
    field, direction = np.array(incidence["polarization"]) @ [1, 1j], np.array(incidence["direction"], float)
    width, place = f"{number(incidence['width'], 8)} {unit}", f"{vector(incidence['position'], 8)} {unit}"
    if incidence["kind"] == "dipole":
        return [f"dipole at {place}", "", f"moment {complex_vector(field)} {unit}³"]
    source = {"apertured_wave": f"plane wave, cut to an aperture of radius {width}",
              "gaussian": f"Gaussian beam with a waist of {width}, at {place}"}.get(incidence["kind"], "plane wave")
    return [source, direction_words(direction), polarisation_words(field, direction)]
