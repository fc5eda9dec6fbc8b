"""Atoms with edges, standing on a substrate: gold discs and rods, and pillars and fins of titania and silicon."""
import math
from dataclasses import replace
from random import Random

import numpy as np

from comparison.cases import Json

from .draft import Atom, Draft, finished_case, plane_wave, random_wave
from .materials import GLASS, TITANIA, index_at
from .spheres import visible

EDGE_AIMS = ("disc", "rod", "pillar", "fin", "group")
ACCURACIES = (0.01, 0.05, 0.01, 0.002, 0.05, 0.01, 0.05)
GRID = 20  # The sizes and places of a case for ADDA are multiples of this, so that all its voxels fit them.


def between(draw: Random, low: float, high: float, step: int = 1) -> int:
    return step * draw.randint(math.ceil(low / step), math.floor(high / step))


def gold(draw: Random, shape: Json) -> Draft:
    """Alone or in a pair, lit along its axis from above and by one wave more."""
    wavelength = visible(draw)
    atoms = [Atom(shape, index_at("gold", wavelength), np.zeros(3))]
    if draw.random() < 0.2:
        length = shape["size"][0] if "size" in shape else 2 * shape["radius"]
        atoms.append(replace(atoms[0], position=np.array([length + between(draw, 20, 80), 0, 0])))
    draft = Draft(wavelength, atoms, draw.choice([GLASS, GLASS, index_at("silicon", wavelength)]))
    draft.lights += [plane_wave(180, 0, 1, 0), random_wave(draw, draft)]
    return draft


def disc(draw: Random) -> Draft:
    return gold(draw, {"shape": "cylinder", "radius": between(draw, 30, 90), "height": between(draw, 20, 60)})


def rod(draw: Random) -> Draft:
    if draw.random() < 0.25:
        return gold(draw, {"shape": "cylinder", "radius": between(draw, 15, 30), "height": between(draw, 60, 140)})
    return gold(draw, {"shape": "box", "size": [between(draw, 60, 160), between(draw, 30, 60), between(draw, 20, 50)]})


def fin(draw: Random, length: int, height: int, is_on_grid: bool) -> tuple[Json, int]:
    """Its shape and its angle."""
    if is_on_grid:
        width, angle = between(draw, 40, max(40, 0.7 * length), 2 * GRID), 90 * draw.randint(0, 1)
    else:
        width, angle = between(draw, 0.3 * length, 0.6 * length), between(draw, 0, 179)
    return {"shape": "box", "size": [length, width, height]}, angle


def posts(draw: Random, is_round: bool, count: int, for_adda: bool) -> Draft:
    """In rows of two on glass, each of its own width. Those for ADDA are smaller, and it is given the first light."""
    is_silicon, step = draw.random() < 0.35, GRID if for_adda else 1
    wavelength = between(draw, 650, 900) if is_silicon else between(draw, 450, 700)
    index = index_at("silicon", wavelength) if is_silicon else complex(TITANIA)
    widest = wavelength / index.real * ((0.8 if count == 1 else 0.65) if for_adda else 1)
    height, pitch = between(draw, widest, 2.2 * widest, step), between(draw, widest + 50, widest + 110, step)
    atoms = []
    for i in range(count):
        length = between(draw, 0.6 * widest, widest, 2 * step)
        shape, angle = (({"shape": "cylinder", "radius": length // 2, "height": height}, 0) if is_round else
                        fin(draw, length, height, for_adda))
        atoms.append(Atom(shape, index, np.array([i % 2 * pitch, i // 2 * pitch, 0]), angle))
    draft = Draft(wavelength, atoms, GLASS)
    draft.lights += [plane_wave(0, 0, 0, 1), random_wave(draw, draft)]
    return draft


def edge_aim(seed: int) -> str:
    return EDGE_AIMS[seed % len(EDGE_AIMS)]


def is_for_adda(seed: int) -> bool:
    """Eighteen of any 50 seeds in a row. ADDA converges too slowly on gold, and needs small voxels for cylinders."""
    return seed // len(EDGE_AIMS) % 5 < {"pillar": 2, "fin": 4, "group": 3}.get(edge_aim(seed), 0)


def edge_case(seed: int) -> Json:
    draw, aim, for_adda = Random(f"edges {seed}"), edge_aim(seed), is_for_adda(seed)
    if aim in ("disc", "rod"):
        draft = disc(draw) if aim == "disc" else rod(draw)
    elif aim == "group":
        draft = posts(draw, draw.random() < 0.5 and not for_adda, 2 if for_adda else draw.randint(2, 4), for_adda)
    else:
        draft = posts(draw, aim == "pillar", 1, for_adda)
    return finished_case(draw, draft, ACCURACIES[seed % len(ACCURACIES)])
