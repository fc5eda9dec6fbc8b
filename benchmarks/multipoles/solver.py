"""The spheres' outgoing waves c = T (incident + G c), and the figures of results.json that follow from them."""
import itertools

import numpy as np
from scipy.linalg import lu_factor, lu_solve
from scipy.special import roots_legendre

from comparison.cases import Json
from comparison.radiation import as_point

from .coupling import Centre, Coupling, fresnel, reciprocal
from .harmonics import CENTRE_FIELD, Array, patterns, wave_count, waves
from .mie import response
from .scene import Dipole, PlaneWave, Scene


def on_one_axis(scene: Scene) -> bool:
    """Then waves of different orders do not mix."""
    return len({tuple(sphere.position[:2]) for sphere in scene.spheres}) == 1


class Solution:
    """Holds a column for each light."""

    def __init__(self, scene: Scene, degrees: list[int]) -> None:
        self.scene, self.coupling = scene, Coupling(scene.substrate)
        self.centres = [Centre(sphere.position, degree) for sphere, degree in zip(scene.spheres, degrees)]
        self.rows = [slice(*ends) for ends in itertools.pairwise(np.cumsum([0, *map(wave_count, degrees)]))]
        self.responses = np.concatenate([response(sphere.size, sphere.index, sphere.hollow, degree)
                                         for sphere, degree in zip(scene.spheres, degrees)])
        self.incident = np.vstack([self.bare(centre) for centre in self.centres])
        # T falls and G grows faster than exponentially with the degree, but sqrt(T) G sqrt(T) stays of order one.
        scale = np.sqrt(self.responses)[:, None]
        self.scaled = self._solve(self._matrix(scale), scale * self.incident)
        self.outgoing = scale * self.scaled

    def _matrix(self, scale: Array) -> Array:
        matrix = np.empty((len(scale), len(scale)), complex)
        for (a, rows), (b, columns) in itertools.combinations_with_replacement(zip(self.centres, self.rows), 2):
            matrix[rows, columns] = block = self.coupling(a, b)
            if a is not b:
                matrix[columns, rows] = reciprocal(block, (a.degree, b.degree))
        matrix *= -scale
        matrix *= scale.T
        matrix[np.diag_indices(len(scale))] += 1
        return matrix

    def _solve(self, matrix: Array, sides: Array) -> Array:
        if not on_one_axis(self.scene):
            return lu_solve(lu_factor(matrix.T, overwrite_a=True), sides, trans=1)  # Transposed, it needs no copy.
        orders, result = np.concatenate([waves(centre.degree).orders for centre in self.centres]), np.empty_like(sides)
        for order in np.unique(orders):
            chosen = np.flatnonzero(orders == order)
            result[chosen] = np.linalg.solve(matrix[np.ix_(chosen, chosen)], sides[chosen])
        return result

    def bare(self, centre: Centre) -> Array:
        return np.column_stack([light.coefficients(centre, self.coupling) for light in self.scene.lights])

    def fields(self, position: Array) -> tuple[Array, Array]:
        """E without the spheres, and with them."""
        point = Centre(position, 1)
        bare = self.bare(point)
        scattered = sum(self.coupling(point, one) @ self.outgoing[rows] for one, rows in zip(self.centres, self.rows))
        return CENTRE_FIELD @ bare, CENTRE_FIELD @ (bare + scattered)

    def extinction(self) -> Array:
        return -(self.incident.conj() * self.outgoing).sum(0).real

    def absorption(self) -> Array:
        """Each exciting wave a loses -(Re T + |T|^2) |a|^2."""
        lossy = np.concatenate([np.full(wave_count(centre.degree), (sphere.index ** 2).imag != 0)
                                for sphere, centre in zip(self.scene.spheres, self.centres)])
        return (lossy * (-self.responses.real / abs(self.responses) - abs(self.responses))) @ abs(self.scaled) ** 2

    def upward(self, substrate: complex) -> Array:
        """The power of the spheres' far field above the substrate."""
        band = max(np.linalg.norm(one.position) + one.degree for one in self.centres)
        nodes, weights = roots_legendre(int(band) + 40)
        # Squared nodes gather at the horizon, where the reflection of a dense substrate changes quickly.
        cos, weights = ((1 + nodes) / 2) ** 2, weights * (1 + nodes) / 2
        sin, azimuths = np.sqrt(1 - cos * cos), np.linspace(0, 2 * np.pi, 2 * int(band) + 20, endpoint=False)
        far = np.zeros((2, len(self.scene.lights), len(azimuths), len(cos)), complex)
        for centre, rows in zip(self.centres, self.rows):
            x, y, z = centre.position
            spun = self.outgoing[rows].T[:, None] * np.exp(1j * np.outer(azimuths, waves(centre.degree).orders))
            shift = np.exp(-1j * np.outer(x * np.cos(azimuths) + y * np.sin(azimuths), sin))
            for part, up, down, reflection in zip(far, patterns(centre.degree, cos, sin),
                                                  patterns(centre.degree, -cos, sin), fresnel(1, substrate, sin)):
                part += shift * (spun @ (up * np.exp(-1j * cos * z) + reflection * down * np.exp(1j * cos * z)))
        return 2 * np.pi * (abs(far) ** 2).sum(0).mean(1) @ weights

    def powers(self) -> dict[str, Array]:
        extinction, absorption = self.extinction(), self.absorption()
        powers = {"extinction": extinction, "absorption": absorption, "scattering": extinction - absorption}
        if self.scene.substrate is not None:
            powers["scattering_upward"] = self.upward(self.scene.substrate)
            powers["scattering_downward"] = powers["scattering"] - powers["scattering_upward"]
        return powers

    def purcell_factor(self, dipole: Dipole, column: int) -> float:
        returned = self.fields(dipole.position)[1][:, column]
        return float(1 + 6 * np.pi * np.vdot(dipole.moment, returned).imag / np.linalg.norm(dipole.moment) ** 2)


def solve(scene: Scene, degrees: list[int]) -> list[Json]:
    """Runs as in results.json. Each point also has the incident `amplitude`: under a dipole, its bare field there."""
    solution = Solution(scene, degrees)
    powers, fields = solution.powers(), [solution.fields(point) for point in scene.points]
    runs = []
    for i, light in enumerate(scene.lights):
        is_wave = isinstance(light, PlaneWave)
        unit = scene.wavenumber ** 2 * (light.index(scene.substrate) if isinstance(light, PlaneWave) else 1)
        run: Json = {"cross_sections" if is_wave else "powers": {name: float(values[i] / unit)
                                                                 for name, values in powers.items()}}
        run["points"] = [{**as_point(total[:, i]), "amplitude": 1 if is_wave else float(np.linalg.norm(bare[:, i]))}
                         for bare, total in fields]
        if isinstance(light, Dipole):
            run["purcell_factor"] = solution.purcell_factor(light, i)
        runs.append(run)
    return runs
