"""Reading the artifacts' arrays."""
import json
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def open_artifact(path: Path) -> Any:
    return h5py.File(path, "r", locking=False)  # Some cluster file systems have no locks.


def settings_of(path: Path) -> Any:
    """The part of the case that an artifact was made from."""
    with open_artifact(path) as file:
        return json.loads(file["provenance/settings"][()])


def grids_of(fields: Any) -> list[Any]:
    """In the case's order; HDF5 would list 10 before 2."""
    return [fields[f"grids/{number}"] for number in range(len(fields.get("grids", ())))]


def squared_norm(vectors: Array) -> Array:
    return np.asarray((vectors.real ** 2 + vectors.imag ** 2).sum(axis=-1))
