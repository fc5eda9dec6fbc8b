"""ADDA (M. Yurkin and others) on pillars that stand on a substrate, lit from below and polarised along y."""
from pathlib import Path
from typing import Any

import numpy as np

from .cases import Json, index_of, placed_atoms
from .process import RunFailed
from .radiation import as_point, dipole_field, reflected_dipole_field, transmitted_wave


def footprint(pillar: Json, voxel: float) -> Any:
    """The columns of voxels that the pillar covers most, as many as keep its area."""
    (x, y, _), radius = pillar["position"], pillar["radius"]
    spans = (np.arange(np.floor((c - radius) / voxel), np.ceil((c + radius) / voxel)) for c in (x, y))
    i, j = (grid.ravel() for grid in np.meshgrid(*spans))
    samples = (np.arange(16) + 0.5) / 16
    distances = np.hypot((i[:, None, None] + samples[:, None]) * voxel - x, (j[:, None, None] + samples) * voxel - y)
    cover = (distances < radius).mean((1, 2))
    return np.c_[i, j][np.argsort(-cover, kind="stable")[:round(cover.sum())]].astype(int)


def voxels_of(case: Json, voxel: float) -> Any:
    layers = []
    for pillar in placed_atoms(case):
        count, columns = pillar["height"] / voxel, footprint(pillar, voxel)
        if abs(count - round(count)) > 1e-3:
            raise RunFailed(f"a voxel of {voxel} does not divide the pillars' height of {pillar['height']}")
        layers += [np.c_[columns, np.full(len(columns), z)] for z in range(round(count))]
    return np.vstack(layers)


def centre_of(voxels: Any, voxel: float) -> Any:
    """ADDA's origin."""
    return (voxels.min(0) + voxels.max(0) + 1) / 2 * voxel


def prepare(case: Json, setting: Json, folder: Path) -> list[object]:
    """Writes the input, and returns the program's arguments. Enforced symmetry makes ADDA solve for y alone."""
    voxel, index = setting["voxel"], index_of(case)
    voxels = voxels_of(case, voxel)
    np.savetxt(folder / "voxels", voxels[np.lexsort(voxels.T)] - voxels.min(0), "%d")
    return ["-dir", "out", "-shape", "read", "voxels", "-lambda", case["wavelength"],
            "-dpl", case["wavelength"] / voxel, "-m", index.real, index.imag,
            "-surf", centre_of(voxels, voxel)[2], case["substrate"]["index"], 0, "-prop", 0, 0, 1,
            "-pol", setting["scheme"], "-int", setting["scheme"], "-iter", setting["solver"],
            "-eps", -np.log10(setting["residual"]), "-sym", "enf", "-scat_matr", "none",
            "-store_dip_pol", "-store_beam"]


def read(case: Json, setting: Json, folder: Path) -> Json:
    """The answer as a run of results.json. ADDA gives no near field, so it is summed here from the dipoles."""
    k, below = 2 * np.pi / case["wavelength"], case["substrate"]["index"]
    table = np.loadtxt(folder / "out/DipPol-Y", skiprows=1)
    first_incident = complex(*np.loadtxt(folder / "out/IncBeam-Y", skiprows=1, max_rows=1)[6:8])
    sites = table[:, :3] + centre_of(voxels_of(case, setting["voxel"]), setting["voxel"])
    moments = table[:, 4:].copy().view(complex) * transmitted_wave(k, below, sites[0, 2])[1] / first_incident
    return {"points": [as_point(transmitted_wave(k, below, point[2]) + dipole_field(k, point, sites, moments)
                                + reflected_dipole_field(k, below, point, sites, moments))
                       for point in np.array(case["outputs"]["points"], float)]}
