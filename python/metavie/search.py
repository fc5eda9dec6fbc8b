"""The tool metavie-optimize as one job, here or on a cluster. It runs in the output folder."""
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .errors import DONE, UNCONVERGED, RunError
from .launch import run_tool
from .profile import Profile, Request, request_for, uses_slurm
from .slurm import Slurm

MESH, STATE, LOG = "before/mesh.h5", "optimization.h5", "optimize.log"


def search_estimate(plan: Any, wavelengths: int, steps: int) -> dict[str, Any]:
    """As a stage of the plan. It holds every wavelength's operator at once, and a step is about two solves."""
    stages = [plan["stages"][name] for name in ("assemble", "compress", "solve")]
    return {"ranks": plan["ranks"],
            "seconds": wavelengths * (sum(one["seconds"] for one in stages) + 2 * steps * stages[-1]["seconds"]),
            **{key: max(one[key] for one in stages) + (wavelengths - 1) * stages[-1][key]
               for key in ("peak_bytes", "rank_bytes")}}


@dataclass
class Search:
    """The paths are absolute."""
    tools: Path
    case_file: Path
    library: Path
    steps: int
    profile: Profile
    estimate: dict[str, Any]
    status: int = DONE
    failures: list[RunError | OSError] = field(default_factory=list)  # For the workflow, which would lose them.

    def request(self) -> Request:
        """On this machine neither memory nor time is limited."""
        is_local = not uses_slurm(self.profile)
        return Request(self.estimate["ranks"], 0, 0) if is_local else request_for(self.estimate, self.profile)

    def run(self) -> None:
        command = [str(self.tools / "metavie-optimize"), f"--case={self.case_file}", f"--input={MESH}",
                   f"--output={STATE}", f"--library={self.library}", f"--steps={self.steps}"]
        try:
            if uses_slurm(self.profile):
                self.status = Slurm(self.profile).run_tool(self.request(), command, "optimize", Path(LOG))
            else:
                self.status = run_tool(command, self.request().ranks, self.profile, "optimize", Path(LOG))
            if self.status not in (DONE, UNCONVERGED):
                raise RunError(self.status)
        except (RunError, OSError) as error:
            self.failures.append(error)
            raise
