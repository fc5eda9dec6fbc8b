"""Plain random groups of spheres, and the pieces from which the aimed cases are made too."""
import math
from random import Random

import numpy as np

from comparison.random_cases import log_uniform
from multipoles.harmonics import Array

from .draft import DIGITS, Atom, Draft, random_direction, random_wave
from .materials import GLASS, METALS, TITANIA, index_at


def sphere(radius: float, index: complex, position: Array = (0, 0, 0), hollow: float = 0) -> Atom:
    shape = {"shape": "sphere", "radius": round(float(radius), DIGITS),
             **({"inner_radius": round(float(hollow * radius), DIGITS)} if hollow else {})}
    return Atom(shape, index, np.array(position, float).round(DIGITS))


def visible(draw: Random) -> float:
    return round(draw.uniform(450, 800))


def random_matter(draw: Random, wavelength: float, name: str = "") -> tuple[complex, float]:
    """An index, and a radius at which a sphere of it scatters well."""
    name = name or draw.choice(["dielectric", "dielectric", "silicon", *METALS])
    if name == "dielectric":
        index = complex(draw.uniform(1.3, 3), draw.choice([0, 0, 0.001, 0.01, 0.1]))
    else:
        index = index_at(name, wavelength)
    size = log_uniform(draw, 0.25, 1.3) if name in METALS else draw.uniform(1, 4.5) / max(index.real, 2)
    return index, size * wavelength / (2 * math.pi)


def random_substrate(draw: Random, wavelength: float) -> complex:
    return draw.choice([GLASS, GLASS, GLASS, 2, TITANIA, 3.5, index_at("silicon", wavelength),
                        index_at("gold", wavelength)])


def heaped(draw: Random, spheres: list[Atom], gaps: tuple[float, float], lift: float | None) -> list[Atom]:
    """Each beside an earlier one, at a gap in this range of their mean radius. With a `lift`, all lie so many of their
    radii above z = 0."""
    placed: list[Atom] = []
    is_flat = lift is not None or draw.random() < 0.6
    for one in spheres:
        radius = one.height
        position = np.array([0, 0, 0 if lift is None else (1 + lift) * radius])
        while any(other.distance(position) < radius + 0.99 * gaps[0] * (radius + other.height) / 2 for other in placed):
            beside, direction = draw.choice(placed), random_direction(draw) * [1, 1, not is_flat]
            reach = (radius + beside.height) * (1 + log_uniform(draw, *gaps) / 2)
            rise = position[2] - beside.position[2] if is_flat else 0
            step = math.sqrt(max(reach ** 2 - rise ** 2, 0)) * direction / np.linalg.norm(direction)
            position = beside.position + step + [0, 0, rise]
        placed.append(Atom(one.shape, one.index, position.round(DIGITS)))
    return placed


def random_spheres(draw: Random, wavelength: float, count: int) -> list[Atom]:
    """Of one material or two, alike or of mixed radii, and now and then hollow. They are not yet placed."""
    kinds = [(*random_matter(draw, wavelength), round(draw.uniform(0.4, 0.85), 2) * (draw.random() < 0.2))
             for _ in range(draw.choice([1, 1, 1, 2]))]
    least = draw.choice([1, 1, 0.8, 0.5])
    return [sphere(radius * draw.uniform(least, 1), index, hollow=hollow)
            for index, radius, hollow in draw.choices(kinds, k=count)]


def lit_at_random(draw: Random, draft: Draft) -> Draft:
    draft.lights += [random_wave(draw, draft) for _ in range(draw.choice([1, 2, 2, 3]))]
    return draft


def plain(draw: Random) -> Draft:
    wavelength = visible(draw)
    substrate = random_substrate(draw, wavelength) if draw.random() < 0.5 else None
    count = int(log_uniform(draw, 1, 13 if substrate is None else 7))
    lift = None if substrate is None else log_uniform(draw, 0.08, 1)
    atoms = heaped(draw, random_spheres(draw, wavelength, count), (0.25 if count < 5 else 0.6, 4), lift)
    return lit_at_random(draw, Draft(wavelength, atoms, substrate))
