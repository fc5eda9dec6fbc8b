"""The folder of the atom library. The tools read and write its entries; the driver makes it, and keeps it tidy."""
import fcntl
import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import BAD_INPUT, RunError
from .output_folder import NO_ROOM, OWN_LIBRARY, PARTIAL, try_lock

ABANDONED_SECONDS = 24 * 3600  # No entry takes so long to write, on whatever machine shares the library.


def refusal(library: Path, error: OSError) -> RunError:
    return RunError(BAD_INPUT, f"{library}: cannot be written ({error.strerror}); "
                               "give --library a folder that you may write to")


def require_writable(library: Path) -> None:
    """Makes nothing: where the folder is still to be made, it tries the nearest one above."""
    try:
        nearest = next(path for path in (library, *library.absolute().parents) if path.is_symlink() or path.exists())
        tempfile.TemporaryFile(dir=nearest, prefix=".").close()
    except OSError as error:
        raise refusal(library, error) from error


def remove_partial_entries(library: Path, folder: int, is_own: bool) -> None:
    """A folder's own library, too, may be lent to a run that is still writing."""
    least_age = 0 if is_own and try_lock(folder, fcntl.LOCK_EX | fcntl.LOCK_NB) else ABANDONED_SECONDS
    for path in library.glob(PARTIAL):
        with suppress(OSError):  # It has taken its name meanwhile, or is another user's.
            if not least_age or time.time() - path.stat().st_mtime > least_age:
                path.unlink()


@contextmanager
def library_in_use(given: Path | None, out: Path) -> Iterator[Path]:
    """Makes the folder, and gives its absolute path. What killed tools have left is removed before and after."""
    library = given or out / OWN_LIBRARY
    try:
        library.mkdir(parents=True, exist_ok=True)
        folder = os.open(library, os.O_RDONLY | os.O_DIRECTORY)
    except OSError as error:
        if error.errno in NO_ROOM:
            raise
        raise refusal(library, error) from error
    is_own = library.resolve() == out.resolve() / OWN_LIBRARY
    try:
        remove_partial_entries(library, folder, is_own)
        try_lock(folder, fcntl.LOCK_SH)
        yield library.absolute()
    finally:
        remove_partial_entries(library, folder, is_own)
        os.close(folder)
