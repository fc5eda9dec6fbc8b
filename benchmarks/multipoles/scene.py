"""A case file's spheres, light and points, with lengths times the wavenumber."""
from dataclasses import dataclass

import numpy as np

from comparison.cases import Json, number, placed_atoms

from .coupling import Centre, Coupling, fresnel, normal_wavenumber
from .harmonics import Array, dipole_coefficients, plane_wave_coefficients


@dataclass(frozen=True)
class Sphere:
    position: Array
    size: float
    index: complex
    hollow: float  # The inner radius over the outer.


@dataclass(frozen=True)
class Dipole:
    position: Array
    moment: Array

    def coefficients(self, centre: Centre, coupling: Coupling) -> Array:
        """Of its field without the spheres. At its own position, that is what the substrate sends back."""
        return coupling(centre, Centre(self.position, 1)) @ dipole_coefficients(self.moment)


@dataclass(frozen=True)
class PlaneWave:
    direction: Array
    polarization: Array

    def index(self, substrate: complex | None) -> float:
        """Of the medium that it comes from."""
        return float(np.sqrt(substrate).real) if substrate is not None and self.direction[2] > 0 else 1.0

    def coefficients(self, centre: Centre, coupling: Coupling) -> Array:
        """Of its field without the spheres."""
        cos, sin = self.direction[2], np.hypot(*self.direction[:2])
        azimuth = np.arctan2(self.direction[1], self.direction[0])
        outward = np.array([np.cos(azimuth), np.sin(azimuth), 0])
        p, s = self.polarization @ (cos * outward - [0, 0, sin]), self.polarization @ np.cross([0, 0, 1], outward)
        first = self.index(coupling.substrate)
        lateral = first * sin

        def wave(index: complex, kz: complex, p: complex, s: complex) -> Array:
            phase = np.exp(1j * (lateral * outward @ centre.position + kz * centre.position[2]))
            return phase * plane_wave_coefficients(centre.degree, kz / index, lateral / index, azimuth, p, s)

        if coupling.substrate is None:
            return wave(1, cos, p, s)
        second = np.sqrt(coupling.substrate) if cos < 0 else 1
        r_p, r_s = fresnel(first ** 2, second ** 2, lateral)
        if (centre.position[2] >= 0) == (cos < 0):
            return wave(first, first * cos, p, s) + wave(first, -first * cos, r_p * p, r_s * s)
        kz = np.sign(cos) * normal_wavenumber(second ** 2, lateral)
        return wave(second, kz, (1 + r_p) * first / second * p, (1 + r_s) * s)


@dataclass(frozen=True)
class Scene:
    wavenumber: float
    spheres: list[Sphere]
    substrate: complex | None  # Its permittivity.
    lights: list[Dipole | PlaneWave]
    points: list[Array]


def permittivity_of(material: Json) -> complex:
    return number(material["index"]) ** 2 if "index" in material else number(material["permittivity"])


def light_of(incidence: Json, wavenumber: float) -> Dipole | PlaneWave:
    def vector(key: str) -> Array:
        return np.array([number(value) for value in incidence[key]])

    if incidence["kind"] == "dipole":
        return Dipole(wavenumber * vector("position").real, wavenumber ** 3 * vector("moment"))
    if incidence["kind"] != "plane_wave" or "aperture_radius" in incidence:
        raise ValueError(f"incidence {incidence['name']} is a beam; the oracle takes whole plane waves and dipoles")
    direction, polarization = vector("direction").real, vector("polarization")
    return PlaneWave(direction / np.linalg.norm(direction), polarization / np.linalg.norm(polarization))


def scene_of(case: Json) -> Scene:
    atoms, k = placed_atoms(case), 2 * np.pi / case["wavelength"]
    if "background" in case or any(atom["shape"] != "sphere" for atom in atoms):
        raise ValueError("the oracle takes only spheres in vacuum")
    spheres = [Sphere(k * np.array(atom["position"], float), k * atom["radius"],
                      permittivity_of(case["materials"][atom["material"]]) ** 0.5,
                      atom.get("inner_radius", 0) / atom["radius"]) for atom in atoms]
    return Scene(k, spheres, permittivity_of(case["substrate"]) if "substrate" in case else None,
                 [light_of(incidence, k) for incidence in case["incidences"]],
                 [k * np.array(point, float) for point in case.get("outputs", {}).get("points", [])])
