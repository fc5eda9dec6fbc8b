"""What the Snakefile's rules call. They run in the output folder."""
import json
import zlib
from functools import cache
from pathlib import Path
from typing import Any

from .errors import DONE, UNCONVERGED, RunError
from .launch import run_tool
from .resolved_case import Artifact

# Snakemake tells its caller no more than whether all went well, so each job adds a line here: [path, status].
JOURNAL = Path(".snakemake", "metavie.journal")


@cache
def tool_checksum(tool: Path) -> str:
    return f"{zlib.crc32(tool.read_bytes()):08x}"


def read_journal(out: Path) -> dict[str, int]:
    return dict(json.loads(line) for line in (out / JOURNAL).read_text().splitlines())


class Jobs:
    """One job for each artifact of a resolved case. An empty config, as under `snakemake --lint`, has none."""

    def __init__(self, config: dict[str, Any]) -> None:
        self._config = config
        self._artifacts: dict[str, Artifact] = {one["path"]: one for one in config.get("artifacts", [])}
        self._is_sweep = sum(one["stage"] == "solve" for one in self._artifacts.values()) > 1

    def paths(self) -> list[str]:
        return list(self._artifacts)

    def checksums(self, path: str) -> str:
        artifact = self._artifacts[path]
        return f"settings {artifact['settings']}, tool {tool_checksum(self._tool(artifact))}"

    def run(self, outputs: list[str], logs: list[str], ranks: int) -> None:
        """A solve that does not converge counts as done, or Snakemake would delete its output."""
        artifact = self._artifacts[outputs[0]]
        command = [str(self._tool(artifact)), f"--case={self._config['case_file']}", f"--output={artifact['path']}"]
        label = artifact["stage"]
        if "parent" in artifact:
            command += [f"--input={artifact['parent']}", f"--wavelength={artifact['wavelength']}"]
            label += f" at {artifact['wavelength']}" if self._is_sweep else ""
        status = run_tool(command, ranks, label, Path(logs[0]))
        with JOURNAL.open("a") as journal:
            print(json.dumps([artifact["path"], status]), file=journal)
        if status not in (DONE, UNCONVERGED):
            raise RunError(status)

    def _tool(self, artifact: Artifact) -> Path:
        return Path(self._config["tools"], f"metavie-{artifact['stage']}")
