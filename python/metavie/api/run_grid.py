"""A folder's runs on their grid of wavelengths, swept numbers and incidences, and results.json as labelled arrays."""
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..results import Results
from ..spreadsheet import scalars
from ..sweep import step_counts

COMPONENTS = {"component": ["x", "y", "z"]}
SIDES = ["transmitted", "reflected"]
UNLABELLED = ("wavelength", "incidence", "parameters", "jones", "metrics")
UNITS = ((r"(cross_sections|powers)\..*|.*power.*", "{}^2"), (r".*(position|point|fwhm)\.[xyz]|.*radius", "{}"),
         (r".*_degrees", "degree"), (r".*_fs", "fs"))


def unit_of(name: str, length: str) -> dict[str, str]:
    """That of an objective depends on its kind."""
    found = next((unit.format(length) for pattern, unit in UNITS if re.fullmatch(pattern, name)), "1")
    return {} if name == "objective" else {"units": found}


def unit_of_parameter(path: str, length: str) -> dict[str, str]:
    """Where the last word of its path tells."""
    word = re.sub(r"(\.\d+)*$", "", path).rpartition(".")[2]
    if re.fullmatch(r"angle|.*degrees", word):
        return {"units": "degree"}
    is_length = re.fullmatch(r".*(radius|height|size|width|bias|deviation)|position|pitch|spacing|square|hexagonal|z|"
                             r"vectors|waist|shift|focus", word)
    return {"units": length} if is_length else {}


def complex_of(pairs: Any) -> Any:
    return np.array(pairs, dtype=float) @ [1, 1j]


class RunGrid:
    def __init__(self, folder: Path, results: Results) -> None:
        self.folder, self.results, self.runs, self.unit = folder, results, results["runs"], results["unit"]
        axes = results.get("sweep", [])
        wavelengths = list(dict.fromkeys(run["wavelength"] for run in self.runs))
        incidences = list(dict.fromkeys(run["incidence"] for run in self.runs))
        self.dims = ["wavelength", *(axis["keys"][0] for axis in axes), "incidence"]
        self.shape = [len(wavelengths), *step_counts(axes), len(incidences)]
        self.coords = {"wavelength": ("wavelength", wavelengths, {"units": self.unit}),
                       **{key: (axis["keys"][0], values, unit_of_parameter(key, self.unit))
                          for axis in axes for key, values in zip(axis["keys"], axis["values"])},
                       "incidence": ("incidence", incidences)}

    def variable(self, by_run: Any, dims: Sequence[str] = (), units: str | None = None) -> Any:
        values = np.asarray(by_run)
        return [*self.dims, *dims], values.reshape(*self.shape, *values.shape[1:]), {"units": units} if units else {}

    def dataset(self, variables: Mapping[str, Any], **coords: Any) -> xr.Dataset:
        return xr.Dataset(variables, {**self.coords, **coords})

    def stored(self) -> list[tuple[Path, int]]:
        """For each run, its fields.h5 and its row there."""
        places = self.results.get("stored")
        if places is None:  # Format 1 has no sweep, and a folder for each wavelength.
            names = {float(path.name.partition("-")[2]): path.name for path in self.folder.glob("wavelength-[0-9]*")}
            places = [{"fields": f"{names[one]}/fields.h5", "slot": 0} for one in self.coords["wavelength"][1]]
        count = self.shape[-1]
        return [(self.folder / place["fields"], place["slot"] * count + i) for place in places for i in range(count)]

    def figures(self) -> xr.Dataset:
        rows = [{name: value for name, value in scalars({key: run[key] for key in run if key not in UNLABELLED})
                 if isinstance(value, int | float)} for run in self.runs]
        names = dict.fromkeys(name for row in rows for name in row)
        return self.dataset({name: self.variable([row.get(name, np.nan) for row in rows], (),
                                                 unit_of(name, self.unit).get("units")) for name in names})

    def points(self) -> xr.Dataset:
        def each(key: str) -> list[Any]:
            return [[point[key] for point in run["points"]] for run in self.runs]

        dims = ["point", "component"]
        return self.dataset({name: self.variable(complex_of(each(name)), dims, "1") for name in "EH"},
                            position=self.variable(each("position"), dims, self.unit), **COMPONENTS)

    def orders(self) -> xr.Dataset:
        m, n = (sorted({one["order"][axis] for run in self.runs for one in run["orders"]}) for axis in (0, 1))
        efficiency = np.full((len(self.runs), 2, len(m), len(n)), np.nan)
        direction = np.full((*efficiency.shape, 3), np.nan)
        field = direction.astype(complex)
        for place, run in enumerate(self.runs):
            for one in run["orders"]:
                at = place, SIDES.index(one["side"]), m.index(one["order"][0]), n.index(one["order"][1])
                efficiency[at], field[at], direction[at] = one["efficiency"], complex_of(one["E"]), one["direction"]
        dims = ["side", "m", "n", "component"]
        return self.dataset({"efficiency": self.variable(efficiency, dims[:3], "1"),
                             "E": self.variable(field, dims, "1"),
                             "direction": self.variable(direction, dims, "1")}, side=SIDES, m=m, n=n, **COMPONENTS)

    def jones(self) -> xr.Dataset:
        def matrices(basis: str) -> Any:
            return complex_of([[(run["jones"][side] or {}).get(basis, np.full((2, 2, 2), np.nan)) for side in SIDES]
                               for run in self.runs])

        return self.dataset({basis: self.variable(matrices(basis), ["side", "leaving", "arriving"], "1")
                             for basis in ("linear", "circular")}, side=SIDES)

    def gradient(self) -> xr.Dataset:
        known = next(run["gradient"] for run in self.runs if "gradient" in run)
        count = self.results["atoms"]

        def padded(slopes: list[Any]) -> Any:
            return np.array([*slopes, *[np.nan] * (count - len(slopes))], dtype=float)

        return self.dataset({name: self.variable([padded(run.get("gradient", {}).get(name, [])) for run in self.runs],
                                                 ["atom"], f"1/{'degree' if name == 'angle' else self.unit}")
                             for name in known})
