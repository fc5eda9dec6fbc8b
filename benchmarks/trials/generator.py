"""The trial of each seed: its case, and the true answers."""
import functools
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from comparison.cases import Json
from comparison.own import Metavie
from comparison.process import RunFailed

from .answers import Answers
from .draft import Draft, finished_case
from .edges import EDGE_AIMS, edge_aim, edge_case, is_for_adda
from .near_fields import evanescent, narrow_gap, near_dipole, strong_substrate
from .oracle import settled_answer
from .resonances import collective, member, resonance
from .spheres import plain
from .verdicts import Trial, outcome_of
from .voxels import extrapolated_answer, runs_of

ACCURACIES = (0.05, 0.01, 0.002)
AIMS: dict[str, Callable[[Random], Draft]] = {
    "resonance": resonance, "member": member, "collective": collective, "evanescent": evanescent,
    "dipole": near_dipole, "gap": narrow_gap, "substrate": strong_substrate}
TIGHTER_BY, LOOSEST_TIGHT = 20, 1e-3


@dataclass(frozen=True)
class Judges:
    """Where true answers come from."""
    answers: Answers
    metavie: Metavie  # For tight runs. Its limits are ADDA's too.
    adda: Path | None = None  # Without it, only the answers that are kept.
    use_tight: bool = True


def sphere_aim(seed: int) -> str:
    """Even seeds are plain. Any 42 seeds in a row have every aim at every accuracy."""
    return list(AIMS)[seed // 2 % len(AIMS)] if seed % 2 else "plain"


def sphere_case(seed: int, attempt: int = 0) -> Json:
    draw = Random(f"spheres {seed} {attempt}")
    return finished_case(draw, AIMS.get(sphere_aim(seed), plain)(draw), ACCURACIES[seed % len(ACCURACIES)])


def sphere_trial(seed: int, answers: Answers) -> Trial:
    """The first of the seed's cases for which the oracle settles. metavie has no say in that."""
    attempt = 0
    while not (answer := answers.of("multipoles", case := sphere_case(seed, attempt), settled_answer)):
        attempt += 1
    return Trial(seed, sphere_aim(seed), case, {"multipoles": answer}, attempt)


def tight_answer(metavie: Metavie, case: Json) -> Json:
    with TemporaryDirectory() as folder:
        outcome = outcome_of(metavie, case, Path(folder))
    if "failure" in outcome:
        raise RunFailed(f"the run at accuracy {case['accuracy']:g}: {outcome['failure']}")
    return {**outcome, "runs": [{**run, "own_error": run["error_estimate"]} for run in outcome["runs"]]}


def edge_trial(seed: int, judges: Judges) -> Trial:
    case, truths = edge_case(seed), {}
    if judges.use_tight:
        tight = {**case, "accuracy": min(case["accuracy"] / TIGHTER_BY, LOOSEST_TIGHT)}
        truths["tight"] = judges.answers.of("tight", tight, functools.partial(tight_answer, judges.metavie))
    if is_for_adda(seed):
        if judges.adda:
            judges.answers.of("adda", case, functools.partial(runs_of, judges.adda, judges.metavie.limits))
        if found := judges.answers.kept("adda", case):
            truths["adda"] = extrapolated_answer(found["runs"], found["voxels"])
    return Trial(seed, edge_aim(seed), case, {source: answer for source, answer in truths.items() if answer})


@dataclass(frozen=True)
class TrialSet:
    title: str
    source: str  # The one that the estimate is judged by.
    aims: tuple[str, ...]
    aim_of: Callable[[int], str]
    trial_of: Callable[[int, Judges], Trial]


SETS = {"spheres": TrialSet("Spheres against multipoles", "multipoles", ("plain", *AIMS), sphere_aim,
                            lambda seed, judges: sphere_trial(seed, judges.answers)),
        "edges": TrialSet("Atoms with edges against tighter runs", "tight", EDGE_AIMS, edge_aim, edge_trial)}
