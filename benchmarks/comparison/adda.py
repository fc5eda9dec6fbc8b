"""ADDA (M. Yurkin and others) on pillars and fins that stand on a substrate, lit from below and polarised along y."""
import re
from pathlib import Path
from typing import Any

import numpy as np

from .cases import Json, index_of, number, placed_atoms
from .process import RunFailed
from .radiation import as_point, dipole_field, reflected_dipole_field, transmitted_wave


def covers(pillar: Json, offsets: Any) -> Any:
    """Which of these places, x + iy from its axis, lie under a cylinder or a box."""
    if "size" not in pillar:
        return abs(offsets) < pillar["radius"]
    own = offsets * np.exp(-1j * np.radians(pillar.get("angle", 0)))
    return (abs(own.real) < pillar["size"][0] / 2) & (abs(own.imag) < pillar["size"][1] / 2)


def footprint(pillar: Json, voxel: float) -> Any:
    """The columns of voxels that the pillar covers most, as many as keep its area."""
    x, y, _ = pillar["position"]
    radius = np.hypot(*pillar["size"][:2]) / 2 if "size" in pillar else pillar["radius"]
    spans = (np.arange(np.floor((c - radius) / voxel), np.ceil((c + radius) / voxel)) for c in (x, y))
    i, j = (grid.ravel() for grid in np.meshgrid(*spans))
    samples = (np.arange(16) + 0.5) / 16
    offsets = (i[:, None, None] + samples[:, None]) * voxel - x + 1j * ((j[:, None, None] + samples) * voxel - y)
    cover = covers(pillar, offsets).mean((1, 2))
    return np.c_[i, j][np.argsort(-cover, kind="stable")[:round(cover.sum())]].astype(int)


def voxels_of(case: Json, voxel: float) -> Any:
    layers = []
    for pillar in placed_atoms(case):
        height = pillar["size"][2] if "size" in pillar else pillar["height"]
        count, columns = height / voxel, footprint(pillar, voxel)
        if abs(count - round(count)) > 1e-3:
            raise RunFailed(f"a voxel of {voxel} does not divide the pillars' height of {height}")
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
            "-surf", centre_of(voxels, voxel)[2], number(case["substrate"]["index"]).real, 0, "-prop", 0, 0, 1,
            "-pol", setting["scheme"], "-int", setting["scheme"], "-iter", setting["solver"],
            "-eps", -np.log10(setting["residual"]), "-sym", "enf", "-scat_matr", "none",
            "-store_dip_pol", "-store_beam"]


def read(case: Json, setting: Json, folder: Path) -> Json:
    """The answer as a run of results.json. ADDA gives no near field, so it is summed here from the dipoles."""
    k, below = 2 * np.pi / case["wavelength"], number(case["substrate"]["index"]).real
    table = np.loadtxt(folder / "out/DipPol-Y", skiprows=1)
    first_incident = complex(*np.loadtxt(folder / "out/IncBeam-Y", skiprows=1, max_rows=1)[6:8])
    sites = table[:, :3] + centre_of(voxels_of(case, setting["voxel"]), setting["voxel"])
    moments = table[:, 4:].copy().view(complex) * transmitted_wave(k, below, sites[0, 2])[1] / first_incident
    return {"points": [as_point(transmitted_wave(k, below, point[2]) + dipole_field(k, point, sites, moments)
                                + reflected_dipole_field(k, below, point, sites, moments))
                       for point in np.array(case["outputs"]["points"], float)]}


def cross_sections(folder: Path) -> Json:
    found = dict(re.findall(r"(C\w+)\s*=\s*(\S+)", (folder / "out/CrossSec-Y").read_text()))
    return {"extinction": float(found["Cext"]), "absorption": float(found["Cabs"])}
