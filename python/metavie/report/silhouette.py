"""The shadow of a meshed shape, holes and notches included."""
import math
from collections import defaultdict
from typing import Any

import numpy as np

from ..arrays import Array

STEPS = 2000  # Corners are rounded to this many steps from the origin to the farthest, so that neighbours' coincide.
FACE_CORNERS = [[corner for corner in range(8) if corner >> axis & 1 == side] for axis in range(3) for side in (0, 1)]


def surface_quads(vertices: Array, nodes: Array, stride: int) -> Array:
    """(quadrilateral, 4, 3): between every `stride`th node of those faces that belong to one cell alone."""
    side = round(nodes.shape[1] ** (1 / 3))
    stride = math.gcd(stride, side - 1)
    cubes = nodes.reshape(-1, side, side, side, 3)[:, ::stride, ::stride, ::stride]
    faces = np.stack([cubes.take(end, axis=3 - axis) for axis in range(3) for end in (0, -1)], axis=1)
    owners = defaultdict(list)
    for place, corners in enumerate(vertices[:, FACE_CORNERS].reshape(-1, 4).tolist()):
        owners[frozenset(corners)].append(place)
    outer = np.concatenate(faces)[[places[0] for places in owners.values() if len(places) == 1]]
    quads = np.stack([outer[:, :-1, :-1], outer[:, :-1, 1:], outer[:, 1:, 1:], outer[:, 1:, :-1]], axis=3)
    return np.asarray(quads.reshape(-1, 4, 3))


class Silhouette:
    """Directed edges that wind around the shadow. With every quadrilateral turned one way, inner edges cancel."""

    def __init__(self, quads: Array) -> None:
        """`quads` are projected: (quadrilateral, 4, 2)."""
        self.reach = float(np.hypot(quads[..., 0], quads[..., 1]).max())
        self.half_sides: Array = np.abs(quads).max(axis=(0, 1))
        corners = np.round(quads * (STEPS / self.reach)).astype(np.int64)
        one, other = corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]
        turn = one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]
        corners = np.concatenate([corners[turn > 0], corners[turn < 0, ::-1]]) + STEPS
        base = 2 * STEPS + 1
        codes = corners[..., 0] * base + corners[..., 1]
        start, end = codes.ravel(), np.roll(codes, -1, axis=1).ravel()
        pairs, which = np.unique(np.minimum(start, end) * base ** 2 + np.maximum(start, end), return_inverse=True)
        net = np.bincount(which, np.sign(end - start)).astype(int)
        net //= max(np.gcd.reduce(net), 1)  # Top and bottom often give the same outline.
        ends = np.stack(np.divmod(pairs, base ** 2), axis=1)
        ends = np.repeat(np.where(net[:, None] > 0, ends, ends[:, ::-1]), np.abs(net), axis=0)
        self._edges: Array = np.stack(np.divmod(ends, base), axis=-1) - STEPS

    def loops(self) -> list[list[tuple[int, int]]]:
        """In units of reach / STEPS. Each ends where it starts."""
        onward = defaultdict(list)
        for start, end in self._edges.tolist():
            onward[tuple(start)].append(tuple(end))
        loops: list[Any] = [[start] for start in onward]
        for loop in loops:
            while onward[loop[-1]]:
                loop.append(onward[loop[-1]].pop())
        return [loop for loop in loops if len(loop) > 1]

    def path(self) -> str:
        """The same as SVG's path data."""
        return "".join(f"M{' '.join(f'{x} {y}' for x, y in loop[:-1])}Z" for loop in self.loops())

    def mask(self, count: int) -> Array:
        """[y, x]: which of count x count pixels, from -reach to reach, are in the shadow."""
        (x0, y0), (x1, y1) = ((self._edges + STEPS) * (count / (2 * STEPS)) - 0.5).transpose(1, 2, 0)
        row, edge = np.nonzero((y0 <= np.arange(count)[:, None]) != (y1 <= np.arange(count)[:, None]))
        crossing = x0[edge] + (row - y0[edge]) * (x1 - x0)[edge] / (y1 - y0)[edge]
        winding = np.zeros((count, count + 1))
        np.add.at(winding, (row, np.ceil(crossing).astype(int)), np.sign(y1 - y0)[edge])
        return np.asarray(winding.cumsum(axis=1)[:, :-1] != 0)
