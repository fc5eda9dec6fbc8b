"""VTK's XML format for unstructured grids. Unlike the structured ones, meshio reads it too.

Each array stands within its element, in base64: under a current Python, meshio fails on appended data.
"""
import base64
from pathlib import Path
from typing import BinaryIO

import numpy as np

from .arrays import Array
from .output_folder import atomic_file

CELL_TYPES = {1: 1, 2: 3, 4: 9, 8: 12}  # By the number of corners: vertex, line, quadrilateral, hexahedron.
TYPE_NAMES = {"f": "Float", "i": "Int", "u": "UInt"}
PIECE_BYTES = 3 << 20  # Of whole triples, so that the pieces' base64 joins with no padding.


def compact(values: Array) -> Array:
    """Single precision, unless the values are out of its range, as a dipole's can be in metres."""
    largest = np.abs(values).max(initial=0, where=np.isfinite(values))
    return values.astype("<f4" if largest == 0 or 1e-25 < largest < 1e35 else "<f8")


def write_array(file: BinaryIO, name: str, array: Array) -> None:
    components = f' NumberOfComponents="{array.shape[1]}"' if array.ndim > 1 else ""
    file.write(f'<DataArray type="{TYPE_NAMES[array.dtype.kind]}{8 * array.itemsize}" Name="{name}"{components} '
               'format="binary">'.encode())
    data = memoryview(array.tobytes())
    file.write(base64.b64encode(len(data).to_bytes(8, "little") + data[:1]))
    for start in range(1, len(data), PIECE_BYTES):
        file.write(base64.b64encode(data[start:start + PIECE_BYTES]))
    file.write(b"</DataArray>\n")


def write_vtu(path: Path, points: Array, cells: Array, point_data: dict[str, Array]) -> None:
    """`cells` has a row of point numbers for each cell. The last of `point_data` is what ParaView shows first."""
    count, corners = cells.shape
    index = "<i4" if max(cells.size, len(points)) < 2 ** 31 else "<i8"
    groups: dict[str, dict[str, Array]] = {
        "Points": {"position": points.astype("<f8")},
        "Cells": {"connectivity": cells.astype(index).ravel(),
                  "offsets": (corners * np.arange(1, count + 1)).astype(index),
                  "types": np.full(count, CELL_TYPES[corners], "u1")},
        "PointData": {name: compact(values) for name, values in point_data.items()}}
    with atomic_file(path) as file:
        file.write('<?xml version="1.0"?>\n'
                   '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n'
                   f'<UnstructuredGrid><Piece NumberOfPoints="{len(points)}" NumberOfCells="{count}">\n'.encode())
        for group, arrays in groups.items():
            shown = f' Scalars="{list(arrays)[-1]}"' if group == "PointData" else ""
            file.write(f"<{group}{shown}>\n".encode())
            for name, array in arrays.items():
                write_array(file, name, array)
            file.write(f"</{group}>\n".encode())
        file.write(b"</Piece></UnstructuredGrid>\n</VTKFile>\n")
