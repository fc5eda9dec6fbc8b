"""Making artifacts: one by its tool, and all that are stale. It all happens in the output folder."""
import shutil
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from .errors import DONE, UNCONVERGED, RunError
from .exports import import_in_background
from .interruption import interrupted, on_stop_signals, orphans_ended, signals_restored, stop_jobs
from .launch import run_tool
from .profile import Profile
from .resolved_case import Artifact, ResolvedCase, lineages
from .seal import Seal

LIBRARY_STAGES = ("assemble", "compress", "solve")
STAGES_THAT_START_FROM_LAST = ("compress", "solve")

# Takes a tool's command, its label and its log, and returns one of the four statuses.
Launcher = Callable[[list[str], str, Path], int]


def last_of(path: Path) -> Path:
    return path.with_suffix(".last.h5")


def keep_last(artifact: Artifact) -> None:
    """The tool starts from it, even if a run is stopped before then; but not at the price of a full disk."""
    path = Path(artifact["path"])
    if (artifact["stage"] in STAGES_THAT_START_FROM_LAST and path.exists()
            and shutil.disk_usage(path).free > 3 * path.stat().st_size):
        path.replace(last_of(path))


@dataclass
class Chain:
    """The tools on one case. The paths are absolute."""
    tools: Path
    case_file: Path
    library: Path
    case: ResolvedCase
    seal: Seal
    ranks: int
    profile: Profile
    check_memory: Callable[[str, int], None] = lambda blocks, point: None  # For the orders in a blocks.h5.

    @cached_property
    def is_sweep(self) -> bool:
        return sum(one["stage"] == "solve" for one in self.case["artifacts"]) > 1

    @cached_property
    def lineages(self) -> dict[str, dict[str, Artifact]]:
        return lineages(self.case)

    def label(self, artifact: Artifact) -> str:
        wavelength = f" at {artifact['wavelength']}" if "parent" in artifact and self.case["wavelengths"][1:] else ""
        return artifact["stage"] + wavelength + f", point {artifact['point']}" * (artifact["point"] > 0)

    def ranks_of(self, stage: str) -> int:
        return 1 if stage == "mesh-array" else self.ranks

    def command(self, artifact: Artifact) -> list[str]:
        command = [str(self.tools / f"metavie-{artifact['stage']}"), f"--case={self.case_file}",
                   f"--output={artifact['path']}"]
        if self.case["sweep"]:
            command.append(f"--point={artifact['point']}")
        if "parent" in artifact:
            command += [f"--input={artifact['parent']}", f"--wavelength={artifact['wavelength']}"]
        return command + ([f"--library={self.library}"] if artifact["stage"] in LIBRARY_STAGES else [])

    def make(self, artifact: Artifact, launch: Launcher) -> None:
        """A solve that does not converge counts as done."""
        path, stage = Path(artifact["path"]), artifact["stage"]
        if stage in ("compress", "solve"):
            self.check_memory(self.lineages[artifact["path"]]["assemble"]["path"], artifact["point"])
        keep_last(artifact)
        path.unlink(missing_ok=True)
        path.parent.mkdir(parents=True, exist_ok=True)
        self.seal.tool_checksum(stage)
        status = launch(self.command(artifact), self.label(artifact), path.with_name(f"{stage}.log"))
        if status not in (DONE, UNCONVERGED):
            raise RunError(status)
        self.seal.add(artifact)
        last_of(path).unlink(missing_ok=True)

    def make_here(self, artifact: Artifact) -> None:
        ranks = self.ranks_of(artifact["stage"])
        self.make(artifact, lambda command, label, log: run_tool(command, ranks, self.profile, label, log))


@contextmanager
def working_in(out: Path) -> Iterator[None]:
    """A stop signal ends the tools, and then counts as Ctrl-C, whatever else their end has caused."""
    try:
        with chdir(out), signals_restored(), orphans_ended():
            on_stop_signals(stop_jobs)
            yield
    finally:
        if interrupted.is_set():
            raise KeyboardInterrupt


def make_side_by_side(chain: Chain, lines: Iterable[list[Artifact]]) -> None:
    """As many at a time as the chain has ranks, each on one. After a failure no further tool starts."""
    alone, failed = replace(chain, ranks=1), threading.Event()

    def make_line(artifacts: list[Artifact]) -> None:
        try:
            for artifact in artifacts:
                if not failed.is_set():
                    alone.make_here(artifact)
        except BaseException:
            failed.set()
            raise

    with ThreadPoolExecutor(chain.ranks) as pool:
        list(pool.map(make_line, lines))


def independent_lines(artifacts: list[Artifact]) -> list[list[Artifact]]:
    """Each is an artifact whose parent is not among these, with all that follow from it."""
    line_of: dict[str, list[Artifact]] = {}
    for artifact in artifacts:
        line_of[artifact["path"]] = line_of.get(artifact.get("parent", ""), [])
        line_of[artifact["path"]].append(artifact)
    return [line for path, line in line_of.items() if line[0]["path"] == path]


def make_locally(chain: Chain, stale: list[Artifact], out: Path, is_small: bool) -> None:
    """Line by line, so that each tool finds its input still in the system's cache."""
    if chain.ranks > 1:
        import_in_background()  # Meshing and the start of mpirun leave a core idle.
    with working_in(out):
        for is_mesh in (True, False):
            lines = independent_lines([one for one in stale if ("parent" not in one) == is_mesh])
            if is_small and len(lines) >= chain.ranks > 1:
                make_side_by_side(chain, lines)
                continue
            for artifacts in lines:
                for artifact in artifacts:
                    chain.make_here(artifact)
