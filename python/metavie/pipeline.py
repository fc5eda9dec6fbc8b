"""A case through the five stages, from its check to its results and its report."""
import argparse
import math
from collections.abc import Callable, Collection
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from .chain import Chain, make_locally
from .cluster import make_as_jobs
from .errors import BAD_INPUT, RunError
from .exports import update_exports
from .library import library_in_use, require_writable
from .machine import usable_bytes, usable_cores
from .output_folder import claimed, one_at_a_time, shared
from .planning import MOST_GROWTH_BY_ORDER, is_small, is_tiny, memory_shortage
from .previous_results import publish_results, set_aside, set_aside_unless_refused
from .profile import Profile, require_scheduler, uses_slurm
from .resolved_case import Artifact, ResolvedCase, asked, resolve, whole_artifacts
from .results import Solved, holds_the_runs, merge_results, results_text
from .seal import Seal
from .staleness import stale_artifacts


class Resources(NamedTuple):
    ranks: int
    usable_bytes: float
    profile: Profile


def resources_from(options: argparse.Namespace, profile: Profile) -> Resources:
    if uses_slurm(profile) and not options.ranks:
        raise RunError(BAD_INPUT, "a Slurm profile needs --ranks N, since this machine's cores say nothing of the jobs")
    return Resources(options.ranks or usable_cores(),
                     options.memory or (math.inf if uses_slurm(profile) else usable_bytes()), profile)


def stale_in(out: Path, tools: Path, case_file: Path, case: ResolvedCase, seal: Seal) -> list[Artifact]:
    return stale_artifacts(case, out, seal, survey=lambda: whole_artifacts(tools, case_file, out))


def make_stale(tools: Path, options: argparse.Namespace, case: ResolvedCase, resources: Resources, seal: Seal,
               stale: list[Artifact], found: Any) -> None:
    """`found` is the plan."""
    case_file, stages = options.case.absolute(), {one["stage"] for one in stale}

    def require_memory(plan: Any, among: Collection[str], when: str = "") -> None:
        if shortage := memory_shortage(plan, among, resources.usable_bytes):
            raise RunError(BAD_INPUT, f"{options.case}: {when}{shortage}")

    @cache
    def check_again(blocks: str, point: int) -> None:
        if found["peak_bytes"] * MOST_GROWTH_BY_ORDER > resources.usable_bytes:
            with asked(tools, case_file, f"--plan={resources.ranks}", f"--orders={blocks}",
                       f"--point={point}") as planned:
                require_memory(planned(), stages - {"mesh-array", "assemble"}, "at the orders that assemble found, ")

    require_memory(found, stages)
    with library_in_use(options.library, options.out) as library:
        chain = Chain(tools, case_file, library, case, seal, resources.ranks, resources.profile, check_again)
        if uses_slurm(resources.profile):
            return make_as_jobs(chain, stale, options.out, found["stages"])
        if not options.ranks and not chain.is_sweep and is_tiny(found):
            chain.ranks = 1
        make_locally(chain, stale, options.out, is_small(found, resources.usable_bytes))


def update_artifacts(tools: Path, options: argparse.Namespace, case: ResolvedCase, resources: Resources,
                     planned: Callable[[], Any]) -> set[str]:
    """Returns the paths of those that it made. Results that are not this case's are set aside."""
    out, seal = options.out, Seal(tools, options.out)
    stale = stale_in(out, tools, options.case, case, seal)
    paths = {one["path"] for one in stale}
    if stale:
        with set_aside_unless_refused(out, [(out / one["path"]).parent for one in stale if one["stage"] == "postproc"]):
            seal.renew(one for one in case["artifacts"] if one["path"] not in paths)
            make_stale(tools, options, case, resources, seal, stale, planned())
    elif not holds_the_runs(case, out):
        set_aside(out)
    seal.renew(case["artifacts"])
    return paths


def make_one(tools: Path, options: argparse.Namespace, resources: Resources) -> None:
    """The options are those of `metavie make`."""
    out = options.out
    with asked(tools, options.case, f"--plan={resources.ranks}") as planned:
        case = resolve(tools, options.case)
        wanted = [one for one in case["artifacts"] if (out / one["path"]).resolve() == options.artifact.resolve()]
        if not wanted:
            raise RunError(BAD_INPUT, f"--artifact {options.artifact}: {options.case} calls for none such; name one "
                                      f"like {out / case['artifacts'][-1]['path']}")
        require_scheduler(resources.profile)
        with shared(out, options.case, options.library):
            with one_at_a_time(out):
                set_aside(out)
            make_stale(tools, options, case, resources, Seal(tools, out), wanted, planned())


def leading_wavelength(case: ResolvedCase, given: float | None) -> int:
    """Its place among the case's. Five digits name one, as a sweep's steps are seldom round."""
    if given is None:
        return 0
    nearest = min((abs(wavelength - given), wavelength) for wavelength in case["wavelengths"])[1]
    if not math.isclose(nearest, given, rel_tol=1e-4):
        raise RunError(BAD_INPUT, f"--lead-wavelength {given:.8g}: the case has no such wavelength; "
                                  f"the nearest is {nearest:.8g} {case['unit']}")
    return case["wavelengths"].index(nearest)


def solve_case(tools: Path, options: argparse.Namespace, resources: Resources) -> Solved:
    """The options are those of `metavie run`."""
    case_file, out = options.case, options.out
    with ExitStack() as folder:
        # The plan is made meanwhile, and dropped if nothing proves stale.
        with asked(tools, case_file, f"--plan={resources.ranks}") as planned:
            case = resolve(tools, case_file)  # Wrong input must fail before the folder is touched.
            lead = leading_wavelength(case, options.lead_wavelength)
            require_scheduler(resources.profile)
            if options.library:
                require_writable(options.library)
            folder.enter_context(claimed(out, case_file, options.library))
            made = update_artifacts(tools, options, case, resources, planned)
        results = merge_results(case, out, made)
        publish_results(out, results_text(results))
        update_exports(case, out, results, case_file.stem, lead)
    return Solved(case, out, results)
