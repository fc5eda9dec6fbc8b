"""What workflows/batch.smk calls.

Snakemake cannot see into a case or an artifact. So a job's one input is a stamp, renewed when its folder is stale.
"""
import re
import subprocess
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .errors import BAD_INPUT, DONE, UNCONVERGED, RunError
from .output_folder import OWN_LIBRARY, RECORDS, claimed
from .previous_results import set_aside

STAMPS = RECORDS / "metavie-stale"
REFUSALS = RECORDS / "metavie-refused"  # Never made: the job that should make one tells what is wrong with the case.


def renew(stamp: Path) -> None:
    stamp.parent.mkdir(parents=True, exist_ok=True)
    stamp.write_text(str(time.time()))  # Snakemake overlooks a new time on the same content.


@dataclass(frozen=True)
class Batch:
    cases: dict[str, str] = field(default_factory=dict)  # The case file, by name.
    out: str = "results"
    library: str = ""
    ranks: int = 1
    program: str = "metavie"
    _stamps: dict[str, Path] = field(default_factory=dict, init=False)

    def folder(self, name: str) -> Path:
        return Path(self.out, name)

    def make_stamps(self) -> None:
        """Before Snakemake lists their folder, which it does only once."""
        for path in (STAMPS / name for name in self.cases):
            if not path.exists():
                renew(path)

    def stamp(self, name: str) -> Path:
        """Renews it if the folder is stale. A wrong case's job never starts, or Snakemake would delete its results."""
        if name not in self._stamps:
            asked = subprocess.run([*self._command(name), "--dry-run"], capture_output=True, check=False)
            self._stamps[name] = (REFUSALS if asked.returncode == BAD_INPUT else STAMPS) / name
            if asked.returncode != BAD_INPUT and (asked.returncode or asked.stdout):
                renew(STAMPS / name)
        return self._stamps[name]

    def name_pattern(self) -> str:
        return "|".join(map(re.escape, self.cases))

    def run(self, wildcards: Any, ranks: int, logs: list[str]) -> None:
        """A solve that does not converge counts as done, or Snakemake would delete its results."""
        name, [log] = wildcards.name, logs
        status = self._logged(name, f"--ranks={ranks}", log)
        if status in (DONE, UNCONVERGED):
            return
        if (out := self.folder(name)).joinpath(RECORDS).is_dir():
            with suppress(RunError), claimed(out):
                set_aside(out)  # Snakemake has deleted results.json, even if the driver refused and changed nothing.
        raise RunError(status, f"metavie ended with status {status}; see {log}")

    def refuse(self, wildcards: Any, logs: list[str]) -> None:
        self._logged(wildcards.name, "--dry-run", logs[0])
        raise RunError(BAD_INPUT, f"metavie refused the case; see {logs[0]}")

    def _logged(self, name: str, option: str, log: str) -> int:
        with open(log, "w") as file:
            return subprocess.run([*self._command(name), option], stdout=file, stderr=file, check=False).returncode

    def _command(self, name: str) -> list[str]:
        return [str(self.program), "run", str(Path(self.cases[name]).absolute()), f"--out={self.folder(name)}",
                f"--library={self.library or self.folder(OWN_LIBRARY)}"]
