"""The atoms of mesh.h5: each is the surface of one of a few meshes, stretched along its own axes."""
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..arrays import Array, meshes_of, open_artifact
from .silhouette import surface_quads
from .solids import Solid

MOST_FINE_MESHES = 200


@dataclass(frozen=True)
class Atoms:
    position: Array
    angle: Array
    gap: Array
    kind: Array
    shape: Array
    mesh: Array
    stretch: Array
    extent: Array  # Along the atom's own axes: as given, or else as meshed.
    surfaces: list[Array]  # By mesh.
    solids: list[Solid]  # By shape.

    def only(self, chosen: Array) -> "Atoms":
        used, mesh = np.unique(self.mesh[chosen], return_inverse=True)
        each = {name: getattr(self, name)[chosen]
                for name in ("position", "angle", "gap", "kind", "shape", "stretch", "extent")}
        return replace(self, mesh=mesh, surfaces=[self.surfaces[number] for number in used], **each)


def read_atoms(path: Path, solids: list[Solid]) -> Atoms:
    with open_artifact(path) as file:
        position, angle, gap, kind = (file[f"atoms/{name}"][()] for name in ("position", "angle", "gap", "kind"))
        shape = file["kinds/shape"][()][kind]
        meshes, mesh_of_shape, stretch_of_shape = meshes_of(file)
        surfaces = [surface_quads(one["vertices"][()], one["nodes"][()], 1 if len(meshes) <= MOST_FINE_MESHES else 2)
                    for one in meshes]
    meshed = np.array([np.ptp(quads, axis=(0, 1)) for quads in surfaces])[mesh_of_shape] * stretch_of_shape
    given = np.array([solid.extent() or (np.nan,) * 3 for solid in solids])
    return Atoms(position, angle, gap, kind, shape, mesh_of_shape[shape], stretch_of_shape[shape],
                 np.where(np.isnan(given), meshed, given)[shape], surfaces, solids)
