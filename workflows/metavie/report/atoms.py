"""The atoms of mesh.h5, with the surfaces of their shapes."""
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..arrays import Array, open_artifact
from .silhouette import surface_quads

MOST_FINE_SHAPES = 200


@dataclass(frozen=True)
class Atoms:
    position: Array
    angle: Array
    gap: Array
    shape: Array
    extent: Array  # Along the atom's own axes.
    surfaces: list[Array]  # By shape.

    def only(self, chosen: Array) -> "Atoms":
        used, shape = np.unique(self.shape[chosen], return_inverse=True)
        return Atoms(self.position[chosen], self.angle[chosen], self.gap[chosen], shape, self.extent[chosen],
                     [self.surfaces[number] for number in used])


def read_atoms(mesh: Path) -> Atoms:
    with open_artifact(mesh) as file:
        position, angle, gap, kind = (file[f"atoms/{name}"][()] for name in ("position", "angle", "gap", "kind"))
        shape, count = file["kinds/shape"][()][kind], len(file["shapes"])
        surfaces = [surface_quads(file[f"shapes/{number}/vertices"][()], file[f"shapes/{number}/nodes"][()],
                                  1 if count <= MOST_FINE_SHAPES else 2) for number in range(count)]
    extents = np.array([np.ptp(quads, axis=(0, 1)) for quads in surfaces])
    return Atoms(position, angle, gap, shape, extents[shape], surfaces)
