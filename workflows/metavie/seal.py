"""Knowing that a finished output folder is untouched, without reading gigabytes of artifacts or starting Snakemake."""
import json
from pathlib import Path

from .output_folder import write_atomically
from .resolved_case import ResolvedCase

SEAL = Path(".snakemake", "metavie.seal")


def identity(path: Path) -> list[int]:
    """Unlike the time of modification, that of change cannot be set back."""
    found = path.stat()
    return [found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns]


def tool_identities(tools: Path, case: ResolvedCase) -> dict[str, list[int]]:
    return {one["stage"]: identity(tools / f"metavie-{one['stage']}") for one in case["artifacts"]}


class Seal:
    """It notes the tools before the run, so that one rebuilt meanwhile breaks it."""

    def __init__(self, tools: Path, case: ResolvedCase, out: Path) -> None:
        self._path = out / SEAL
        self._sources = [tool_identities(tools, case), {one["path"]: one["settings"] for one in case["artifacts"]}]
        self._files = [out / one["path"] for one in case["artifacts"]]
        self._files += [path.with_name("results.json") for path in self._files if path.name == "fields.h5"]

    def holds(self) -> bool:
        try:
            return self._path.read_bytes() == self._text().encode()
        except OSError:
            return False

    def renew(self) -> None:
        write_atomically(self._path, self._text())

    def _text(self) -> str:
        return json.dumps([self._sources, list(map(identity, self._files))])
