"""The steps of each command of `metavie`."""
import argparse
import io
import json
import math
import os
import signal
import sys
import time
from collections.abc import Callable, Collection
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from .chain import Chain, make_locally
from .errors import BAD_INPUT, DONE, FAILURE, UNCONVERGED, RunError
from .exports import update_exports
from .interruption import on_stop_signals
from .library import library_in_use, require_writable
from .machine import usable_bytes, usable_cores
from .options import make_parser
from .output_folder import NO_ROOM, claimed
from .plan import MOST_GROWTH_BY_ORDER, is_small, is_tiny, memory_shortage, plan_lines
from .previous_results import publish_results, set_aside, set_aside_unless_refused
from .profile import Profile, read_profile, require_scheduler, uses_slurm
from .resolved_case import Artifact, ResolvedCase, asked, resolve, whole_artifacts
from .results import holds_the_runs, merge_results, results_text
from .seal import Seal
from .staleness import stale_artifacts
from .summary import summary_lines, warning_lines
from .text import printable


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
    paths = {one["path"] for one in stale}
    with library_in_use(options.library, options.out) as library:
        seal.renew(one for one in case["artifacts"] if one["path"] not in paths)
        chain = Chain(tools, case_file, library, case, seal, resources.ranks, resources.profile, check_again)
        if options.profile != "local":
            from .workflow import make_by_workflow  # Only then does Snakemake load.
            return make_by_workflow(chain, stale, options.out, found)
        if not options.ranks and not chain.is_sweep and is_tiny(found):
            chain.ranks = 1
        make_locally(chain, stale, options.out, is_small(found, resources.usable_bytes))


def update_artifacts(tools: Path, options: argparse.Namespace, case: ResolvedCase, resources: Resources,
                     planned: Callable[[], Any]) -> set[str]:
    """Returns the paths of those that it made. Results that are not this case's are set aside."""
    out, seal = options.out, Seal(tools, options.out)
    if stale := stale_in(out, tools, options.case, case, seal):
        with set_aside_unless_refused(out, [(out / one["path"]).parent for one in stale if one["stage"] == "postproc"]):
            make_stale(tools, options, case, resources, seal, stale, planned())
    elif not holds_the_runs(case, out):
        set_aside(out)
    seal.renew(case["artifacts"])
    return {one["path"] for one in stale}


def leading_wavelength(case: ResolvedCase, given: float | None) -> int:
    """Its place among the case's. Five digits name one, as a sweep's steps are seldom round."""
    if given is None:
        return 0
    nearest = min((abs(wavelength - given), wavelength) for wavelength in case["wavelengths"])[1]
    if not math.isclose(nearest, given, rel_tol=1e-4):
        raise RunError(BAD_INPUT, f"--lead-wavelength {given:.8g}: the case has no such wavelength; "
                                  f"the nearest is {nearest:.8g} {case['unit']}")
    return case["wavelengths"].index(nearest)


def dry_run(tools: Path, case_file: Path, out: Path) -> int:
    case = resolve(tools, case_file)
    stale = [one["path"] for one in stale_in(out, tools, case_file, case, Seal(tools, out))]
    if stale or not holds_the_runs(case, out):
        print(*stale, "results.json", sep="\n")
    return DONE


def run(tools: Path, options: argparse.Namespace, resources: Resources) -> int:
    start, case_file, out = time.monotonic(), options.case, options.out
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
    print("\n".join(summary_lines(results)))
    print(f"\nThe report is {out / 'report.html'}")
    print(f"Finished in {time.monotonic() - start:.1f} s. The results are in {out / 'results.json'}", flush=True)
    for line in warning_lines(results):
        print(line, file=sys.stderr)
    return DONE if all(one["solver"]["converged"] for one in results["runs"]) else UNCONVERGED


def plan(tools: Path, case_file: Path, as_json: bool, resources: Resources) -> int:
    """A plan may be meant for another machine, so one that does not fit here only warns."""
    with asked(tools, case_file, f"--plan={resources.ranks}") as planned:
        found = planned()
    print(json.dumps(found, indent=2) if as_json else "\n".join(plan_lines(found)), flush=True)
    if shortage := memory_shortage(found, found["stages"], resources.usable_bytes):
        print(f"warning: {shortage}", file=sys.stderr)
    return DONE


def export(tools: Path, options: argparse.Namespace) -> int:
    if not (options.gds or options.csv):
        raise RunError(BAD_INPUT, "export needs --gds FILE, --csv FILE or both")
    given = {name: getattr(options, name) for name in ("gds", "csv", "layer", "datatype", "grid", "point")}
    if not options.gds and (idle := [name for name in ("layer", "datatype", "grid") if given[name] is not None]):
        raise RunError(BAD_INPUT, f"--{idle[0]} describes a mask; add --gds FILE, or leave it out")
    with asked(tools, options.case, *(f"--{name}={value}" for name, value in given.items() if value is not None),
               parse=os.fsdecode) as told:
        print(*map(printable, told().splitlines()), sep="\n")
    return DONE


def paper(tools: Path, small: bool, out: Path, ranks: int) -> int:
    from .workflow import run_paper_workflow
    start = time.monotonic()
    with claimed(out):
        run_paper_workflow(tools, small, out, ranks)
    print(f"Finished in {time.monotonic() - start:.0f} s. See {out / 'tables.md'} and {out / 'figures'}")
    return DONE


def main(tools: Path, version: str) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A name that the terminal cannot show must not end a run.
    options = make_parser(version).parse_args()
    on_stop_signals(signal.default_int_handler)
    try:
        if options.command == "plan":
            return plan(tools, options.case, options.json, resources_from(options, read_profile("local")))
        if options.command == "export":
            return export(tools, options)
        if options.command == "paper":
            return paper(tools, options.small, options.out, options.ranks or usable_cores())
        if options.dry_run:
            return dry_run(tools, options.case, options.out)
        return run(tools, options, resources_from(options, read_profile(options.profile)))
    except RunError as error:
        if str(error):
            print(f"error: {error}", file=sys.stderr)
        return error.status
    except OSError as error:
        is_full = error.errno in NO_ROOM and "out" in options
        print(f"error: {options.out}: the disk is full; make room, and the same command resumes" if is_full else
              f"error: {error}", file=sys.stderr)
        return FAILURE
    except KeyboardInterrupt:
        print("error: interrupted; the same command resumes", file=sys.stderr)
        return FAILURE
