"""The trial of each seed."""
import itertools
from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from comparison.cases import Json

from .answers import Answers
from .draft import Draft, finished_case
from .near_fields import evanescent, narrow_gap, near_dipole, strong_substrate
from .oracle import settled_answer
from .resonances import collective, member, resonance
from .spheres import plain

ACCURACIES = (0.05, 0.01, 0.002)
AIMS: dict[str, Callable[[Random], Draft]] = {
    "resonance": resonance, "member": member, "collective": collective, "evanescent": evanescent,
    "dipole": near_dipole, "gap": narrow_gap, "substrate": strong_substrate}


@dataclass(frozen=True)
class Trial:
    seed: int
    aim: str
    case: Json
    truths: dict[str, Json]  # By source. Each has `runs` as in results.json, with their `own_error`.
    replaced: int = 0  # Earlier draws of this seed, for which the oracle did not settle.


def sphere_aim(seed: int) -> str:
    """Even seeds are plain. Any 42 seeds in a row have every aim at every accuracy."""
    return list(AIMS)[seed // 2 % len(AIMS)] if seed % 2 else "plain"


def sphere_case(seed: int, attempt: int = 0) -> Json:
    draw = Random(f"spheres {seed} {attempt}")
    return finished_case(draw, AIMS.get(sphere_aim(seed), plain)(draw), ACCURACIES[seed % len(ACCURACIES)])


def sphere_trial(seed: int, answers: Answers) -> Trial:
    """The first of the seed's cases for which the oracle settles. metavie has no say in that."""
    for attempt in itertools.count():
        case = sphere_case(seed, attempt)
        if answer := answers.of("multipoles", case, settled_answer):
            break
    return Trial(seed, sphere_aim(seed), case, {"multipoles": answer}, attempt)
