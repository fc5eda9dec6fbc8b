"""What the Snakefile's rules call. They run in the output folder."""
import zlib
from functools import cache
from pathlib import Path
from typing import Any

from .errors import DONE, UNCONVERGED, RunError
from .exports import import_in_background
from .interruption import on_stop_signals, stop_jobs
from .launch import run_tool
from .profile import Request, request_for, uses_slurm
from .resolved_case import Artifact
from .slurm import Slurm

# Snakemake tells its caller no more than whether all went well. Its jobs are threads, so each leaves its end here.
statuses: dict[str, int] = {}
system_errors: list[OSError] = []


@cache
def tool_checksum(tool: Path) -> str:
    return f"{zlib.crc32(tool.read_bytes()):08x}"


class Jobs:
    """One job for each artifact of a resolved case. An empty config, as under `snakemake --lint`, has none."""

    def __init__(self, config: dict[str, Any]) -> None:
        self._config = config
        self._artifacts: dict[str, Artifact] = {one["path"]: one for one in config.get("artifacts", [])}
        self._is_sweep = sum(one["stage"] == "solve" for one in self._artifacts.values()) > 1
        self._slurm = Slurm(config["profile"]) if config and uses_slurm(config["profile"]) else None

    def start(self) -> None:
        on_stop_signals(stop_jobs)
        if not self._slurm and self._config["ranks"] > 1:
            import_in_background()  # Meshing and the start of mpirun leave a core idle.

    def threads(self, stage: str) -> int:
        """The cores that a job takes here. Under Slurm they count jobs, so that wavelengths run side by side."""
        return 1 if self._slurm else self.resources(stage)["tasks"]

    def resources(self, stage: str) -> dict[str, int]:
        """By Snakemake's names. A local run limits neither memory nor time."""
        if not self._slurm:
            return {"tasks": 1 if stage == "mesh-array" else self._config.get("ranks", 1)}
        request = request_for(self._config["estimates"][stage], self._config["profile"])
        return {"tasks": request.ranks, "mem_mb_per_cpu": request.megabytes, "runtime": request.minutes}

    def paths(self) -> list[str]:
        return list(self._artifacts)

    def checksums(self, path: str) -> str:
        artifact = self._artifacts[path]
        return f"settings {artifact['settings']}, tool {tool_checksum(self._tool(artifact))}"

    def run(self, outputs: list[str], logs: list[str], resources: Any) -> None:
        """A solve that does not converge counts as done, or Snakemake would delete its output."""
        artifact = self._artifacts[outputs[0]]
        command = [str(self._tool(artifact)), f"--case={self._config['case_file']}", f"--output={artifact['path']}"]
        label = artifact["stage"]
        if "parent" in artifact:
            command += [f"--input={artifact['parent']}", f"--wavelength={artifact['wavelength']}"]
            label += f" at {artifact['wavelength']}" if self._is_sweep else ""
        try:
            if self._slurm:
                request = Request(resources.tasks, resources.mem_mb_per_cpu, resources.runtime)
                status = self._slurm.run_tool(command, request, label, Path(logs[0]))
            else:
                status = run_tool(command, resources.tasks, self._config["profile"], label, Path(logs[0]))
        except OSError as error:
            system_errors.append(error)
            raise
        statuses[artifact["path"]] = status
        if status not in (DONE, UNCONVERGED):
            raise RunError(status)

    def _tool(self, artifact: Artifact) -> Path:
        return Path(self._config["tools"], f"metavie-{artifact['stage']}")
