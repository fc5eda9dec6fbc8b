"""The multipole series, with its degrees raised until the answer settles."""
import itertools
import math

import numpy as np

from comparison.cases import Json
from multipoles.harmonics import wave_count
from multipoles.scene import Dipole, Scene, Sphere, scene_of
from multipoles.solver import on_one_axis, solve

from .errors import largest_error

AIM = 1e-5
FIRST_DIGITS = 3.5
SHARE_OF_ACCURACY = 1 / 20  # An answer that has not settled this far is of no use.
# The limits are on size, not time, so that every machine replaces the same cases.
CHEAP_UNKNOWNS, MOST_UNKNOWNS = 2000, 4100
MOST_DEGREE = 44  # Its Sommerfeld integrands are still far from overflow.


def limit_point(sphere: Sphere, distance: float, other_size: float) -> float:
    """How far from the sphere's centre the images in another sphere gather: a focus of bispherical coordinates."""
    middle = (distance ** 2 + sphere.size ** 2 - other_size ** 2) / (2 * distance)
    return middle + math.sqrt(max(middle ** 2 - sphere.size ** 2, 0))


def degrees_per_digit(scene: Scene, sphere: Sphere) -> float:
    """Terms fall as (radius / distance)^2l, with the distance to the nearest source of the field that excites it."""
    def away(position: object) -> float:
        return float(np.linalg.norm(sphere.position - position))

    sources = [limit_point(sphere, away(one.position), one.size) for one in scene.spheres if one is not sphere]
    sources += [away(light.position) for light in scene.lights if isinstance(light, Dipole)]
    if scene.substrate is not None:
        sources.append(limit_point(sphere, 2 * sphere.position[2], sphere.size))
    return max([1, *(0.5 / math.log10(max(source / sphere.size, 1.001)) for source in sources)])


def settled_answer(case: Json) -> Json | None:
    """The `runs`, each with its `own_error`: the change in the last step. None if that stays too large."""
    scene, enough = scene_of(case), SHARE_OF_ACCURACY * case["accuracy"]
    rates = [degrees_per_digit(scene, sphere) for sphere in scene.spheres]
    runs: list[Json] = []
    answer, change = None, math.inf
    for step in itertools.count():  # Each gains a digit, by two degrees at least, since odd and even gain unevenly.
        degrees = [math.ceil(sphere.size + FIRST_DIGITS * rate + step * max(2, rate))
                   for sphere, rate in zip(scene.spheres, rates)]
        most = CHEAP_UNKNOWNS if change <= enough and not on_one_axis(scene) else MOST_UNKNOWNS
        if change <= min(AIM, enough) or max(degrees) > MOST_DEGREE or sum(map(wave_count, degrees)) > most:
            break
        coarser, runs = runs, solve(scene, degrees)
        if coarser:
            changes = [largest_error(*pair)[1] for pair in zip(coarser, runs)]
            change = max(changes)
            answer = {"source": "multipoles", "degrees": degrees,
                      "runs": [{**run, "own_error": one} for run, one in zip(runs, changes)]}
    return answer if change <= enough else None
