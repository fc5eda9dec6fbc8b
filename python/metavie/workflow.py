"""What the rules of workflows/rules.smk ask. It runs in Snakemake's own Python, and needs no other package.

Snakemake cannot see into a case or an artifact. So each job has a *stamp* among its inputs, which is renewed when the
driver finds the job's output stale.
"""
import json
import os
import re
import subprocess
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from .errors import BAD_INPUT, RunError
from .installation import driver
from .output_folder import OWN_LIBRARY
from .profile import Request, read_profile, request_for, uses_slurm
from .seal import identity

RESULTS, OPTIMIZED = "results.json", "optimized"


def renew(stamp: Path, reason: Any) -> None:
    """For each new reason once, since a job on a cluster asks again."""
    text = json.dumps(reason)
    with suppress(OSError):
        if stamp.read_text(errors="replace") == text:
            return
    stamp.parent.mkdir(parents=True, exist_ok=True)
    stamp.write_text(text)


class Cases:
    """Those of config["metavie"], which workflows/config.schema.json has checked."""

    def __init__(self, config: dict[str, Any], wait_for_case: Callable[[str], Any]) -> None:
        """`wait_for_case` raises until the rules that make a case have run."""
        self.config, self._wait_for_case = config, wait_for_case
        self.out = Path(config["out"])
        self.program = Path(config["program"]) if config["program"] else driver()
        self.profile = read_profile(config["profile"])
        # Under a Slurm profile, a job here only watches the true one.
        self.threads = 1 if uses_slurm(self.profile) else config["ranks"]
        self._survey, self._plan = cache(self._read_survey), cache(self._read_plan)

    def names(self) -> list[str]:
        """Of a pattern, those whose files exist."""
        if isinstance(cases := self.config["cases"], dict):
            return list(cases)
        before, after = cases.split("{name}")
        found = (re.fullmatch(f"{re.escape(before)}({self.name_pattern()}){re.escape(after)}", str(path))
                 for path in Path(before + "*").parent.glob(f"{Path(before + '*').name}{after}"))
        return sorted(name[1] for name in found if name)

    def name_pattern(self) -> str:
        if isinstance(cases := self.config["cases"], dict):
            return "|".join(map(re.escape, cases))
        return f"(?!(?:{OWN_LIBRARY}|{OPTIMIZED})/)[^/]+"

    def case_file(self, wildcards: Any) -> str:
        return self._file_of(wildcards.name)

    def options(self, wildcards: Any) -> list[str]:
        """Those of `metavie make`, `run` and `optimize` alike, but for --out and --ranks."""
        return [str(Path(self._file_of(wildcards.name)).absolute()), f"--profile={self.config['profile']}",
                f"--library={self.config['library'] or self.out / OWN_LIBRARY}"]

    def ranks(self, wildcards: Any, threads: int) -> int:
        return int(self.config["ranks"]) if uses_slurm(self.profile) else threads

    def inputs_of(self, pattern: str) -> Callable[[Any], list[str]]:
        """For an artifact: its parent, if it has one, and its stamp."""
        def inputs(wildcards: Any) -> list[str]:
            name, path = wildcards.name, pattern.format(**dict(wildcards.items()))
            if path not in (artifacts := self._survey(name)):
                raise RunError(BAD_INPUT, f"{self._file_of(name)} calls for no {path}; name one as {[*artifacts][-1]}")
            parents = [self.out / name / artifacts[path]["parent"]] if "parent" in artifacts[path] else []
            return list(map(str, [*parents, self._stamp(name, path)]))
        return inputs

    def inputs_of_results(self, wildcards: Any) -> list[str]:
        name = wildcards.name
        fields = [self.out / name / path for path, one in self._survey(name).items() if one["stage"] == "postproc"]
        return list(map(str, [*fields, self._stamp(name, RESULTS)]))

    def inputs_of_search(self, wildcards: Any) -> str:
        self._survey(wildcards.name)
        return str(self._stamp(wildcards.name, OPTIMIZED))

    def resources(self, stage: str) -> dict[str, Callable[[Any], int]]:
        """For Snakemake's own executors: the plan's, with the margins of the Slurm profile."""
        def request(wildcards: Any) -> Request:
            return request_for(self._plan(wildcards.name)["stages"][stage], read_profile("slurm"))

        return {"mem_mb": lambda wildcards: request(wildcards).ranks * request(wildcards).megabytes,
                "runtime": lambda wildcards: request(wildcards).minutes}

    def _file_of(self, name: str) -> str:
        cases = self.config["cases"]
        return str(cases[name] if isinstance(cases, dict) else cases.replace("{name}", name))

    def _stamp(self, name: str, path: str) -> Path:
        return self.out / ".stamps" / name / path.replace("/", "-")

    def _ask(self, *command: object) -> str:
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True, errors="replace", check=False)
        if done.returncode:
            raise RunError(done.returncode, done.stderr.removeprefix("error: ").strip())
        return done.stdout

    def _read_plan(self, name: str) -> Any:
        self._survey(name)
        return json.loads(self._ask(self.program, "plan", "--json", f"--ranks={self.config['ranks']}", "--",
                                    self._file_of(name)))

    def _read_survey(self, name: str) -> dict[str, Any]:
        """The case's artifacts by their paths. It writes all of its stamps, before Snakemake lists their folder."""
        if self.config["generated"]:
            self._wait_for_case(name)
        file, out = self._file_of(name), self.out / name
        case = json.loads(self._ask(self.program.with_name("metavie-mesh-array"), "--resolve", f"--case={file}"))
        stale = self._ask(self.program, "run", f"--out={out}", "--dry-run", "--", file).splitlines()
        artifacts = {one["path"]: one for one in case["artifacts"]}
        for path in [*artifacts, RESULTS]:
            if path in stale:
                renew(self._stamp(name, path), identity(out / path) if (out / path).exists() else [])
            elif not self._stamp(name, path).exists():
                backdate(self._stamp(name, path))
        renew(self._stamp(name, OPTIMIZED), zlib.crc32(json.dumps(case).encode() + Path(file).read_bytes()))
        return artifacts


def backdate(stamp: Path) -> None:
    """For an output that was made without the workflow, and is up to date."""
    renew(stamp, None)
    os.utime(stamp, (1, 1))
