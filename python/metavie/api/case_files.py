"""A case that lives in Python, as the files that the tools read."""
import csv
import hashlib
import io
import json
import math
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from .case import Case
from .exceptions import InputError
from .layouts import Arrays
from .part import File, Part

AnyCase = Case | Mapping[str, Any] | File
CASES, LAYOUT = ".cases", "layout.csv"
PATH_KEYS = ("file", "table")
OWN_NAMES = ("materials", "where")  # The keys in these are the user's.


def plain(value: Any, path: tuple[str | int, ...] = ()) -> Any:
    """As JSON has it, with absolute paths."""
    if isinstance(value, Part):
        value = value.members()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(member, (*path, key)) for key, member in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(member, (*path, place)) for place, member in enumerate(value)]
    if isinstance(value, complex):
        return plain([value.real, value.imag], path)
    if isinstance(value, os.PathLike) or (isinstance(value, str) and path[1:] and path[-1] in PATH_KEYS
                                          and path[-2] not in OWN_NAMES):
        return os.path.abspath(value)
    if value is None or isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if hasattr(value, "__array__"):
        return plain(np.asarray(value), path)
    raise InputError(f"{'.'.join(map(str, path))} = {value!r}: give a finite number, a text, a list or a dict")


def arrays_of(layout: Array, atoms: Mapping[str, Any]) -> Arrays:
    if layout.dtype.names:
        columns = {name: layout[name] for name in layout.dtype.names}
    elif layout.ndim == 2 and layout.shape[1] in (2, 3):
        columns = dict(zip("xyz", layout.T))
    else:
        raise InputError(f"layout: an array of the shape {layout.shape}; give a row of x, y and perhaps z for each "
                         "atom, or use metavie.Arrays")
    if "atom" not in columns and len(atoms) != 1:
        raise InputError(f"layout: a bare array, for {len(atoms)} kinds of atom; name theirs with metavie.Arrays")
    return Arrays(columns.pop("atom") if "atom" in columns else list(atoms), **columns)


def table_of(layout: Arrays) -> str:
    try:
        columns = np.broadcast_arrays(*map(np.asarray, layout.columns.values()))
    except ValueError as error:
        shapes = ", ".join(f"{name} {np.shape(values)}" for name, values in layout.columns.items())
        raise InputError(f"layout: the shapes {shapes} do not fit together; give each a value for each atom") from error
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n").writerows(
        [list(layout.columns), *zip(*(column.ravel().tolist() for column in columns))])
    return text.getvalue()


def texts_of(case: Case | Mapping[str, Any], name: str) -> dict[str, str]:
    """By the names of their files."""
    members, texts = dict(case.members() if isinstance(case, Part) else case), {}
    if isinstance(members.get("layout"), np.ndarray):
        members["layout"] = arrays_of(members["layout"], members.get("atoms") or {})
    if isinstance(members.get("layout"), Arrays):
        texts[LAYOUT] = table_of(members.pop("layout"))
    document: dict[str, Any] = {"format_version": 1, **plain(members)}
    if texts:
        document["layout"] = {"kind": "table", "file": LAYOUT, "unit": document.get("unit", "nm")}
    return {**texts, name: json.dumps(document, ensure_ascii=False) + "\n"}


@contextmanager
def case_file_of(case: AnyCase, out: Path) -> Iterator[Path]:
    """One that is no file yet gets a hidden folder of its own in `out`, since a run of another may be under way there.

    If all goes well it stays, in place of the earlier ones. If not, it stays only while `out` holds anything else.
    """
    if isinstance(case, str | os.PathLike):
        yield Path(case).absolute()
        return
    name = f"{out.resolve().name}.json"
    texts = texts_of(case, name)
    folder = out.absolute() / CASES / hashlib.sha256(json.dumps(texts).encode()).hexdigest()[:16]
    is_new = not out.exists()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for file, text in texts.items():
            if not (folder / file).exists() or (folder / file).read_bytes() != text.encode():
                (folder / file).write_bytes(text.encode())
    except OSError as error:
        raise InputError(f"{out}: cannot be written ({error.strerror}); choose another out") from error
    try:
        yield folder / name
    except InputError:
        if is_new and os.listdir(out) == [CASES]:
            shutil.rmtree(out)
        raise
    for other in folder.parent.iterdir():
        if other != folder:
            with suppress(OSError):
                shutil.rmtree(other)
