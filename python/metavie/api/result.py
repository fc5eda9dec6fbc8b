"""An output folder, as plain results and as labelled arrays. Nothing is read before it is asked for."""
import csv
import json
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..report.atoms import Atoms
from . import stored_arrays
from .exceptions import InputError
from .part import File
from .run_grid import RunGrid

FORMAT_VERSION = 1


def read_results(file: Path) -> dict[str, Any]:
    try:
        results: dict[str, Any] = json.loads(file.read_bytes())
        version, _ = results["format_version"], results["runs"][0]
    except OSError as error:
        raise InputError(f"{file}: cannot be read ({error.strerror}); name the folder of a finished run") from error
    except (ValueError, LookupError, TypeError) as error:
        raise InputError(f"{file}: holds no results of metavie; run its case again") from error
    if version > FORMAT_VERSION:
        raise InputError(f"{file}: has format version {version}, which is too new; use a newer metavie")
    return results


class Result:
    """Its arrays begin with the dimensions wavelength, each swept number and incidence, and have `units`.

    A plot of one run takes the first, unless keywords choose another: plot_focus(wavelength=633).
    """

    def __init__(self, folder: File, case_file: Path | None = None) -> None:
        self.folder = Path(folder).absolute()
        self.case_file = case_file
        """The one that was run, if this result comes straight from its run."""
        self.results = read_results(self.folder / "results.json")
        """All of results.json."""
        self.runs: list[dict[str, Any]] = self.results["runs"]
        self.warnings: list[str] = self.results.get("warnings", [])
        self.notes: list[str] = self.results.get("notes", [])
        """What the readers assumed or left out."""
        self.unit: str = self.results["unit"]
        self.report = self.folder / "report.html"
        self.table_file = self.folder / "results.csv"
        """For a sweep of a periodic cell, the `table` of a Phase layout."""
        self._state = self._state_on_disk()
        self._grid = RunGrid(self._artifacts(), self.results)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {str(self.folder)!r}: {self.results['atoms']} atoms, {len(self.runs)} runs>"

    @cached_property
    def data(self) -> xr.Dataset:
        """Every single number of a run, by its column in results.csv, such as "focus.efficiency"."""
        return self._grid.figures()

    @cached_property
    def points(self) -> xr.Dataset:
        """The complex E and H at `outputs.points`."""
        return self._having("points", "outputs.points").points()

    @cached_property
    def orders(self) -> xr.Dataset:
        """A periodic cell's `efficiency`, `E` and `direction`, by side, m and n. NaN if an order does not propagate."""
        return self._having("orders", "periodic").orders()

    @cached_property
    def jones(self) -> xr.Dataset:
        """A periodic cell's `linear` and `circular` Jones matrices."""
        return self._having("jones", "periodic").jones()

    @cached_property
    def gradient(self) -> xr.Dataset:
        """Of each run's objective, by each variable of each atom."""
        return self._having("gradient", "objective and design").gradient()

    @cached_property
    def far_field(self) -> xr.Dataset:
        """The pattern's `amplitude` f, with E = f exp(ikr) / r, and any parts of it."""
        if "orders" in self.runs[0]:
            raise InputError(f"{self.folder}: a periodic cell has no far field; use its orders")
        return stored_arrays.far_field(self._unchanged())

    @cached_property
    def focus(self) -> xr.Dataset:
        """E squared in the plane of the peak, `spot`, and in the `axial` section."""
        self._having("focus", "outputs.focus")
        return stored_arrays.focus(self._unchanged())

    @cached_property
    def layout(self) -> xr.Dataset:
        """Each atom's place, angle, shape, sizes and gap; in a sweep, at its first point."""
        return stored_arrays.layout(self._atoms, self.unit)

    def field(self, name: str) -> xr.Dataset:
        """The complex E and H on the plane or in the volume of that name."""
        if name not in (names := stored_arrays.grid_names(self._unchanged())):
            raise InputError(f"{self.folder}: has no plane or volume {name!r}; use one of {names}, or ask for it")
        return stored_arrays.sampled_fields(self._grid, names.index(name))

    def plot_layout(self, color: str | ArrayLike | None = None, ax: Any = None) -> Any:
        """The footprints, coloured by a name of `layout` or by a number for each atom; else by what varies."""
        from .plots import draw_footprints
        if color is None:
            names = [name for name in self.layout if name not in ("x", "y", "z", "gap", "shape")]
            color = str(next((name for name in names if len(np.unique(self.layout[name])) > 1), names[0]))
        values = self.layout[color] if isinstance(color, str) else xr.DataArray(color).squeeze()
        return draw_footprints(self._atoms, values.rename(values.name or ""), self.unit, ax)

    def plot_field(self, name: str, part: str = "intensity", ax: Any = None, **run: Any) -> Any:
        """E squared on a plane, or the real part of one of "Ex" to "Hz". A volume is cut at `w=`, or at its start."""
        from .plots import draw_map
        fields = self._one(self.field(name), run)
        fields = fields.isel(w=0) if "w" in fields.dims else fields
        if part not in ("intensity", "Ex", "Ey", "Ez", "Hx", "Hy", "Hz"):
            raise InputError(f'part = {part!r}: use "intensity", or one of "Ex" to "Hz"')
        values = ((abs(fields["E"]) ** 2).sum("component").rename("|E|²") if part == "intensity"
                  else fields[part[0]].sel(component=part[1]).real.rename(f"Re {part}"))
        ax = draw_map(values, "u", "v", ax)
        ax.set_aspect("equal")
        return ax

    def plot_focus(self, axial: bool = False, ax: Any = None, **run: Any) -> Any:
        """E squared in the plane of the peak, or along the axis."""
        from .plots import draw_map
        values = self._one(self.focus, run)["axial" if axial else "spot"].rename("|E|²")
        ax = draw_map(values, "z", "x", ax) if axial else draw_map(values, "x", "y", ax)
        ax.set_aspect("auto" if axial else "equal")
        return ax

    def plot_spectrum(self, *names: str, along: str = "wavelength", ax: Any = None) -> Any:
        """Figures of `data` against the wavelength or a swept number; by default the powers."""
        from .plots import draw_curves
        usual = ("transmitted", "reflected", "absorbed") if "orders" in self.runs[0] else tuple(
            str(name) for name in self.data if str(name).endswith((".extinction", ".scattering", ".absorption")))
        return draw_curves([self.data[name] for name in names or usual], along, ax)

    def plot_table(self, name: str = "phase_degrees", ax: Any = None, **run: Any) -> Any:
        """One figure of a sweep: a curve over one swept number, or a map over two. Keywords fix any others."""
        from .plots import draw_curves, draw_map
        values = self._one(self.data[name], run, ("wavelength", "incidence"))
        if len(values.dims) not in (1, 2):
            raise InputError(f"{self.folder}: {len(values.dims)} swept numbers are free; a table needs one or two")
        across, *upward = map(str, values.dims)
        return draw_map(values, across, upward[0], ax) if upward else draw_curves([values], across, ax)

    @cached_property
    def _atoms(self) -> Atoms:
        return stored_arrays.atoms_in(self._unchanged().folder)

    def _artifacts(self) -> Path:
        return self.folder

    def _state_on_disk(self) -> int | None:
        file = self.folder / "results.json"
        return file.stat().st_mtime_ns if file.exists() else None

    def _unchanged(self) -> RunGrid:
        if self._state_on_disk() != self._state and (self._state_on_disk() is None or any(
                read_results(self.folder / "results.json").get(key) != self.results.get(key)
                for key in ("runs", "stored"))):
            raise InputError(f"{self.folder}: has been run again since this result; give each case its own folder, or "
                             "take its arrays before the next run")
        return self._grid

    def _having(self, key: str, cause: str) -> RunGrid:
        if not any(run.get(key) for run in self.runs):
            raise InputError(f"{self.folder}: has no {key}; give its case {cause}")
        return self._grid

    def _one(self, data: Any, chosen: dict[str, Any], dims: Any = None) -> Any:
        for name, value in chosen.items():
            if name not in data.coords or data[name].ndim != 1:
                raise InputError(f"{name} = {value!r}: chooses no run; use one of {', '.join(map(str, data.dims))}")
            if isinstance(value, str):
                data = data.sel({name: value})
            else:  # xarray finds the nearest only among values that are in order.
                data = data.isel({data[name].dims[0]: np.abs(data[name].values - value).argmin()})
        return data.isel({name: 0 for name in dims or self._grid.dims if name in data.dims})


