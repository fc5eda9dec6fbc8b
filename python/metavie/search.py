"""The tool metavie-optimize as one job, here or on a cluster. It runs in the output folder."""
from pathlib import Path
from typing import Any

from .errors import DONE, UNCONVERGED, RunError
from .launch import run_tool
from .profile import Profile, request_for, uses_slurm
from .slurm import Slurm

MESH, STATE, LOG = "before/mesh.h5", "optimization.h5", "optimize.log"


def search_estimate(plan: Any, wavelengths: int, steps: int) -> dict[str, Any]:
    """As a stage of the plan. It holds every wavelength's operator at once, and a step is about two solves."""
    stages = [plan["stages"][name] for name in ("assemble", "compress", "solve")]
    return {"ranks": plan["ranks"],
            "seconds": wavelengths * (sum(one["seconds"] for one in stages) + 2 * steps * stages[-1]["seconds"]),
            **{key: max(one[key] for one in stages) + (wavelengths - 1) * stages[-1][key]
               for key in ("peak_bytes", "rank_bytes")}}


def run_search(tools: Path, case_file: Path, library: Path, steps: int, profile: Profile, estimate: Any) -> int:
    """The paths are absolute. Returns DONE or UNCONVERGED."""
    command = [str(tools / "metavie-optimize"), f"--case={case_file}", f"--input={MESH}", f"--output={STATE}",
               f"--library={library}", f"--steps={steps}"]
    if uses_slurm(profile):
        status = Slurm(profile).run_tool(request_for(estimate, profile), command, "optimize", Path(LOG))
    else:
        status = run_tool(command, estimate["ranks"], profile, "optimize", Path(LOG))
    if status not in (DONE, UNCONVERGED):
        raise RunError(status)
    return status
