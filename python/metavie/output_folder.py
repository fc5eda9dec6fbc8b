"""One run at a time in an output folder of its own, and no half-written file left in it."""
import errno
import fcntl
import os
import shutil
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import IO, BinaryIO

from .errors import BAD_INPUT, RunError
from .text import printable

RECORDS = Path(".snakemake")  # Every release looks for the lock here.
LOCK, TURN, SLURM_STREAMS = RECORDS / "metavie.lock", RECORDS / "metavie.turn", RECORDS / "slurm"
OWN_LIBRARY = "library"
ARTIFACT_FOLDERS = ("point-*/wavelength-*", "point-*", "wavelength-*")  # The innermost first.
PARTIAL = ".metavie-*.partial"
NO_ROOM = (errno.ENOSPC, errno.EDQUOT)


def is_own_folder(out: Path) -> bool:
    """A copy may have lost the hidden files."""
    with suppress(OSError), (out / "mesh.h5").open("rb") as mesh:
        if b'"format":"metavie-mesh"' in mesh.readline(8192):
            return True
    return (out / LOCK).exists()


def is_library(path: Path, library: Path | None) -> bool:
    """The one that was given or a folder on the way to it; or the folder's own, with nothing but entries."""
    if library and library.resolve().is_relative_to(path.resolve()):
        return True
    return path.name == OWN_LIBRARY and path.is_dir() and all(
        any(map(entry.match, ("family-*.h5", "response-*.h5", ".*"))) for entry in path.iterdir())


def is_harmless(path: Path, case_file: Path | None) -> bool:
    """Hidden files, the case itself, and the file that this run's output goes to, under names that no run writes."""
    if path.name.startswith(".") or path.name == "lost+found":
        return True
    if path.name in ("results.json", "results.csv", "report.html", "mesh-array.log", "tables.md") or not path.is_file():
        return False
    streams = [Path(f"/dev/fd/{number}") for number in (1, 2)]
    return any(one and one.exists() and path.samefile(one) for one in (case_file, *streams))


def refuse_foreign_folder(out: Path, case_file: Path | None, library: Path | None) -> None:
    if not out.is_dir() or is_own_folder(out):
        return
    if names := sorted(printable(path.name) for path in out.iterdir()
                       if not (is_harmless(path, case_file) or is_library(path, library))):
        raise RunError(BAD_INPUT, f"{out}: holds {', '.join(names[:3])}{' and more' if names[3:] else ''}, and is no "
                                  "output folder of metavie; give --out a new or empty folder")


def remove_partial_files(out: Path) -> None:
    """A tool that is killed cannot remove its own."""
    for pattern in (PARTIAL, *(f"{folder}/{PARTIAL}" for folder in (*ARTIFACT_FOLDERS, RECORDS))):
        for path in out.glob(pattern):
            path.unlink(missing_ok=True)


def clear_the_way(path: Path, is_folder: bool) -> None:
    """Records only save time, so whatever is of the wrong kind in their place is removed."""
    if path.is_dir() and not path.is_symlink():
        if not is_folder:
            shutil.rmtree(path)
    elif not (path.is_dir() if is_folder else path.is_file()):
        path.unlink(missing_ok=True)


def mend_records(out: Path) -> None:
    clear_the_way(out / RECORDS, is_folder=True)
    (out / RECORDS).mkdir(parents=True, exist_ok=True)
    clear_the_way(out / SLURM_STREAMS, is_folder=True)
    for path in (out / RECORDS).glob("metavie.*"):
        clear_the_way(path, is_folder=False)
        if path.exists() and not os.access(path, os.R_OK | os.W_OK):
            path.unlink()


def try_lock(file: IO[str] | int, operation: int) -> bool:
    """False only if another holds it. A cluster's file system may have no locks, and say so by any error."""
    try:
        fcntl.flock(file, operation)
    except OSError as error:
        return not isinstance(error, BlockingIOError)
    return True


@contextmanager
def locked(out: Path, case_file: Path | None, library: Path | None, operation: int) -> Iterator[None]:
    """Makes and locks the folder. The kernel frees the lock however the run ends, so it is never stale."""
    try:
        refuse_foreign_folder(out, case_file, library)
        out.mkdir(parents=True, exist_ok=True)
        mend_records(out)
        lock = (out / LOCK).open("a+")
    except OSError as error:
        if error.errno in NO_ROOM:
            raise
        raise RunError(BAD_INPUT, f"{out}: cannot be written ({error.strerror}); choose another --out") from error
    with lock:
        if not try_lock(lock, operation | fcntl.LOCK_NB):
            raise RunError(BAD_INPUT, f"{out}: another run is using it; wait, or choose another --out")
        yield


@contextmanager
def claimed(out: Path, case_file: Path | None = None, library: Path | None = None) -> Iterator[None]:
    """For this run alone."""
    with locked(out, case_file, library, fcntl.LOCK_EX):
        try:
            remove_partial_files(out)
            yield
        finally:
            remove_partial_files(out)


def shared(out: Path, case_file: Path, library: Path | None) -> AbstractContextManager[None]:
    """Among the jobs of a workflow, and against any run."""
    return locked(out, case_file, library, fcntl.LOCK_SH)


@contextmanager
def one_at_a_time(out: Path) -> Iterator[None]:
    """Of those that share the folder."""
    with (out / TURN).open("a") as lock:
        try_lock(lock, fcntl.LOCK_EX)
        yield


@contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """The file takes its name only when it is whole."""
    temporary = path.with_name(f".metavie-{os.getpid()}.partial")
    with temporary.open("wb") as file:
        yield file
        file.flush()
        os.fsync(file.fileno())
    temporary.replace(path)


def write_atomically(path: Path, text: str) -> None:
    with atomic_file(path) as file:
        file.write(text.encode())