class Optimization(Result):
    """The checked run of the best layout, with the search that found it."""

    def __init__(self, folder: File, case_file: Path | None = None) -> None:
        super().__init__(folder, case_file)
        self.table_file = self.folder / "after/results.csv"
        self.best_case, self.mask = self.folder / "best/case.json", self.folder / "best/mask.gds"
        self.before = Result(self.folder / "before")
        """The run of the given layout."""

    @cached_property
    def history(self) -> xr.Dataset:
        """By step: the best `objective` so far, the step's own `trial`, its `seconds` and `iterations`."""
        with (self.folder / "history.csv").open(newline="") as file:
            names, *rows = csv.reader(file)
        return xr.Dataset({name: ("step", values, {"units": "s"} if name == "seconds" else {})
                           for name, values in zip(names, np.array(rows, dtype=float).T)})

    def plot_history(self, ax: Any = None) -> Any:
        """The best objective after each step."""
        from .plots import draw_curves
        ax = draw_curves([self.history["objective"]], "step", ax)
        ax.xaxis.get_major_locator().set_params(integer=True)
        return ax

    def _artifacts(self) -> Path:
        return self.folder / "after"


def load(folder: File) -> Result:
    """The result in an output folder of any release; an Optimization if it is that of a search."""
    result = Result(folder)
    return Optimization(folder) if "optimization" in result.results else result
