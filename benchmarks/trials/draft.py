"""A case in the making, and what all generators draw alike: light and field points. Lengths are in nm."""
import cmath
import math
from dataclasses import dataclass, field
from random import Random

import numpy as np

from comparison.cases import Json
from multipoles.harmonics import Array

from .materials import as_material

DIGITS = 3  # Of lengths, so that a case is the same whatever the last bits of a machine's arithmetic.


@dataclass(frozen=True)
class Atom:
    shape: Json  # The keys of an atom in a case file, but for its material.
    index: complex
    position: Array
    angle: float = 0

    @property
    def height(self) -> float:
        """Above its position."""
        return float(self.shape["size"][2] if "size" in self.shape else self.shape.get("height", self.shape["radius"]))

    def distance(self, point: Array) -> float:
        """From its outer surface; not positive inside."""
        x, y, z = offset = point - self.position
        if self.shape["shape"] == "sphere":
            return float(np.linalg.norm(offset) - self.shape["radius"])
        own = complex(x, y) * cmath.exp(-1j * math.radians(self.angle))
        beyond = ([abs(own.real) - self.shape["size"][0] / 2, abs(own.imag) - self.shape["size"][1] / 2]
                  if "size" in self.shape else [abs(own) - self.shape["radius"]])
        return math.hypot(*(max(0, one) for one in (*beyond, z - self.height, -z)))


@dataclass
class Draft:
    wavelength: float
    atoms: list[Atom]
    substrate: complex | None = None  # Its index.
    lights: list[Json] = field(default_factory=list)

    @property
    def is_transparent_below(self) -> bool:
        return self.substrate is None or self.substrate.imag == 0

    def clearance(self, point: Array) -> float:
        return min(atom.distance(point) for atom in self.atoms)

    def as_case(self) -> Json:
        """Atoms of one shape and material are one entry, and each item gives its own sizes."""
        indices = list(dict.fromkeys(atom.index for atom in self.atoms))
        kinds: Json = {}
        items = []
        for atom in self.atoms:
            material = f"m{indices.index(atom.index)}"
            name = f"{'hollow-' * ('inner_radius' in atom.shape)}{atom.shape['shape']}-{material}"
            kind = kinds.setdefault(name, {**atom.shape, "material": material})
            keys: Json = {**atom.shape, "angle": atom.angle}
            own = {key: value for key, value in keys.items() if value != kind.get(key, 0)}
            items.append({"atom": name, "position": rounded(atom.position), **own})
        return {"unit": "nm", "wavelength": self.wavelength,
                **({} if self.substrate is None else {"substrate": as_material(self.substrate)}),
                "materials": {f"m{i}": as_material(index) for i, index in enumerate(indices)}, "atoms": kinds,
                "layout": {"kind": "list", "items": items},
                "incidences": [{"name": f"light-{i}", **light} for i, light in enumerate(self.lights)]}


def rounded(vector: Array, digits: int = DIGITS) -> list[float]:
    return [round(float(value), digits) + 0.0 for value in vector]


def as_pairs(vector: Array) -> list[list[float]]:
    return [rounded([value.real, value.imag], 10) for value in np.asarray(vector, complex)]


def random_direction(draw: Random) -> Array:
    z, azimuth = draw.uniform(-1, 1), draw.uniform(0, 2 * math.pi)
    return np.array([math.sqrt(1 - z * z) * math.cos(azimuth), math.sqrt(1 - z * z) * math.sin(azimuth), z])


def plane_wave(polar: float, azimuth: float, p: complex, s: complex) -> Json:
    """The angles are those of its travel, in degrees from +z and from +x."""
    cos, sin = math.cos(math.radians(polar)), math.sin(math.radians(polar))
    x, y = math.cos(math.radians(azimuth)), math.sin(math.radians(azimuth))
    return {"kind": "plane_wave", "direction": rounded([sin * x, sin * y, cos], 10),
            "polarization": as_pairs(p * np.array([cos * x, cos * y, -sin]) + s * np.array([-y, x, 0]))}


def random_polarization(draw: Random) -> tuple[complex, complex]:
    return draw.choice([(1, 0), (1, 0), (0, 1), (1, 1j), (1, cmath.rect(draw.uniform(0.3, 3), draw.uniform(0, 6)))])


def random_wave(draw: Random, draft: Draft) -> Json:
    tilt = 0 if draw.random() < 0.25 else draw.uniform(0, 80)
    upward = draft.is_transparent_below and draw.random() < 0.5
    return plane_wave(tilt if upward else 180 - tilt, draw.uniform(0, 360), *random_polarization(draw))


def dipole(position: Array, moment: Array) -> Json:
    return {"kind": "dipole", "position": rounded(position), "moment": as_pairs(moment)}


def point_at_clearance(draft: Draft, start: Array, direction: Array, clearance: float) -> Array:
    """The first on the ray that is so far from all atoms, with a margin for rounding. No step can overshoot."""
    point = start
    while (short := clearance + 3 * 10 ** -DIGITS - draft.clearance(point)) > 10 ** -DIGITS:
        point = point + short * direction
    return point


def random_points(draw: Random, draft: Draft) -> list[list[float]]:
    """Four at a tenth of a wavelength, where the promise begins; one farther; and one in the substrate, or far away."""
    wavelength = draft.wavelength
    dipoles = [light["position"] for light in draft.lights if light["kind"] == "dipole"]

    def candidate(place: int) -> Array:
        atom, direction = draw.choice(draft.atoms), random_direction(draw)
        if draft.substrate is not None:
            direction[2] = -abs(direction[2]) if place == 5 else abs(direction[2])
        start = atom.position + [0, 0, 0 if atom.shape["shape"] == "sphere" else draw.uniform(0, atom.height)]
        if place < 2 and len(draft.atoms) > 1:  # Out of the gap to its nearest neighbour.
            other = min((one for one in draft.atoms if one is not atom), key=lambda one: one.distance(start))
            start = start + (other.position - atom.position) / 2
        clearance = wavelength * (0.1 if place < 4 else draw.uniform(0.15, 0.6) if place == 4 else draw.uniform(1, 3))
        if place == 5 and draft.substrate is not None:
            clearance = max(0.1 * wavelength, atom.distance(atom.position * [1, 1, 0]) + 0.04 * wavelength)
        return point_at_clearance(draft, start, direction, clearance)

    def is_fit(point: Array, place: int) -> bool:
        on_its_side = draft.substrate is None or (point[2] < -0.5 if place == 5 else point[2] > 0.5)
        return on_its_side and all(math.dist(point, one) > 0.03 * wavelength for one in dipoles)

    points = []
    for place in range(6):
        while not is_fit(point := candidate(place), place):
            pass
        points.append(rounded(point))
    return points


def finished_case(draw: Random, draft: Draft, accuracy: float) -> Json:
    return {**draft.as_case(), "outputs": {"points": random_points(draw, draft)}, "accuracy": accuracy}
