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
from .resolved_case import Artifact, ResolvedCase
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
    check_memory: Callable[[Path], None] = lambda blocks: None  # For the orders in a blocks.h5.

    @cached_property
    def is_sweep(self) -> bool:
        return sum(one["stage"] == "solve" for one in self.case["artifacts"]) > 1

    def ranks_of(self, stage: str) -> int:
        return 1 if stage == "mesh-array" else self.ranks

    def command(self, artifact: Artifact) -> list[str]:
        command = [str(self.tools / f"metavie-{artifact['stage']}"), f"--case={self.case_file}",
                   f"--output={artifact['path']}"]
        if "parent" in artifact:
            command += [f"--input={artifact['parent']}", f"--wavelength={artifact['wavelength']}"]
        return command + ([f"--library={self.library}"] if artifact["stage"] in LIBRARY_STAGES else [])

    def make(self, artifact: Artifact, launch: Launcher) -> None:
        """A solve that does not converge counts as done."""
        path, stage = Path(artifact["path"]), artifact["stage"]
        label = f"{stage} at {artifact['wavelength']}" if self.is_sweep and "parent" in artifact else stage
        if stage in ("compress", "solve"):
            self.check_memory(path.with_name("blocks.h5"))
        keep_last(artifact)
        path.unlink(missing_ok=True)
        path.parent.mkdir(exist_ok=True)
        self.seal.tool_checksum(stage)
        status = launch(self.command(artifact), label, path.with_name(f"{stage}.log"))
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


def make_side_by_side(chain: Chain, wavelengths: Iterable[list[Artifact]]) -> None:
    """As many at a time as the chain has ranks, each on one. After a failure no further tool starts."""
    alone, failed = replace(chain, ranks=1), threading.Event()

    def make_wavelength(artifacts: list[Artifact]) -> None:
        try:
            for artifact in artifacts:
                if not failed.is_set():
                    alone.make_here(artifact)
        except BaseException:
            failed.set()
            raise

    with ThreadPoolExecutor(chain.ranks) as pool:
        list(pool.map(make_wavelength, wavelengths))


def make_locally(chain: Chain, stale: list[Artifact], out: Path, is_small: bool) -> None:
    """Wavelength by wavelength, so that each tool finds its input still in the system's cache."""
    if chain.ranks > 1:
        import_in_background()  # Meshing and the start of mpirun leave a core idle.
    shared: list[Artifact] = []
    wavelengths: dict[Path, list[Artifact]] = {}
    for artifact in stale:
        (wavelengths.setdefault(Path(artifact["path"]).parent, []) if "parent" in artifact else shared).append(artifact)
    with working_in(out):
        for artifact in shared:
            chain.make_here(artifact)
        if is_small and len(wavelengths) >= chain.ranks > 1:
            return make_side_by_side(chain, wavelengths.values())
        for artifacts in wavelengths.values():
            for artifact in artifacts:
                chain.make_here(artifact)
