"""What a periodic cell's phases give once the runs are together: unwrapping, and group delay."""
import math
from typing import Any

SPEED_OF_LIGHT = {"nm": 299.792458, "um": 0.299792458, "mm": 2.99792458e-4, "m": 2.99792458e-7}  # Per femtosecond.
PREFIXES = ("", "reflection_")
LARGEST_TRUSTED_STEP = 120  # Degrees between two wavelengths; beyond that, a whole turn may have passed unseen.

Run = dict[str, Any]


def wrapped(degrees: float) -> float:
    return math.remainder(degrees, 360)


def stride_back(place: int, shape: list[int]) -> int:
    """To the neighbour that precedes a place on a grid whose last axis is fastest; 0 for the first place."""
    stride = 1
    for count in reversed(shape):
        if place // stride % count:
            return stride
        stride *= count
    return 0


def unwrap(runs: list[Run], shape: list[int], key: str) -> None:
    """The runs are those of one incidence."""
    for place, run in enumerate(runs):
        before = runs[place - stride_back(place, shape)].get(key)
        if run.get(key) is not None and before is not None:
            run[key] += 360 * round((before - run[key]) / 360)


def slopes(frequencies: list[float], phases: list[float | None]) -> list[float | None]:
    """Of the parabola through each sample and its nearest two, in degrees per unit of frequency."""
    steps = [None if a is None or b is None or abs(wrapped(b - a)) > LARGEST_TRUSTED_STEP else wrapped(b - a) / (g - f)
             for f, g, a, b in zip(frequencies, frequencies[1:], phases, phases[1:])]
    if len(steps) == 1:
        return steps * 2
    found: list[float | None] = []
    for place, frequency in enumerate(frequencies):
        first = min(max(place - 1, 0), len(steps) - 2)
        (low, middle, high), (before, after) = frequencies[first:first + 3], steps[first:first + 2]
        found.append(None if before is None or after is None else
                     before + (after - before) * (2 * frequency - low - middle) / (high - low))
    return found


def add_group_delays(runs: list[Run], unit: str, prefix: str) -> None:
    """The runs are those of one incidence. A sweep's own key may vary the wavelength too."""
    spectra: dict[tuple[float, ...], list[Run]] = {}
    for run in runs:
        others = (value for key, value in run.get("parameters", {}).items() if not key.startswith("wavelength"))
        spectra.setdefault(tuple(others), []).append(run)
    for spectrum in spectra.values():
        phases = dict(sorted({run["wavelength"]: run.get(f"{prefix}phase_degrees") for run in spectrum}.items()))
        if len(phases) > 1:
            frequencies = [SPEED_OF_LIGHT[unit] / wavelength for wavelength in phases]
            found = dict(zip(phases, slopes(frequencies, list(phases.values()))))
            for run in spectrum:
                run[f"{prefix}group_delay_fs"] = (slope := found[run["wavelength"]]) and slope / 360


def complete_phases(runs: list[Run], shape: list[int], unit: str) -> None:
    """`shape` counts the wavelengths, and the steps of each of the sweep's axes."""
    incidences = len(runs) // math.prod(shape)
    for prefix in PREFIXES:
        if any(f"{prefix}phase_degrees" in run for run in runs):
            for incidence in range(incidences):
                unwrap(runs[incidence::incidences], shape, f"{prefix}phase_degrees")
                add_group_delays(runs[incidence::incidences], unit, prefix)
