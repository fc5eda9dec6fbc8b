"""One run at a time in an output folder, and no half-written file left in it."""
import errno
import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from .errors import BAD_INPUT, RunError


def remove_partial_files(out: Path) -> None:
    """A tool that is killed cannot remove its own."""
    for pattern in (".metavie-*.partial", "wavelength-*/.metavie-*.partial", ".snakemake/.metavie-*.partial"):
        for path in out.glob(pattern):
            path.unlink(missing_ok=True)


@contextmanager
def claimed(out: Path) -> Iterator[None]:
    """Makes and locks the folder. The kernel frees the lock however the run ends, so it is never stale."""
    try:
        (out / ".snakemake").mkdir(parents=True, exist_ok=True)
        lock = (out / ".snakemake" / "metavie.lock").open("w")
    except OSError as error:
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
