"""What fields.h5 and mesh.h5 hold, as labelled arrays."""
from collections.abc import Callable
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..arrays import grids_of, open_artifact, settings_of
from ..report.atoms import Atoms, read_atoms
from ..report.solids import solid_of
from .run_grid import COMPONENTS, RunGrid

Read = Callable[[Any, int], dict[str, Any]]


def gathered(grid: RunGrid, read: Read) -> dict[str, Any]:
    """`read` takes a fields.h5 and a row. Each of its entries is joined over the runs."""
    runs = []
    for path, rows in groupby(grid.stored(), key=lambda place: place[0]):
        with open_artifact(path) as file:
            runs += [read(file, row) for _, row in rows]
    return {name: np.stack([run[name] for run in runs]) for name in runs[0]}


def grid_names(grid: RunGrid) -> list[str]:
    with open_artifact(grid.stored()[0][0]) as file:
        return [one["name"][()].decode() for one in grids_of(file)]


def sampled_fields(grid: RunGrid, number: int) -> xr.Dataset:
    """u, v and w are the distances along the edges. A sweep may move the samples, so `position` is each run's."""
    def read(file: Any, row: int) -> dict[str, Any]:
        group = grids_of(file)[number]
        return {"E": group["E"][row], "H": group["H"][row], "origin": group["origin"][()].ravel(),
                "axes": group["axes"][()]}

    found = gathered(grid, read)
    shares = [np.linspace(0, 1, count) for count in found["E"].shape[3:0:-1]]
    position = found["origin"][:, None, None, None] + np.einsum(
        "awvu,rac->rwvuc", np.array(np.meshgrid(*shares[::-1], indexing="ij")[::-1]), found["axes"])
    lengths = {name: (name, share * np.linalg.norm(edge), {"units": grid.unit})
               for name, share, edge in zip("uvw", shares, found["axes"][0])}
    dims = ["w", "v", "u", "component"]
    whole = grid.dataset({name: grid.variable(found[name], dims, "1") for name in "EH"},
                         position=grid.variable(position, dims, grid.unit), **lengths, **COMPONENTS)
    return whole if len(shares[2]) > 1 else whole.isel(w=0, drop=True)


def far_field(grid: RunGrid) -> xr.Dataset:
    found = gathered(grid, lambda file, row: {name: values[row if values.ndim > 1 else ()]
                                              for name, values in file["far_field"].items()})
    angles = {name: (name, found.pop(name)[0], {"units": "degree"}) for name in ("polar", "azimuth")}
    dims = ["polar", "azimuth", "component"]
    return grid.dataset({name: grid.variable(values, dims[:values.ndim - 1], grid.unit)
                         for name, values in found.items()}, **angles, **COMPONENTS)


def focus(grid: RunGrid) -> xr.Dataset:
    """Each run's maps lie about its own peak."""
    found = gathered(grid, lambda file, row: {"z": file["focus/z"][()], **{
        name: file["focus"][name][row] for name in ("x", "y", "spot", "axial", "airy")}})
    maps = {"spot": ["along_y", "along_x"], "axial": ["along_z", "along_x"], "airy": ["along_x"]}
    return grid.dataset({name: grid.variable(found[name], dims, "1") for name, dims in maps.items()},
                        **{name: grid.variable(found[name], [f"along_{name}"], grid.unit) for name in "xyz"})


def atoms_in(folder: Path) -> Atoms:
    """Those of a sweep's first point."""
    settings = settings_of(folder / "mesh.h5")
    atoms = read_atoms(folder / "mesh.h5", [solid_of(shape["solid"]) for shape in settings["shapes"]])
    return atoms.only(np.arange(settings["scenes"][0]["atoms"])) if settings.get("scenes") else atoms


def layout(atoms: Atoms, unit: str) -> xr.Dataset:
    names = dict.fromkeys(name for solid in atoms.solids for name in solid.sizes)
    sizes = {name.replace(" ", "_"): np.array([solid.sizes.get(name, np.nan) for solid in atoms.solids])[atoms.shape]
             for name in names}
    lengths = {**dict(zip("xyz", atoms.position.T)), **sizes, "gap": atoms.gap}
    return xr.Dataset({**{name: ("atom", values, {"units": unit}) for name, values in lengths.items()},
                       "angle": ("atom", np.degrees(atoms.angle), {"units": "degree"}),
                       "shape": ("atom", np.array([solid.shape for solid in atoms.solids])[atoms.shape])})
