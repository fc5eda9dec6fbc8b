"""ADDA's answer for a case's first light, extrapolated to voxels of no size."""
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from comparison import adda
from comparison.cases import Json
from comparison.process import Limits, RunFailed, fresh_folder, run_watched

from .edges import GRID
from .errors import largest_error

VOXELS = {"box": [GRID / 2, GRID / 3, GRID / 4], "cylinder": [GRID / 3, GRID / 4, GRID / 6]}
SETTING: Json = {"scheme": "fcd", "solver": "qmr2", "residual": 1e-4}
LOWEST_POINT = 0.15  # In wavelengths. Nearer to the substrate, the sum for the dipoles' reflection is too coarse.


def run_at(voxel: float, case: Json, program: Path, limits: Limits, folder: Path) -> Json:
    points = case["outputs"]["points"]
    high = [point for point in points if point[2] > LOWEST_POINT * case["wavelength"]]
    case, setting = {**case, "outputs": {"points": high}}, {**SETTING, "voxel": voxel}
    command = [program, *adda.prepare(case, setting, fresh_folder(folder))]
    if (cost := run_watched(command, folder, folder / "log", limits)).stopped:
        raise RunFailed(f"ADDA was stopped after {cost.seconds:.0f} s")
    fields = iter(adda.read(case, setting, folder)["points"])
    return {"cross_sections": adda.cross_sections(folder),
            "points": [next(fields) if point in high else {} for point in points]}


def runs_of(program: Path, limits: Limits, case: Json) -> Json:
    """The `voxels`, and a run for each."""
    (atom,) = case["atoms"].values()
    voxels = VOXELS[atom["shape"]]
    with TemporaryDirectory() as folder:
        return {"voxels": voxels, "runs": [run_at(voxel, case, program, limits, Path(folder)) for voxel in voxels]}


def extrapolated(runs: list[Json], voxels: list[float], degree: int) -> Json:
    """Each figure by the polynomial in the voxel's size that fits the runs best."""
    weights = np.linalg.pinv(np.vander(voxels, degree + 1))[-1]
    return {"cross_sections": {name: float(weights @ [run["cross_sections"][name] for run in runs])
                               for name in runs[0]["cross_sections"]},
            "points": [{"E": np.tensordot(weights, [point["E"] for point in same], 1).tolist()} if same[0] else {}
                       for same in zip(*(run["points"] for run in runs))]}


def extrapolated_answer(runs: list[Json], voxels: list[float]) -> Json:
    """By a line. The allowance is how far that lies from the finest run, or from the parabola if that is farther."""
    line = extrapolated(runs, voxels, 1)
    allowance = max(largest_error(other, line)[1] for other in (runs[-1], extrapolated(runs, voxels, 2)))
    return {"runs": [{**line, "own_error": allowance, "allowance": allowance}]}
