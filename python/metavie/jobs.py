"""What the Snakefile's rules call."""
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from .chain import Chain
from .errors import RunError
from .profile import Request, request_for, uses_slurm
from .resolved_case import Artifact
from .slurm import Slurm


class Jobs:
    """One job for each stale artifact. With no chain, as under `snakemake --lint`, there are none."""

    def __init__(self, chain: Chain | None = None, stale: Iterable[Artifact] = (), estimates: Any = None) -> None:
        """`estimates` are the plan's, by stage."""
        self._chain, self._estimates = chain, estimates
        self._artifacts = {one["path"]: one for one in stale}
        self._slurm = Slurm(chain.profile) if chain and uses_slurm(chain.profile) else None
        self.failures: list[RunError | OSError] = []  # Snakemake tells its caller no more than whether all went well.

    def paths(self) -> list[str]:
        return list(self._artifacts)

    def stale_parent(self, pattern: str) -> Callable[[Any], list[str]]:
        """Of the artifact that the pattern names. One that is up to date is left out, or Snakemake would judge it."""
        def parent(wildcards: Any) -> list[str]:
            path = self._artifacts[pattern.format(**wildcards)]["parent"]
            return [path] if path in self._artifacts else []
        return parent

    def threads(self, stage: str) -> int:
        """The cores that a job takes here. Under Slurm they count jobs, so that wavelengths run side by side."""
        return 1 if self._slurm else self.resources(stage)["tasks"]

    def resources(self, stage: str) -> dict[str, int]:
        """By Snakemake's names. On this machine neither memory nor time is limited."""
        if not (self._chain and self._slurm):
            return {"tasks": self._chain.ranks_of(stage) if self._chain else 1}
        request = request_for(self._estimates[stage], self._chain.profile)
        return {"tasks": request.ranks, "mem_mb_per_cpu": request.megabytes, "runtime": request.minutes}

    def run(self, outputs: list[str], resources: Any) -> None:
        assert self._chain
        artifact = self._artifacts[outputs[0]]
        try:
            if self._slurm:
                request = Request(resources.tasks, resources.mem_mb_per_cpu, resources.runtime)
                self._chain.make(artifact, partial(self._slurm.run_tool, request))
            else:
                self._chain.make_here(artifact)
        except (RunError, OSError) as error:
            self.failures.append(error)
            raise
