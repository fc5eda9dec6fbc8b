"""Cases aimed at resonances: of one sphere, of a smaller one among several sizes, and of a whole array."""
import math
from dataclasses import replace
from random import Random

import numpy as np

from multipoles.harmonics import Array
from multipoles.mie import mie_coefficients
from multipoles.scene import scene_of
from multipoles.solver import Solution

from .draft import Atom, Draft, plane_wave
from .materials import GLASS, index_at
from .spheres import heaped, lit_at_random, sphere, visible


def on_first_peak(draw: Random, abscissae: Array, strengths: Array) -> float:
    """Its top, or anywhere above half of that: the flanks are where a shifted resonance shows most."""
    is_top = (strengths[1:-1] > strengths[:-2]) & (strengths[1:-1] >= strengths[2:])
    tops = 1 + np.flatnonzero(is_top & (strengths[1:-1] > 0.3 * strengths.max()))
    low = high = top = tops[0] if len(tops) else np.argmax(strengths)
    while low > 0 and strengths[low - 1] > strengths[top] / 2:
        low -= 1
    while high + 1 < len(strengths) and strengths[high + 1] > strengths[top] / 2:
        high += 1
    return float(abscissae[top if draw.random() < 0.3 else low + int(draw.random() * (high + 1 - low))])


def dense_matter(draw: Random) -> tuple[float, complex]:
    """A wavelength, and a high index there with little loss."""
    if draw.random() < 0.5:
        wavelength = draw.choice([700, 800, 900, 1000, 1300, 1450])
        return wavelength, index_at("silicon", wavelength)
    return visible(draw), complex(round(draw.uniform(2.4, 4), 2), draw.choice([0, 0.0001, 0.002]))


def resonant_radius(draw: Random, wavelength: float, index: complex, degree: int) -> float:
    sizes = np.linspace(degree + 1.5, 1.2 * degree + 4.5, 12001) / index.real
    strengths = abs(draw.choice(mie_coefficients(sizes, index, degree))) ** 2
    return on_first_peak(draw, sizes, strengths) * wavelength / (2 * math.pi)


def plasmon(draw: Random) -> Draft:
    """A silver sphere or a thin metal shell, at a peak of one multipole's absorption."""
    is_shell = draw.random() < 0.5
    name, hollow = (draw.choice(["gold", "silver"]), draw.uniform(0.75, 0.92)) if is_shell else ("silver", 0)
    radius, degree = draw.uniform(20, 70), draw.choice([1, 2])
    wavelengths = np.arange(850, 420, -1.0) if is_shell else np.arange(420, 343, -0.5)
    electric = np.array([mie_coefficients(2 * math.pi * radius / one, index_at(name, one), degree, hollow)[0]
                         for one in wavelengths])
    wavelength = on_first_peak(draw, wavelengths, electric.real - abs(electric) ** 2)
    return Draft(wavelength, [sphere(radius, index_at(name, wavelength), hollow=hollow)])


def resonance(draw: Random) -> Draft:
    if draw.random() < 0.25:
        return lit_at_random(draw, plasmon(draw))
    wavelength, index = dense_matter(draw)
    radius = resonant_radius(draw, wavelength, index, draw.choice([1, 2, 2, 3, 3, 4]))
    if draw.random() < 0.25:  # High enough that the glass leaves the resonance near its place.
        lifted = sphere(radius, index, (0, 0, draw.uniform(1.5, 2) * radius))
        return lit_at_random(draw, Draft(wavelength, [lifted], GLASS))
    return lit_at_random(draw, Draft(wavelength, [sphere(radius, index)]))


def member(draw: Random) -> Draft:
    """Up to twelve radii, of which the resonant one is not the largest."""
    wavelength, index = dense_matter(draw)
    count = draw.choice([2, 3, 5, 9, 10, 12])
    resonant = resonant_radius(draw, wavelength, index, draw.choice([2, 3] if count > 5 else [2, 3, 3, 4]))
    largest = resonant * draw.uniform(1.04, 1.25)
    radii = [resonant, largest, *(draw.uniform(0.65 * resonant, largest) for _ in range(count - 2))]
    draw.shuffle(radii)
    atoms = heaped(draw, [sphere(radius, index) for radius in radii], (1.2, 6), None)
    return lit_at_random(draw, Draft(wavelength, atoms))


def scaled(draft: Draft, factor: float) -> Draft:
    return replace(draft, atoms=[sphere(factor * one.height, one.index, factor * one.position) for one in draft.atoms])


def most_excited(draft: Draft, reach: float) -> float:
    """The factor on all lengths, within `reach` of 1, at which the spheres' waves are strongest under the first light.

    A wide scan at degree 2 finds the peak, and narrower ones at degree 3 follow it.
    """
    best = 1.0
    for degree, count in ((2, 41), (3, 9), (3, 7)):
        factors = best + np.linspace(-reach, reach, count)
        strengths = [np.linalg.norm(Solution(scene_of(scaled(draft, factor).as_case()),
                                             [degree] * len(draft.atoms)).outgoing[:, 0]) for factor in factors]
        best, reach = float(factors[np.argmax(strengths)]), float(factors[1] - factors[0])
    return best


def grid(one: Atom, counts: tuple[int, int], pitch: float) -> list[Atom]:
    return [replace(one, position=one.position + [i * pitch, j * pitch, 0])
            for i in range(counts[0]) for j in range(counts[1])]


def collective(draw: Random) -> Draft:
    """The band edge of a close chain or lattice of dense spheres, or the lattice resonance of a sparse metal chain."""
    if draw.random() < 0.2:
        wavelength = visible(draw)
        one = sphere(draw.uniform(0.1, 0.16) * wavelength, index_at("silver", wavelength))
        atoms = grid(one, (draw.randint(8, 14), 1), 0.95 * wavelength)
        draft = Draft(wavelength, atoms, None, [plane_wave(0, 0, 0, 1)])
    else:
        wavelength, index = dense_matter(draw)
        radius = draw.choice([3, 3, 3.3, 4.3]) / index.real * wavelength / (2 * math.pi)
        on_glass = draw.random() < 0.2
        counts = (6, 1) if on_glass else draw.choice([(7, 1), (10, 1), (12, 1), (3, 3), (4, 3), (4, 4)])
        pitch = radius * (draw.uniform(2.35, 3) if counts[1] == 1 else draw.uniform(2.8, 3.6))
        atoms = grid(sphere(radius, index, (0, 0, 1.3 * radius * on_glass)), counts, pitch)
        tilt = draw.uniform(40, 80) if on_glass else draw.choice([0, 90, draw.uniform(5, 85)])
        light = plane_wave(tilt, 0, *draw.choice([(1, 0), (0, 1)]))
        draft = Draft(wavelength, atoms, GLASS if on_glass else None, [light])
    return scaled(draft, most_excited(draft, 0.08) * (1 + draw.choice([0, 0.001, -0.001])))
