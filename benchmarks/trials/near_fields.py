"""Cases aimed at fields that vary quickly across a sphere: evanescent light, dipoles, gaps and strong images."""
import math
from random import Random

import numpy as np

from comparison.random_cases import log_uniform

from .draft import Draft, dipole, plane_wave, random_direction, random_polarization
from .materials import GLASS, METALS, TITANIA, index_at
from .spheres import heaped, lit_at_random, random_matter, random_spheres, random_substrate, sphere, visible


def evanescent(draw: Random) -> Draft:
    """From within a substrate: well past the critical angle, just beside it, and grazing; or grazing from above."""
    wavelength, below = visible(draw), draw.choice([GLASS, 1.8, TITANIA, 3.5, 3.5])
    spheres = random_spheres(draw, wavelength, draw.choice([1, 1, 2, 3]))
    if draw.random() < 0.3:  # So large that the wave dies within a small part of it.
        spheres = [sphere(draw.uniform(0.2, 0.4) * wavelength, complex(draw.uniform(1.4, 2), draw.choice([0, 0.01])))]
    critical = math.degrees(math.asin(1 / below))
    grazing = 90 + draw.choice([-1, -1, 1]) * log_uniform(draw, 0.1, 8)
    lights = [plane_wave(polar, draw.uniform(0, 360), *random_polarization(draw))
              for polar in (draw.uniform(critical + 5, 80), critical + draw.uniform(-1, 3), grazing)]
    return Draft(wavelength, heaped(draw, spheres, (0.4, 3), log_uniform(draw, 0.04, 0.4)), below, lights)


def near_dipole(draw: Random) -> Draft:
    """Pointing at a sphere, across it, and anyhow; from a seventh of its radius away to two radii."""
    wavelength = visible(draw)
    substrate = random_substrate(draw, wavelength) if draw.random() < 0.35 else None
    lift = None if substrate is None else log_uniform(draw, 0.1, 0.6)
    atoms = heaped(draw, random_spheres(draw, wavelength, draw.choice([1, 1, 2, 3])), (0.5, 2), lift)
    draft, radius = Draft(wavelength, atoms, substrate), atoms[0].height
    while len(draft.lights) < 3:
        outward, other, gap = random_direction(draw), random_direction(draw), radius * log_uniform(draw, 0.14, 2)
        position = atoms[0].position + (radius + gap) * outward
        if draft.clearance(position) > 0.99 * gap and (substrate is None or position[2] > 0.1 * radius):
            moments = [outward, np.cross(outward, other), other + 1j * random_direction(draw)]
            draft.lights.append(dipole(position, moments[len(draft.lights)]))
    return draft


def narrow_gap(draw: Random) -> Draft:
    """Two or three spheres, a twentieth to a quarter of a radius apart, with a field along the first gap."""
    wavelength, count = visible(draw), draw.choice([2, 2, 2, 3])
    index, radius = random_matter(draw, wavelength, draw.choice(["gold", "gold", "silver", "silicon"]))
    least, lift = draw.choice([1, 1, 0.4]), log_uniform(draw, 0.1, 0.4) if draw.random() < 0.25 else None
    atoms = heaped(draw, [sphere(radius * draw.uniform(least, 1), index) for _ in range(count)],
                   (0.05 if count == 2 else 0.1, 0.25), lift)
    x, y, _ = atoms[1].position - atoms[0].position
    along = plane_wave(180, math.degrees(math.atan2(y, x)), 1, 0)
    return lit_at_random(draw, Draft(wavelength, atoms, None if lift is None else GLASS, [along]))


def strong_substrate(draw: Random) -> Draft:
    """Spheres close above metal or silicon, with a field across the gap."""
    wavelength, count = visible(draw), draw.choice([1, 1, 1, 2, 3])
    index, radius = random_matter(draw, wavelength, draw.choice(["gold", "gold", "silver", "silicon", "dielectric"]))
    atoms = heaped(draw, [sphere(radius, index)] * count, (0.4, 3), log_uniform(draw, 0.025 * count, 0.3))
    across = plane_wave(180 - draw.uniform(45, 85), draw.uniform(0, 360), 1, 0)
    below = index_at(draw.choice([*METALS, "silicon", "silicon"]), wavelength)
    return lit_at_random(draw, Draft(wavelength, atoms, below, [across]))
