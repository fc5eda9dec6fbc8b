"""One run at a time in an output folder of its own, and no half-written file left in it."""
import errno
import fcntl
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from .errors import BAD_INPUT, RunError
from .text import printable

RECORDS = Path(".snakemake")  # The driver's own lie beside Snakemake's, where every release looks for the lock.
LOCK = RECORDS / "metavie.lock"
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


def require_room(out: Path) -> None:
    """For where the cause of a failure is lost."""
    if shutil.disk_usage(out).free < 2 ** 20:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def remove_partial_files(out: Path) -> None:
    """A tool that is killed cannot remove its own."""
    for pattern in (PARTIAL, *(f"{folder}/{PARTIAL}" for folder in (*ARTIFACT_FOLDERS, RECORDS))):
        for path in out.glob(pattern):
            path.unlink(missing_ok=True)


@contextmanager
def claimed(out: Path, case_file: Path | None = None, library: Path | None = None) -> Iterator[None]:
    """Makes and locks the folder. The kernel frees the lock however the run ends, so it is never stale."""
    try:
        refuse_foreign_folder(out, case_file, library)
        (out / LOCK).parent.mkdir(parents=True, exist_ok=True)
        lock = (out / LOCK).open("a")
    except OSError as error:
        if error.errno in NO_ROOM:
            raise
        raise RunError(BAD_INPUT, f"{out}: cannot be written ({error.strerror}); choose another --out") from error
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            raise RunError(BAD_INPUT, f"{out}: another run is using it; wait, or choose another --out") from error
        except OSError as error:
            if error.errno not in (errno.ENOSYS, errno.ENOLCK):  # Some cluster file systems have no locks.
                raise
        try:
            remove_partial_files(out)
            yield
        finally:
            remove_partial_files(out)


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
